"""`extval browse`."""

import atexit
import os
import sys
from typing import Annotated

import typer

from extval_db.cli.options import Db, Where
from extval_db.cli.scoring import Axes, Models, Variant
from extval_db.errors import UsageError


def browse(
    where: Where = None,
    metric: Annotated[str | None, typer.Option(metavar="NAME", help="What colours the map at first.")] = None,
    axes: Axes = None,
    models: Models = None,
    variant: Variant = None,
    theme: Annotated[
        str | None, typer.Option(metavar="NAME", help="light, dark or a Textual theme. [default: the last one used]")
    ] = None,
    db: Db = None,
) -> None:
    """Work in the terminal: the map, verdicts, comparisons, jobs and SQL. Press ? for the keys.

    Example: extval browse --metric cliques_relative --where "n > 1000"
    """
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError("browse needs a terminal; over SSH, use ssh -t. For scripts there are `list` and `sql`.")
    from extval_db.tui import browse as start

    status = 1

    def leave_analyses_behind() -> None:
        """They only read, so nothing is lost, and quitting need not wait for them."""
        from extval_db.tui.state.background import running_analyses

        if running_analyses():
            sys.stderr.flush()
            os._exit(status)

    atexit.register(leave_analyses_behind)  # before the catalog's own clean-up, so that it runs after it
    status = start(
        db, where=where, metric=metric, theme=theme, axes=axes, models=models, variant=variant, wait_at_exit=False
    )
    if status:
        raise typer.Exit(status)


COMMANDS = {"browse": browse}

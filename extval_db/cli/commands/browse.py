"""`extval browse`."""

import sys
from typing import Annotated

import typer

from extval_db.cli.options import Db, Where
from extval_db.errors import UsageError


def browse(
    where: Where = None,
    metric: Annotated[str | None, typer.Option(metavar="NAME", help="What colours the map at first.")] = None,
    theme: Annotated[
        str | None, typer.Option(metavar="NAME", help="light, dark or a Textual theme. [default: the last one used]")
    ] = None,
    db: Db = None,
) -> None:
    """Explore the catalog in the terminal: the map, filters, outliers and SQL. Press ? for the keys.

    Example: extval browse --metric cliques_relative --where "n > 1000"
    """
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise UsageError("browse needs a terminal; over SSH, use ssh -t. For scripts there are `list` and `sql`.")
    from extval_db.tui import browse as start

    if status := start(db, where=where, metric=metric, theme=theme):
        raise typer.Exit(status)


COMMANDS = {"browse": browse}

"""Collects the commands. They are in `cli/commands/`."""

import os
from typing import Annotated, Any

import typer

from extval_db.cli import options
from extval_db.support.discovery import declared
from extval_db.version import __version__

# The order of the help page: that in which a study needs them.
_ORDER = [
    "demo", "ingest", "fetch", "generate", "run", "status", "list", "show", "sql", "browse", "validity", "outliers",
    "twin", "predict", "pick", "plot", "report", "estimators", "measure", "tag", "remove", "export", "merge",
    "reproduce",
]  # fmt: skip


def _print_version(asked: bool) -> None:
    if asked:
        print(f"extval {__version__}")
        raise typer.Exit


def _before_any_command(
    db: options.Db = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find out when a result on random graphs also holds on real networks.

    Start with `extval demo`. Each command has its own --help.
    """
    if db:
        os.environ["EXTVAL_DB"] = str(db)  # so that --db also works before the name of the command


def build_app() -> typer.Typer:
    app = options.command_group(add_completion=True, pretty_exceptions_enable=False)
    app.callback()(_before_any_command)
    commands = {name: one for some in declared("extval_db.cli.commands", "COMMANDS") for name, one in some.items()}
    for name in sorted(commands, key=[*_ORDER, *commands].index):
        if isinstance(commands[name], typer.Typer):
            app.add_typer(commands[name], name=name)
        else:
            app.command(name)(commands[name])
    for group in (app, *(added.typer_instance for added in app.registered_groups)):
        _keep_summaries_whole(group)
    return app


def _keep_summaries_whole(group: Any) -> None:
    """In a list of commands, click cuts a docstring's first line to fit, but wraps a `short_help`."""
    for command in group.registered_commands:
        command.short_help = (command.callback.__doc__ or "").partition("\n")[0]
    for added in group.registered_groups:
        added.short_help = added.typer_instance.info.help

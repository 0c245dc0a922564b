"""Collects the commands of `cli/commands/`, and lists them by task."""

import os
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from extval_db.cli import options
from extval_db.cli.format_help import ListingFormats
from extval_db.support.discovery import declared
from extval_db.version import __version__

# In the order in which a study needs them. A command that is not named here comes last.
TASKS = {
    "Start": ["demo", "update", "reproduce"],
    "Add graphs": ["ingest", "fetch", "generate", "twin"],
    "Add your own code": ["measure", "model"],
    "Compute": ["run", "status", "estimators"],
    "Look": ["list", "show", "sql", "browse"],
    "Get answers": ["validity", "explain", "outliers", "compare", "scaling", "predict", "pick", "hunt"],
    "Draw": ["plot", "report"],
    "Keep the catalog": ["tag", "remove", "export", "merge", "check", "pack"],
}
_ORDER = [name for names in TASKS.values() for name in names]


class _ByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, names in (TASKS | {"More": [name for name in self.commands if name not in _ORDER]}).items():
            if lines := [
                (name.ljust(width), self.commands[name].short_help) for name in names if name in self.commands
            ]:
                with formatter.section(task):
                    formatter.write_dl(lines)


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
    app = options.command_group(cls=_ByTask, add_completion=True, pretty_exceptions_enable=False)
    app.callback()(_before_any_command)
    commands = {name: one for some in declared("extval_db.cli.commands", "COMMANDS") for name, one in some.items()}
    for name in sorted(commands, key=[*_ORDER, *commands].index):
        if isinstance(commands[name], typer.Typer):
            app.add_typer(commands[name], name=name)
        else:
            app.command(name)(commands[name])
    for group in (app, *(added.typer_instance for added in app.registered_groups)):
        _prepare_help(group)
    return app


def _prepare_help(group: Any) -> None:
    """In a list of commands, click cuts a docstring's first line to fit, but wraps a `short_help`."""
    for command in group.registered_commands:
        command.short_help = (command.callback.__doc__ or "").partition("\n")[0]
        command.cls = ListingFormats
    for added in group.registered_groups:
        added.short_help = added.typer_instance.info.help

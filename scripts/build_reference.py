"""Write the generated parts of the docs on commands, measures and Python. A test checks that they are current."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main

from extval_db.cli.app import build_app
from extval_db.measures.registry import builtin_measures
from scripts import python_reference

DOCS = Path(__file__).parents[1] / "docs"
MARKER = "<!-- The rest is written by scripts/build_reference.py. -->\n"
_EXPLAINED_ABOVE = {"--db", "--format", "--output", "--where"}


def commands(group: Any = None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each command with its full name, such as `measure add`."""
    group = group or typer.main.get_command(build_app())
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _command_section(name: str, command: Any) -> Iterator[str]:
    text, _, example = inspect.cleandoc(command.help).partition("Example: ")
    prose, _, verbatim = text.partition("\b\n")
    yield from [f"## {name}", "", prose.strip(), ""]
    if verbatim:
        yield from ["```text", verbatim.strip(), "```", ""]
    yield from ["```sh", example.strip(), "```", ""]
    shared, own = [], []
    for parameter in command.params:
        flags = [*parameter.opts, *parameter.secondary_opts]
        if flags[0] in _EXPLAINED_ABOVE and parameter.help.startswith(
            ("The catalog", "How to", "Write the rows", "A co")
        ):
            shared.append(f"`{flags[0]}`")
            continue
        label = " ".join(filter(None, [", ".join(flags) if flags[0].startswith("-") else "", parameter.metavar]))
        default = parameter.default
        shown = f" [default: {default}]" if default and type(default) in (int, float, str) else ""
        own.append(_row(f"`{label or flags[0].upper()}`", (parameter.help or "") + shown))
    if own:
        yield from [_row("argument", "meaning"), _row("---", "---"), *own, ""]
    if shared:
        yield from [f"Also {', '.join(shared)}.", ""]


def _measure_tables() -> Iterator[str]:
    measures = builtin_measures().values()
    yield from ["## Columns", "", _row("column", "meaning", "measure"), _row(*["---"] * 3)]
    yield from (_row(f"`{one.name}`", one.meaning, f"`{of.name}`") for of in measures for one in of.columns)
    yield from ["", "## Metrics", "", _row("metric", "meaning", "from", "scale", "GIRGs on"), _row(*["---"] * 5)]
    for metric in (metric for measure in measures for metric in measure.metrics):
        yield _row(f"`{metric.name}`", metric.meaning, f"`{metric.column}`", metric.scale, metric.ground_space)
    yield from ["", "## Jobs", "", _row("measure", "version", "group", "needs", "parameters"), _row(*["---"] * 5)]
    for measure in measures:
        parameters = ", ".join(f"`{key}={value}`" for key, value in measure.parameters.items())
        yield _row(f"`{measure.name}`", str(measure.version), measure.group, ", ".join(measure.needs), parameters)


def pages() -> dict[Path, str]:
    generated = {
        DOCS / "commands.md": [line for command in commands() for line in _command_section(*command)],
        DOCS / "measures.md": list(_measure_tables()),
        DOCS / "python-reference.md": list(python_reference.lines()),
    }
    return {
        path: path.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER + "\n" + "\n".join(lines).rstrip() + "\n"
        for path, lines in generated.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")

"""Write the generated parts of the docs on commands, measures and Python. A test checks that they are current."""

import inspect
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import typer.main

from extval_db.cli.app import build_app
from extval_db.cli.format_help import READ_FORMATS, WRITTEN_FORMATS
from extval_db.measures.registry import builtin_measures
from scripts import python_reference

DOCS = Path(__file__).parents[1] / "docs"
MARKER = "<!-- The rest is written by scripts/build_reference.py. -->\n"
_FORMAT_LINKS = {
    READ_FORMATS: "A [format](formats.md#formats-that-are-read)",
    WRITTEN_FORMATS: "A [format](formats.md#formats-that-are-written)",
}


class _Argument(NamedTuple):
    flag: str
    label: str
    meaning: str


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


def _label(parameter: Any) -> str:
    flags = [*parameter.opts, *parameter.secondary_opts]
    if not flags[0].startswith("-"):
        return f"`{parameter.metavar or flags[0].upper()}`"
    return f"`{', '.join(flags)} {parameter.metavar}`" if parameter.metavar else f"`{', '.join(flags)}`"


def _argument(parameter: Any) -> _Argument:
    meaning = parameter.help or ""
    for placeholder, link in _FORMAT_LINKS.items():
        meaning = meaning.replace(placeholder, link)
    if type(parameter.default) in (int, float, str) and parameter.default:
        default = f"{parameter.default:g}" if isinstance(parameter.default, float) else parameter.default
        meaning += f" [default: {default}]"
    return _Argument(parameter.opts[0], _label(parameter), meaning.strip())


def _shared_options() -> list[_Argument]:
    """Return each flag's commonest meaning, if several commands have it."""
    counts = Counter(_argument(parameter) for _, command in commands() for parameter in command.params)
    shared: dict[str, _Argument] = {}
    for argument, count in counts.most_common():
        if count > 1 and argument.flag.startswith("--"):
            shared.setdefault(argument.flag, argument)
    return sorted(shared.values())


def _item(argument: _Argument) -> str:
    return f"- {argument.label}: {argument.meaning}"


def _command_section(name: str, command: Any, shared: list[_Argument]) -> Iterator[str]:
    """The rest of the help text repeats what the topic's page says."""
    summary = inspect.cleandoc(command.help).partition("\n\n")[0]
    arguments = [_argument(parameter) for parameter in command.params]
    own = [_item(argument) for argument in arguments if argument not in shared]
    also = [f"`{argument.flag}`" for argument in arguments if argument in shared and argument.flag != "--db"]
    yield from [f"## {name}", "", summary, ""]
    if own:
        yield from [*own, ""]
    if also:
        yield from [f"Shared: {', '.join(also)}.", ""]


def _command_lines() -> Iterator[str]:
    shared = _shared_options()
    yield from ["## Shared options", "", *map(_item, shared), ""]
    for name, command in commands():
        yield from _command_section(name, command, shared)


def _measure_lines() -> Iterator[str]:
    measures = builtin_measures().values()
    yield from ["## Columns", "", "Each measure stands with its group and its parameters.", ""]
    for measure in measures:
        details = [f"group `{measure.group}`"] if measure.group != measure.name else []
        details += [f"`{key}={value}`" for key, value in measure.parameters.items()]
        yield f"- **{measure.name}**" + (f" ({', '.join(details)})" if details else "")
        yield from (f"  - `{column.name}`: {column.meaning}" for column in measure.columns)
    yield from ["", "## Metrics", "", _row("metric", "from", "scale", "GIRGs on"), _row(*["---"] * 4)]
    for metric in (metric for measure in measures for metric in measure.metrics):
        yield _row(f"`{metric.name}`", f"`{metric.column}`", metric.scale, metric.ground_space)


def pages() -> dict[Path, str]:
    generated = {
        DOCS / "commands.md": list(_command_lines()),
        DOCS / "measures.md": list(_measure_lines()),
        DOCS / "python-reference.md": list(python_reference.lines()),
    }
    return {
        path: path.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER + "\n" + "\n".join(lines).rstrip() + "\n"
        for path, lines in generated.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")

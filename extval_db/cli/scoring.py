"""Options and short forms that the commands which score and predict share."""

import shutil
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

Models = Annotated[
    str | None,
    typer.Option(metavar="SQL", help="A condition that chooses the grid's graphs. [default: the paper's models]"),
]
Metrics = Annotated[
    list[str] | None, typer.Option("--metric", "-m", metavar="LIST", help="Metrics, by name. [default: all]")
]
Axes = Annotated[str | None, typer.Option(metavar="X,Y", help="The map's columns. [default: heterogeneity,locality]")]
Variant = Annotated[str | None, typer.Option(metavar="NAME", help="Which twins to use.")]
GroupBy = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN", help="Equal values mark related networks. [default: found from structure and names]"
    ),
]
_WIDEST_PROSE = 100


def for_reading(format: str | None, output: Path | None) -> bool:
    """Whether to print a short table. Files and the other formats get every column, unrounded."""
    return format in (None, "table") and (output is None or str(output) == "-")


def is_latex(format: str | None, output: Path | None) -> bool:
    return format == "latex" or (format is None and output is not None and output.suffix.lower() == ".tex")


def span(low: float | None, high: float | None, write: Callable[[float], str]) -> str | None:
    if low is None:
        return None if high is None else f"up to {write(high or 0)}"
    if high is None:
        return f"from {write(low)}"
    return f"{write(low)} to {write(high)}"


def brief(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def wrapped(text: str) -> str:
    from extval_db.rows import printable

    width = min(shutil.get_terminal_size((_WIDEST_PROSE, 24)).columns, _WIDEST_PROSE)
    return textwrap.fill(printable(text), width, break_on_hyphens=False)


def print_prose(text: str) -> None:
    print(wrapped(text), flush=True)

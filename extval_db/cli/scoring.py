"""Options and short forms that the commands which score and predict share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

Models = Annotated[str | None, typer.Option(metavar="SQL", help="A condition that chooses the grid's model graphs.")]


Metrics = Annotated[
    list[str] | None, typer.Option("--metric", "-m", metavar="LIST", help="Metrics, by name. [default: all]")
]


def for_reading(format: str | None, output: Path | None) -> bool:
    """Whether to print a short table. Files and the other formats get every column, unrounded."""
    return format in (None, "table") and (output is None or str(output) == "-")


def span(low: float | None, high: float | None, write: Callable[[float], str]) -> str | None:
    return None if low is None or high is None else f"{write(low)} to {write(high)}"


def brief(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"

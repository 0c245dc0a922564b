"""Curves laid over each other, with two axes and a legend."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ..text import fitted, shown
from .canvas import Canvas

_NARROWEST = 8


@dataclass(frozen=True)
class Curve:
    name: str
    x: Sequence[float]
    y: Sequence[float]
    color: str = ""
    dashed: bool = False


@dataclass(frozen=True)
class Ruler:
    low: float
    high: float
    logarithmic: bool = False
    label: Callable[[float], str] = "{:,.0f}".format

    def shares(self, values: Sequence[float]) -> np.ndarray:
        points = np.array([*values, self.low, self.high], dtype=float)
        points = np.log(points) if self.logarithmic else points
        low, high = points[-2:]
        return np.asarray((points[:-2] - low) / (high - low)) if high > low else np.full(len(values), 0.5)


def percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share >= 0.1 else f"{100 * share:.1g}%"


@dataclass(frozen=True)
class Chart:
    """`rows` is the height of the curves alone. The first curve lies on top. Without names there is no legend."""

    curves: Sequence[Curve]
    across: Ruler
    up: Ruler
    across_title: str
    rows: int

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        labels = {0: self.up.label(self.up.high), self.rows - 1: self.up.label(self.up.low)}
        margin = max(map(len, labels.values()))
        columns = max(options.max_width - margin - 1, _NARROWEST)
        canvas = Canvas(columns, self.rows)
        for curve in reversed(self.curves):
            canvas.curve(self.across.shares(curve.x), self.up.shares(curve.y), curve.color, dashed=curve.dashed)
        for row, line in enumerate(canvas.lines()):
            yield Text.assemble(labels.get(row, "").rjust(margin), "┤" if row in labels else "│", line, no_wrap=True)
        low, high = self.across.label(self.across.low), self.across.label(self.across.high)
        room = max(columns - len(low) - len(high), 0)
        title = fitted(f" {self.across_title} ".center(room, "─"), room)
        yield Text(f"{'':{margin}} {low}{title}{high}", no_wrap=True)
        keys = (Text.assemble(("╌╌" if one.dashed else "━━", one.color), " ", shown(one.name)) for one in self.curves)
        if any(curve.name for curve in self.curves):
            yield Text("  ").join(keys)

"""A network beside its twin: both drawn, or their adjacency matrices, and their distributions laid over each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from ..state.likeness import Likeness
from ..text import fitted, shown
from .canvas import DOTS_HIGH, DOTS_WIDE, Canvas
from .curves import Chart, Curve, Ruler, percent

_GAP = 2
_CHART_FRAME = 2  # lines for its title and its axis
_MOST_INK = 2.5  # dots of edges for each dot of the picture; beyond, they hide each other
# An ordered dither (Bayer, 1973): a dot is drawn where the shade exceeds its threshold.
_THRESHOLDS = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) / 16


@dataclass(frozen=True)
class Shapes:
    """The picture is the one that shows more at this size, or with `other_picture` the other one."""

    likenesses: Sequence[Likeness]
    colors: Sequence[str]
    rows: int
    other_picture: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        panels = len(self.likenesses) + 1
        columns = max((options.max_width - _GAP * (panels - 1)) // panels, 1)
        grid = Table.grid(padding=(0, _GAP))
        for _ in range(panels):
            grid.add_column(width=columns)
        grid.add_row(*self._pictures(columns), self._distributions())
        yield grid
        yield _properties(self.likenesses, self.colors)

    def _pictures(self, columns: int) -> list[RenderableType]:
        own = self.likenesses[0]
        is_drawn = own.drawing is not None and (_ink(own, columns, self.rows) <= _MOST_INK) != self.other_picture
        pictures: list[RenderableType] = []
        for one, color in zip(self.likenesses, self.colors, strict=False):
            canvas = (_drawing if is_drawn else _matrix)(one, columns, self.rows, color)
            key = "━━ it" if one is own else "╌╌ its twin"
            title = key if is_drawn or one is not own else f"{key}: matrix {one.matrix.order}"
            pictures.append(Group(Text(fitted(title, columns), f"bold {color}"), *canvas.lines()))
        return pictures

    def _distributions(self) -> Group:
        rows = max((self.rows + 1) // 2 - _CHART_FRAME, 2)
        degrees, distances = [], []
        for at, (one, color) in enumerate(zip(self.likenesses, self.colors, strict=False)):
            # The share stays level up to each degree that occurs, and drops after it.
            steps, shares = np.repeat(one.degrees.values, 2), np.repeat(one.degrees.at_least, 2)
            degrees.append(Curve("", [1, *steps[:-1]], shares.tolist(), color, dashed=at > 0))
            distances.append(
                Curve("", one.distances.values.tolist(), one.distances.shares.tolist(), color, dashed=at > 0)
            )
        highest, rarest = max(max(curve.x) for curve in degrees), min(min(curve.y) for curve in degrees)
        longest, commonest = max(max(curve.x) for curve in distances), max(max(curve.y) for curve in distances)
        is_sampled = any(one.distances.searches for one in self.likenesses)
        return Group(
            Text("Vertices of this degree or more", "bold", no_wrap=True),
            Chart(degrees, Ruler(1, highest, True), Ruler(min(rarest, 0.1), 1, True, percent), "log-log", rows),
            Text("Pairs by distance" + " (sampled)" * is_sampled, "bold", no_wrap=True),
            Chart(distances, Ruler(1, longest), Ruler(0, commonest, label=percent), "distance", rows),
        )


def _places(likeness: Likeness, columns: int, rows: int) -> np.ndarray:
    """Return the vertices' places on a canvas, centred and undistorted."""
    assert likeness.drawing is not None
    places, room = likeness.drawing.places, np.array([columns * DOTS_WIDE, rows * DOTS_HIGH])
    extent = places.max(axis=0)
    scale = (room / np.maximum(extent, 1 / room)).min()
    return np.asarray((places - extent / 2) * scale / room + 0.5)


def _ink(likeness: Likeness, columns: int, rows: int) -> float:
    assert likeness.drawing is not None
    dots = np.rint(_places(likeness, columns, rows) * [columns * DOTS_WIDE, rows * DOTS_HIGH])
    ends = np.unique(np.hstack([dots[likeness.drawing.sources], dots[likeness.drawing.targets]]), axis=0)
    return float(np.abs(ends[:, :2] - ends[:, 2:]).max(axis=1).sum()) / (columns * DOTS_WIDE * rows * DOTS_HIGH)


def _drawing(likeness: Likeness, columns: int, rows: int, color: str) -> Canvas:
    assert likeness.drawing is not None
    canvas, places = Canvas(columns, rows), _places(likeness, columns, rows)
    canvas.segments(places[likeness.drawing.sources], places[likeness.drawing.targets], color)
    return canvas


def _matrix(likeness: Likeness, columns: int, rows: int, color: str) -> Canvas:
    side = max(min(columns * DOTS_WIDE, rows * DOTS_HIGH) // DOTS_HIGH, 1) * DOTS_HIGH
    canvas, edges = Canvas(side // DOTS_WIDE, side // DOTS_HIGH), likeness.matrix.edges
    nearest = np.arange(side) * len(edges) // side
    shades = np.sqrt(edges / edges.max())[np.ix_(nearest, nearest)]
    down, across = np.nonzero(shades > np.tile(_THRESHOLDS, (side // DOTS_HIGH,) * 2))
    canvas.points(across / (side - 1), 1 - down / (side - 1), color)
    return canvas


def _properties(likenesses: Sequence[Likeness], colors: Sequence[str]) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
    table.add_column()
    for name in likenesses[0].properties:
        table.add_column(name, justify="right")
    for label, one, color in zip(("it", "twin"), likenesses, colors, strict=False):
        table.add_row(Text(label, f"bold {color}"), *(shown(value) or "–" for value in one.properties.values()))
    return table

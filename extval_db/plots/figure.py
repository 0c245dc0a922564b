"""What every figure is made of, and the look that they share."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from extval_db.errors import ExtvalError
from extval_db.rows import Row
from extval_db.support import hints

if TYPE_CHECKING:
    import altair as alt

INK, MUTED, FAINT = "#1f2430", "#5b6472", "#c3c8d0"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
CATEGORY_COLORS = [BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442"]
DIVERGING_COLORS = ["#0b4f8a", "#67a9cf", "#f4f4f0", "#f1a340", "#a63603"]
LIMIT_COLOR = "#c00000"
PANEL = 270
_PANELS_IN_A_ROW = 3

_TEXT = {"labelColor": MUTED, "titleColor": INK, "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal"}
CONFIG: dict[str, Any] = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "aria": False,  # a description for each of thousands of dots is slow, and of no use to a screen reader
    "background": "white",
    "view": {"stroke": FAINT},
    "axis": _TEXT | {"gridColor": "#eceef1", "domain": False, "tickColor": FAINT, "tickSize": 4},
    "axisX": {"labelFlush": False},
    "legend": _TEXT | {"gradientThickness": 12, "titleLimit": 260, "labelLimit": 220, "symbolStrokeWidth": 0.3},
    "title": {"color": INK, "fontSize": 12, "subtitleColor": MUTED, "subtitleFontSize": 11},
    "range": {"category": CATEGORY_COLORS},
}
TITLE_CHARACTER, NOTE_CHARACTER = 7.5, 5.1  # mean widths in pixels
NUMBERS = "numbers"  # the table that is saved as CSV, where those that are drawn hold pixels
WIDTH_KEY = "printedWidthInPoints"
_UNDRAWABLE = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


class Remedy:
    """The calls that supply a figure's data, each a method of `Catalog` and its words. As text, it can be typed."""

    def __init__(self, *calls: str) -> None:
        self._calls = calls

    def __str__(self) -> str:
        return "; ".join(hints.command(*call.split()).strip("`") for call in self._calls)


RUN = Remedy("run")


class NoData(ExtvalError):
    """A figure has nothing to show. `command` is what supplies its data."""

    def __init__(self, cause: str, command: Remedy | str | None = None) -> None:
        super().__init__(f"{cause} `{command}` supplies the data." if command else cause)
        self.cause, self.command = cause, str(command) if command else None


class Tables(dict[str, list[Row]]):
    """The rows behind a figure. Charts refer to them by name, since Altair would copy and check each value."""

    def chart(self, rows: Iterable[Mapping[str, Any]]) -> alt.Chart:
        import altair as alt

        name = f"table{len(self)}"
        self.keep(name, rows)
        return alt.Chart(alt.NamedData(name))

    def keep(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        self[name] = [{key: _short(value) for key, value in row.items()} for row in rows]

    def message(self, *lines: str) -> alt.Chart:
        """Return a layer that writes in the middle of an empty panel."""
        return self.chart([{}]).mark_text(text=list(lines), color=MUTED, fontSize=11, lineHeight=16, dy=-8)


def _short(value: Any) -> Any:
    if isinstance(value, str):
        return drawable(value)
    return float(f"{value:.6g}") if isinstance(value, float) else value


def drawable(text: str) -> str:
    """Spell out the characters that XML forbids. The renderer aborts the whole process on them."""
    return _UNDRAWABLE.sub(lambda sign: repr(sign[0])[1:-1], text)


def wrapped(text: str, width: float) -> list[str]:
    """Wrap text, but never within an equation."""
    glued = drawable(text).replace(" = ", "\0=\0")
    lines = textwrap.wrap(glued, max(int(width), 1), break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


@dataclass(frozen=True)
class Figure:
    """A chart with its words apart: a file has them as its title, the report as text."""

    title: str
    body: Any
    tables: Tables
    notes: list[str] = field(default_factory=list)
    width: int = 3 * PANEL  # about; the notes are wrapped to it

    def chart(self, *, titled: bool = True, points: float | None = None) -> alt.TopLevelMixin:
        """Complete the body with its data, and return it. It is saved `points` wide, if that is given."""
        import altair as alt

        chart = self.body  # even a shallow copy would copy all its panels
        if titled:
            chart.title = alt.Title(
                wrapped(self.title, self.width / TITLE_CHARACTER),
                subtitle=wrapped(" ".join(self.notes), self.width / NOTE_CHARACTER) or alt.Undefined,
                anchor="start",
                fontSize=15,
                offset=12,
                subtitlePadding=6,
                subtitleLineHeight=15,
            )
        chart.config, chart.datasets, chart.padding = CONFIG, dict(self.tables), 10
        if points is not None:
            chart.usermeta = {WIDTH_KEY: points}
        return chart


def side_by_side(panels: list[Any], **properties: Any) -> Any:
    """Return panels in rows of about equal length."""
    import altair as alt

    if len(panels) <= _PANELS_IN_A_ROW:
        return alt.hconcat(*panels, spacing=14, **properties)
    return alt.concat(*panels, columns=row_length(len(panels)), spacing=14, **properties)


def row_length(panels: int, most: int = _PANELS_IN_A_ROW) -> int:
    """Return how many panels share a row.

    >>> [row_length(panels) for panels in (1, 3, 4, 7)]
    [1, 3, 2, 3]
    """
    return math.ceil(panels / math.ceil(panels / most))


def starts_row(position: int, panels: int) -> bool:
    """Whether this panel of `side_by_side` is on the left, where it labels y for its row."""
    return position % row_length(panels) == 0


def tooltips(**titles: str) -> list[alt.Tooltip]:
    """Return tooltips from field names to titles. `name` and `note` are text; all other fields are numbers."""
    import altair as alt

    return [
        alt.Tooltip(f"{key}:N", title=title)
        if key in ("name", "note")
        else alt.Tooltip(f"{key}:Q", title=title, format=",.6~r" if key == "count" else ",.4~r")
        for key, title in titles.items()
    ]


def translucent(opacity: float) -> dict[str, Any]:
    """Return the properties of a see-through dot. With `opacity`, PNG and PDF would get a slow layer for each."""
    return {"opacity": 1, "fillOpacity": opacity}


def dot_size(count: int) -> float:
    """Return an area in square pixels at which this many dots fill a panel without hiding each other."""
    return 70 if count <= 130 else max(9, 70 * (130 / count) ** 0.6)

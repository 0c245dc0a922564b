"""Layers that many figures share: crosses for the runs that hit a limit, the diagonal, and networks' names."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from extval_db.plots.figure import INK, LIMIT_COLOR, MUTED, Tables
from extval_db.plots.rulers import Ruler
from extval_db.rows import Row

CROSS = "M-1,-1L1,1M-1,1L1,-1"
_ARROW_UP = "M0,0L0,-2.4M-0.8,-1.5L0,-2.4L0.8,-1.5M-0.8,0L0.8,0"
# Shares of a panel's side, as in one that is printed small.
_LETTER, _LINE = 0.04, 0.085


def crosses(tables: Tables, rows: Iterable[Row]) -> Any:
    return tables.chart(rows).mark_point(shape=CROSS, size=42, stroke=LIMIT_COLOR, strokeWidth=1.4, opacity=1)


def arrows(tables: Tables, rows: Iterable[Row]) -> Any:
    """Return the marks of lower bounds."""
    return tables.chart(rows).mark_point(shape=_ARROW_UP, size=70, stroke=LIMIT_COLOR, strokeWidth=1.2, opacity=1)


def strips(tables: Tables, across: Ruler, up: Ruler, axes: dict[str, Any]) -> list[Any]:
    """Return the shading of the rulers' strips."""
    (left, right), (bottom, top) = across.ends, up.ends
    boxes = [{"x": across.strip_edge, "y": bottom}] if across.strip else []
    boxes += [{"x": left, "y": up.strip_edge}] if up.strip else []
    shaded = tables.chart(box | {"x2": right, "y2": top} for box in boxes)
    shading = shaded.mark_rect(color=LIMIT_COLOR, fillOpacity=0.07, description="guide")  # no part of a CSV
    return [shading.encode(**axes, x2="x2:Q", y2="y2:Q")] if boxes else []


def diagonal(tables: Tables, ruler: Ruler, axes: dict[str, Any]) -> Any:
    ends = tables.chart({"x": end, "y": end} for end in (ruler.ends[0], ruler.at(1.04)))
    return ends.mark_line(color=MUTED, strokeWidth=0.9, strokeDash=[4, 3]).encode(**axes)


def name_labels(
    tables: Tables, dots: list[Row], names: Collection[str], across: Ruler, up: Ruler, axes: dict[str, Any]
) -> list[Any]:
    """Return the layers that name some of these dots. A label avoids other labels, and hides as few dots as it can."""
    named = {dot["name"]: dot for dot in dots if dot["name"] in names}
    if not named:
        return []
    xs, ys = np.array([(across.share(dot["x"]), up.share(dot["y"])) for dot in dots]).T
    spots = [(across.share(dot["x"]), up.share(dot["y"])) for dot in named.values()]
    taken = [(x - 0.02, x + 0.02, y) for x, y in spots]
    labels = []
    for (name, dot), (x, y) in zip(named.items(), spots, strict=True):
        length = min(_LETTER * len(name), 0.95)
        left = min(max(x - length / 2, 0), 1 - length)
        beneath = ys[(left < xs) & (xs < left + length)]
        nuisance = {
            height: 2 * np.sum(np.abs(beneath - height) < _LINE / 2) + abs(height - y) / _LINE
            for step in range(2, 26)
            for height in (y + step * _LINE / 2, y - step * _LINE / 2)
            if 0 <= height <= 1
            and not any(left < end and start < left + length and abs(height - at) < _LINE for start, end, at in taken)
        }
        height = min(nuisance, key=nuisance.__getitem__, default=y)
        taken.append((left, left + length, height))
        align, anchor = ("left", 0.0) if left <= 0 else ("right", 1.0) if left >= 1 - length else ("center", x)
        labels.append(
            {"text": name, "x": across.at(anchor), "y": up.at(height), "align": align}
            | {"at_x": dot["x"], "at_y": dot["y"], "to_y": up.at(height + (0.025 if height < y else -0.025))}
        )
    return _label_layers(tables, labels, axes)


def _label_layers(tables: Tables, labels: list[Row], axes: dict[str, Any]) -> list[Any]:
    import altair as alt

    pointers = tables.chart({"x": one["at_x"], "y": one["at_y"], "y2": one["to_y"]} for one in labels).encode(**axes)
    texts = tables.chart(labels).encode(**axes, text="text:N")
    words: dict[str, Any] = {"fontSize": 11, "align": alt.ExprRef("datum.align")}
    return [
        pointers.mark_rule(color=INK, strokeWidth=0.7).encode(y2="y2:Q"),
        pointers.mark_point(size=70, stroke=INK, strokeWidth=1, opacity=1),
        texts.mark_text(**words, stroke="white", strokeWidth=3, strokeJoin="round"),
        texts.mark_text(**words, color=INK),
    ]

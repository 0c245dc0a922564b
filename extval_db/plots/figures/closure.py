"""Do degeneracy and closure explain the number of maximal cliques?"""

import itertools
from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.plots.figure import (
    BLUE,
    DIVERGING_COLORS,
    FAINT,
    INK,
    MUTED,
    NUMBERS,
    ORANGE,
    PANEL,
    Figure,
    NoData,
    Tables,
    dot_size,
    tooltips,
)
from extval_db.plots.figures.properties import unit_axis
from extval_db.plots.population import INGEST, Sample
from extval_db.plots.registry import NamedFigure
from extval_db.plots.rulers import ticks
from extval_db.plots.statistics import correlation_text, density, signed, tested_correlation
from extval_db.rows import Row
from extval_db.support.progress import counted

_VARIABLES = {
    "cliques_relative": "cliques / m",
    "heterogeneity": "heterogeneity",
    "locality": "locality",
    "degeneracy": "degeneracy",
    "weak_closure": "weak closure",
    "closure": "closure",
}
_GROUPS = {False: "at most m cliques", True: "more than m cliques"}
_STARS = {0.001: "***", 0.01: "**", 0.05: "*", 0.1: "."}
_CELL, _STEP, _INSET = 108, 114, 0.07
_MOST_DRAWN = 1000


def pairs_with_few_cliques(sample: Sample) -> Figure:
    return _pair_matrix(sample, many=False)


def pairs_with_many_cliques(sample: Sample) -> Figure:
    return _pair_matrix(sample, many=True)


def _pair_matrix(sample: Sample, *, many: bool) -> Figure:
    """Return scatter plots below the diagonal, densities on it, and Spearman correlations above.

    All cells are placed in the pixels of one view, since 36 views of their own take seconds to build and to show.
    """
    import altair as alt

    rows = [row for row in sample.real_with(*_VARIABLES) if (row["cliques_relative"] > 1) == many]
    if len(rows) < 3:
        raise NoData(f"This needs 3 real networks with {_GROUPS[many]}, and there are {len(rows)}.", INGEST)
    logarithmic = {"degeneracy", "weak_closure", "closure"} | ({"cliques_relative"} if many else set())
    values = [np.array([row[column] for row in rows], float) for column in _VARIABLES]
    axes = [_Axis(column, name in logarithmic) for name, column in zip(_VARIABLES, values, strict=True)]
    shares = [axis.share(column) for axis, column in zip(axes, values, strict=True)]
    drawn = np.unique(np.linspace(0, len(rows) - 1, _MOST_DRAWN).astype(int)).tolist()
    shades = shares[0].round(2).tolist()

    frames = [_frame(*cell) for cell in itertools.product(range(len(axes)), repeat=2)]
    dots: list[Row] = []
    scores: list[Row] = []
    for left, right in itertools.combinations(range(len(axes)), 2):
        xs, ys = _across(left, shares[left]), _down(right, shares[right])
        dots += [{"name": rows[at]["name"], "x": xs[at], "y": ys[at], "shade": shades[at]} for at in drawn]
        if found := tested_correlation(values[left].tolist(), values[right].tolist()):
            stars = next((mark for level, mark in _STARS.items() if found[1] < level), "")
            scores.append(_frame(right, left) | {"value": found[0], "text": signed(found[0]) + stars})

    tables = Tables()
    at: dict[str, Any] = {"x": alt.X("x:Q", scale=None, axis=None), "y": alt.Y("y:Q", scale=None, axis=None)}
    box = at | {"x2": "x2:Q", "y2": "y2:Q"}
    scale = alt.Scale(domain=[-1, -0.5, 0, 0.5, 1], range=DIVERGING_COLORS, interpolate="lab")
    shading = alt.Scale(domain=[0, 1], scheme=alt.SchemeParams("viridis", extent=[0, 0.85]))
    strong = alt.ExprRef(f"abs(datum.value) > 0.6 ? 'white' : '{INK}'")
    words: dict[str, Any] = {name: alt.ExprRef(f"datum.{name}") for name in ("align", "angle", "fontSize", "color")}
    size = _STEP * (len(axes) - 1) + _CELL
    body = alt.layer(
        tables.chart(scores).mark_rect().encode(**box, color=alt.Color("value:Q", scale=scale, legend=None)),
        tables.chart(frames).mark_rect(filled=False, stroke=FAINT, strokeWidth=1).encode(**box),
        tables.chart(scores)
        .mark_text(fontSize=16, color=strong, dx=_CELL / 2, dy=_CELL / 2)
        .encode(**at, text="text:N"),
        tables.chart(_curves(shares))
        .mark_area(color=BLUE, opacity=0.35, orient="vertical")
        .encode(**at, y2="y2:Q", detail="cell:N"),
        tables.chart(dots)
        .mark_circle(opacity=1, size=0.28 * dot_size(len(drawn)))
        .encode(**at, color=alt.Color("shade:Q", scale=shading, legend=None), tooltip=tooltips(name="name")),
        tables.chart(_labels(axes, size)).mark_text(**words).encode(**at, text="text:N"),
    ).properties(width=size, height=size, view={"stroke": None})
    body = body.resolve_scale(color="independent")
    notes = [
        f"{counted(len(rows), 'real network')}{f', of which {len(drawn):,} are drawn' * (len(drawn) < len(rows))}.",
        "Above the diagonal: Spearman correlation, with p < 0.001 (***), 0.01 (**), 0.05 (*) or 0.1 (.).",
        "On it: densities. Below it, a dot's colour shows cliques / m, as in the first column.",
    ]
    notes += sample.stopped_note(*_VARIABLES)
    tables.keep(NUMBERS, ({column: row[column] for column in ("name", *_VARIABLES)} for row in rows))
    return Figure(f"Networks with {_GROUPS[many]}", body, tables, notes, size)


class _Axis:
    """Places a variable's values within a cell, as shares of its side."""

    def __init__(self, values: Array, logarithmic: bool) -> None:
        self.logarithmic, self.low, self.high = logarithmic, float(values.min()), float(values.max())

    def share(self, values: Array) -> Array:
        warp = np.log if self.logarithmic else np.asarray
        low, high = warp(self.low), warp(self.high)
        inner = (warp(values) - low) / (high - low) if high > low else np.full(len(values), 0.5)
        return _INSET + (1 - 2 * _INSET) * inner

    def ticks(self) -> list[float]:
        import altair as alt

        if self.logarithmic:
            found = ticks("log", self.low, self.high, most=3)
            return [self.low, self.high] if found is alt.Undefined else list(found)
        for step in (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2):
            multiples = np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1)
            if len(multiples) <= 3:
                break
        return list(multiples * step)


def _across(column: int, shares: Array) -> list[float]:
    return list((column * _STEP + shares * _CELL).round(1).tolist())


def _down(row: int, shares: Array) -> list[float]:
    return list((row * _STEP + (1 - shares) * _CELL).round(1).tolist())


def _frame(column: int, row: int) -> Row:
    return {"x": column * _STEP, "x2": column * _STEP + _CELL, "y": row * _STEP, "y2": row * _STEP + _CELL}


def _curves(shares: list[Array]) -> list[Row]:
    grid, points = np.linspace(0, 1, 50), []
    for cell, values in enumerate(shares):
        heights = density(values, grid)
        tops = _down(cell, 0.9 * heights / (heights.max() or 1))
        for x, y in zip(_across(cell, grid), tops, strict=True):
            points.append({"cell": cell, "x": x, "y": y, "y2": cell * _STEP + _CELL})
    return points


def _labels(axes: list[_Axis], size: int) -> list[Row]:
    title = {"align": "center", "angle": 0, "fontSize": 12, "color": INK}
    tick = title | {"fontSize": 10, "color": MUTED}
    labels = []
    for cell, (name, axis) in enumerate(zip(_VARIABLES.values(), axes, strict=True)):
        middle = cell * _STEP + _CELL / 2
        labels.append(title | {"text": name, "x": middle, "y": size + 28})
        labels.append(title | {"text": name, "x": -42, "y": middle, "angle": 270})
        values = axis.ticks()
        shares = axis.share(np.array(values))
        for value, x, y in zip(values, _across(cell, shares), _down(cell, shares), strict=True):
            text = f"{value:z,.0f}" if value >= 100 else f"{value:z.3g}".replace("-", "−")
            labels.append(tick | {"text": text, "x": x, "y": size + 10})
            if cell:  # the top row has only a density at its left
                labels.append(tick | {"text": text, "x": -4, "y": y, "align": "right"})
    return labels


def degeneracy_against_weak_closure(sample: Sample) -> Figure:
    import altair as alt

    needed = ("cliques_relative", "degeneracy", "weak_closure", "locality")
    rows = sample.real_with(*needed)
    dots = [
        {
            "name": row["name"],
            "group": _GROUPS[row["cliques_relative"] > 1],
            "gap": 1 - (row["weak_closure"] - 1) / row["degeneracy"],
        }
        | {column: row[column] for column in ("degeneracy", "weak_closure", "locality")}
        for row in sorted(rows, key=lambda row: row["cliques_relative"] > 1)
    ]
    groups = {group: [dot for dot in dots if dot["group"] == group] for group in _GROUPS.values()}
    tables, names = Tables(), list(groups)
    color = alt.Color(
        "group:N",
        title=None,
        scale=alt.Scale(domain=names, range=[BLUE, ORANGE]),
        legend=alt.Legend(orient="top", symbolOpacity=1),
    )
    scatter = (
        tables.chart(dots)
        .mark_point(filled=True, opacity=1, size=0.8 * dot_size(len(dots)), stroke="white", strokeWidth=0.3)
        .encode(
            color=color,
            shape=alt.Shape("group:N", title=None, scale=alt.Scale(domain=names, range=["circle", "triangle-up"])),
            tooltip=tooltips(name="name", degeneracy="degeneracy", weak_closure="weak_closure", locality="locality"),
        )
    )
    top = max(dot["degeneracy"] for dot in dots) + 1
    log: dict[str, Any] = {
        "scale": alt.Scale(type="log", domain=[0.85, top * 1.15], nice=False),
        "axis": alt.Axis(values=ticks("log", 1, top), format=",.4~r"),
    }
    axes = {
        "x": alt.X("degeneracy:Q", title="degeneracy d", **log),
        "y": alt.Y("weak_closure:Q", title="weak closure c", **log),
    }
    bound = tables.chart({"degeneracy": d, "weak_closure": d + 1} for d in np.geomspace(1, top - 1, 30).tolist())
    gap = "relative difference (d − (c − 1)) / d"
    histogram = (
        tables.chart(bar for group, members in groups.items() for bar in _bars(group, members))
        .mark_bar()
        .encode(
            x=unit_axis(alt.X, "from", gap),
            x2="to:Q",
            y=alt.Y("share:Q", title="share of the group", axis=alt.Axis(format="%", tickCount=5)),
            y2=alt.datum(0),
            color=color,
            tooltip=tooltips(count="networks"),
        )
    )
    panels = [
        alt.layer(
            bound.mark_line(color=MUTED, strokeWidth=0.8, strokeDash=[4, 3]).encode(**axes), scatter.encode(**axes)
        ),
        histogram,
        scatter.encode(x=unit_axis(alt.X, "locality", "locality"), y=unit_axis(alt.Y, "gap", gap)),
    ]
    notes = ["The dashed line is the bound c = d + 1.", *sample.stopped_note(*needed)]
    for group, members in groups.items():
        if members:
            score = correlation_text([dot["locality"] for dot in members], [dot["gap"] for dot in members])
            notes.append(f"Right panel, {counted(len(members), 'network')} with {group}: {score}.")
    body = alt.hconcat(*(panel.properties(width=PANEL - 10, height=PANEL - 10) for panel in panels), spacing=18)
    return Figure("Degeneracy against weak closure", body, tables, notes)


def _bars(group: str, members: list[Row]) -> list[Row]:
    """Return a histogram in tenths. Each group takes one half of every bin."""
    bins = [min(9, max(0, int(dot["gap"] * 10 + 1e-9))) for dot in members]
    counts = np.bincount(bins, minlength=10).tolist()
    start = 0.05 if group == _GROUPS[True] else 0.006
    return [
        {"group": group, "from": at / 10 + start, "to": at / 10 + start + 0.044, "count": count}
        | {"share": count / len(members)}
        for at, count in enumerate(counts)
        if count
    ]


FIGURES = [
    NamedFigure("pairs-few-cliques", "Spearman matrix, at most m cliques", pairs_with_few_cliques),
    NamedFigure("pairs-many-cliques", "Spearman matrix, more than m cliques", pairs_with_many_cliques),
    NamedFigure("degeneracy-closure", "Degeneracy against weak closure", degeneracy_against_weak_closure),
]

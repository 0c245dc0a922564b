"""Figures on the two axes of the map, over the real networks."""

from typing import Any

import numpy as np

from extval_db.plots.figure import BLUE, INK, MUTED, PANEL, Figure, Tables, dot_size, tooltips, translucent
from extval_db.plots.population import Sample
from extval_db.plots.registry import NamedFigure
from extval_db.plots.statistics import correlation_text, density
from extval_db.rows import Row
from extval_db.support.progress import counted

_LOCALITIES = ("degree_locality", "distance_locality", "locality")
_LISTED_BELOW = -0.1
_ROW_HEIGHT = 17
NEGATIVE_COLUMNS = {
    "name": "network",
    "n": "n",
    "m": "m",
    "avg_distance": "avg. distance",
    "non_edge_distance": "of non-edges",
    "avg_detour": "avg. detour",
    "distance_locality_uncapped": "distance locality",
    "degree_locality": "degree locality",
}


def unit_axis(channel: Any, field: str, title: str) -> Any:
    import altair as alt

    scale = alt.Scale(domain=[-0.03, 1.03], nice=False)
    return channel(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(tickCount=5))


def densities(sample: Sample) -> Figure:
    import altair as alt

    rows = sample.real_with("heterogeneity", *_LOCALITIES, at_least=3)
    tables = Tables()
    panels: list[Any] = []
    for column in ("heterogeneity", *_LOCALITIES):
        values, bounded = np.array([row[column] for row in rows]), column in _LOCALITIES
        at = np.linspace(0, 1, 120) if bounded else np.linspace(values.min() - 0.4, values.max() + 0.4, 120)
        heights = density(values, at, bounded=bounded)
        curve = zip(at.tolist(), heights.tolist(), strict=True)
        headroom = alt.Scale(domain=[0, 1.08 * float(heights.max()) or 1], nice=False)
        up = alt.Y("y:Q", title=None if panels else "density", scale=headroom, axis=alt.Axis(tickCount=4))
        scale = alt.Scale(domain=[float(at[0]), float(at[-1])], nice=False)
        across = alt.X("x:Q", title=column.replace("_", " "), scale=scale, axis=alt.Axis(tickCount=5))
        area = (
            tables.chart({"x": x, "y": y} for x, y in curve)
            .mark_area(color=BLUE, opacity=0.25, line={"color": BLUE, "strokeWidth": 1.5})
            .encode(x=across, y=up)
        )
        rug = (
            tables.chart({"name": row["name"], "x": row[column]} for row in rows)
            .mark_rule(color=INK, strokeOpacity=max(0.03, min(0.6, 60 / len(rows))))
            .encode(x=across, y=alt.value(163), y2=alt.value(170), tooltip=tooltips(name="name", x=column))
        )
        panels.append(alt.layer(area, rug).properties(width=195, height=170))
    notes = [f"Kernel density estimates over {counted(len(rows), 'real network')}; each has a tick below."]
    notes += sample.stopped_note("heterogeneity", *_LOCALITIES)
    return Figure("Heterogeneity and locality of the real networks", alt.hconcat(*panels, spacing=18), tables, notes)


def locality_against_clustering(sample: Sample) -> Figure:
    import altair as alt

    rows = sample.real_with("clustering", *_LOCALITIES)
    tables, panels = Tables(), []
    for column in _LOCALITIES:
        dots = [{"name": row["name"], "x": row["clustering"], "y": row[column]} for row in rows]
        axes = {"x": unit_axis(alt.X, "x", "clustering"), "y": unit_axis(alt.Y, "y", column.replace("_", " "))}
        diagonal = tables.chart([{"x": 0, "y": 0}, {"x": 1, "y": 1}])
        panel = alt.layer(
            diagonal.mark_line(color=MUTED, strokeWidth=0.8, strokeDash=[4, 3]).encode(**axes),
            tables.chart(dots)
            .mark_circle(color=BLUE, size=0.6 * dot_size(len(dots)), **translucent(0.6))
            .encode(**axes, tooltip=tooltips(name="name", x="clustering", y=column)),
        )
        title = correlation_text([dot["x"] for dot in dots], [dot["y"] for dot in dots])
        panels.append(panel.properties(title=title, width=PANEL, height=PANEL))
    notes = [f"{counted(len(rows), 'real network')}. On the dashed line, the two are equal."]
    notes += sample.stopped_note("clustering", *_LOCALITIES)
    return Figure("Locality against the clustering coefficient", alt.hconcat(*panels, spacing=18), tables, notes)


def negative_locality_rows(sample: Sample) -> tuple[list[Row], list[str]]:
    """Return the networks on which distance locality breaks down, with their numbers, and a note."""
    rows = sample.real_with("distance_locality_uncapped")
    negative = sum(row["distance_locality_uncapped"] < 0 for row in rows)
    listed = []
    for row in sorted(rows, key=lambda row: row["avg_distance"]):
        uncapped, distance = row["distance_locality_uncapped"], row["avg_distance"]
        apart = distance + (distance - 1) * row["m"] / (row["n"] * (row["n"] - 1) / 2 - row["m"])
        # Diameter 2 sets the value to 0, and sampling can then leave `apart` a little off 2.
        flat = uncapped == 0 and (apart < 2.005 or row["diameter"] == 2)
        if uncapped < _LISTED_BELOW or flat:
            full = row | {"non_edge_distance": 2.0 if flat else apart}
            listed.append({column: full[column] for column in NEGATIVE_COLUMNS})
    note = (
        f"Uncapped, distance locality is negative on {negative:,} of {counted(len(rows), 'real network')}. "
        f"{'Listed are those that are' if listed else 'None is'} below −0.1 or of diameter 2."
    )
    return listed, [note]


def as_text(rows: list[Row]) -> list[Row]:
    return [{column: _cell(value) for column, value in row.items()} for row in rows]


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,}" if isinstance(value, int) else f"{value:z,.2f}".replace("-", "−")


def negative_locality(sample: Sample) -> Figure:
    import altair as alt

    rows, notes = negative_locality_rows(sample)
    rows = as_text(rows)
    tables, lines = Tables(), [NEGATIVE_COLUMNS, *rows]
    name_width = min(260, 6.5 * max(len(line["name"]) for line in lines))
    edges = [0, *(name_width + np.cumsum([55, 70, 95, 90, 80, 110, 100])).tolist()]
    cells = [
        {"text": line[column], "x": x, "y": _ROW_HEIGHT * (at + 0.7) + 4 * (at > 0), "header": at == 0}
        for at, line in enumerate(lines)
        for column, x in zip(NEGATIVE_COLUMNS, edges, strict=True)
    ]
    height = _ROW_HEIGHT * len(lines) + 10
    text = tables.chart(cells).mark_text(
        fontSize=11.5,
        color=INK,
        limit=260,
        align=alt.ExprRef("datum.x ? 'right' : 'left'"),
        fontWeight=alt.ExprRef("datum.header ? 'bold' : 'normal'"),
    )
    rules = tables.chart({"y": y} for y in (0, _ROW_HEIGHT + 5, height)).mark_rule(color=INK, strokeWidth=0.8)
    down = alt.Y("y:Q", scale=None, axis=None)
    body = alt.layer(text.encode(x=alt.X("x:Q", scale=None, axis=None), y=down, text="text:N"), rules.encode(y=down))
    body = body.properties(width=edges[-1], height=height, view={"stroke": None})
    return Figure("Networks with negative distance locality", body, tables, notes, int(edges[-1]))


FIGURES = [
    NamedFigure("densities", "Densities of heterogeneity and of the three localities", densities),
    NamedFigure("locality-clustering", "The localities against clustering", locality_against_clustering),
    NamedFigure("negative-locality", "Networks with negative distance locality", negative_locality),
]

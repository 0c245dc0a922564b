"""A network beside its twin: drawn, as an adjacency matrix, and by its degrees and distances."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from extval_db.catalog.graphs.storing import labels
from extval_db.graph import Array
from extval_db.plots.choices import network_names
from extval_db.plots.figure import BLUE, NUMBERS, ORANGE, Figure, Tables, tooltips, translucent
from extval_db.plots.population import Sample
from extval_db.plots.registry import NamedFigure
from extval_db.plots.rulers import Ruler, rulers
from extval_db.plots.statistics import signed
from extval_db.rows import Row

if TYPE_CHECKING:
    from extval_db.analysis.portraits.portrait import Portrait

_LARGE, _SMALL, _IN_A_ROW = 440, 180, 245  # sides of panels
_SPACING = 20
_MOST_DOTS = 5_000
_MOST_EDGES_IN_A_ROW = 25_000  # a page holds several such figures
_MOST_POINTS = 40  # a longer distribution is a bare line
_COLORS = {"network": BLUE, "twin": ORANGE}
_PALE = {"network": "#d6e9f5", "twin": "#fbe2d3"}
_DARK = {"network": "#032b45", "twin": "#541f00"}


def drawing(sample: Sample, network: str) -> Figure:
    import altair as alt

    pair, tables = _pair(sample, network), Tables()
    is_drawn = pair["network"].drawing is not None
    top = _drawings(sample, tables, pair, _LARGE) if is_drawn else _matrices(tables, pair, _LARGE)
    below = [*(_matrices(tables, pair, _SMALL) if is_drawn else []), *_distributions(tables, pair, _SMALL)]
    body = alt.vconcat(_row(top), _row(below), spacing=_SPACING)
    notes = _notes(sample, pair, drawn=is_drawn, as_matrix=True)
    return Figure(network, body, tables, notes, max(len(top) * _LARGE, len(below) * _SMALL))


def drawing_in_a_row(sample: Sample, network: str) -> Figure:
    """Return the short form, which has the matrix only in place of the drawing."""
    pair, tables = _pair(sample, network), Tables()
    is_drawn = pair["network"].graph.m <= _MOST_EDGES_IN_A_ROW and pair["network"].drawing is not None
    pictures = _drawings(sample, tables, pair, _IN_A_ROW) if is_drawn else _matrices(tables, pair, _IN_A_ROW)
    body = _row([*pictures, *_distributions(tables, pair, _IN_A_ROW - 35)])
    return Figure(network, body, tables, _notes(sample, pair, drawn=is_drawn, as_matrix=not is_drawn))


def _pair(sample: Sample, network: str) -> dict[str, Portrait]:
    from extval_db.analysis.portraits.portrait import portraits, twin_to_show

    study = sample.study
    [name] = network_names(sample.store, [network])
    twin = twin_to_show(study.snapshot, name, study.selection.variant)
    return dict(zip(_COLORS, portraits(sample.store, network, twin), strict=False))


def _row(panels: list[Any]) -> Any:
    import altair as alt

    return alt.hconcat(*panels, spacing=_SPACING).resolve_scale(fill="independent", size="independent")


def _in_pixels(tables: Tables, **arrays: Array) -> Any:
    """One row of arrays is several times shorter than a row for each edge."""
    import altair as alt

    whole = tables.chart([{name: values.tolist() for name, values in arrays.items()}])
    at: dict[str, Any] = {"x": alt.X("x:Q", scale=None, axis=None), "y": alt.Y("y:Q", scale=None, axis=None)}
    return whole.transform_flatten(list(arrays)).encode(**at)


def _drawings(sample: Sample, tables: Tables, pair: dict[str, Portrait], side: int) -> list[Any]:
    import altair as alt

    panels = []
    drawings = {role: one.drawing for role, one in pair.items() if one.drawing is not None}
    height = max(side / 4, *(side * float(one.places[:, 1].max()) for one in drawings.values()))
    for role, drawn in drawings.items():
        graph, places = pair[role].graph, drawn.places * side
        places[:, 1] += (height - places[:, 1].max()) / 2
        places = places.round(1)
        start, end = places[drawn.sources], places[drawn.targets]
        length = np.hypot(*(start - end).T).sum()
        ink = float(np.clip(0.4 * side**2 / max(length, 1), 0.03, 0.7))  # keeps the total about the same
        width = 0.7 if graph.m < 2000 else 0.33  # a PNG draws lines of less than a pixel several times faster
        edges = _in_pixels(tables, x=start[:, 0], y=start[:, 1], x2=end[:, 0], y2=end[:, 1])
        layers = [edges.mark_rule(color=_DARK[role], strokeOpacity=ink, strokeWidth=width).encode(x2="x2:Q", y2="y2:Q")]
        if graph.n <= _MOST_DOTS:
            names = labels(sample.store, pair[role].name).astype(str)
            dots = _in_pixels(tables, x=places[:, 0], y=places[:, 1], degree=graph.degrees, label=names)
            least = float(np.clip(side**2 / 70 / graph.n, 1.5, 30))
            areas = alt.Scale(type="sqrt", domain=[1, max(40, int(graph.degrees.max()))], range=[least, 3 * least + 20])
            size = alt.Size("degree:Q", scale=areas, legend=None)
            marks = dots.mark_circle(color=_COLORS[role], **translucent(0.9))
            layers.append(marks.encode(size=size, tooltip=["label:N", "degree:Q"]))
        panels.append(alt.layer(*layers, title=f"The {role}", width=side, height=height, view={"stroke": None}))
    return panels


def _matrices(tables: Tables, pair: dict[str, Portrait], side: int) -> list[Any]:
    import altair as alt

    panels = []
    most = max(2.0, *(float(one.matrix.edges.max()) for one in pair.values()))
    for role, one in pair.items():
        edges = one.matrix.edges
        rows, columns = np.nonzero(edges)
        borders = np.linspace(0, side, len(edges) + 1).round().astype(int)
        corners = {"x": borders[columns], "y": borders[rows], "x2": borders[columns + 1], "y2": borders[rows + 1]}
        cells = _in_pixels(tables, **corners, edges=np.ceil(edges[rows, columns]).astype(int))
        shades = alt.Scale(type="log", domain=[1, most], range=[_PALE[role], _DARK[role]], interpolate="lab")
        fill = alt.Fill("edges:Q", scale=shades, legend=None)
        panel = cells.mark_rect().encode(x2="x2:Q", y2="y2:Q", fill=fill, tooltip=["edges:Q"])
        panels.append(panel.properties(title=f"Matrix of the {role}", width=side, height=side))
    return panels


def _distributions(tables: Tables, pair: dict[str, Portrait], side: int) -> list[Any]:
    degrees = [row for role, one in pair.items() for row in _points(role, one.degrees.values, one.degrees.at_least)]
    distances = [row for role, one in pair.items() for row in _points(role, one.distances.values, one.distances.shares)]
    numbers = [
        {"graph": row["name"], across: row["x"], up: row["y"]}
        for rows, across, up in ((degrees, "degree", "share_at_least"), (distances, "distance", "share_of_pairs"))
        for row in rows
    ]
    tables.keep(NUMBERS, numbers)
    by_degree = (
        Ruler.covering("degree", [row["x"] for row in degrees], "log"),
        Ruler.covering("share with at least this degree", [row["y"] for row in degrees], "log"),
    )
    by_distance = (
        Ruler.covering("distance", [row["x"] for row in distances], "linear"),
        Ruler.covering("share of the pairs", [0, *(row["y"] for row in distances)], "linear"),
    )
    return [
        _curves(tables, degrees, *by_degree, "step-before").properties(title="Degrees", width=side, height=side),
        _curves(tables, distances, *by_distance, "linear").properties(title="Distances", width=side, height=side),
    ]


def _points(role: str, values: Array, shares: Array) -> list[Row]:
    return [{"name": role, "x": x, "y": y} for x, y in zip(values.tolist(), shares.tolist(), strict=True)]


def _curves(tables: Tables, rows: list[Row], across: Ruler, up: Ruler, between: Any) -> Any:
    import altair as alt

    roles = list(dict.fromkeys(row["name"] for row in rows))
    scale = alt.Scale(domain=roles, range=[_COLORS[role] for role in roles])
    color = alt.Color("name:N", scale=scale, legend=None)
    # The twin's line is thinner, as it often lies exactly on the network's.
    width = alt.StrokeWidthValue(1.3, condition={"test": "datum.name == 'network'", "value": 3})
    line = tables.chart(rows).mark_line(interpolate=between, point={"size": 16} if len(rows) <= _MOST_POINTS else False)
    said = tooltips(name="graph", x=across.title, y=up.title)
    return line.encode(**rulers(across, up), color=color, strokeWidth=width, tooltip=said)


def _notes(sample: Sample, pair: dict[str, Portrait], *, drawn: bool, as_matrix: bool) -> list[str]:
    snapshot, own = sample.study.snapshot, pair["network"]
    [name] = network_names(sample.store, [own.name])
    notes = [f"{_facts(snapshot.row(snapshot.positions[name]))}."]
    if twin := pair.get("twin"):
        notes.append(f"Orange is its twin {twin.name}: {_facts(snapshot.row(snapshot.positions[twin.name]))}.")
    if drawn and own.drawing and len(own.drawing.sources) < own.graph.m:
        notes.append(f"A random {len(own.drawing.sources):,} of the edges are drawn.")
    if as_matrix:
        notes.append(
            f"An adjacency matrix has its vertices sorted {own.matrix.order}; darker is more edges, on a log scale."
        )
    if searches := own.distances.searches:
        notes.append(f"The distances are those from {searches:,} random vertices.")
    return notes


def _facts(row: Row) -> str:
    places = [f"{column} {signed(row[column])}" for column in ("heterogeneity", "locality") if row[column] is not None]
    return ", ".join([f"n = {row['n']:,}", f"m = {row['m']:,}", *places])


FIGURES = [NamedFigure("drawing", "One network, drawn beside its twin", drawing, ("variant",))]

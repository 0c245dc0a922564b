"""A drawing of one network."""

import random
from typing import Any

import numpy as np

from extval_db.catalog.graphs.storing import graph as load_graph
from extval_db.catalog.graphs.storing import labels
from extval_db.graph import Array, Graph
from extval_db.plots.choices import network_names
from extval_db.plots.figure import BLUE, Figure, Tables, translucent
from extval_db.plots.population import Sample
from extval_db.plots.registry import NamedFigure
from extval_db.plots.statistics import signed

_SIDE = 600
_PIVOTS = 50
_MOST_EDGES = 60_000
_MOST_DOTS = 5_000
_STRESS_UP_TO = 1_500
_FORCES_UP_TO = 50_000
_LONG_DISTANCE = 25


def drawing(sample: Sample, network: str) -> Figure:
    import altair as alt

    graph = load_graph(sample.store, network)
    [name] = network_names(sample.store, [network])
    [row] = [row for row in sample.everything if row["name"] == name]
    places = _layout(graph)
    places -= places.min(axis=0)
    places = (places * _SIDE / places.max()).round(1)
    sources, targets = graph.edges()
    facts = [f"n = {graph.n:,}", f"m = {graph.m:,}"]
    facts += [f"{column} {signed(row[column])}" for column in ("heterogeneity", "locality") if row[column] is not None]
    notes = [f"{', '.join(facts)}."]
    if graph.m > _MOST_EDGES:
        shown = np.random.default_rng(0).choice(graph.m, _MOST_EDGES, replace=False)
        sources, targets = sources[shown], targets[shown]
        notes.append(f"A random {_MOST_EDGES:,} of the edges are drawn.")

    tables = Tables()

    def chart(**arrays: Array) -> Any:
        whole = tables.chart([{name: values.tolist() for name, values in arrays.items()}])
        at: dict[str, Any] = {"x": alt.X("x:Q", scale=None, axis=None), "y": alt.Y("y:Q", scale=None, axis=None)}
        return whole.transform_flatten(list(arrays)).encode(**at)

    length = np.hypot(*(places[sources] - places[targets]).T).sum()
    ink = float(np.clip(100_000 / max(length, 1), 0.03, 0.7))  # keeps the total about the same
    edges = chart(x=places[sources, 0], y=places[sources, 1], x2=places[targets, 0], y2=places[targets, 1])
    width = 0.8 if graph.m < 2000 else 0.33  # a PNG draws lines of less than a pixel several times faster
    layers = [edges.mark_rule(color="black", strokeOpacity=ink, strokeWidth=width).encode(x2="x2:Q", y2="y2:Q")]
    if graph.n <= _MOST_DOTS:
        dots = chart(
            x=places[:, 0], y=places[:, 1], degree=graph.degrees, label=labels(sample.store, network).astype(str)
        )
        least = float(np.clip(4000 / graph.n, 2, 40))
        areas = alt.Scale(type="sqrt", domain=[1, max(40, int(graph.degrees.max()))], range=[least, 3 * least + 30])
        layers.append(
            dots.mark_circle(color=BLUE, **translucent(0.9)).encode(
                size=alt.Size("degree:Q", scale=areas, legend=None), tooltip=["label:N", "degree:Q"]
            )
        )
    height = max(40.0, float(places[:, 1].max()))
    body = alt.layer(*layers).properties(width=_SIDE, height=height, view={"stroke": None})
    return Figure(network, body, tables, notes, _SIDE)


def _layout(graph: Graph) -> Array:
    """Start from distances, which unfold meshes and roads; then let forces part what distances cannot."""
    import igraph

    places, longest = _pivot_mds(graph)
    if graph.n <= _STRESS_UP_TO or (longest < _LONG_DISTANCE and graph.n <= _FORCES_UP_TO):
        places += np.random.default_rng(0).normal(0, 0.01, places.shape)
        start = (places * np.sqrt(graph.n) / 2).tolist()
        igraph.set_random_number_generator(random.Random(0))
        try:
            if graph.n <= _STRESS_UP_TO:
                layout = graph.to_igraph().layout_kamada_kawai(seed=start)
            else:
                layout = graph.to_igraph().layout_fruchterman_reingold(seed=start, niter=200, grid=graph.n > 4000)
        finally:
            igraph.set_random_number_generator(random)
        places = np.array(layout.coords)
    places -= places.mean(axis=0)
    return places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]  # the long side across


def _pivot_mds(graph: Graph) -> tuple[Array, int]:
    """Return positions within [-1, 1] (Brandes and Pich, 2006), and the longest distance that was met."""
    from extval_db.measures.distances.breadth_first import layout_of

    order = layout_of(graph)
    distances = np.empty((min(_PIVOTS, graph.n), graph.n), np.float32)
    nearest = np.full(graph.n, np.inf)
    for row in distances:
        row[:] = order.distances(order.slot[nearest.argmax()])[order.slot]
        np.minimum(nearest, row, out=nearest)
    longest = int(distances.max())
    distances **= 2
    distances -= distances.mean(axis=0)
    distances -= distances.mean(axis=1, keepdims=True)
    strengths, directions = np.linalg.eigh((distances @ distances.T).astype(float))
    weights = directions[:, -2:] / np.maximum(strengths[-2:], 1e-6 * strengths[-1]) ** 0.25
    places = (distances.T @ weights.astype(np.float32)).astype(float)
    return places / np.abs(places).max(), longest


FIGURES = [NamedFigure("drawing", "One network, drawn", drawing)]

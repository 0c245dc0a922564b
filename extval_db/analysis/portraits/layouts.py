"""Places in the plane for a graph's vertices, each found in under a second."""

import contextlib
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.breadth_first import layout_of

_PIVOTS = 30
_STRESS_UP_TO = 1_200  # vertices
_STRESS_STEPS = 18_000_000  # a move of one vertex takes n of them
_FORCES_UP_TO = 2_500  # vertices
_FORCE_STEPS = 100_000_000  # a round takes about n² of them
_MOST_ROUNDS = 100
_LONG_DEPTH = 15  # from here on, distances alone unfold a graph
_MOST_EDGES = 60_000
_LARGEST = 500_000  # edges


@dataclass(frozen=True)
class Drawing:
    """`places` has a row of x and y for each vertex. Both start at 0, and x, the longer side, ends at 1.

    `sources` and `targets` are the edges to draw: all, or a random choice if there are many.
    """

    places: Array
    sources: Array
    targets: Array


def can_be_drawn(graph: Graph) -> bool:
    """Whether a drawing shows anything. That of a large graph with short distances is a ball of ink."""
    if graph.n <= _FORCES_UP_TO and graph.m <= _MOST_EDGES:
        return True
    return graph.m <= _LARGEST and _is_long(graph)


def drawing(graph: Graph) -> Drawing:
    places = _refined(graph, _pivot_mds(graph))
    places -= places.mean(axis=0)
    places = places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]  # the long side across
    places -= places.min(axis=0)
    sources, targets = graph.edges()
    if graph.m > _MOST_EDGES:
        shown = np.random.default_rng(0).choice(graph.m, _MOST_EDGES, replace=False)
        sources, targets = sources[shown], targets[shown]
    places /= places.max()
    return Drawing(places if places[:, 0].max() == 1 else places[:, ::-1], sources, targets)


@contextlib.contextmanager
def seeded_igraph() -> Iterator[None]:
    import igraph

    igraph.set_random_number_generator(random.Random(0))
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


def _is_long(graph: Graph) -> bool:
    return layout_of(graph).depth >= _LONG_DEPTH


def _refined(graph: Graph, places: Array) -> Array:
    """Distances have unfolded meshes and roads. Let forces part what they cannot, such as the members of a clique."""
    n = graph.n
    if n > _FORCES_UP_TO or (n > _STRESS_UP_TO and _is_long(graph)):
        return places
    shaken = places + np.random.default_rng(0).normal(0, 0.01, places.shape)
    start = (shaken * np.sqrt(n) / 2).tolist()
    with seeded_igraph():
        if n <= _STRESS_UP_TO:
            layout = graph.to_igraph().layout_kamada_kawai(seed=start, maxiter=min(50 * n, _STRESS_STEPS // n))
        else:
            rounds = min(_MOST_ROUNDS, _FORCE_STEPS // n**2)
            layout = graph.to_igraph().layout_fruchterman_reingold(seed=start, niter=rounds, grid=False)
    return np.array(layout.coords)


def _pivot_mds(graph: Graph) -> Array:
    """Return places within [-1, 1], from the distances to a few vertices far apart (Brandes and Pich, 2006)."""
    order = layout_of(graph)
    distances = np.empty((min(_PIVOTS, graph.n), graph.n), np.float32)
    nearest = np.full(graph.n, np.inf, np.float32)
    for row in distances:
        row[:] = order.distances(int(nearest.argmax()))
        np.minimum(nearest, row, out=nearest)
    distances **= 2
    distances -= distances.mean(axis=0)
    distances -= distances.mean(axis=1, keepdims=True)
    strengths, directions = np.linalg.eigh((distances @ distances.T).astype(float))
    weights = directions[:, -2:] / np.maximum(strengths[-2:], 1e-6 * strengths[-1]) ** 0.25
    places = (distances.T @ weights.astype(np.float32)).astype(float)[order.slot]
    return places / np.abs(places).max()

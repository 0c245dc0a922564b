"""The mean distance over all pairs of different vertices: exact, or estimated from a sample."""

import math

import numpy as np

from extval_db.errors import unknown_name
from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel
from extval_db.kernels.threads import in_threads
from extval_db.measures.distances.breadth_first import layout_of, search
from extval_db.measures.distances.many_searches import search_from
from extval_db.measures.distances.sampling import MOST_SAMPLES, Draws, check_seed, check_whole_number
from extval_db.measures.distances.search import pair_distances
from extval_db.measures.spec import Column, Measure, Values

METHODS = ("auto", "weighted", "uncorrected", "uniform", "exact")
_EXACT_UP_TO = 2000


def average_distance(graph: Graph, method: str = "auto", samples: int = 400, seed: int = 0) -> float:
    """Return the mean distance between two different vertices. The same arguments give the same value.

    - `exact` searches from every vertex.
    - `uncorrected` searches from a little over `samples` vertices, and prefers remote ones (Chechik, Cohen and
      Kaplan, 2015).
    - `weighted` also corrects for the size that the sample happens to have (Bläsius and Fischbeck).
    - `uniform` takes the mean over `samples` random pairs.
    - `auto` is `exact` up to 2,000 vertices and `weighted` above.

    Each search takes O(n + m) time.

    Args:
        graph: The graph.
        method: One of the above.
        samples: The size of the sample, in vertices or pairs.
        seed: Chooses the sample.

    Returns:
        The mean distance, in edges.

    >>> from extval_db.normalise import normalise
    >>> average_distance(normalise(5, np.arange(4), np.arange(1, 5)).graph)
    2.0
    """
    _check_parameters(method, samples, seed)
    if method == "exact" or (method == "auto" and graph.n <= _EXACT_UP_TO):
        sums = _distance_sums(graph, np.arange(graph.n))
        return sum(sums.tolist()) / (graph.n * (graph.n - 1))
    if method == "uniform":
        return _uniform_estimate(graph, samples, Draws(seed))
    return _weighted_estimate(graph, samples, Draws(seed), corrected=method != "uncorrected")


def _uniform_estimate(graph: Graph, samples: int, draws: Draws) -> float:
    sources = draws.below(graph.n, samples)
    targets = (sources + 1 + draws.below(graph.n - 1, samples)) % graph.n
    return float(pair_distances(graph, sources, targets).mean())


def _weighted_estimate(graph: Graph, samples: int, draws: Draws, *, corrected: bool) -> float:
    layout, n = layout_of(graph), graph.n
    share = np.full(n, 1 / n)
    pivots = layout.slot[draws.below(n, 2)].tolist()
    for distance in in_threads(lambda pivot, _: layout.distances(pivot).take(layout.slot), pivots):
        np.maximum(share, distance / distance.sum(dtype=np.int64), out=share)
    probability = np.minimum(1, samples * share)
    chosen = np.empty(0, np.int64)
    while not chosen.size:  # only a tiny sample can come out empty
        chosen = np.flatnonzero(draws.fractions(n) < probability)
    correction = len(chosen) / probability.sum() if corrected else 1
    sums = _distance_sums(graph, layout.slot[chosen])
    return float(math.fsum(sums / probability[chosen]) / correction / (n * (n - 1)))


def _distance_sums(graph: Graph, slots: Array) -> Array:
    """Return each slot's total distance to all others. Trees and cycles, the longest graphs, need no searches."""
    layout = layout_of(graph)
    if graph.m < graph.n:
        return _tree_distance_sums(graph)[slots]
    if graph.degrees.max() == 2:
        return np.full(len(slots), graph.n**2 // 4)
    sums = search_from(layout, slots).distance_sum
    assert sums is not None
    return sums


def _tree_distance_sums(graph: Graph) -> Array:
    layout = layout_of(graph)
    depth, top_down = search(layout.indptr, layout.indices, 0)
    sums = np.full(graph.n, depth.sum(dtype=np.int64))
    size, parent = np.ones(graph.n, np.int64), np.empty(graph.n, np.uint32)
    _move_root(layout.indptr, layout.indices, depth, top_down, size, parent, sums)
    return sums


@lean_kernel
def _move_root(
    indptr: Array, indices: Array, depth: Array, top_down: Array, size: Array, parent: Array, sums: Array
) -> None:
    """A step from the parent to v comes closer to v's subtree and moves away from everything else."""
    n = len(depth)
    for index in range(n - 1, 0, -1):
        v = top_down[index]
        for entry in range(indptr[v], indptr[v + 1]):
            if depth[indices[entry]] < depth[v]:
                parent[v] = indices[entry]
        size[parent[v]] += size[v]
    for index in range(1, n):
        v = top_down[index]
        sums[v] = sums[parent[v]] + n - 2 * size[v]


def _check_parameters(method: str, samples: int, seed: int) -> None:
    if method not in METHODS:
        raise unknown_name("method", str(method), METHODS)
    check_whole_number("samples", samples, 1, MOST_SAMPLES)
    check_seed(seed)


def _compute(graph: Graph, method: str, samples: int, seed: int) -> Values:
    return {"avg_distance": average_distance(graph, method, samples, seed)}


MEASURES = (
    Measure(
        name="avg_distance",
        version=1,
        meaning="The average distance, by default exact up to 2,000 vertices and sampled above",
        columns=(Column("avg_distance", "DOUBLE", "Mean distance between two different vertices", "hops"),),
        compute=_compute,
        group="avg_distance",
        parameters={"method": "auto", "samples": 400, "seed": 0},
        check_parameters=_check_parameters,
    ),
)

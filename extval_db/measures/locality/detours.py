"""The detour of an edge: the distance between its ends without it."""

import math

import numpy as np

from extval_db.errors import unknown_name
from extval_db.graph import Array, Graph
from extval_db.kernels.threads import report_share
from extval_db.measures.distances.sampling import check_seed
from extval_db.measures.locality.cycles import ONLY_BRIDGES, cycle_edge_count
from extval_db.measures.locality.detour_edges import DetourEdges
from extval_db.measures.locality.detour_search import detour_lengths
from extval_db.measures.spec import Column, Measure, Values

METHODS = ("auto", "exact", "sampled")
_EXACT_UP_TO = 2_000_000  # edges
_FEWEST_SEARCHES = 10_000
# The standard error that sampling aims at, as a share of (mean - 2). That of `locality` is then at most half as much.
_PRECISION = 0.0025
_LARGEST_SHARE = 0.4  # beyond this share of the searches, they are all run


def detour(graph: Graph, method: str = "auto", seed: int = 0) -> Values:
    """Return the mean detour of the edges that are not bridges, and its standard error, which is 0 if it is exact.

    Args:
        graph: The graph.
        method: `exact`, `sampled`, or `auto`, which is exact up to two million edges. `sampled` is exact too where
            the sample would have to hold most edges.
        seed: Chooses the sample.

    Returns:
        `avg_detour` and `avg_detour_error`. Each edge outside the triangles takes one search of up to O(m) time.

    >>> from extval_db.normalise import normalise
    >>> detour(normalise(5, np.arange(5), np.arange(1, 6) % 5).graph)
    {'avg_detour': 4.0, 'avg_detour_error': 0.0}
    """
    _check_parameters(method, seed)
    if graph.m < graph.n:
        return {"avg_detour": ONLY_BRIDGES, "avg_detour_error": ONLY_BRIDGES}
    edges = DetourEdges.of(graph)
    report_share(0, 1)  # the triangles are done, and the searches start
    is_sampled = method == "sampled" or (method == "auto" and graph.m > _EXACT_UP_TO)
    excess, error = (is_sampled and _sampled_excess(edges, seed)) or (_exact_excess(edges), 0)
    return {"avg_detour": 2 + excess / cycle_edge_count(graph), "avg_detour_error": error / cycle_edge_count(graph)}


def _exact_excess(edges: DetourEdges) -> int:
    """Return the sum of (detour - 2) over all edges."""
    picked = edges.picked()
    return int((picked.weight * (detour_lengths(*edges.without_bridges(), picked) - 2)).sum())


def _sampled_excess(edges: DetourEdges, seed: int) -> tuple[float, float] | None:
    """Estimate that sum and its standard error, or return None if too many searches are needed.

    Each edge is taken with probability min(1, rate · importance), and the rate rises until the error is small enough.
    So a heavy tail, as on road maps, leads to a larger sample.
    """
    searches, total_weight = int(np.count_nonzero(edges.weights)), int(edges.weights.sum(dtype=np.int64))
    if _LARGEST_SHARE * searches < _FEWEST_SEARCHES:
        return None
    arrays = edges.without_bridges()
    sample: Array = np.empty((3, 0))
    rate, growth, next_rate = 0.0, 1.0, _FEWEST_SEARCHES / (total_weight * float(edges.tree.depth.mean()))
    while growth * sample.shape[1] <= _LARGEST_SHARE * searches and next_rate < 1:
        picked, rate = edges.picked(rate, next_rate, seed), next_rate
        sample = np.hstack([sample, [picked.weight, edges.importance(picked), detour_lengths(*arrays, picked) - 2]])
        weight, importance, excess = sample
        chance = np.minimum(1, rate * importance)
        if (drawn := int(np.count_nonzero(chance < 1))) < _FEWEST_SEARCHES:
            growth = min(1.1 * _FEWEST_SEARCHES / max(drawn, 1), 16)
        else:
            mean, error = _ratio_estimate(weight, chance, excess, total_weight)
            if error <= _PRECISION * mean:
                return mean, error
            growth = min(1.2 * (error / (_PRECISION * mean)) ** 2, 16)
        next_rate = rate * growth
    return None


def _ratio_estimate(weight: Array, chance: Array, value: Array, total_weight: int) -> tuple[float, float]:
    """Estimate Σ weight · value from a Poisson sample, using that Σ weight is known (Hájek), and give its error."""
    certain, drawn = chance == 1, chance < 1
    known, rest = float((weight * value)[certain].sum()), total_weight - float(weight[certain].sum())
    stands_for, value = weight[drawn] / chance[drawn], value[drawn]
    stands_for *= rest / stands_for.sum()
    mean = float((stands_for * value).sum()) / rest
    return known + rest * mean, math.sqrt(((1 - chance[drawn]) * (stands_for * (value - mean)) ** 2).sum())


def _check_parameters(method: str, seed: int) -> None:
    if method not in METHODS:
        raise unknown_name("method", str(method), METHODS)
    check_seed(seed)


MEASURES = (
    Measure(
        name="detour",
        version=1,
        meaning="How far apart the ends of an edge are without it, by default sampled above two million edges",
        columns=(
            Column("avg_detour", "DOUBLE", "Mean distance of an edge's ends without it, bridges left out", "edges"),
            Column(
                "avg_detour_error",
                "DOUBLE",
                "Standard error of avg_detour; 0 or NULL if that is exact",
                "edges",
                null_means=0,
            ),
        ),
        compute=detour,
        group="locality",
        parameters={"method": "auto", "seed": 0},
        implied_parameters={"method": "auto", "seed": 0},
        check_parameters=_check_parameters,
    ),
)

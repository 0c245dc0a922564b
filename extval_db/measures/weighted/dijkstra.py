"""How much of a network bidirectional Dijkstra scans. It follows from the distances to the two ends."""

import bisect
import itertools

import numpy as np

from extval_db.extras import Array
from extval_db.handover import HandOver, random_order
from extval_db.measures.distances.sampling import check_seed
from extval_db.measures.handed import GROUP, NEGATIVE_WEIGHTS, HandedMeasure
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT
from extval_db.measures.spec import Column, Metric, Values
from extval_db.support.ordering import stable_order

_ENDS = 40  # every two of them are a pair


def chosen_ends(given: HandOver, seed: int) -> list[int]:
    ends: list[int] = random_order(given.graph.n, "dijkstra", seed)[:_ENDS].tolist()
    return ends


def _mean_cost(given: HandOver, seed: int) -> Values:
    if given.weights.min() < 0:
        return {"bidijkstra_cost": NEGATIVE_WEIGHTS}
    # igraph takes over twice as long, as it returns lists.
    from scipy.sparse import csgraph, csr_array

    indptr, indices, weights = given.csr
    ends = chosen_ends(given, seed)
    distances = csgraph.dijkstra(csr_array((weights, indices, indptr), (given.graph.n,) * 2), indices=ends)
    searches = [_Search(given, end, row) for end, row in zip(ends, distances, strict=True)]
    return {"bidijkstra_cost": float(np.mean([_cost(*pair) for pair in itertools.combinations(searches, 2)]))}


class _Search:
    """A whole run of Dijkstra's algorithm. Among equally distant vertices, it settles the lowest first."""

    def __init__(self, given: HandOver, start: int, distances: Array) -> None:
        order = stable_order(distances)
        self.start, self.distances = start, distances
        self.radius = distances[order]  # once so many vertices are settled, the distance of the next
        self.scanned = np.concatenate([[0], np.cumsum(given.graph.degrees[order])])


def _cost(forward: _Search, backward: _Search) -> int:
    """The sides take turns to settle a vertex, forward first, until their radii add up to the distance."""

    def reach(turns: int) -> float:
        return float(forward.radius[(turns + 1) // 2] + backward.radius[turns // 2])

    turns = bisect.bisect_left(range(2 * len(forward.radius) - 1), forward.distances[backward.start], key=reach)
    return int(forward.scanned[(turns + 1) // 2] + backward.scanned[turns // 2])


MEASURES = (
    HandedMeasure(
        name="bidijkstra",
        version=1,
        meaning="The cost of a shortest path by bidirectional Dijkstra",
        columns=(Column("bidijkstra_cost", "DOUBLE", "Mean cost of bidirectional Dijkstra", "adjacency entries"),),
        compute=_mean_cost,
        group=GROUP,
        extras=("weights",),
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "bidijkstra_exponent",
                "bidijkstra_cost",
                "exponent_m",
                "x such that bidirectional Dijkstra costs m^x",
                title="the cost of bidirectional Dijkstra",
                bounds=lambda graph: (0, 4 * graph["m"]),
            ),
        ),
        parameters={"seed": 0},
        check_parameters=check_seed,
        expensive=1,
    ),
)

"""How a graph's degrees and distances are distributed."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.breadth_first import layout_of

_SEARCH_STEPS = 20_000_000  # a search takes n + 2m of them
_FEWEST_SEARCHES = 3


@dataclass(frozen=True)
class Distribution:
    """Each of the ascending `values` with its share. The shares sum to 1."""

    values: Array
    shares: Array
    searches: int | None = None  # from how many random vertices it is estimated; None if it is exact

    @classmethod
    def of_counts(cls, counts: Array, searches: int | None = None) -> "Distribution":
        values = np.flatnonzero(counts)
        return cls(values, counts[values] / counts.sum(), searches)

    @property
    def at_least(self) -> Array:
        """The share of each value and all above it."""
        return np.cumsum(self.shares[::-1])[::-1]

    @property
    def mean(self) -> float:
        return float(self.values @ self.shares)


def degrees(graph: Graph) -> Distribution:
    return Distribution.of_counts(np.bincount(graph.degrees))


def distances(graph: Graph) -> Distribution:
    """Return the distances between two different vertices."""
    order = layout_of(graph)
    searches = min(graph.n, max(_FEWEST_SEARCHES, _SEARCH_STEPS // (graph.n + 2 * graph.m)))
    counts = np.zeros(2 * order.depth + 1, np.int64)
    for source in np.random.default_rng(0).choice(graph.n, searches, replace=False).tolist():
        counts += np.bincount(order.distances(source), minlength=len(counts))
    counts[0] = 0
    return Distribution.of_counts(counts, None if searches == graph.n else searches)

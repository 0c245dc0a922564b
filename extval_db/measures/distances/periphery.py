"""Exact answers about the largest distances, from as few searches as possible."""

from collections.abc import Callable

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.vectors import CHUNK, LANES
from extval_db.measures.distances.breadth_first import Layout, layout_of
from extval_db.measures.distances.landmarks import uncovered_partners
from extval_db.measures.distances.many_searches import batch_cost, distance_type, search_from
from extval_db.measures.distances.sweeps import four_sweep

_LANDMARKS_PER_ROUND = 128
_MOST_LANDMARKS = 256
_TABLE_ENTRIES_PER_VERTEX = 128


class Periphery:
    """Lower bounds on the eccentricity of every slot, which rise as questions are answered."""

    def __init__(self, layout: Layout, distances: dict[int, Array]) -> None:
        self._layout = layout
        self._first_distances = list(distances.values())
        self._degrees = np.diff(layout.indptr).astype(np.int64)
        self._random = np.random.default_rng(0)  # affects the time, never an answer
        self._searched = np.zeros(layout.n, bool)
        self._searched[list(distances)] = True
        self._lower = np.maximum.reduce(self._first_distances)
        self._lower[list(distances)] = [distance.max() for distance in self._first_distances]

    def diameter(self) -> int:
        """Return the largest distance."""
        self._settle(lambda: int(self._lower.max()), lambda slots: np.ones(len(slots), bool))
        return int(self._lower.max())

    def exceeds(self, limit: int) -> bool:
        """Return whether some distance is above `limit`."""
        self._settle(lambda: limit, lambda slots: np.full(len(slots), self._lower.max() <= limit))
        return bool(self._lower.max() > limit)

    def lowest_rank(self, rank: Array, diameter: int) -> int:
        """Return the lowest `rank` of a slot whose eccentricity is the diameter."""

        def best() -> int:
            return int(rank[self._lower == diameter].min(initial=rank.max()))

        self._settle(lambda: diameter - 1, lambda slots: rank[slots] < best())
        return best()

    def _settle(self, current_limit: Callable[[], int], matters: Callable[[Array], Array]) -> None:
        """Search until each slot that matters has a lower bound above the limit, or provably no such eccentricity.

        Throughout, a pair farther apart than the limit has both ends among the open slots, or has been seen by a
        search from one end, which raised the bounds of both. The limit may only rise.
        """
        layout, limit = self._layout, current_limit()
        slots = self._open_slots(limit)
        suspects = slots[matters(slots)]
        suspects = suspects[np.argsort(-self._lower[suspects], kind="stable")]
        table: Array = np.empty((len(slots), 0), distance_type(layout))
        size, cleared = CHUNK * (2 if 4 * len(suspects) > layout.n else 1), len(suspects)
        while suspects.size:
            if size > batch_cost(layout):
                size = max(size, LANES)
            if len(suspects) <= size:
                self._search(suspects, slots[:0], 0)
                return
            width = min(_MOST_LANDMARKS, _TABLE_ENTRIES_PER_VERTEX * layout.n // len(slots) // CHUNK * CHUNK)
            columns = min(size, _LANDMARKS_PER_ROUND, width)
            sources = _distinct(np.concatenate([self._landmarks(slots, min(columns, size // 2)), suspects[:size]]))
            table = np.hstack([self._search(sources[:size], slots, columns), table[:, : width - columns]])
            slots, table = slots[~self._searched[slots]], table[~self._searched[slots]]

            asked = np.flatnonzero(matters(slots))
            if not asked.size:
                return
            if current_limit() > limit:  # what failed at the old limit may work now
                limit, cleared = current_limit(), len(asked)
            # Testing pairs gets the time of the searches that it last saved, so it fades out where it does not help.
            searches = min(2 * cleared + size // 4, 32 * size, len(asked) // 2)
            effort = CHUNK + self._tests_per_search(size) * searches // len(asked)
            partners = uncovered_partners(table, asked, limit, effort)
            cleared = int((partners == 0).sum())
            if 2 * cleared < len(asked):
                size *= 2
            asked = asked[partners[asked] > 0]
            suspects = slots[asked[np.argsort(-partners[asked], kind="stable")]]
            slots, table = slots[partners > 0], table[partners > 0]

    def _tests_per_search(self, size: int) -> int:
        """Estimate how many pairs can be tested in the time that one of `size` searches takes."""
        layout, together = self._layout, min(size, LANES)
        return (len(layout.indices) // 4 + 3 * layout.n) * min(batch_cost(layout), together) // together

    def _open_slots(self, limit: int) -> Array:
        """Drop the slots that one of the first searches shows to be within the limit of all remaining ones."""
        slots = np.flatnonzero(~self._searched)
        for distance in 2 * self._first_distances:
            remaining = distance[slots]
            slots = slots[remaining > limit - remaining.max(initial=0)]
        return slots

    def _landmarks(self, slots: Array, count: int) -> Array:
        """Choose hubs, which cover most pairs of a small world, and well-connected neighbours of open slots."""
        indptr, indices = self._layout.indptr, self._layout.indices
        degrees = np.where(self._searched, 0, self._degrees)
        quarter = count // 4
        hubs = np.argpartition(self._random.random(len(degrees)) - degrees, 3 * quarter)[: 3 * quarter]
        around = [indices[indptr[slot] : indptr[slot + 1]] for slot in self._random.choice(slots, quarter)]
        return np.array([*hubs, *(neighbours[degrees[neighbours].argmax()] for neighbours in around)], np.int64)

    def _search(self, sources: Array, watched: Array, columns: int) -> Array:
        found = search_from(self._layout, sources, watched, columns)
        np.maximum(self._lower, found.farthest, out=self._lower)
        self._lower[sources] = found.eccentricity
        self._searched[sources] = True
        return found.table


def _distinct(values: Array) -> Array:
    return values[np.sort(np.unique(values, return_index=True)[1])]


@per_graph
def periphery_of(graph: Graph) -> Periphery:
    """Return the graph's bounds, starting from the searches of the four sweep."""
    return Periphery(layout_of(graph), four_sweep(graph).distances)


def has_diameter_two(graph: Graph) -> bool:
    """Decide exactly, and on nearly all graphs with a single search."""
    if graph.degrees.max() == graph.n - 1:
        return bool(graph.degrees.min() < graph.n - 1)
    return layout_of(graph).depth == 2 and not periphery_of(graph).exceeds(2)

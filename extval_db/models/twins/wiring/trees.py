"""The trees that hang on a graph's 2-core: how much they branch at each depth, and random trees that branch alike."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.breadth_first import search, unsigned_arrays
from extval_db.models.randomness import uniforms

_SMALLEST_CORE = 3


@dataclass(frozen=True, eq=False)
class Trees:
    """A row for each vertex of the core, and then for each other vertex that is no leaf, by rising depth."""

    depth: Array  # the distance from the core
    leaves: Array  # its children that are leaves
    branches: Array  # its other children

    @classmethod
    def none(cls, core_size: int) -> "Trees":
        return cls(*np.zeros((3, core_size), np.int64))

    @classmethod
    def of(cls, graph: Graph, in_core: Array) -> "Trees":
        away, _ = search(*unsigned_arrays(graph), int(in_core.argmax()))
        sources, targets = graph.edges()
        hangs = ~(in_core[sources] & in_core[targets])
        sources, targets = sources[hangs], targets[hangs]
        children = np.where(away[sources] > away[targets], sources, targets)
        parents = np.where(children == sources, targets, sources)
        is_leaf = graph.degrees[children] == 1
        leaves = np.bincount(parents[is_leaf], minlength=graph.n)
        branches = np.bincount(parents[~is_leaf], minlength=graph.n)

        root = np.arange(graph.n)
        root[children] = parents
        while not in_core[root].all():
            root = root[root]
        depth = (away - away[root]).astype(np.int64)
        inner = children[~is_leaf]
        inner = inner[np.lexsort([leaves[inner], branches[inner], depth[inner]])]
        rows = np.concatenate([np.flatnonzero(in_core), inner])
        return cls(depth[rows], leaves[rows], branches[rows])

    @property
    def core_size(self) -> int:
        return int(np.searchsorted(self.depth, 1))

    @property
    def n(self) -> int:
        return len(self.depth) + int(self.leaves.sum())

    def with_core_in(self, order: Array) -> "Trees":
        rows = np.concatenate([order, np.arange(len(order), len(self.depth))])
        return Trees(self.depth, self.leaves[rows], self.branches[rows])

    def scaled(self, scale: float, n: int) -> "Trees":
        """Return `scale` times as many trees, on a core that makes up the rest of `n` vertices."""
        starts = np.flatnonzero(np.diff(self.depth)) + 1
        layers = list(zip(np.split(self.leaves, starts), np.split(self.branches, starts), strict=True))
        totals = np.array([[round(scale * column.sum()) for column in layer] for layer in layers])
        # Without a branch, nothing can hang below.
        totals = totals[: int(np.argmin(totals[:, 1])) + 1]
        sizes = [max(n - int(totals.sum()), _SMALLEST_CORE), *totals[:-1, 1].tolist()]
        leaves, branches = (
            np.concatenate([resampled(layers[at][column], size, totals[at, column]) for at, size in enumerate(sizes)])
            for column in (0, 1)
        )
        return Trees(np.repeat(np.arange(len(sizes)), sizes), leaves, branches)

    def sample(self, key: int) -> tuple[Array, Array]:
        """Deal the vertices of each depth to those above them. The rows keep their numbers, and the leaves follow."""
        rows, core_size = np.arange(len(self.depth)), self.core_size
        inner = core_size + np.argsort(self.depth[core_size:] + uniforms(key, len(rows) - core_size), kind="stable")
        parents = np.concatenate([np.repeat(rows, self.branches), np.repeat(rows, self.leaves)])
        return parents, np.concatenate([inner, np.arange(len(rows), self.n)])


def resampled(counts: Array, size: int, total: int) -> Array:
    """Return `size` counts that sum to `total`. Each stands for an equal stretch of the old ones.

    >>> resampled(np.array([4, 2, 1, 1]), 2, 4).tolist()
    [3, 1]
    """
    sums = np.interp(np.linspace(0, len(counts), size + 1), np.arange(len(counts) + 1), np.append(0, np.cumsum(counts)))
    return np.diff(np.round(sums * total / max(sums[-1], 1)).astype(np.int64))

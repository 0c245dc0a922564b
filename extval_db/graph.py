"""The normalised graph: simple, undirected and connected, as CSR arrays."""

import functools
import hashlib
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from extval_db.kernels.jit import kernel

if TYPE_CHECKING:
    import igraph

T = TypeVar("T")
Array = NDArray[Any]
# Up to so many edges, numpy builds a graph, and lists its edges, sooner than numba is loaded.
_BUILT_BY_NUMPY, _LISTED_BY_NUMPY = 100_000, 2_000_000


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple, undirected, connected graph on the vertices 0..n-1.

    `read_graph(path).graph` and `catalog.graph(name)` give one. Never write to its arrays.

    Attributes:
        indptr: Where each vertex's neighbours start in `indices`, and where the last one's end.
        indices: The neighbours of v are `indices[indptr[v]:indptr[v + 1]]`, ascending.

    >>> path = Graph.from_sorted_edges(3, np.array([0, 1]), np.array([1, 2]))
    >>> path.n, path.m, path.indices[path.indptr[1] : path.indptr[2]].tolist()
    (3, 2, [0, 2])
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    memo: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)  # what measures share

    @classmethod
    def from_sorted_edges(cls, n: int, sources: Array, targets: Array) -> "Graph":
        """Rebuild a graph from what `edges` returned, in O(n + m). Nothing is checked: `normalise` takes any edges.

        Args:
            n: The number of vertices.
            sources: The lower end of each edge, ascending.
            targets: The higher end of each edge, ascending for each source.

        Returns:
            The graph.

        >>> Graph.from_sorted_edges(3, np.array([0, 0]), np.array([1, 2])).degrees.tolist()
        [2, 1, 1]
        """
        if _spares_numba(len(sources), _BUILT_BY_NUMPY):
            return cls(*_mirror_by_numpy(n, sources, targets))
        return cls(*_mirror(n, np.require(sources, np.int32, ["C", "W"]), np.require(targets, np.int32, ["C", "W"])))

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.indptr) - 1

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.indices) // 2

    @functools.cached_property
    def degrees(self) -> NDArray[np.int64]:
        """Each vertex's number of neighbours."""
        return np.diff(self.indptr)

    @functools.cached_property
    def hash(self) -> str:
        """The graph's identity: the first 128 bits of the SHA-256 of its little-endian CSR arrays."""
        digest = hashlib.sha256(self.indptr.astype("<i8", copy=False).data)
        digest.update(self.indices.astype("<i4", copy=False).data)
        return digest.hexdigest()[:32]

    def edges(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """List each edge once, in O(n + m).

        Returns:
            The sources and the targets, with source < target, in ascending order.

        >>> sources, targets = Graph.from_sorted_edges(3, np.array([0, 1]), np.array([2, 2])).edges()
        >>> sources.tolist(), targets.tolist()
        ([0, 1], [2, 2])
        """
        if _spares_numba(self.m, _LISTED_BY_NUMPY):
            return _upper_triangle_by_numpy(self.indptr, self.indices)
        return _upper_triangle(self.indptr, self.indices)

    def to_igraph(self) -> "igraph.Graph":
        """Copy the graph into igraph, in O(n + m).

        Returns:
            A new igraph graph with the same vertex numbers, and its edges in the order of `edges`.

        >>> Graph.from_sorted_edges(3, np.array([0, 1]), np.array([1, 2])).to_igraph().diameter()
        2
        """
        import igraph

        # igraph unpacks an array into a Python list per edge. From an iterator, only one pair exists at a time.
        sources, targets = self.edges()
        return igraph.Graph(n=self.n, edges=zip(sources.data, targets.data, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.indptr, self.indices)  # a copy computes its own intermediate results


def per_graph(function: Callable[[Graph], T]) -> Callable[[Graph], T]:
    """Keep an intermediate result for as long as its graph lives, so that measures can share it, also in threads."""

    @functools.wraps(function)
    def remembered(graph: Graph) -> T:
        with graph.memo.setdefault((function, "lock"), threading.Lock()):
            if function not in graph.memo:
                graph.memo[function] = function(graph)
        return graph.memo[function]

    return remembered


def _spares_numba(edges: int, most: int) -> bool:
    """Loading it takes half a second, and a process that only passes graphs on needs no other kernel."""
    return edges <= most and "numba" not in sys.modules


def _mirror_by_numpy(n: int, sources: Array, targets: Array) -> tuple[Array, Array]:
    tails, heads = np.concatenate([targets, sources]), np.concatenate([sources, targets])
    indptr = np.zeros(n + 1, np.int64)
    np.cumsum(np.bincount(tails, minlength=n), out=indptr[1:])
    return indptr, heads[np.argsort(tails, kind="stable")].astype(np.int32, copy=False)


def _upper_triangle_by_numpy(indptr: Array, indices: Array) -> tuple[Array, Array]:
    tails = np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
    upward = np.flatnonzero(tails < indices)
    return tails.take(upward), indices.take(upward)


@kernel
def _mirror(n: int, sources: Array, targets: Array) -> tuple[Array, Array]:
    indptr = np.zeros(n + 1, np.int64)
    for edge in range(len(sources)):
        indptr[sources[edge] + 1] += 1
        indptr[targets[edge] + 1] += 1
    for v in range(n):
        indptr[v + 1] += indptr[v]
    free = indptr.copy()
    indices = np.empty(2 * len(sources), np.int32)
    # Sorted input fills each list in ascending order: a vertex's lower neighbours all come before its own edges.
    for edge in range(len(sources)):
        u, v = sources[edge], targets[edge]
        indices[free[u]] = v
        free[u] += 1
        indices[free[v]] = u
        free[v] += 1
    return indptr, indices


@kernel
def _upper_triangle(indptr: Array, indices: Array) -> tuple[Array, Array]:
    sources = np.empty(len(indices) // 2, np.int32)
    targets = np.empty(len(indices) // 2, np.int32)
    edge = 0
    for u in range(len(indptr) - 1):
        for entry in range(indptr[u], indptr[u + 1]):
            if indices[entry] > u:
                sources[edge] = u
                targets[edge] = indices[entry]
                edge += 1
    return sources, targets

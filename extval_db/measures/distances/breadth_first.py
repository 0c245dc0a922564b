"""Single breadth-first searches, on a copy of the graph that is numbered to suit the processor."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch

AHEAD = 8  # how many vertices before its turn a neighbour list is fetched
_BLOCK_BITS = 10


@dataclass(frozen=True)
class Layout:
    """A graph whose vertices are moved to *slots*, so that neighbours lie close in memory.

    Neighbour lists keep their order, so a search discovers the same vertices in the same order as on the graph.
    """

    indptr: Array
    indices: Array
    vertex: Array  # of each slot
    slot: Array  # of each vertex
    depth: int  # the eccentricity of one vertex: between half the diameter and all of it

    @property
    def n(self) -> int:
        return len(self.slot)

    def distances(self, source: int) -> Array:
        """Return the distance from one slot to every slot."""
        return _search(self.indptr, self.indices, source)[0]


@per_graph
def layout_of(graph: Graph) -> Layout:
    """Number the vertices in search order, and by degree within blocks, which makes loop lengths predictable."""
    indptr, indices = graph.indptr.view(np.uint64), graph.indices.view(np.uint32)
    distance, order = _search(indptr, indices, int(graph.degrees.argmax()))
    by_degree = order[np.argsort(np.minimum(graph.degrees[order], 255).astype(np.uint8), kind="stable")]
    block = np.empty(graph.n, np.int64)
    block[order] = np.arange(graph.n) >> _BLOCK_BITS
    return Layout(*_renumber(indptr, indices, by_degree, block), depth=int(distance[order[-1]]))


def _search(indptr: Array, indices: Array, source: int) -> tuple[Array, Array]:
    n = len(indptr) - 1
    distance, queue = np.empty(n, np.int32), np.empty(n + 1, np.uint32)
    _fill_distances(indptr, indices, int(source), np.ones(n, np.uint8), distance, queue)
    return distance, queue[:n]


@kernel
def _fill_distances(indptr: Array, indices: Array, source: int, unseen: Array, distance: Array, queue: Array) -> None:
    unseen[source] = 0
    queue[0] = source
    head, tail, level = 0, 1, 0
    while head < tail:
        layer_end = tail
        for index in range(head, layer_end):
            v = queue[np.uint64(index)]
            distance[v] = level
            if tail == len(distance):
                continue
            prefetch(indptr, queue[np.uint64(min(index + 2 * AHEAD, tail - 1))])
            prefetch(indices, indptr[queue[np.uint64(min(index + AHEAD, tail - 1))]])
            for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                # Whether a neighbour is new cannot be predicted, so always write it, and keep it only if it is.
                w = indices[entry]
                queue[np.uint64(tail)] = w
                tail += unseen[w]
                unseen[w] = 0
        head, level = layer_end, level + 1


@kernel
def _renumber(indptr: Array, indices: Array, order: Array, block: Array) -> tuple[Array, Array, Array, Array]:
    n = len(order)
    vertex, slot, filled = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    for index in range((n >> _BLOCK_BITS) + 1):
        filled[index] = index << _BLOCK_BITS
    for v in order:
        slot[v] = filled[block[v]]
        vertex[slot[v]] = v
        filled[block[v]] += 1
    new_indptr, new_indices = np.empty(n + 1, np.uint64), np.empty(len(indices), np.uint32)
    new_indptr[0] = end = 0
    for index in range(n):
        v = vertex[index]
        prefetch(indices, indptr[vertex[min(index + AHEAD, n - 1)]])
        for entry in range(indptr[v], indptr[v + 1]):
            new_indices[np.uint64(end)] = slot[indices[entry]]
            end += 1
        new_indptr[index + 1] = end
    return new_indptr, new_indices, vertex, slot

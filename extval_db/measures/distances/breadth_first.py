"""Single breadth-first searches, on a copy of the graph that is numbered to suit the processor."""

from dataclasses import dataclass

import numpy as np

from extval_db.errors import ExtvalError
from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.threads import in_threads
from extval_db.kernels.vectors import prefetch
from extval_db.measures.large import spans

AHEAD = 8  # how many vertices before its turn a neighbour list is fetched
_BLOCK = 1024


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
        return search(self.indptr, self.indices, source)[0]


def unsigned_arrays(graph: Graph) -> tuple[Array, Array]:
    """Return the graph's own `indptr` and `indices` as uint32, which spares kernels the checks for negative indices."""
    if graph.m >= 2**31:
        raise ExtvalError(f"{graph.m:,} edges are more than the {2**31 - 1:,} that this measure can handle")
    return graph.indptr.astype(np.uint32), graph.indices.view(np.uint32)


def list_starts(lengths: Array) -> Array:
    """Return the `indptr` of lists with these lengths."""
    indptr = np.zeros(len(lengths) + 1, np.uint32)
    np.cumsum(lengths, dtype=np.uint32, out=indptr[1:])
    return indptr


@per_graph
def layout_of(graph: Graph) -> Layout:
    """Number the vertices in search order, and by degree within blocks, which makes loop lengths predictable."""
    indptr, indices = unsigned_arrays(graph)
    distance, order = search(indptr, indices, int(graph.degrees.argmax()), in_order=True)
    degrees = np.diff(indptr).take(order)
    keys = np.full(-(-graph.n // _BLOCK) * _BLOCK, 255, np.uint8)
    keys[: graph.n] = np.minimum(degrees, 255)
    within = np.argsort(keys.reshape(-1, _BLOCK), kind="stable")
    moved = (within + np.arange(0, len(keys), _BLOCK)[:, None]).ravel()[: graph.n]
    vertex, slot = order.take(moved), np.empty(graph.n, np.uint32)
    slot[vertex] = np.arange(graph.n, dtype=np.uint32)
    new_indptr, new_indices = list_starts(degrees.take(moved)), np.empty_like(indices)

    def move(span: slice, _: None) -> None:
        _move_lists(indptr, indices, vertex[span], slot, new_indices[new_indptr[span.start] : new_indptr[span.stop]])

    in_threads(move, spans(graph.n))
    return Layout(new_indptr, new_indices, vertex, slot, depth=int(distance[order[-1]]))


def search(indptr: Array, indices: Array, source: int, *, in_order: bool = False) -> tuple[Array, Array]:
    """Return each vertex's distance, and the vertices by rising distance: with `in_order`, in order of discovery."""
    n = len(indptr) - 1
    distance, queue = np.empty(n, np.int32), np.empty(n + 1, np.uint32)
    _fill_distances(indptr, indices, int(source), in_order, np.ones(n, np.uint8), distance, queue)
    return distance, queue[:n]


@lean_kernel
def _fill_distances(
    indptr: Array, indices: Array, source: int, in_order: bool, unseen: Array, distance: Array, queue: Array
) -> None:
    """After a wide layer, the unseen vertices look for a seen neighbour instead (Beamer, Asanović and Patterson)."""
    n = len(distance)
    unseen[source], queue[0] = 0, source
    head, tail, level = 0, 1, 0
    while head < tail:
        layer_end, volume = tail, 0
        for index in range(head, layer_end):
            v = queue[np.uint64(index)]
            distance[v], unseen[v] = level, 0
            volume += signed(indptr[v + np.uint32(1)]) - signed(indptr[v])
        if tail == n:
            return
        if not in_order and 3 * volume > n + (n - tail) * (len(indices) // n + 2):
            for w in range(n):
                if unseen[w]:
                    for entry in range(indptr[w], indptr[w + 1]):
                        if not unseen[indices[entry]]:
                            queue[np.uint64(tail)] = w
                            tail += 1
                            break
        else:
            for index in range(head, layer_end):
                if index + AHEAD < tail:
                    prefetch(indices, indptr[queue[np.uint64(index + AHEAD)]])
                if index + 2 * AHEAD < tail:
                    prefetch(indptr, queue[np.uint64(index + 2 * AHEAD)])
                v = queue[np.uint64(index)]
                for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                    # Whether a neighbour is new cannot be predicted, so always write it, and keep it only if it is.
                    found = indices[entry]
                    queue[np.uint64(tail)] = found
                    tail += unseen[found]
                    unseen[found] = 0
        head, level = layer_end, level + 1


@lean_kernel
def _move_lists(indptr: Array, indices: Array, vertices: Array, slot: Array, moved: Array) -> None:
    end = 0
    for index in range(len(vertices)):
        if index + 4 * AHEAD < len(vertices):
            prefetch(indptr, vertices[index + 4 * AHEAD])
            prefetch(indices, indptr[vertices[index + 2 * AHEAD]])
        v = vertices[index]
        for entry in range(indptr[v], indptr[v + np.uint32(1)]):
            moved[np.uint64(end)] = indices[entry]
            end += 1
    # In a loop of its own, many of these loads are under way at once.
    for index in range(end):
        moved[index] = slot[moved[index]]

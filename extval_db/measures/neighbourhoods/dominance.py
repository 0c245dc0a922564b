"""The kernel that the dominance rule for vertex cover leaves."""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.vectors import prefetch
from extval_db.measures.large import is_large
from extval_db.measures.neighbourhoods.ranking import by_degree, contains
from extval_db.measures.spec import Column, Measure, Metric, Values

_LEVELS = 33


def dominance(graph: Graph) -> Values:
    """Delete u while a neighbour v has N[v] ⊆ N[u], and return the size of the largest component with an edge.

    Every order of deletions leaves the same graph up to isomorphism, so the cheapest one is taken.
    """
    indptr, indices, _ = by_degree(graph)
    degrees = np.diff(indptr)
    level, top = np.frexp(degrees)[1].astype(np.uint8), np.zeros(_LEVELS, np.uint32)
    settled, (below, queue) = np.zeros(graph.n, np.uint8), np.empty((2, graph.n + 1), np.uint32)
    _delete_dominating(indptr, indices, is_large(graph.n), degrees, level, top, below, settled, queue)
    return {"vc_kernel": _largest_component(indptr, indices, np.minimum(degrees, 1).astype(np.uint8), queue)}


@lean_kernel
def _delete_dominating(
    indptr: Array,
    indices: Array,
    fetch_ahead: bool,
    degree: Array,
    level: Array,
    top: Array,
    below: Array,
    settled: Array,
    around: Array,
) -> None:
    """Lower `degree` to what is left of each vertex, 0 for a deleted one.

    A vertex can only become dominated by losing a neighbour. It then waits on the stack of its level, the logarithm
    of its degree, so that a hub is not examined again for each small vertex that goes. The stacks are linked
    by `top` and `below`, which hold 1 + a vertex, or 0.
    """
    for vertex in range(len(degree)):
        below[vertex], top[level[vertex]] = top[level[vertex]], vertex + 1
    lowest = 0
    while lowest < _LEVELS:
        if not top[lowest]:
            lowest += 1
            continue
        v = np.uint32(top[lowest] - 1)
        top[lowest], settled[v] = below[v], 1
        if fetch_ahead and v >= 8:  # most vertices come in falling order
            for entry in range(indptr[v - 8], indptr[v - 7]):
                prefetch(indptr, indices[entry])
                prefetch(degree, indices[entry])
            for entry in range(indptr[v - 4], indptr[v - 3]):
                prefetch(indices, indptr[indices[entry]])
        if not degree[v]:
            continue
        count = 0
        for entry in range(indptr[v], indptr[v + 1]):
            around[count] = indices[entry]
            count += degree[indices[entry]] != 0
        for i in range(count):
            u = around[i]
            if degree[u] < degree[v]:
                continue
            dominates = True
            for j in range(count - 1, -1, -1):  # neighbours of low degree are the likeliest to be missing
                w = around[j]
                if w != u and degree[w] and not contains(indices, indptr[w], indptr[w + 1], u):
                    dominates = False
                    break
            if not dominates:
                continue
            degree[u] = 0
            for entry in range(indptr[u], indptr[u + 1]):
                w = indices[entry]
                if degree[w]:
                    degree[w] -= 1
                    if settled[w] and w != v:
                        prefetch(indices, indptr[w])
                        below[w], top[level[w]], settled[w] = top[level[w]], w + 1, 0
                        lowest = min(lowest, signed(level[w]))
            if not degree[v]:
                break


@lean_kernel
def _largest_component(indptr: Array, indices: Array, unseen: Array, queue: Array) -> int:
    """Return the size of the largest component among the vertices where `unseen` is not 0, and clear it."""
    largest = 0
    for root in range(len(unseen)):
        if unseen[root]:
            queue[0], unseen[root] = root, 0
            head, size = 0, 1
            while head < size:
                if head + 16 < size:
                    prefetch(indptr, queue[head + 16])
                    prefetch(indices, indptr[queue[head + 8]])
                for entry in range(indptr[queue[head]], indptr[queue[head] + 1]):
                    w = indices[entry]
                    queue[size] = w
                    size += unseen[w]
                    unseen[w] = 0
                head += 1
            largest = max(largest, size)
    return largest


MEASURES = (
    Measure(
        name="dominance",
        version=1,
        meaning="What the dominance rule for vertex cover leaves",
        columns=(Column("vc_kernel", "BIGINT", "Largest component left by the dominance rule", "vertices"),),
        compute=dominance,
        group="dominance",
        metrics=(
            Metric(
                "vc_kernel_relative",
                "vc_kernel",
                "relative_n",
                "Share of vertices left by dominance",
                title="the vertex cover kernel",
                bounds=lambda graph: (0, graph["n"]),
            ),
        ),
    ),
)

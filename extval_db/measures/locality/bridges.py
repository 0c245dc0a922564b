"""The edges that lie on no cycle."""

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch
from extval_db.measures.neighbourhoods.ranking import by_degree
from extval_db.measures.spec import Undefined

ONLY_BRIDGES = Undefined("the graph is a tree, so every edge is a bridge")


@per_graph
def bridgeless_parts(graph: Graph) -> Array:
    """Label each vertex of `by_degree` with a vertex of its part, such that only bridges join different parts."""
    indptr, indices, _ = by_degree(graph)
    return _label_parts(indptr, indices)


def cycle_edge_count(graph: Graph) -> int:
    """Return the number of edges that are not bridges."""
    parts = np.count_nonzero(bridgeless_parts(graph) == np.arange(graph.n))
    return graph.m - (int(parts) - 1)


@kernel
def _label_parts(indptr: Array, indices: Array) -> Array:
    # Any spanning tree will do. Numbered in preorder, a subtree is an interval, and the edge above it is a bridge
    # when no other edge leaves that interval (Tarjan, 1974). A BFS tree is quicker to build than a DFS tree.
    n = len(indptr) - 1
    queue, parent, size = np.zeros(n, np.uint32), np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    size[0], reached = 1, 1
    for head in range(n):
        if reached == n:
            break
        prefetch(indices, indptr[queue[min(head + 8, n - 1)]])
        u = queue[head]
        for entry in range(indptr[u], indptr[u + 1]):
            v = indices[entry]
            if not size[v]:
                size[v], parent[v], queue[reached] = 1, u, v
                reached += 1
    for head in range(n - 1, 0, -1):
        size[parent[queue[head]]] += size[queue[head]]
    number, taken = np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    for head in range(1, n):
        v = queue[head]
        number[v] = number[parent[v]] + taken[parent[v]] + 1
        taken[parent[v]] += size[v]
    low, high = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for vertex in range(n):
        lowest = highest = number[vertex]
        for entry in range(indptr[vertex], indptr[vertex + 1]):
            if indices[entry] != parent[vertex]:
                lowest, highest = min(lowest, number[indices[entry]]), max(highest, number[indices[entry]])
        low[vertex], high[vertex] = lowest, highest
    for head in range(n - 1, 0, -1):
        v = queue[head]
        low[parent[v]], high[parent[v]] = min(low[parent[v]], low[v]), max(high[parent[v]], high[v])
    part = np.zeros(n, np.uint32)
    for head in range(1, n):
        v = queue[head]
        part[v] = v if low[v] == number[v] and high[v] < number[v] + size[v] else part[parent[v]]
    return part

"""Copies of a graph with the most connected vertices first, for measures that no vertex number can change."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from extval_db.errors import ExtvalError
from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch

# In a kernel, `int` leaves an unsigned value unsigned, and a variable that gets both kinds becomes a float.
signed = cast(Callable[[Any], int], np.int64)


class Ranked(NamedTuple):
    """CSR arrays with ascending lists. They are unsigned, which spares kernels the checks for negative indices."""

    indptr: Array
    indices: Array
    split: Array  # the neighbours of v with a lower number end at indices[split[v]]


def unsigned_arrays(graph: Graph) -> tuple[Array, Array]:
    """Return the graph's own `indptr` and `indices` as uint32."""
    if graph.m >= 2**31:
        raise ExtvalError(f"{graph.m:,} edges are more than the {2**31 - 1:,} that this measure can handle")
    return graph.indptr.astype(np.uint32), graph.indices.view(np.uint32)


@per_graph
def by_degree(graph: Graph) -> Ranked:
    """Number the vertices by falling degree."""
    shortfall = graph.degrees.max() - graph.degrees
    # numpy sorts small integer types in linear time.
    order = np.argsort(shortfall.astype(np.min_scalar_type(shortfall.max())), kind="stable")
    return Ranked(*_renumber(*unsigned_arrays(graph), order.astype(np.uint32)))


@per_graph
def by_core(graph: Graph) -> Ranked:
    """Number the vertices as in `core_numbers`: each core is a prefix, and a vertex has few lower neighbours."""
    return Ranked(*_renumber(*unsigned_arrays(graph), _peeling(graph)[0]))


def core_numbers(graph: Graph) -> Array:
    """Return the core numbers, falling: the reverse of the order in which vertices of least degree are removed."""
    return _peeling(graph)[1]


@per_graph
def _peeling(graph: Graph) -> tuple[Array, Array]:
    order, cores = _peel(*unsigned_arrays(graph))
    return order[::-1].copy(), cores[::-1].copy()


@kernel
def contains(indices: Array, start: int, stop: int, vertex: int) -> bool:
    """Say whether the ascending, non-empty `indices[start:stop]` holds the vertex."""
    low, length = np.uint64(start), np.uint64(stop - start)
    while length > np.uint64(1):
        half = length >> np.uint64(1)
        low += half if indices[low + half] <= vertex else np.uint64(0)
        length -= half
    return indices[low] == vertex


@kernel
def _renumber(indptr: Array, indices: Array, order: Array) -> tuple[Array, Array, Array]:
    n = len(order)
    free, split = np.empty(n, np.uint32), np.empty(n, np.uint32)
    new_indptr, new_indices = np.zeros(n + 1, np.uint32), np.empty(len(indices), np.uint32)
    for v in range(n):
        old = order[v]
        free[old] = new_indptr[v]
        new_indptr[v + 1] = new_indptr[v] + indptr[old + 1] - indptr[old]
    for v in range(n):
        prefetch(indices, indptr[order[min(v + 8, n - 1)]])
        soon = order[min(v + 2, n - 1)]
        for entry in range(indptr[soon], indptr[soon + 1]):
            prefetch(free, indices[entry])
        old = order[v]
        split[v] = free[old]
        for entry in range(indptr[old], indptr[old + 1]):
            neighbour = indices[entry]
            new_indices[free[neighbour]] = v
            free[neighbour] += 1
    return new_indptr, new_indices, split


@kernel
def _peel(indptr: Array, indices: Array) -> tuple[Array, Array]:
    n = len(indptr) - 1
    degree, place = np.empty(n, np.uint32), np.empty(n, np.uint32)
    order, cores = np.empty(n, np.uint32), np.empty(n, np.uint32)
    first = np.zeros(n + 1, np.uint32)  # where the vertices of each degree start in `order`
    for v in range(n):
        degree[v] = indptr[v + 1] - indptr[v]
        first[degree[v]] += 1
    for d in range(n):
        first[d + 1] += first[d]
    for v in range(n):
        first[degree[v]] -= 1
        place[v] = first[degree[v]]
        order[place[v]] = v
    core = 0
    for removed in range(n):
        prefetch(indptr, order[min(removed + 16, n - 1)])
        prefetch(indices, indptr[order[min(removed + 8, n - 1)]])
        soon = order[min(removed + 2, n - 1)]
        for entry in range(indptr[soon], indptr[soon + 1]):
            prefetch(place, indices[entry])
            prefetch(degree, indices[entry])
        u = order[removed]
        core = max(core, signed(degree[u]))
        cores[removed] = core
        for entry in range(indptr[u], indptr[u + 1]):
            w = indices[entry]
            if place[w] > removed:
                front = max(first[degree[w]], np.uint32(removed + 1))
                other = order[front]
                order[place[w]], place[other] = other, place[w]
                order[front], place[w] = w, front
                first[degree[w]] = front + 1
                degree[w] -= 1
    return order, cores

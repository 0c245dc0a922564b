"""Copies of a graph with the most connected vertices first, for measures that no vertex number can change."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import lean_kernel
from extval_db.kernels.vectors import prefetch
from extval_db.measures.distances.breadth_first import layout_of, list_starts, unsigned_arrays
from extval_db.measures.large import is_large
from extval_db.measures.neighbourhoods.cores import peeling, rising_order


class Ranked(NamedTuple):
    """Unsigned CSR arrays with ascending lists."""

    indptr: Array
    indices: Array
    split: Array  # the neighbours of v with a lower number end at indices[split[v]]


@per_graph
def by_degree(graph: Graph) -> Ranked:
    """Number the vertices by falling degree. On a large graph ties go by the layout, which keeps neighbours close."""
    indptr, indices = (
        (layout_of(graph).indptr, layout_of(graph).indices) if is_large(graph.n) else unsigned_arrays(graph)
    )
    degrees = np.diff(indptr)
    return _renumbered(indptr, indices, rising_order(degrees.max() - degrees))


@per_graph
def by_core(graph: Graph) -> Ranked:
    """Number the vertices as in `core_numbers`: each core is a prefix, and a vertex has few lower neighbours."""
    return _renumbered(*unsigned_arrays(graph), peeling(graph).order)


def lower_lists(ranked: Ranked) -> tuple[Array, Array]:
    """Return `indptr` and `indices` of the neighbours with a lower number alone, which hold each edge once."""
    indptr = list_starts(ranked.split - ranked.indptr[:-1])
    indices = np.empty(indptr[-1], np.uint32)
    _copy_lower(*ranked, indices)
    return indptr, indices


def _renumbered(indptr: Array, indices: Array, order: Array) -> Ranked:
    ranked = Ranked(list_starts(np.diff(indptr).take(order)), np.empty_like(indices), np.empty_like(order))
    free = np.empty_like(order)
    free[order] = ranked.indptr[:-1]
    _fill_lists(indptr, indices, order, free, ranked.indices, ranked.split)
    return ranked


@lean_kernel
def contains(indices: Array, start: int, stop: int, vertex: int) -> bool:
    """Say whether the ascending, non-empty `indices[start:stop]` holds the vertex."""
    low, length = np.uint64(start), np.uint64(stop - start)
    while length > np.uint64(1):
        half = length >> np.uint64(1)
        low += half if indices[low + half] <= vertex else np.uint64(0)
        length -= half
    return indices[low] == vertex


@lean_kernel
def _fill_lists(indptr: Array, indices: Array, order: Array, free: Array, new_indices: Array, split: Array) -> None:
    """Each vertex in turn enters itself in its neighbours' lists, which therefore ascend."""
    for v in range(len(order)):
        if v + 32 < len(order):
            prefetch(indptr, order[v + 32])
            prefetch(indices, indptr[order[v + 16]])
            prefetch(free, order[v + 16])
            soon = order[v + 6]
            for entry in range(indptr[soon], indptr[soon + 1]):
                prefetch(free, indices[entry])
            soon = order[v + 3]
            for entry in range(indptr[soon], indptr[soon + 1]):
                prefetch(new_indices, free[indices[entry]])
        old = order[v]
        split[v] = free[old]
        for entry in range(indptr[old], indptr[old + 1]):
            neighbour = indices[entry]
            new_indices[free[neighbour]] = v
            free[neighbour] += 1


@lean_kernel
def _copy_lower(indptr: Array, indices: Array, split: Array, lower: Array) -> None:
    end = 0
    for v in range(len(split)):
        for entry in range(indptr[v], split[v]):
            lower[np.uint64(end)] = indices[entry]
            end += 1

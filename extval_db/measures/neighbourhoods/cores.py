"""Core decomposition: removing, again and again, a vertex of least degree."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.distances.breadth_first import list_starts, unsigned_arrays


class Peeling(NamedTuple):
    order: Array  # the vertices, the last to be removed first; none has more earlier neighbours than its core number
    cores: Array  # their core numbers, which fall


def core_numbers(graph: Graph) -> Array:
    """Return the core numbers, falling."""
    return peeling(graph).cores


@per_graph
def peeling(graph: Graph) -> Peeling:
    """Peel a large graph level by level, and its densest part by least degree, which the clique searches like best."""
    indptr, indices = unsigned_arrays(graph)
    degree, left = np.diff(indptr), np.arange(graph.n, dtype=np.uint32)
    order, cores = np.empty(graph.n + 1, np.uint32), np.empty(graph.n, np.uint32)
    removed = core = 0
    while large.is_large(len(left)):
        degrees = degree.take(left)
        core = int(degrees.min())
        first = left[degrees == core]
        order[removed : removed + len(first)] = first
        end = _peel_level(indptr, indices, core, removed, removed + len(first), degree, order)
        cores[removed:end], removed = core, end
        left = left[degree.take(left) > core]
    if len(left):
        degrees = degree.take(left)
        order[removed:-1] = left.take(rising_order(degrees))
        place = np.zeros(graph.n, np.uint32)
        place[order[removed:-1]] = np.arange(removed, graph.n, dtype=np.uint32)
        bucket = list_starts(np.bincount(degrees)) + np.uint32(removed)
        _peel_by_least_degree(indptr, indices, removed, degree, place, bucket, order, cores)
    return Peeling(order[-2::-1].copy(), np.maximum.accumulate(cores)[::-1].copy())


def rising_order(values: Array) -> Array:
    """Return the stable order of numbers that are not negative. numpy sorts small integer types in linear time."""
    return np.argsort(values.astype(np.min_scalar_type(values.max())), kind="stable").astype(np.uint32)


@lean_kernel
def _peel_level(indptr: Array, indices: Array, core: int, head: int, tail: int, degree: Array, queue: Array) -> int:
    """Remove `queue[head:tail]`, and each vertex whose degree then falls to `core`. Return the new tail."""
    while head < tail:
        if head + 32 < tail:
            prefetch(indptr, queue[head + 32])
            prefetch(indices, indptr[queue[head + 16]])
            soon = queue[head + 4]
            for entry in range(indptr[soon], indptr[soon + 1]):
                prefetch(degree, indices[entry])
        u = queue[head]
        head += 1
        for entry in range(indptr[u], indptr[u + 1]):
            w = indices[entry]
            degree[w] -= 1
            queue[np.uint64(tail)] = w
            tail += degree[w] == core
    return tail


@lean_kernel
def _peel_by_least_degree(
    indptr: Array, indices: Array, start: int, degree: Array, place: Array, bucket: Array, order: Array, last: Array
) -> None:
    """Keep `order` sorted by degree; each degree starts at its `bucket`. `last` gets each degree at removal."""
    for removed in range(start, len(last)):
        if removed + 8 < len(last):
            prefetch(indices, indptr[order[removed + 8]])
        u = order[removed]
        last[removed] = degree[u]
        for entry in range(indptr[u], indptr[u + 1]):
            w = indices[entry]
            if place[w] > removed:
                front = signed(bucket[degree[w]])
                front = front if front > removed else removed + 1
                other = order[front]
                order[place[w]], place[other] = other, place[w]
                order[front], place[w] = w, front
                bucket[degree[w]] = front + 1
                degree[w] -= 1

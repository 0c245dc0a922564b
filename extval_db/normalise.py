"""From numbered vertex pairs to the simple graph of their largest component."""

from dataclasses import dataclass

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array, Graph
from extval_db.kernels.jit import kernel, lean_kernel


@dataclass(frozen=True)
class Normalised:
    """A graph, and what it took to get there."""

    graph: Graph
    kept: Array  # the input's number for each vertex of the graph, ascending
    input_vertices: int
    input_edges: int  # distinct ones, in all components
    loops_dropped: int
    repeats_dropped: int  # the reverse of an edge counts as a repeat
    reverses: int = 0  # edges that the input has in both directions


def normalise(n: int, sources: Array, targets: Array) -> Normalised:
    """Drop loops and repeats and keep the largest component; on a tie, the one with the lowest vertex.

    Vertices are 0..n-1 and keep their order.

    >>> normalise(5, np.array([0, 2, 3, 4]), np.array([1, 3, 4, 4])).kept.tolist()
    [2, 3, 4]
    """
    if len(sources) != len(targets):
        raise InputError("the two ends of the edges differ in number")
    if n >= 2**31:
        raise InputError(f"{n:,} vertices are more than the {2**31 - 1:,} that a graph can have")
    if len(sources) and (min(sources.min(), targets.min()) < 0 or max(sources.max(), targets.max()) >= n):
        raise InputError(f"an edge has an end outside 0..{n - 1}")
    keys = _edge_keys(np.require(sources, np.int32, ["C", "W"]), np.require(targets, np.int32, ["C", "W"]))
    if not len(keys):
        raise InputError("no edge is left once self-loops are dropped" if len(sources) else "there is no edge")
    keys.sort()
    kept, lower, upper, distinct, reverses = _largest_component(n, keys)
    loops, repeats = len(sources) - len(keys), len(keys) - distinct
    del keys
    return Normalised(Graph.from_sorted_edges(len(kept), lower, upper), kept, n, distinct, loops, repeats, reverses)


@kernel
def _edge_keys(sources: Array, targets: Array) -> Array:
    """A key holds the lower end, the upper end, and a last bit for the direction."""
    keys = np.empty(len(sources), np.int64)
    count = 0
    for edge in range(len(sources)):
        u, v = np.int64(sources[edge]), np.int64(targets[edge])
        keys[count] = min(u, v) << 32 | max(u, v) << 1 | np.int64(u > v)
        count += 1 if u != v else 0
    return keys[:count]


@lean_kernel
def _root(parent: Array, v: int) -> int:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@kernel
def _largest_component(n: int, keys: Array) -> tuple[Array, Array, Array, int, int]:
    parent = np.empty(n, np.int32)
    for v in range(n):
        parent[v] = v
    for key in keys:
        a, b = _root(parent, key >> 32), _root(parent, (key & 0xFFFFFFFF) >> 1)
        parent[max(a, b)] = min(a, b)  # so a component's root is its lowest vertex
    size = np.zeros(n, np.int32)
    for v in range(n):
        parent[v] = parent[parent[v]]
        size[parent[v]] += 1
    largest = 0
    for v in range(n):
        if size[v] > size[largest]:
            largest = v
    kept = np.empty(size[largest], np.int32)
    number = size
    count = 0
    for v in range(n):
        if parent[v] == largest:
            kept[count] = v
            number[v] = count
            count += 1
    lower, upper = np.empty(len(keys), np.int32), np.empty(len(keys), np.int32)
    m, distinct, reverses, previous = 0, 0, 0, -1
    for key in keys:
        if key >> 1 != previous >> 1:
            distinct += 1
            if parent[key >> 32] == largest:
                lower[m], upper[m] = number[key >> 32], number[(key & 0xFFFFFFFF) >> 1]
                m += 1
        elif key != previous:
            reverses += 1
        previous = key
    return kept, lower[:m], upper[:m], distinct, reverses

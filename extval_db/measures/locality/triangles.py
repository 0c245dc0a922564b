"""Degree locality and clustering, from one count of the triangles on each edge."""

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch
from extval_db.measures.locality.bridges import ONLY_BRIDGES, cycle_edge_count
from extval_db.measures.neighbourhoods.ranking import by_degree
from extval_db.measures.spec import Column, Measure, Undefined, Values


def degree_locality(graph: Graph) -> Values:
    """Return the mean, over edges that are not bridges, of common neighbours / (the smaller degree - 1)."""
    if graph.m < graph.n:
        return {"degree_locality": ONLY_BRIDGES}
    indptr, _, split = by_degree(graph)
    # Of an edge's two ends, the one with the higher number has the smaller degree.
    common = _sum_ranges(edge_triangles(graph), indptr, split)
    return {"degree_locality": float((common / np.maximum(np.diff(indptr) - 1, 1)).sum()) / cycle_edge_count(graph)}


def clustering(graph: Graph) -> Values:
    """Return the mean, over vertices of degree 2 or more, of the share of pairs of neighbours that are adjacent."""
    if graph.m == 1:
        return {"clustering": Undefined("no vertex has two neighbours")}
    indptr = by_degree(graph).indptr
    degrees = np.diff(indptr[: np.count_nonzero(graph.degrees >= 2) + 1]).astype(np.float64)
    closed = _sum_ranges(edge_triangles(graph), indptr, indptr[1 : len(degrees) + 1])
    return {"clustering": float((closed / (degrees * (degrees - 1))).mean())}


@per_graph
def edge_triangles(graph: Graph) -> Array:
    """Return the number of triangles on the edge of each adjacency entry of `by_degree`."""
    return _count_triangles(*by_degree(graph))


@kernel
def _count_triangles(indptr: Array, indices: Array, split: Array) -> Array:
    n = len(split)
    triangles = np.zeros(len(indices), np.uint32)
    is_neighbour, paths = np.zeros(n, np.uint32), np.zeros(n, np.uint32)
    for u in range(n):
        soon = min(u + 2, n - 1)
        for entry in range(indptr[soon], split[soon]):
            ahead = indices[entry]
            prefetch(indices, indptr[ahead])
            prefetch(triangles, indptr[ahead])
            prefetch(split, ahead)
        start, stop = indptr[u], split[u]
        for entry in range(start, stop):
            is_neighbour[indices[entry]], paths[indices[entry]] = 1, 0
        for entry in range(start, stop):
            v = indices[entry]
            found = 0
            # Adding zeros is cheaper than a branch that cannot be predicted.
            for onward in range(indptr[v], split[v]):
                w = indices[onward]
                closes = is_neighbour[w]
                triangles[onward] += closes
                paths[w] += 1
                found += closes
            triangles[entry] = found
        for entry in range(start, stop):
            triangles[entry] += paths[indices[entry]]
            is_neighbour[indices[entry]] = 0
    mirror = paths
    for u in range(n):
        mirror[u] = split[u]
        for entry in range(indptr[u], split[u]):
            triangles[mirror[indices[entry]]] = triangles[entry]
            mirror[indices[entry]] += 1
    return triangles


@kernel
def _sum_ranges(values: Array, starts: Array, stops: Array) -> Array:
    sums = np.empty(len(stops), np.int64)
    for v in range(len(stops)):
        total = 0
        for entry in range(starts[v], stops[v]):
            total += values[entry]
        sums[v] = total
    return sums


MEASURES = (
    Measure(
        name="degree_locality",
        version=1,
        meaning="How many neighbours the ends of an edge share",
        columns=(
            Column("degree_locality", "DOUBLE", "Mean of common neighbours / (smaller degree - 1), bridges left out"),
        ),
        compute=degree_locality,
        group="locality",
    ),
    Measure(
        name="clustering",
        version=1,
        meaning="How often two neighbours of a vertex are adjacent",
        columns=(Column("clustering", "DOUBLE", "Mean local clustering coefficient of vertices of degree 2 or more"),),
        compute=clustering,
        group="clustering",
    ),
)

"""Degree locality and clustering, from one count of the triangles on each edge."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.threads import report_share
from extval_db.kernels.vectors import prefetch
from extval_db.measures.large import is_large, spans
from extval_db.measures.locality.cycles import ONLY_BRIDGES, cycle_edge_count
from extval_db.measures.neighbourhoods.members import empty_table, enter
from extval_db.measures.neighbourhoods.ranking import by_degree, lower_lists
from extval_db.measures.spec import Column, Measure, Undefined, Values


class Triangles(NamedTuple):
    """Counts for the vertices of `by_degree`."""

    bare: Array  # for each edge, in the order of `lower_lists`: whether it is in no triangle
    below: Array  # for each vertex, the sum of the triangles on its edges to lower numbers
    above: Array  # and on those to higher numbers


def degree_locality(graph: Graph) -> Values:
    """Return the mean, over edges that are not bridges, of common neighbours / (the smaller degree - 1)."""
    if graph.m < graph.n:
        return {"degree_locality": ONLY_BRIDGES}
    # Of an edge's two ends, the one with the higher number has the smaller degree.
    shares = triangles_of(graph).below / np.maximum(np.diff(by_degree(graph).indptr) - 1, 1)
    return {"degree_locality": float(shares.sum()) / cycle_edge_count(graph)}


def clustering(graph: Graph) -> Values:
    """Return the mean, over vertices of degree 2 or more, of the share of pairs of neighbours that are adjacent."""
    if graph.m == 1:
        return {"clustering": Undefined("no vertex has two neighbours")}
    count, triangles = np.count_nonzero(graph.degrees >= 2), triangles_of(graph)
    degrees = np.diff(by_degree(graph).indptr[: count + 1]).astype(np.float64)
    closed = triangles.below[:count] + triangles.above[:count]
    return {"clustering": float((closed / (degrees * (degrees - 1))).mean())}


@per_graph
def triangles_of(graph: Graph) -> Triangles:
    """Find each triangle from its highest vertex. That takes O(m · degeneracy) time."""
    indptr, indices = lower_lists(by_degree(graph))
    on_edge, (below, above) = np.zeros(graph.m, np.uint32), np.zeros((2, graph.n), np.int64)
    table, mask = empty_table(graph.n)
    paths = np.zeros(len(table), np.uint32)
    for span in spans(graph.n):
        _count_triangles(indptr, indices, span.start, span.stop, is_large(graph.n), table, mask, paths, on_edge)
        report_share(indptr[span.stop], graph.m)
    _sum_at_ends(indptr, indices, on_edge, below, above)
    return Triangles(on_edge == 0, below, above)


@lean_kernel
def _count_triangles(
    indptr: Array,
    indices: Array,
    first: int,
    last: int,
    fetch_ahead: bool,
    table: Array,
    first_mask: int,
    paths: Array,
    on_edge: Array,
) -> None:
    for u in range(first, last):
        start, stop = indptr[u], indptr[u + 1]
        mask = enter(table, first_mask, indices, start, stop)
        for entry in range(start, stop):
            if fetch_ahead and entry + 24 < len(indices):
                prefetch(indptr, indices[entry + 24])
                soon = indptr[indices[entry + 12]]
                prefetch(indices, soon)
                prefetch(on_edge, soon)
            v = indices[entry]
            found = 0
            # Adding zeros is cheaper than a branch that cannot be predicted.
            for onward in range(indptr[v], indptr[v + np.uint32(1)]):
                w = indices[onward]
                closes = table[w & mask] == w + np.uint32(1)
                on_edge[onward] += closes
                paths[w & mask] += closes
                found += closes
            on_edge[entry] = found
        for entry in range(start, stop):
            place = indices[entry] & mask
            on_edge[entry] += paths[place]
            table[place] = paths[place] = 0


@lean_kernel
def _sum_at_ends(indptr: Array, indices: Array, on_edge: Array, below: Array, above: Array) -> None:
    for edge in range(len(indices)):
        above[indices[edge]] += signed(on_edge[edge])
    for v in range(len(below)):
        for entry in range(indptr[v], indptr[v + 1]):
            below[v] += signed(on_edge[entry])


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

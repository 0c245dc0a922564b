"""The adjacency matrix in an order that shows structure: a mesh is a thin band, and a community a block."""

from dataclasses import dataclass

import numpy as np

from extval_db.analysis.portraits.layouts import seeded_igraph
from extval_db.graph import Array, Graph
from extval_db.measures.distances.breadth_first import search, unsigned_arrays
from extval_db.support.ordering import ranks_in

COMMUNITIES_UP_TO = 150_000  # edges
_SIDE = 64
_MOST_COUNTED = 2_000_000  # ends of edges


@dataclass(frozen=True)
class Matrix:
    """`edges[i, j]` counts the ends of edges between the i-th and the j-th run of vertices in `order`, a phrase.

    It sums to 2m. In a graph of over a million edges it is estimated from a random million.
    """

    edges: Array
    order: str


def matrix(graph: Graph, *, by_communities: bool) -> Matrix:
    rank = _search_rank(graph)
    if by_communities:
        rank = _community_rank(graph, rank)
    side = min(_SIDE, graph.n)
    run_of = rank * side // graph.n
    if 2 * graph.m <= _MOST_COUNTED:
        rows, columns = np.repeat(run_of, graph.degrees), run_of[graph.indices]
    else:
        entries = np.sort(np.random.default_rng(0).integers(2 * graph.m, size=_MOST_COUNTED))
        rows = run_of[np.searchsorted(graph.indptr, entries, side="right") - 1]
        columns = run_of[graph.indices[entries]]
    counts = np.bincount(rows * side + columns, minlength=side**2).reshape(side, side)
    order = "by community" if by_communities else "in breadth-first order"
    return Matrix((counts + counts.T) * graph.m / len(rows), order)


def _search_rank(graph: Graph) -> Array:
    """Number the vertices as a search from the graph's rim finds them, as Cuthill and McKee do."""
    indptr, indices = unsigned_arrays(graph)
    _, found = search(indptr, indices, int(graph.degrees.argmax()))
    _, found = search(indptr, indices, int(found[-1]), in_order=True)
    return ranks_in(found)


def _community_rank(graph: Graph, rank: Array) -> Array:
    """Keep each community together, at the mean place of its members."""
    with seeded_igraph():
        community = np.array(graph.to_igraph().community_leiden("modularity", n_iterations=1).membership)
    middle = np.bincount(community, rank) / np.bincount(community)
    return ranks_in(np.lexsort((rank, community, middle[community])))

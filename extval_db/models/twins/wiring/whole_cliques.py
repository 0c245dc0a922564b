"""Whole cliques: those that one vertex's neighbourhood gives away, with no search.

They are a vertex with all its neighbours, where those are all adjacent; and vertices whose closed neighbourhoods are
equal. Edges that are drawn one by one leave holes in such a clique, and each hole can double its maximal cliques.
"""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key, uniforms


def whole_cliques(graph: Graph, triangles: Array, looks: Array) -> Array:
    """Number the vertices so that those of a whole clique share a number. A vertex in several goes to the largest.

    Ties, and the order of the numbers, go by the members' `looks`, which are small whole numbers.
    """
    identity = _around(graph, _hashes("vertices", graph.n))
    look = _around(graph, _hashes("looks", int(looks.max()) + 1)[looks])
    look = _around(graph, look ^ look >> np.uint64(29))
    is_simplicial = 2 * triangles == graph.degrees * (graph.degrees - 1)
    rank = _dense_ranks(identity, look, np.where(is_simplicial, graph.degrees, 0))
    claim = np.where(is_simplicial, rank, -1)
    strongest = np.maximum(claim, np.maximum.reduceat(claim[graph.indices], graph.indptr[:-1]))
    return np.unique(np.where(strongest >= 0, strongest, rank), return_inverse=True)[1]


def scaled_cliques(cliques: Array, n: int) -> Array:
    """Repeat or drop cliques to suit `n` vertices. A member keeps its relative place among the vertices."""
    scale, sizes = n / len(cliques), np.bincount(cliques)
    by_size = np.argsort(-sizes, kind="stable")
    copies = np.empty(len(sizes), np.int64)
    copies[by_size] = np.diff(np.round(np.arange(len(sizes) + 1) * scale))
    copies[sizes == 1] = 0
    members = np.repeat(np.arange(len(cliques)), copies[cliques])[:n]
    steps = np.arange(len(members))
    copy = steps - np.searchsorted(members, members)
    delays = np.maximum.accumulate((members * scale).astype(np.int64) - steps)
    scaled = np.arange(n)
    scaled[steps + np.clip(delays, 0, n - len(members))] = n + cliques[members] * copies.max() + copy
    return np.unique(scaled, return_inverse=True)[1]


def clique_edges(cliques: Array) -> tuple[Array, Array]:
    """Return every pair of vertices that share a number."""
    members = np.argsort(cliques, kind="stable")
    later = np.cumsum(np.bincount(cliques))[cliques[members]] - np.arange(len(members)) - 1
    firsts = np.repeat(np.arange(len(members)), later)
    steps = np.arange(len(firsts)) - np.repeat(np.cumsum(later) - later, later)
    return members[firsts], members[firsts + 1 + steps]


def _hashes(name: str, count: int) -> Array:
    return uniforms(derive_key("whole cliques", name), count).view(np.uint64)


def _around(graph: Graph, hashes: Array) -> Array:
    """Sum the hashes over each closed neighbourhood."""
    return np.asarray(hashes + np.add.reduceat(hashes[graph.indices], graph.indptr[:-1]))


def _dense_ranks(identity: Array, *keys: Array) -> Array:
    """Rank by the last key first. Equal identities, which must have equal keys, share a rank."""
    order = np.lexsort([identity, *keys])
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.cumsum(np.append(False, identity[order][1:] != identity[order][:-1]))
    return ranks

"""Which edges lie on no cycle, and which lie on the same cycles (Pritchard and Thurimella, 2011).

Each edge outside a spanning tree gets a 64-bit hash. The *label* of a tree edge is the XOR of the hashes of the edges
that leave the subtree below it. So a bridge has the label 0, and edges on the same cycles have the same label. Any
other two labels are equal with probability 2⁻⁶⁴.
"""

from typing import Any, NamedTuple

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.kernels.jit import lean_kernel
from extval_db.measures.distances.breadth_first import search
from extval_db.measures.neighbourhoods.ranking import by_degree
from extval_db.measures.spec import Undefined

ONLY_BRIDGES = Undefined("the graph is a tree, so every edge is a bridge")

_MULTIPLIERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xD6E8FEB86659FD93)
_FIRST, _SECOND, _THIRD = map(np.uint64, _MULTIPLIERS)
_HALF = np.uint64(32)


class Tree(NamedTuple):
    """A breadth-first tree of `by_degree`, from vertex 0. Each other vertex stands for the edge to its parent."""

    depth: Array
    parent: Array
    label: Array


@per_graph
def labelled_tree(graph: Graph) -> Tree:
    indptr, indices, _ = by_degree(graph)
    depth, order = search(indptr, indices, 0)
    tree = Tree(depth, np.zeros(graph.n, np.uint32), np.zeros(graph.n, np.uint64))
    _label(indptr, indices, order, *tree)
    return tree


def cycle_edge_count(graph: Graph) -> int:
    """Return the number of edges that are not bridges."""
    return graph.m - (graph.n - 1) + int(np.count_nonzero(labelled_tree(graph).label))


@lean_kernel
def edge_hash(u: Any, v: Any) -> Any:
    """Mix the two ends, given as uint32 in either order, into 64 bits."""
    word = np.uint64(u if u < v else v) << _HALF | np.uint64(v if u < v else u)
    word = (word ^ word >> _HALF) * _FIRST
    word = (word ^ word >> _HALF) * _SECOND
    word = (word ^ word >> _HALF) * _THIRD
    return word ^ word >> _HALF


def hashed_ends(hashes: Array) -> tuple[Array, Array]:
    """Undo `edge_hash`: return the lower and the higher ends, which are arbitrary numbers for any other word."""
    words = hashes ^ hashes >> _HALF
    for multiplier in reversed(_MULTIPLIERS):
        words *= np.uint64(pow(multiplier, -1, 2**64))
        words ^= words >> _HALF
    return (words >> _HALF).astype(np.uint32), words.astype(np.uint32)


@lean_kernel
def _label(indptr: Array, indices: Array, order: Array, depth: Array, parent: Array, label: Array) -> None:
    """An edge within a subtree is met from both ends, and cancels. The edge above the subtree is taken out last."""
    n = len(parent)
    for v in range(n):
        for entry in range(indptr[v], indptr[v + 1]):
            label[v] ^= edge_hash(np.uint32(v), indices[entry])
        for entry in range(indptr[v], indptr[v + 1]):
            if depth[indices[entry]] < depth[v]:
                parent[v] = indices[entry]
                break
    for index in range(n - 1, 0, -1):
        label[parent[order[index]]] ^= label[order[index]]
    for v in range(1, n):
        label[v] ^= edge_hash(np.uint32(v), parent[v])

"""Which edges need a search for their detour: one for all that lie on the same cycles, and none in a triangle."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.measures.distances.breadth_first import list_starts
from extval_db.measures.locality.cycles import Tree, edge_hash, hashed_ends, labelled_tree
from extval_db.measures.locality.triangles import triangles_of
from extval_db.measures.neighbourhoods.ranking import Ranked, by_degree

_MOST_PICKED_AT_ONCE = 1 << 20
_GOLDEN = 0x9E3779B97F4A7C15  # spreads seeds over all 64 bits


class Picked(NamedTuple):
    """Edges of `by_degree`, in ascending order of both ends."""

    lower: Array
    higher: Array
    weight: Array


@dataclass(frozen=True)
class DetourEdges:
    ranked: Ranked
    tree: Tree
    weights: Array  # for each edge, in the order of `lower_lists`: for how many edges its search stands

    @classmethod
    def of(cls, graph: Graph) -> "DetourEdges":
        ranked, tree = by_degree(graph), labelled_tree(graph)
        starts = list_starts(ranked.split - ranked.indptr[:-1])

        def numbers(ends: Array, others: Array) -> Array:
            found = np.empty(len(ends), np.int64)
            _find_edges(*ranked, starts, np.minimum(ends, others), np.maximum(ends, others), found)
            return found

        weights = triangles_of(graph).bare.astype(np.uint32)
        tree_edges = numbers(np.arange(1, graph.n, dtype=np.uint32), tree.parent[1:])
        weights[tree_edges[tree.label[1:] == 0]] = 0
        wanted = weights.take(tree_edges) != 0
        tree_edges, labels = tree_edges[wanted], tree.label[1:][wanted]
        # Of the edges with one label, at most one is outside the tree. That one stands for the rest, or else the first.
        chosen = numbers(*hashed_ends(labels))
        table = np.zeros(2 << len(labels).bit_length(), np.uint32)
        _merge_equal_labels(tree_edges, labels, chosen, table, weights)
        return cls(ranked, tree, weights)

    def importance(self, edges: Picked) -> Array:
        """Return how much more often than others an edge is sampled. Most of a long cycle lies deep in the tree."""
        return edges.weight * self.tree.depth.take(edges.higher).astype(np.float64)

    def picked(self, low: float = 0.0, high: float = 1.0, seed: int = 0) -> Picked:
        """Return the edges whose seeded draw from [0, 1), divided by their importance, is in [low, high)."""
        room = max(min(_MOST_PICKED_AT_ONCE, len(self.weights)), len(self.tree.depth))
        found, salt = np.empty((3, room), np.uint32), np.uint64(seed * _GOLDEN % 2**64)
        arrays = *self.ranked, self.tree.depth, self.weights
        parts, vertex, edge = [], 0, 0
        while vertex < len(self.tree.depth):
            vertex, edge, count = _pick(*arrays, float(low), float(high), salt, vertex, edge, *found)
            parts.append(found[:, :count].copy())
        edges = np.hstack(parts)
        # To sort keys that end in their position is several times quicker than `argsort`.
        keys = np.sort(edges[0].astype(np.uint64) << np.uint64(32) | np.arange(edges.shape[1], dtype=np.uint64))
        return Picked(*edges.take(keys.astype(np.uint32), axis=1))

    def without_bridges(self) -> tuple[Array, Array]:
        """Return `indptr` and `indices` of the edges that lie on a cycle."""
        indptr, indices, _ = self.ranked
        below = np.flatnonzero(self.tree.label[1:] == 0) + 1
        if not len(below):
            return indptr, indices
        across = np.full(len(indptr) - 1, len(indptr), np.uint32)  # the parent, where a bridge leads to it
        across[below] = self.tree.parent[below]
        bridges = np.bincount(np.concatenate([below, across[below]]), minlength=len(across)).astype(np.uint32)
        kept_indptr = list_starts(np.diff(indptr) - bridges)
        kept = np.empty(int(kept_indptr[-1]) + 1, np.uint32)
        _drop_bridges(indptr, indices, bridges, across, kept)
        return kept_indptr, kept[:-1]


@lean_kernel
def _find_edges(
    indptr: Array, indices: Array, split: Array, starts: Array, lower: Array, higher: Array, found: Array
) -> None:
    """Give each pair its number in the order of `lower_lists`, or -1 if it is no edge."""
    for index in range(len(found)):
        u = higher[index]
        found[index] = -1
        if u < len(split):
            for entry in range(indptr[u], split[u]):
                if indices[entry] == lower[index]:
                    found[index] = signed(starts[u]) + signed(entry - indptr[u])
                    break


@lean_kernel
def _merge_equal_labels(edges: Array, labels: Array, chosen: Array, table: Array, weights: Array) -> None:
    """Move each edge's weight to its `chosen` edge. Where that is -1, to the first edge with the same label."""
    mask = len(table) - 1
    for index in range(len(edges)):
        if chosen[index] < 0:
            place = signed(labels[index]) & mask
            while table[place] and labels[table[place] - 1] != labels[index]:
                place = (place + 1) & mask
            if not table[place]:
                table[place] = index + 1
            chosen[index] = edges[table[place] - 1]
    for index in range(len(edges)):
        weights[edges[index]] -= 1
        weights[chosen[index]] += 1


@lean_kernel
def _pick(
    indptr: Array,
    indices: Array,
    split: Array,
    depth: Array,
    weights: Array,
    low: float,
    high: float,
    salt: np.uint64,
    first: int,
    edge: int,
    lower: Array,
    higher: Array,
    picked_weights: Array,
) -> tuple[int, int, int]:
    """Go on from a vertex and its first edge until `lower` is full. Return the next of both, and the number picked."""
    count = 0
    for u in range(first, len(split)):
        if count + signed(split[u] - indptr[u]) > len(lower):
            return u, edge, count
        for entry in range(indptr[u], split[u]):
            v, weight = indices[entry], weights[np.uint64(edge)]
            edge += 1
            if not weight:
                continue
            word = edge_hash(np.uint32(u), v) ^ salt
            draw = signed(edge_hash(np.uint32(word), np.uint32(word >> np.uint64(32))) >> np.uint64(11)) * 2.0**-53
            importance = np.float64(weight) * depth[u]
            lower[count], higher[count], picked_weights[count] = v, u, weight
            count += (low * importance <= draw) & (draw < high * importance)
    return len(split), edge, count


@lean_kernel
def _drop_bridges(indptr: Array, indices: Array, bridges: Array, across: Array, kept: Array) -> None:
    end = 0
    for u in range(len(bridges)):
        for entry in range(indptr[u], indptr[u + 1]):
            v = indices[entry]
            kept[np.uint64(end)] = v
            end += bridges[u] == 0 or (across[u] != v and across[v] != u)

"""The searches that find the detours of given edges."""

import itertools

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import either, lean_kernel, signed
from extval_db.kernels.threads import in_threads
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.locality.detour_edges import Picked
from extval_db.measures.neighbourhoods.ranking import contains

# Scanning this many adjacency entries takes about as long as one binary search.
_ENTRIES_PER_LOOKUP = 16
# Extending a search by an entry takes about as long as looking at this many.
_READS_PER_WRITE = 3
_PROBING_PER_GROWTH = 2  # how much more than a layer's cost the probes may spend to spare it
_AHEAD = 4  # how many neighbour lists are fetched in advance
_OPEN = 0xFFFFFFFF


def detour_lengths(indptr: Array, indices: Array, edges: Picked) -> Array:
    """Return the detour of each edge. None may be a bridge or lie in a triangle."""
    n, lengths = len(indptr) - 1, np.empty(len(edges.lower), np.int64)

    def scratch() -> tuple[Array, ...]:
        return tuple(np.zeros((5, n + 1), np.uint32))

    def search(span: slice, arrays: tuple[Array, ...]) -> None:
        _search(indptr, indices, edges.lower[span], edges.higher[span], lengths[span], *arrays)

    # The edges of a vertex stay together, and each thread gets its pieces in rising order.
    cuts = np.searchsorted(edges.lower, edges.lower[:: max(large.VERTICES // 64, 1)]).tolist()
    pieces = list(itertools.starmap(slice, itertools.pairwise(sorted({*cuts, len(lengths)}))))
    in_threads(search, pieces, scratch, reported=True)
    return lengths


@lean_kernel
def _search(
    indptr: Array,
    indices: Array,
    lower: Array,
    higher: Array,
    lengths: Array,
    branch: Array,
    ball: Array,
    bounds: Array,
    found: Array,
    asked: Array,
) -> None:
    """One BFS ball around u serves all its edges.

    A vertex of the ball belongs to the branch of the edge through which it was reached, and a detour is the shortest
    way over an edge from its branch into another. Before the ball grows by a layer, each open branch may spend a share
    of that layer's cost on reaching the others by itself.

    `branch` holds 1 + the entry at u; entries only rise, so older balls need no clearing. `bounds` part the ball's
    outer layer by branch. For each edge at u, `found` has its detour, or 0 if that is not asked for.
    """
    edge = 0
    while edge < len(lower):
        u, first_edge = lower[edge], edge
        start, stop = indptr[u], indptr[u + 1]
        size = bounds[0] = 0
        for entry in range(start, stop):
            v = indices[entry]
            is_asked = edge < len(lower) and higher[edge] == v and lower[edge] == u
            ball[size], branch[v], found[size], asked[edge - first_edge] = v, entry + 1, _OPEN * is_asked, size
            edge += is_asked
            size += 1
            bounds[size] = size
        pending, branches, radius = edge - first_edge, size, signed(1)
        while pending:
            rim, cost = signed(bounds[0]), 0
            for i in range(rim, size):
                v = ball[np.uint64(i)]
                cost += signed(indptr[v + np.uint32(1)] - indptr[v])
            share, budget = _PROBING_PER_GROWTH * cost // pending, 0
            for k in range(branches):
                head, tail = signed(bounds[k]), signed(bounds[k + 1])
                own = branch[u] = branch[ball[head]]
                if found[own - 1 - start] == _OPEN:
                    layers = rim, size, head, tail, radius
                    length, budget = _probe(indptr, indices, branch, ball, start, layers, max(budget, 0) + share)
                    if not length:  # the ball has to grow anyway
                        break
                    found[own - 1 - start] = length
                    pending -= 1
            tail, grown, bounds[0] = rim, 0, size
            for k in range(branches):
                if not pending:
                    break
                head, tail = tail, signed(bounds[k + 1])
                own = branch[u] = branch[ball[head]]
                for j in range(head, tail):
                    prefetch(indices, indptr[ball[np.uint64(min(j + _AHEAD, size - 1))]])
                    v = ball[np.uint64(j)]
                    for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                        w = ball[np.uint64(size)] = indices[entry]
                        other = branch[w]
                        size += other <= start
                        other = branch[w] = either(other > start, other, own)
                        if other != own:
                            # Only an earlier branch has a new layer. Two outer vertices are met from both sides.
                            around = np.uint32(2 * radius + (other < own))
                            mine, theirs = np.uint32(own - 1 - start), np.uint32(other - 1 - start)
                            pending -= (found[mine] == _OPEN) + (found[theirs] == _OPEN)
                            found[mine], found[theirs] = min(found[mine], around), min(found[theirs], around)
                if size > bounds[grown]:
                    grown += 1
                    bounds[grown] = size
            branches = grown
            radius += 1
        for done in range(first_edge, edge):
            lengths[done] = found[asked[done - first_edge]]


@lean_kernel
def _probe(
    indptr: Array, indices: Array, branch: Array, ball: Array, start: int, layers: tuple[int, ...], budget: int
) -> tuple[int, int]:
    """Extend one branch until it meets another. Return the detour, or 0 if the budget ran out, and the budget left.

    `ball[rim:size]` is the outer layer, and `ball[head:tail]` the branch's part of it. The ball ends up as it was.
    """
    rim, size, head, tail, radius = layers
    own, end, length, met = branch[ball[head]], size, 2 * radius, False
    while True:
        layer_cost = 0
        # Look first and write later: most probes end within the first entries of their last layer.
        for j in range(head, tail):
            prefetch(indices, indptr[ball[np.uint64(min(j + _AHEAD, tail - 1))]])
            v = ball[np.uint64(j)]
            first, last = indptr[v], indptr[v + np.uint32(1)]
            degree = signed(last - first)
            layer_cost += degree
            if length == 2:
                continue
            if degree > _ENTRIES_PER_LOOKUP * (size - rim):
                budget -= size - rim
                for i in range(rim, size):
                    met = branch[ball[i]] != own and contains(indices, first, last, ball[i])
                    if met:
                        break
            else:
                budget -= degree
                for entry in range(first, last):
                    other = branch[indices[entry]]
                    met = either(other == own, start, other) > start
                    if met:
                        break
            if met or budget < 0:
                break
        budget -= _READS_PER_WRITE * layer_cost
        if met or budget < 0:
            break
        layer = end
        for j in range(head, tail):
            v = ball[np.uint64(j)]
            for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                w = ball[np.uint64(end)] = indices[entry]
                end += branch[w] != own
                branch[w] = own
        head, tail = layer, end
        length += 1
    for i in range(size, end):
        branch[ball[np.uint64(i)]] = 0
    return length * met, budget

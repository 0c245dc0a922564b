"""The searches that find the detours of given edges."""

import itertools

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.gathering import MOST_GATHERED, gather, gathering_room
from extval_db.kernels.jit import either, lean_kernel, signed
from extval_db.kernels.threads import in_threads
from extval_db.measures import large
from extval_db.measures.locality.detour_edges import Picked
from extval_db.measures.neighbourhoods.ranking import contains

# Scanning this many adjacency entries takes about as long as one binary search.
_ENTRIES_PER_LOOKUP = 16
# Extending a search by an entry takes about as long as looking at this many.
_READS_PER_WRITE = 3
_PROBING_PER_GROWTH = 2  # how much more than a layer's cost the probes may spend to spare it
_READ_AT_ONCE = MOST_GATHERED // 4
_OPEN = 0xFFFFFFFF


def detour_lengths(indptr: Array, indices: Array, edges: Picked) -> Array:
    """Return the detour of each edge. None may be a bridge or lie in a triangle."""
    n, lengths = len(indptr) - 1, np.empty(len(edges.lower), np.int64)

    def scratch() -> tuple[Array, ...]:
        return *np.zeros((5, n + 1), np.uint32), gathering_room(n)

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
    gathered: Array,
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
        pending, branches, radius = edge - first_edge, size, 1
        while pending:
            rim, cost = signed(bounds[0]), 0
            for i in range(rim, size):
                v = ball[np.uint64(i)]
                cost += signed(indptr[v + np.uint32(1)] - indptr[v])
            share, budget = _PROBING_PER_GROWTH * cost // pending, 0
            for k in range(branches):
                head, tail = signed(bounds[k]), signed(bounds[k + 1])
                own = branch[u] = branch[ball[head]]
                if found[own - 1 - start] != _OPEN:
                    continue
                end, length, budget, met = size, 2 * radius, max(budget, 0) + share, False
                while True:
                    # Look first and write later: most probes end within the first entries of their last layer.
                    unread, layer_cost = head, 0
                    while unread < tail and budget >= 0 and not met:
                        v = ball[np.uint64(unread)]
                        first, last = indptr[v], indptr[v + np.uint32(1)]
                        count = signed(last - first)
                        if length == 2:
                            unread += 1
                        elif count > _ENTRIES_PER_LOOKUP * (size - rim):
                            unread += 1
                            budget -= size - rim
                            for i in range(rim, size):
                                met = branch[ball[i]] != own and contains(indices, first, last, ball[i])
                                if met:
                                    break
                        else:
                            unread, count = gather(indptr, indices, ball, unread, tail, _READ_AT_ONCE, gathered)
                            budget -= count
                            for i in range(count):
                                other = branch[gathered[i]]
                                met = either(other == own, start, other) > start
                                if met:
                                    break
                        layer_cost += count
                    budget -= _READS_PER_WRITE * layer_cost
                    if met or budget < 0:
                        break
                    layer = end
                    while head < tail:
                        head, count = gather(indptr, indices, ball, head, tail, MOST_GATHERED, gathered)
                        for i in range(count):
                            w = ball[np.uint64(end)] = gathered[i]
                            end += branch[w] != own
                            branch[w] = own
                    head, tail = layer, end
                    length += 1
                for i in range(size, end):
                    branch[ball[np.uint64(i)]] = 0
                if not met:  # the ball has to grow anyway
                    break
                found[own - 1 - start] = length
                pending -= 1
            tail, grown, bounds[0] = rim, 0, size
            for k in range(branches):
                if not pending:
                    break
                head, tail = tail, signed(bounds[k + 1])
                own = branch[u] = branch[ball[head]]
                while head < tail:
                    head, count = gather(indptr, indices, ball, head, tail, MOST_GATHERED, gathered)
                    for i in range(count):
                        w = ball[np.uint64(size)] = gathered[i]
                        other = branch[w]
                        size += other <= start
                        other = branch[w] = either(other > start, other, own)
                        if other != own:
                            # Only an earlier branch has a new layer. Two outer vertices are met from both sides.
                            around = np.uint32(2 * radius + (other < own))
                            for place in (own - 1 - start, other - 1 - start):
                                pending -= found[place] == _OPEN
                                found[place] = min(found[place], around)
                if size > bounds[grown]:
                    grown += 1
                    bounds[grown] = size
            branches = grown
            radius += 1
        for done in range(first_edge, edge):
            lengths[done] = found[asked[done - first_edge]]

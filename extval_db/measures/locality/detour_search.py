"""The searches that find the detours of given edges."""

import itertools

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.threads import in_threads
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.locality.detour_edges import Picked
from extval_db.measures.neighbourhoods.ranking import contains

# Scanning this many adjacency entries takes about as long as one binary search.
_ENTRIES_PER_LOOKUP = 16
# Extending a search by an entry takes about as long as looking at this many.
_READS_PER_WRITE = 3
_AHEAD = 4  # how many neighbour lists are fetched in advance
_NOT_FOUND = 0xFFFFFFFF


def detour_lengths(indptr: Array, indices: Array, edges: Picked) -> Array:
    """Return the detour of each edge. None may be a bridge or lie in a triangle."""
    n, lengths = len(indptr) - 1, np.empty(len(edges.lower), np.int64)

    def scratch() -> tuple[Array, ...]:
        # Bytes where they suffice, so that they stay in the cache.
        return *np.zeros((5, n + 1), np.uint32), *np.zeros((2, n), np.uint8)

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
    probe: Array,
    found: Array,
    asked: Array,
    odd_depth: Array,
    probed: Array,
) -> None:
    """One BFS ball around u serves all its edges.

    A vertex of the ball belongs to the branch of the edge through which it was reached, and a detour is the shortest
    way over an edge from its branch into another. Before the ball grows by a layer, each open branch may spend a share
    of that layer's cost on reaching the others by itself.

    `branch` holds 1 + the entry at u; entries only rise, so older balls need no clearing. For each edge at u, `found`
    has its detour once two branches have met, and `asked` has 1 + its place in `lengths` while it is open.
    """
    edge = 0
    while edge < len(lower):
        u = lower[edge]
        start, stop = indptr[u], indptr[u + 1]
        size = pending = 0
        for entry in range(start, stop):
            v = indices[entry]
            is_asked = edge < len(lower) and higher[edge] == v and lower[edge] == u
            edge += is_asked
            pending += is_asked
            ball[size], branch[v], odd_depth[v] = v, entry + 1, 1
            found[size], asked[size] = _NOT_FOUND, edge * is_asked
            size += 1
        rim, radius = 0, 1  # ball[rim:size] is the outer layer, sorted by branch
        while pending:
            cost = 0
            for i in range(rim, size):
                cost += indptr[ball[i] + 1] - indptr[ball[i]]
                prefetch(indices, indptr[ball[i]])
            share = 2 * cost // pending
            i = rim
            while i < size:
                own, tail = branch[ball[i]], 0
                is_open = asked[own - 1 - start] != 0
                while i < size and branch[ball[i]] == own:
                    probe[tail] = ball[i]
                    tail += 1
                    i += 1
                if not is_open:
                    continue
                branch[u] = own
                head, length, budget, met = 0, 2 * radius, share, False
                while budget >= 0:
                    layer_end, layer_cost = tail, 0
                    # Look first and write later: most probes end within the first entries of their last layer.
                    for j in range(head, layer_end):
                        if j + _AHEAD < layer_end:
                            prefetch(indices, indptr[probe[j + _AHEAD]])
                        first, last = indptr[probe[j]], indptr[probe[j] + 1]
                        degree = signed(last - first)
                        layer_cost += degree
                        if length == 2:
                            continue
                        if degree > _ENTRIES_PER_LOOKUP * (size - rim):
                            budget -= size - rim
                            for k in range(rim, size):
                                if branch[ball[k]] != own and contains(indices, first, last, ball[k]):
                                    met = True
                                    break
                        else:
                            budget -= degree
                            for entry in range(first, last):
                                other = branch[indices[entry]]
                                if other > start and other != own:
                                    met = True
                                    break
                        if met or budget < 0:
                            break
                    budget -= _READS_PER_WRITE * layer_cost
                    if met or budget < 0:
                        break
                    for j in range(head, layer_end):
                        for entry in range(indptr[probe[j]], indptr[probe[j] + 1]):
                            w = indices[entry]
                            probe[tail] = w
                            tail += (branch[w] != own) & (probed[w] == 0)
                            probed[w] = branch[w] != own
                    head = layer_end
                    length += 1
                for j in range(tail):
                    probed[probe[j]] = 0
                if met:
                    lengths[asked[own - 1 - start] - 1], asked[own - 1 - start] = length, 0
                    pending -= 1
            if not pending:
                break
            branch[u], layer_end = stop, size
            for i in range(rim, layer_end):
                if i + _AHEAD < layer_end:
                    prefetch(indices, indptr[ball[i + _AHEAD]])
                v = ball[i]
                own = branch[v]
                for entry in range(indptr[v], indptr[v + 1]):
                    w = indices[entry]
                    other = branch[w]
                    if other <= start:
                        ball[size], branch[w], odd_depth[w] = w, own, ~radius & 1
                        size += 1
                    elif other != own and w != u:
                        # If w is in the layer before, both branches are settled and this value is never read.
                        around = np.uint32(2 * radius + ((radius ^ odd_depth[w]) & 1))
                        found[own - 1 - start] = min(found[own - 1 - start], around)
                        found[other - 1 - start] = min(found[other - 1 - start], around)
            # Only branches that reached the old rim can still be open.
            for i in range(rim, layer_end):
                place = branch[ball[i]] - 1 - start
                if asked[place] and found[place] != _NOT_FOUND:
                    lengths[asked[place] - 1], asked[place] = found[place], 0
                    pending -= 1
            rim = layer_end
            radius += 1

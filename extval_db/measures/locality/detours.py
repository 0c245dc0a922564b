"""The detour of an edge: the distance between its ends without it."""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch
from extval_db.measures.locality.bridges import ONLY_BRIDGES, bridgeless_parts, cycle_edge_count
from extval_db.measures.locality.triangles import edge_triangles
from extval_db.measures.neighbourhoods.ranking import by_degree, contains, signed
from extval_db.measures.spec import Column, Measure, Values

# Scanning this many adjacency entries takes about as long as one binary search.
_ENTRIES_PER_LOOKUP = 16
# Extending a search by an entry takes about as long as looking at this many.
_READS_PER_WRITE = 3
_AHEAD = 4  # how many neighbour lists are fetched in advance


def detour(graph: Graph) -> Values:
    """Return the exact mean detour of the edges that are not bridges."""
    if graph.m < graph.n:
        return {"avg_detour": ONLY_BRIDGES}
    indptr, indices, _ = by_degree(graph)
    indptr, indices, weights = _drop_bridges(indptr, indices, bridgeless_parts(graph), edge_triangles(graph))
    _assign_searches(indptr, indices, weights)
    return {"avg_detour": 2 + _sum_excess(indptr, indices, weights) / cycle_edge_count(graph)}


@kernel
def _drop_bridges(indptr: Array, indices: Array, part: Array, triangles: Array) -> tuple[Array, Array, Array]:
    """Return the graph without bridges, and weight 1 for each of its entries that is in no triangle."""
    kept_indptr = np.zeros(len(indptr), np.uint32)
    kept_indices, weights = np.empty(len(indices), np.uint32), np.empty(len(indices), np.uint32)
    kept = 0
    for u in range(len(part)):
        for entry in range(indptr[u], indptr[u + 1]):
            kept_indices[kept], weights[kept] = indices[entry], triangles[entry] == 0
            kept += part[indices[entry]] == part[u]
        kept_indptr[u + 1] = kept
    return kept_indptr, kept_indices, weights


@kernel
def _assign_searches(indptr: Array, indices: Array, weights: Array) -> None:
    """Turn each weight into the number of edges that the entry stands for.

    An edge is left to its end with the lower number. All edges of a chain of vertices of degree 2 lie on the same
    cycles, so the first one stands for them all.
    """
    n = len(indptr) - 1
    in_chain = np.zeros(n, np.uint32)
    for rings in range(2):  # chains that start at a junction first; what is left then are plain cycles
        for u in range(n):
            if (indptr[u + 1] - indptr[u] == 2) != (rings == 1):
                continue
            covered = in_chain[u]
            in_chain[u] = rings
            for entry in range(indptr[u], indptr[u + 1]):
                previous, v = np.uint32(u), indices[entry]
                if covered or in_chain[v] or (v < u and indptr[v + 1] - indptr[v] != 2):
                    weights[entry] = 0
                    continue
                length = 1
                while indptr[v + 1] - indptr[v] == 2 and not in_chain[v]:
                    in_chain[v] = 1
                    previous, v = v, np.uint32(indices[indptr[v]] ^ indices[indptr[v] + 1] ^ previous)
                    length += 1
                weights[entry] *= length


@kernel
def _sum_excess(indptr: Array, indices: Array, weights: Array) -> int:
    """Return the weighted sum of (detour - 2), and clear the weights.

    One BFS ball around u serves all its edges. A vertex of the ball belongs to the branch of the edge through which
    it was reached, and a detour is the shortest way over an edge from its branch into another. Before the ball grows
    by a layer, each open branch may spend a share of that layer's cost on reaching the others by itself.
    """
    n = len(indptr) - 1
    branch = np.zeros(n, np.uint32)  # 1 + the entry at u; entries only rise, so older balls need no clearing
    ball, probe = np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32)
    found = np.zeros(n, np.uint32)  # the detour of each edge at u, once two branches have met
    odd_depth, probed = np.zeros(n, np.uint8), np.zeros(n, np.uint8)  # bytes, so that they stay in the cache
    excess = 0
    for u in range(n):
        start, stop = indptr[u], indptr[u + 1]
        pending = 0
        for entry in range(start, stop):
            pending += weights[entry] != 0
        if not pending:
            continue
        size = 0
        for entry in range(start, stop):
            v = indices[entry]
            ball[size], branch[v], odd_depth[v], found[size] = v, entry + 1, 1, 0xFFFFFFFF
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
                is_open = weights[own - 1] != 0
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
                        prefetch(indices, indptr[probe[min(j + _AHEAD, layer_end - 1)]])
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
                    excess += signed(weights[own - 1]) * (length - 2)
                    weights[own - 1] = 0
                    pending -= 1
            if not pending:
                break
            branch[u], layer_end = stop, size
            for i in range(rim, layer_end):
                prefetch(indices, indptr[ball[min(i + _AHEAD, layer_end - 1)]])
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
                own = branch[ball[i]]
                if weights[own - 1] and found[own - 1 - start] != 0xFFFFFFFF:
                    excess += signed(weights[own - 1]) * (found[own - 1 - start] - 2)
                    weights[own - 1] = 0
                    pending -= 1
            rim = layer_end
            radius += 1
    return excess


MEASURES = (
    Measure(
        name="detour",
        version=1,
        meaning="How far apart the ends of an edge are without it",
        columns=(
            Column("avg_detour", "DOUBLE", "Mean distance of an edge's ends without it, bridges left out", "edges"),
        ),
        compute=detour,
        group="locality",
    ),
)

"""From ranked candidate edges to a connected graph with given degrees, as nearly as the candidates allow."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.measures.distances.breadth_first import list_starts

_UNUSED, _CHOSEN, _SPANNING = 0, 1, 2


class Effort(NamedTuple):
    """How many adjacency entries the repair of the degrees may scan."""

    per_search: tuple[int, ...]  # in passes, since short paths disturb the least
    per_candidate: int  # in each pass
    besides: int  # so that a small graph gets its degrees


THOROUGH = Effort((30, 300, 3000, 100_000), 12, 100_000)
HASTY = Effort((30, 300, 3000), 2, 30_000)


def match_degrees(
    degrees: Array, sources: Array, targets: Array, tour: Array, groups: Array | None = None, effort: Effort = THOROUGH
) -> tuple[Array, Array]:
    """Choose among distinct candidate edges, preferring earlier ones.

    The result is connected, even if a vertex must exceed its degree for that. Parts that no candidate connects are
    joined along `tour`, an order of all vertices. `groups` has, for each vertex, the first one that it is connected to
    already.
    """
    n, degrees = len(degrees), degrees.astype(np.int64)
    sources, targets = sources.astype(np.uint32), targets.astype(np.uint32)
    state = np.zeros(len(sources), np.uint8)
    free = degrees.copy()
    parents = np.arange(n) if groups is None else groups.astype(np.int64)
    forest = parents, np.bincount(parents, degrees, n).astype(np.int64), free
    components = _span(sources, targets, *forest, int(np.count_nonzero(parents == np.arange(n))), state)
    tour, tour_state = tour.astype(np.uint32), np.zeros(n - 1, np.uint8)
    _span(tour[:-1], tour[1:], *forest, components, tour_state)
    _fill(sources, targets, free, int(free.sum()), 0, state)

    indptr = list_starts(np.bincount(sources, minlength=n) + np.bincount(targets, minlength=n))
    neighbours, edges = np.empty((2, 2 * len(sources)), np.uint32)
    _list_incident(sources, targets, indptr.copy(), neighbours, edges)
    for limit in effort.per_search:
        budget = effort.per_candidate * len(sources) + effort.besides
        scans = limit * max(1, 2 * len(sources) // n // 8)
        scratch = np.zeros((4, n), np.uint32)
        _augment(indptr, neighbours, edges, free, int(free.sum()), state, scans, budget, *scratch)
    _fill(sources, targets, free, int(free.sum()), 1, state)
    kept, links = np.flatnonzero(state), np.flatnonzero(tour_state)
    ones, others = np.concatenate([sources[kept], tour[links]]), np.concatenate([targets[kept], tour[links + 1]])
    return ones.view(np.int32), others.view(np.int32)


@lean_kernel
def _list_incident(sources: Array, targets: Array, next_entry: Array, neighbours: Array, edges: Array) -> None:
    for edge in range(len(sources)):
        u, v = sources[edge], targets[edge]
        neighbours[next_entry[u]], edges[next_entry[u]] = v, edge
        neighbours[next_entry[v]], edges[next_entry[v]] = u, edge
        next_entry[u] += 1
        next_entry[v] += 1


@lean_kernel
def _span(
    sources: Array, targets: Array, parent: Array, open_ends: Array, free: Array, components: int, state: Array
) -> int:
    """Kruskal's algorithm, in rounds that allow an edge to exceed the degree of none, one and both of its ends."""
    for excess in range(3):
        for edge in range(len(sources)):
            if components == 1:
                return 1
            u, v = np.int64(sources[edge]), np.int64(targets[edge])
            if (free[u] <= 0) + (free[v] <= 0) > excess:
                continue
            a, b = u, v
            while parent[a] != a:
                parent[a] = parent[parent[a]]
                a = parent[a]
            while parent[b] != b:
                parent[b] = parent[parent[b]]
                b = parent[b]
            left = open_ends[a] + open_ends[b] - 2
            # A component that used up its last free end could never join the others.
            if a == b or (excess == 0 and left == 0 and components > 2):
                continue
            parent[max(a, b)] = min(a, b)
            open_ends[min(a, b)] = left
            components -= 1
            free[u] -= 1
            free[v] -= 1
            state[edge] = _SPANNING
    return components


@lean_kernel
def _fill(sources: Array, targets: Array, free: Array, missing: int, excess: int, state: Array) -> None:
    """Take edges until no end is missing. One end of each may go over its degree by `excess`."""
    for edge in range(len(sources)):
        u, v = sources[edge], targets[edge]
        if missing > 1 and state[edge] == _UNUSED and max(free[u], free[v]) > 0 and min(free[u], free[v]) > -excess:
            state[edge] = _CHOSEN
            free[u] -= 1
            free[v] -= 1
            missing -= 2


@lean_kernel
def _augment(
    indptr: Array,
    neighbours: Array,
    edges: Array,
    free: Array,
    missing: int,
    state: Array,
    limit: int,
    budget: int,
    seen_in: Array,
    previous: Array,
    reached_by: Array,
    queue: Array,
) -> None:
    """Flip paths of unused and chosen edges in turn that join two vertices with a free end. Spanning edges stay."""
    search = 0
    for root in range(len(free) - 1, -1, -1):
        while free[root] > 0 and missing > 1 and budget > 0:
            search += 1
            seen_in[root], queue[0] = search, root
            head, tail, scans, end = 0, 1, 0, -1
            while head < tail and scans < limit and end < 0:
                u = queue[head]
                head += 1
                wanted = _UNUSED if u == root or state[reached_by[u]] == _CHOSEN else _CHOSEN
                for entry in range(indptr[u], indptr[u + 1]):
                    scans += 1
                    v = neighbours[entry]
                    if state[edges[entry]] != wanted:
                        continue
                    # A path may return to a root that lacks two edges.
                    if wanted == _UNUSED and v == root and free[root] > 1:
                        state[edges[entry]] = _CHOSEN
                        end = signed(u)
                        free[root] -= 1
                        break
                    if seen_in[v] != search:
                        seen_in[v], previous[v], reached_by[v], queue[tail] = search, u, edges[entry], v
                        tail += 1
                        if wanted == _UNUSED and free[v] > 0:
                            end = signed(v)
                            free[v] -= 1
                            break
            budget -= scans
            if end < 0:
                break
            free[root] -= 1
            missing -= 2
            while end != root:
                state[reached_by[end]] ^= _CHOSEN
                end = signed(previous[end])

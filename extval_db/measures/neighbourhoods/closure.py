"""Closure and weak closure: how many neighbours two non-adjacent vertices can share."""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.threads import report_share
from extval_db.kernels.vectors import prefetch
from extval_db.measures.large import spans
from extval_db.measures.neighbourhoods.cores import core_numbers
from extval_db.measures.neighbourhoods.ranking import by_core, by_degree, contains
from extval_db.measures.spec import Column, Measure, Values


def closure(graph: Graph) -> Values:
    """Return 1 + the most common neighbours of a non-adjacent pair."""
    indptr, indices, _ = by_degree(graph)
    ends, alive, scratch = indptr.copy(), np.ones(graph.n, np.uint8), np.zeros((3, graph.n + 1), np.uint32)
    most = 0
    for span in spans(graph.n):
        most = _most_shared(indptr, indices, span.start, span.stop, most, ends, alive, scratch)
        report_share(span.stop, graph.n)
    return {"closure": 1 + most}


def weak_closure(graph: Graph) -> Values:
    """Return the least c for which vertices can be removed one by one, each sharing under c with any non-neighbour.

    An induced subgraph never needs a larger c, and a vertex of degree below c can always go. So the densest part gives
    a lower bound at little cost, and that bound usually rules out most of the graph.
    """
    indptr, indices, _ = by_core(graph)
    cores = core_numbers(graph)
    allowed = size = 0
    while size < (relevant := int(np.count_nonzero(cores > allowed))):
        size = min(relevant, 4 * size + 16)
        ends, alive, scratch = indptr.copy(), np.zeros(graph.n, np.uint8), np.zeros((3, graph.n + 1), np.uint32)
        lists = *np.zeros((6, size + 1), np.int32), *np.empty((2, 2 * size), np.int32)
        allowed = _eliminate(indptr, indices, size, allowed, int(cores[0]), ends, alive, scratch, *lists)
    return {"weak_closure": 1 + allowed}


@lean_kernel
def _closest_stranger(
    indptr: Array, indices: Array, ends: Array, alive: Array, v: int, allowed: int, reach: int, scratch: Array
) -> tuple[int, int]:
    """Return a live non-neighbour of v with the most live common neighbours, and their number.

    If none has more than `allowed`, return (-1, allowed). Only `indices[indptr[x]:ends[x]]` is searched for
    candidates, and only its first `reach` entries; a short reach can miss or undercount, but never overcounts.
    `scratch` has three rows of n + 1; the first is all zeros before and after.
    """
    shared, touched, around = scratch[0], scratch[1], scratch[2]
    degree, unavoidable = 0, 0
    for entry in range(indptr[v], indptr[v + 1]):
        x = indices[entry]
        if alive[x]:
            prefetch(indices, indptr[x])
            around[degree] = x
            unavoidable += signed(ends[x] - indptr[x]) if degree >= allowed else 0
            degree += 1
    # A stranger with more than `allowed` common neighbours still turns up when that many lists are left out.
    # Leaving out the long ones keeps a hub from being scanned once for each of its neighbours.
    hubs, count = 0, np.uint32(0)
    for i in range(degree):
        x = around[i]
        if i < allowed and ends[x] - indptr[x] >= unavoidable:
            around[i], around[hubs] = around[hubs], x
            hubs += 1
            continue
        for entry in range(indptr[x], np.uint32(min(signed(ends[x]), indptr[x] + reach))):
            w = indices[entry]
            touched[count] = w
            count = np.uint32(count + (shared[w] == 0))
            shared[w] += 1
    shared[v] = 0
    for i in range(degree):
        shared[around[i]] = 0
    stranger, most = -1, allowed
    for j in range(count):
        w = touched[j]
        possible = shared[w] + hubs
        shared[w] = 0
        if possible > most and alive[w]:
            for i in range(hubs):
                possible -= not contains(indices, indptr[w], indptr[w + 1], around[i])
                if possible <= most:
                    break
            if possible > most:
                stranger, most = signed(w), possible
    return stranger, most


@lean_kernel
def _most_shared(
    indptr: Array, indices: Array, first: int, last: int, most: int, ends: Array, alive: Array, scratch: Array
) -> int:
    # Each pair is met from its end of lower degree: the lists are searched only up to the vertices before v.
    n = len(indptr) - 1
    for v in range(first, last):
        degree = signed(indptr[v + 1] - indptr[v])
        if degree <= most:
            break
        if degree < n - 1:
            most = _closest_stranger(indptr, indices, ends, alive, v, most, n, scratch)[1]
        for entry in range(indptr[v], indptr[v + 1]):
            ends[indices[entry]] += 1
            if entry + 24 < len(indices):
                prefetch(indptr, indices[entry + 24])
                prefetch(ends, indices[entry + 24])
    return most


@lean_kernel
def _eliminate(
    indptr: Array,
    indices: Array,
    size: int,
    allowed: int,
    degeneracy: int,
    ends: Array,
    alive: Array,
    scratch: Array,
    degree: Array,
    beside: Array,
    witness: Array,
    shared: Array,
    queue: Array,
    released: Array,
    before: Array,
    after: Array,
) -> int:
    """Remove the first `size` vertices from the subgraph they induce; return how far `allowed` had to rise for that.

    A vertex that cannot go yet keeps one stranger as a witness. It is examined again only when the witness
    has gone or no longer shares too much. `shared` is 0 while a vertex is queued. `before` and `after` are circular
    lists of the vertices that have the same witness w, each with the head size + w.
    """
    n = len(indptr) - 1
    for v in range(size):
        alive[v], beside[v], queue[size - 1 - v] = 1, -1, v
        before[size + v] = after[size + v] = size + v
        for entry in range(indptr[v], indptr[v + 1]):
            ends[indices[entry]] += 1
            degree[v] += indices[entry] < size
    head, tail, left = 0, size, size
    while left and allowed < degeneracy:
        count = 0
        if head == tail:
            allowed += 1
            for v in range(size - 1, -1, -1):
                released[count] = v
                count += shared[v] == allowed
        else:
            v = signed(queue[head % size])
            head += 1
            if head + 2 < tail:
                prefetch(indices, indptr[queue[(head + 2) % size]])
                soon = queue[head % size]
                for entry in range(indptr[soon], ends[soon]):
                    prefetch(indptr, indices[entry])
                    prefetch(ends, indices[entry])
            stranger, most = -1, 0
            if allowed < degree[v] < left - 1:
                # Any witness will do, and beside a huge hub the start of its list usually has one.
                reach, longest = 8 + 2 * degree[v], 0
                for entry in range(indptr[v], ends[v]):
                    longest = max(longest, signed(ends[indices[entry]] - indptr[indices[entry]]))
                if longest > 64 * reach:
                    stranger, most = _closest_stranger(indptr, indices, ends, alive, v, allowed, reach, scratch)
                if stranger < 0:
                    stranger, most = _closest_stranger(indptr, indices, ends, alive, v, allowed, n, scratch)
            if stranger >= 0:
                witness[v], shared[v] = stranger, most
                before[v], after[v] = size + stranger, after[size + stranger]
                after[before[v]] = before[after[v]] = v
                continue
            alive[v] = 0
            left -= 1
            for entry in range(indptr[v], ends[v]):
                beside[indices[entry]] = v
            for entry in range(indptr[v], ends[v]):
                x = indices[entry]
                degree[x] -= 1
                while ends[x] > indptr[x] and not alive[indices[ends[x] - 1]]:
                    ends[x] -= 1
                if shared[x] and beside[witness[x]] == v:
                    shared[x] -= 1
                    released[count] = x
                    count += shared[x] == allowed
            watcher = signed(after[size + v])
            while watcher < size:
                released[count] = watcher
                count += 1
                watcher = signed(after[watcher])
        for i in range(count):
            v = signed(released[i])
            after[before[v]], before[after[v]] = after[v], before[v]
            shared[v], queue[tail % size] = 0, v
            tail += 1
    return allowed


MEASURES = (
    Measure(
        name="closure",
        version=1,
        meaning="How many neighbours a non-adjacent pair can share",
        columns=(Column("closure", "BIGINT", "1 + the most common neighbours of a non-adjacent pair"),),
        compute=closure,
        group="closure",
    ),
    Measure(
        name="weak_closure",
        version=1,
        meaning="Closure when vertices may be removed one by one",
        columns=(Column("weak_closure", "BIGINT", "Least c for which the graph is weakly c-closed"),),
        compute=weak_closure,
        group="weak_closure",
        expensive=True,
    ),
)

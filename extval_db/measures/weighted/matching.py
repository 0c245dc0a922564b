"""How many phases Hopcroft and Karp's algorithm (1973) takes for a maximum matching between the two sides."""

import math

import numpy as np

from extval_db.extras import Array
from extval_db.handover import HandOver
from extval_db.kernels.jit import lean_kernel
from extval_db.measures.handed import GROUP, HandedMeasure
from extval_db.measures.spec import Column, Metric, Values

_NONE = -1


def _phases(given: HandOver) -> Values:
    """From the empty matching. Each phase searches from the free left vertices, and takes all in ascending order."""
    graph, left = given.graph, given.left
    mate, queue = np.full(graph.n, _NONE), np.empty(left, np.int64)
    phases = 0
    while True:
        layer = np.full(left, _NONE)
        if (last := _layers(graph.indptr, graph.indices, mate, layer, queue)) == _NONE:
            return {"matching_phases": phases, "matching_size": int(np.count_nonzero(mate[:left] != _NONE))}
        _augment(graph.indptr, graph.indices, mate, layer, last, graph.indptr[:left].copy(), queue)
        phases += 1


@lean_kernel
def _layers(indptr: Array, indices: Array, mate: Array, layer: Array, queue: Array) -> int:
    """Number the left vertices by their steps from a free one. Return the first layer with a free neighbour."""
    head = tail = 0
    for u in range(len(layer)):
        if mate[u] == _NONE:
            layer[u], queue[tail] = 0, u
            tail += 1
    while head < tail:
        u = queue[head]
        head += 1
        for entry in range(indptr[u], indptr[u + 1]):
            following = mate[indices[entry]]
            if following == _NONE:
                return int(layer[u])
            if layer[following] == _NONE:
                layer[following], queue[tail] = layer[u] + 1, following
                tail += 1
    return _NONE


@lean_kernel
def _augment(indptr: Array, indices: Array, mate: Array, layer: Array, last: int, entry: Array, path: Array) -> None:
    """Flip disjoint shortest paths, by depth-first searches. `entry` is each left vertex's next one to try."""
    for root in range(len(layer)):
        depth = 0 if layer[root] == 0 else _NONE
        path[0] = root
        while depth >= 0:
            u = path[depth]
            if entry[u] == indptr[u + 1]:
                depth -= 1
                continue
            following = mate[indices[entry[u]]]
            entry[u] += 1
            if following == _NONE and depth == last:
                for step in range(depth + 1):
                    u = path[step]
                    v = indices[entry[u] - 1]
                    mate[u], mate[v], layer[u] = v, u, _NONE
                break
            if following != _NONE and depth < last and layer[following] == depth + 1:
                depth += 1
                path[depth] = following


_MEANING = "Phases of Hopcroft and Karp's algorithm, from the empty matching"
MEASURES = (
    HandedMeasure(
        name="matching",
        version=1,
        meaning="The cost of a maximum matching between the two sides",
        columns=(
            Column("matching_phases", "BIGINT", _MEANING, "phases"),
            Column("matching_size", "BIGINT", "Size of a maximum matching", "edges"),
        ),
        compute=_phases,
        group=GROUP,
        extras=("sides",),
        metrics=(
            Metric(
                "matching_phases",
                "matching_phases",
                "log",
                _MEANING,
                title="the number of phases of a bipartite matching",
                bounds=lambda graph: (1, 2 * math.sqrt(graph["n"]) + 2),
            ),
        ),
        expensive=1,
    ),
)

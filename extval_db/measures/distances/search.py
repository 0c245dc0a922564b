"""The cost of finding a shortest path: adjacency entries scanned by one-sided and bidirectional search."""

from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel
from extval_db.kernels.threads import in_threads
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.distances.breadth_first import AHEAD, layout_of
from extval_db.measures.distances.sampling import MOST_SAMPLES, Draws, check_seed, check_whole_number
from extval_db.measures.spec import Column, Measure, Metric, Values

_SEEN, _BESIDE_TARGET = 1, 2


class SearchCosts(NamedTuple):
    """The distance of one pair, and the adjacency entries that each search scans to find it."""

    distance: int
    bfs_cost: int
    bibfs_cost: int
    bibfs_alternating_cost: int


def search_costs(graph: Graph, s: int, t: int) -> SearchCosts:
    """Return the distance from vertex `s` to vertex `t`, and what it costs to find.

    `bfs_cost` searches from s, and finishes the neighbour list in which it finds t. The bidirectional searches stop
    at the entry where their sides meet: `bibfs_cost` expands the side whose layer has the smaller degree sum, and
    `bibfs_alternating_cost` takes turns. Both prefer the side of t. It takes O(n + m) time.

    Args:
        graph: The graph.
        s: The vertex at which the forward search starts, from 0 to n - 1.
        t: The vertex that it looks for.

    Returns:
        The distance, and the adjacency entries that each search scans (Bläsius and Fischbeck).

    >>> from extval_db.normalise import normalise
    >>> path = normalise(4, np.array([0, 1, 2]), np.array([1, 2, 3])).graph
    >>> search_costs(path, 0, 3)
    SearchCosts(distance=3, bfs_cost=5, bibfs_cost=3, bibfs_alternating_cost=3)
    """
    check_whole_number("s", s, 0, graph.n - 1)
    check_whole_number("t", t, 0, graph.n - 1)
    return SearchCosts(*(int(values[0]) for values in _all_costs(graph, np.array([s]), np.array([t]))))


def pair_distances(graph: Graph, sources: Array, targets: Array) -> Array:
    """Return the distance from each source to its target, by bidirectional search."""
    return _bidirectional(graph, sources, targets, alternate=False)[0]


def _all_costs(graph: Graph, sources: Array, targets: Array) -> tuple[Array, Array, Array, Array]:
    layout = layout_of(graph)
    sources_at, targets_at, one_sided = layout.slot[sources], layout.slot[targets], np.zeros(len(sources), np.int64)

    def search(span: slice, scratch: tuple[Array, Array]) -> None:
        _search_one_side(layout.indptr, layout.indices, sources_at[span], targets_at[span], *scratch, one_sided[span])

    def scratch() -> tuple[Array, Array]:
        return np.zeros(graph.n, np.uint8), np.empty(graph.n + 1, np.uint32)

    in_threads(search, _pieces(graph, len(sources)), scratch, reported=True)
    distances, balanced = _bidirectional(graph, sources, targets, alternate=False)
    return distances, one_sided, balanced, _bidirectional(graph, sources, targets, alternate=True)[1]


def _bidirectional(graph: Graph, sources: Array, targets: Array, *, alternate: bool) -> tuple[Array, Array]:
    layout = layout_of(graph)
    ends = layout.slot[np.column_stack([sources, targets])]
    distances, costs = np.zeros((2, len(sources)), np.int64)

    def search(span: slice, scratch: tuple[Array, ...]) -> None:
        _search_both_sides(layout.indptr, layout.indices, ends[span], alternate, distances[span], costs[span], *scratch)

    def scratch() -> tuple[Array, ...]:
        return np.zeros(graph.n, np.uint8), *np.empty((2, graph.n + 1), np.uint32), *np.empty((3, 2), np.int64)

    in_threads(search, _pieces(graph, len(sources)), scratch)
    return distances, costs


def _pieces(graph: Graph, pairs: int) -> list[slice]:
    return large.spans(pairs, 1 + 64 * large.VERTICES // graph.n)


@lean_kernel
def _search_one_side(
    indptr: Array, indices: Array, sources: Array, targets: Array, marks: Array, queue: Array, costs: Array
) -> None:
    """The search ends with the list of the first neighbour of t in its queue, so stop once that one is queued."""
    for pair in range(len(sources)):
        s, t = sources[pair], targets[pair]
        if s == t:
            continue
        for entry in range(indptr[t], indptr[t + 1]):
            marks[indices[entry]] = _BESIDE_TARGET
        queue[0] = s
        head, tail, found = 0, 1, marks[s] == _BESIDE_TARGET
        marks[s] = _SEEN
        while not found:
            prefetch(indptr, queue[np.uint64(min(head + 2 * AHEAD, tail - 1))])
            prefetch(indices, indptr[queue[np.uint64(min(head + AHEAD, tail - 1))]])
            v = queue[np.uint64(head)]
            head += 1
            for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                w = indices[entry]
                mark = marks[w]
                queue[np.uint64(tail)] = w
                tail += mark != _SEEN
                marks[w] = _SEEN
                if mark == _BESIDE_TARGET:
                    found = True
                    break
        cost = 0
        for index in range(tail):
            v = queue[index]
            cost += int(np.int64(indptr[v + np.uint32(1)] - indptr[v]))
            marks[v] = 0
        costs[pair] = cost
        for entry in range(indptr[t], indptr[t + 1]):
            marks[indices[entry]] = 0


@lean_kernel
def _search_both_sides(
    indptr: Array,
    indices: Array,
    ends: Array,
    alternate: bool,
    distances: Array,
    costs: Array,
    marks: Array,
    forward: Array,
    backward: Array,
    heads: Array,
    tails: Array,
    volumes: Array,
) -> None:
    """Side 0 searches forward and side 1 backward. A vertex is marked with 1 + the side that has seen it."""
    for pair in range(len(ends)):
        for side in range(2):
            v = ends[pair, side]
            queue = backward if side else forward
            queue[0], marks[v] = v, 1 + side
            heads[side], tails[side], volumes[side] = 0, 1, indptr[v + 1] - indptr[v]
        side, cost, met = 0, 0, ends[pair, 0] == ends[pair, 1]
        while not met:
            side = 1 - side if alternate else 0 if volumes[0] < volumes[1] else 1
            queue, layer_end = backward if side else forward, tails[side]
            head, tail = heads[side], layer_end
            while head < layer_end and not met:
                prefetch(indices, indptr[queue[np.uint64(min(head + AHEAD, tail - 1))]])
                v = queue[np.uint64(head)]
                head += 1
                for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                    cost += 1
                    w = indices[entry]
                    mark = marks[w]
                    if mark == 2 - side:
                        met = True
                        break
                    queue[np.uint64(tail)] = w
                    tail += mark == 0
                    marks[w] = 1 + side
            volume = 0
            for index in range(layer_end, tail):
                v = queue[np.uint64(index)]
                volume += int(np.int64(indptr[v + np.uint32(1)] - indptr[v]))
            heads[side], tails[side], volumes[side] = layer_end, tail, volume
            distances[pair] += 1
        costs[pair] = cost
        for side in range(2):
            queue = backward if side else forward
            for index in range(tails[side]):
                marks[queue[index]] = 0


def _check_parameters(pairs: int, seed: int) -> None:
    check_whole_number("pairs", pairs, 1, MOST_SAMPLES)
    check_seed(seed)


def _mean_costs(graph: Graph, pairs: int, seed: int) -> Values:
    sources, targets = Draws(seed).below(graph.n, 2 * pairs).reshape(pairs, 2).T
    costs = _all_costs(graph, sources, targets)[1:]
    return {name: float(cost.mean()) for name, cost in zip(SearchCosts._fields[1:], costs, strict=True)}


MEASURES = (
    Measure(
        name="search",
        version=1,
        meaning="Mean cost of finding a shortest path between random vertices",
        columns=(
            Column("bfs_cost", "DOUBLE", "Mean cost of a breadth-first search from one end", "adjacency entries"),
            Column(
                "bibfs_cost",
                "DOUBLE",
                "Mean cost of a bidirectional search that expands the cheaper side",
                "adjacency entries",
            ),
            Column(
                "bibfs_alternating_cost",
                "DOUBLE",
                "Mean cost of a bidirectional search whose sides take turns",
                "adjacency entries",
            ),
        ),
        compute=_mean_costs,
        group="search",
        metrics=(
            Metric(
                "bibfs_exponent",
                "bibfs_cost",
                "exponent_m",
                "x such that a bidirectional search costs m^x",
                title="the cost of bidirectional search",
                bounds=lambda graph: (0, 2 * graph["m"]),
            ),
        ),
        parameters={"pairs": 100, "seed": 0},
        check_parameters=_check_parameters,
    ),
)

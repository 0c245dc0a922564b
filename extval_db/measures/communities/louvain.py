"""The number of sweeps in the first local search of the Louvain algorithm."""

import numpy as np

from extval_db.errors import ExtvalError
from extval_db.graph import Array, Graph
from extval_db.kernels.jit import kernel
from extval_db.kernels.vectors import prefetch
from extval_db.measures.neighbourhoods.ranking import unsigned_arrays
from extval_db.measures.spec import Column, Measure, Metric, Undefined, Values


def louvain(graph: Graph) -> Values:
    """Return the published count: a cluster gains `k - deg / m * tot` in doubles, which is resolution 2."""
    pull = graph.degrees / graph.m
    return {"louvain_iterations": _count_sweeps(graph, 1.0, pull, lone_volume=1.0)}


def louvain_standard(graph: Graph) -> Values:
    """Return the textbook count: a cluster gains `2m * k - deg * tot`, compared exactly."""
    if 2 * graph.m * int(graph.degrees.max()) > 2**53:  # up to here, doubles hold every such integer
        raise ExtvalError("the graph is too large for exact modularity gains")
    pull = graph.degrees.astype(np.float64)
    return {"louvain_iterations_standard": _count_sweeps(graph, 2.0 * graph.m, pull, lone_volume=0.0)}


def _count_sweeps(graph: Graph, link_gain: float, pull: Array, lone_volume: float) -> int | Undefined:
    indptr, indices = unsigned_arrays(graph)
    cluster = np.arange(graph.n, dtype=np.uint32)
    volume = graph.degrees.astype(np.float64)
    safe_until = np.zeros(graph.n)
    sweeps, drift, earlier = 1, 0.0, cluster.copy()
    while step := _sweep(indptr, indices, link_gain, pull, lone_volume, cluster, volume, safe_until, drift):
        # Rounding can turn a tie into a move that gains nothing, so a return to an earlier state is not ruled out.
        if np.array_equal(cluster, earlier):
            return Undefined("the local search runs in a circle")
        if sweeps.bit_count() == 1:
            earlier = cluster.copy()
        sweeps += 1
        drift += step
    return sweeps


@kernel
def _sweep(
    indptr: Array,
    indices: Array,
    link_gain: float,
    pull: Array,
    lone_volume: float,
    cluster: Array,
    volume: Array,
    safe_until: Array,
    drift: float,
) -> float:
    """Offer each vertex a move. Return the widest range that a cluster's volume covered, so 0 if nothing moved.

    A cluster gains `link_gain * k - pull[u] * volume` for u. `drift` is the sum of the earlier sweeps' ranges, and
    bounds how far any volume has changed between two moments. So while no neighbour moves, a vertex whose cluster
    leads by a margin can be passed over until the drift could have used that margin up.
    """
    n = len(cluster)
    links, met = np.zeros(n, np.uint32), np.empty(n + 1, np.uint32)
    least, most = volume.copy(), volume.copy()
    step = 0.0
    for u in range(n):
        soon = min(u + 2, n - 1)
        if drift + step >= safe_until[soon]:
            for entry in range(indptr[soon], indptr[soon + 1]):
                prefetch(links, cluster[indices[entry]])
                prefetch(volume, cluster[indices[entry]])
        if drift + step < safe_until[u]:
            continue
        start, stop = indptr[u], indptr[u + 1]
        count = np.uint32(0)
        for entry in range(start, stop):
            other = cluster[indices[entry]]
            met[count] = other
            count = np.uint32(count + (links[other] == 0))
            links[other] += 1
        own, degree = cluster[u], np.float64(stop - start)
        own_links, rest = links[own], volume[own] - degree
        staying = link_gain * own_links - pull[u] * (rest if rest else lone_volume * degree)
        best, best_gain = own, -np.inf
        for i in range(count):
            other = met[i]
            gain = link_gain * links[other] - pull[u] * volume[other]
            gain = -np.inf if other == own else gain
            best = other if gain > best_gain else best
            best_gain = max(best_gain, gain)
            links[other] = 0
        if best_gain > staying:
            cluster[u] = best
            volume[own] -= degree
            volume[best] += degree
            least[own], most[best] = min(least[own], volume[own]), max(most[best], volume[best])
            step = max(step, max(most[own] - least[own], most[best] - least[best]))
            for entry in range(start, stop):
                safe_until[indices[entry]] = 0
        elif own_links:  # without a neighbour in its cluster, u could be left alone unnoticed
            # Both volumes may drift. Half a unit is far more than any rounding error.
            safe_until[u] = drift + (staying - best_gain) / (2 * pull[u]) - 0.5
    return step


MEASURES = (
    Measure(
        name="louvain",
        version=1,
        meaning="Sweeps of Louvain's first local search, as published (resolution 2)",
        columns=(Column("louvain_iterations", "BIGINT", "Sweeps of the first local search, resolution 2", "sweeps"),),
        compute=louvain,
        group="louvain",
        metrics=(
            Metric(
                "louvain_iterations",
                "louvain_iterations",
                "log",
                "Sweeps of Louvain's first local search",
                title="the number of Louvain sweeps",
                lowest=1,
            ),
        ),
    ),
    Measure(
        name="louvain_standard",
        version=1,
        meaning="Sweeps of Louvain's first local search, with textbook modularity",
        columns=(
            Column("louvain_iterations_standard", "BIGINT", "Sweeps of the first local search, resolution 1", "sweeps"),
        ),
        compute=louvain_standard,
        group="louvain",
    ),
)

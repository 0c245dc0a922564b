"""The number of sweeps in the first local search of the Louvain algorithm."""

import numpy as np

from extval_db.errors import ExtvalError
from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.communities.restless_hubs import SparseSweeps, hubs_of
from extval_db.measures.distances.breadth_first import unsigned_arrays
from extval_db.measures.spec import Column, Measure, Metric, Undefined, Values

# A cluster's row: the neighbours of the current vertex in it, its degree sum, and that sum's extremes in this sweep.
_LINKS, _VOLUME, _LEAST, _MOST = range(4)
_BLOCK, _MOST_FETCHED, _AHEAD = 4096, 1 << 18, 24
_AWAKE = -1.0  # below any drift
_WAKING_COST = 2  # in offers, for each unit of volume
_MANY_SWEEPS = 128  # about as long as it takes to set up `SparseSweeps`
_CIRCLE = Undefined("the local search runs in a circle")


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
    search = _Sweeps(graph, link_gain, pull, lone_volume)
    sweeps, earlier = 1, search.cluster.copy()
    while search.sweep():
        # Rounding can turn a tie into a move that gains nothing, so a return to an earlier state is not ruled out.
        if np.array_equal(search.cluster, earlier):
            return _CIRCLE
        if sweeps.bit_count() == 1:
            if sweeps >= _MANY_SWEEPS and hubs_of(graph):
                sparse = SparseSweeps(graph, link_gain, pull, lone_volume, search.cluster)
                further, ending = sparse.run()
                sweeps += further
                if ending != "too slow":
                    return sweeps + 1 if ending == "settled" else _CIRCLE
                search = _Sweeps(graph, link_gain, pull, lone_volume, sparse.cluster)
            earlier = search.cluster.copy()
        sweeps += 1
    return sweeps


class _Sweeps:
    """A partition, by default into single vertices, and what lets `_sweep` pass over most vertices."""

    def __init__(
        self, graph: Graph, link_gain: float, pull: Array, lone_volume: float, cluster: list[int] | None = None
    ) -> None:
        n = graph.n
        self.cluster = np.arange(n, dtype=np.uint32) if cluster is None else np.array(cluster, np.uint32)
        clusters = np.zeros((n, 4), np.uint32)
        clusters[:, _VOLUME:] = (graph.degrees if cluster is None else np.bincount(cluster, graph.degrees, n))[:, None]
        self._problem = *unsigned_arrays(graph), link_gain, pull, lone_volume
        self._state = self.cluster, clusters, np.full(n, _AWAKE), np.empty(n + 1, np.uint32), np.empty(2 * n, np.uint32)
        self._coming = np.empty(_MOST_FETCHED if large.is_large(n) else 0, np.uint32)
        self._rings = np.empty((2, 0), np.uint32)
        self._drift, self._allowance, self._offers_by_drift = 0.0, 0, 0

    def sweep(self) -> bool:
        """Offer each vertex a move, and say whether one took it."""
        step, offers, changed_volume = _sweep(
            *self._problem, self._drift, self._allowance, *self._state, self._coming, *self._rings
        )
        self._drift += step
        if not self._allowance:
            self._offers_by_drift = offers
        # Waking pays where ties are common and clusters small, as on random graphs.
        affordable = self._offers_by_drift // _WAKING_COST
        self._allowance = 2 * affordable if 0 < changed_volume <= affordable else 0
        if self._allowance and not self._rings.size:
            self._rings = _rings_of(self.cluster)
        return changed_volume > 0


def _rings_of(cluster: Array) -> Array:
    """Return `before` and `after`, which link each cluster's members in a ring."""
    rings = np.tile(np.arange(2 * len(cluster), dtype=np.uint32), (2, 1))
    _enter_all(cluster, *rings)
    return rings


@lean_kernel
def _enter(v: int, head: int, before: Array, after: Array) -> None:
    """Move v into the ring of a cluster's members, which for cluster c has the head n + c."""
    after[before[v]], before[after[v]] = after[v], before[v]
    before[v], after[v] = head, after[head]
    before[after[head]] = after[head] = v


@lean_kernel
def _enter_all(cluster: Array, before: Array, after: Array) -> None:
    for v in range(len(cluster)):
        _enter(v, len(cluster) + cluster[v], before, after)


@lean_kernel
def _sweep(
    indptr: Array,
    indices: Array,
    link_gain: float,
    pull: Array,
    lone_volume: float,
    drift: float,
    allowance: int,
    cluster: Array,
    clusters: Array,
    safe_until: Array,
    met: Array,
    moves: Array,
    coming: Array,
    before: Array,
    after: Array,
) -> tuple[float, int, int]:
    """Return the widest range that a cluster's volume covered, the offers made, and the volume of what moves changed.

    A cluster gains `link_gain * k - pull[u] * volume` for u. `drift` is the sum of the earlier sweeps' ranges, and
    bounds how far any volume has changed between two moments. So while no neighbour moves elsewhere, a vertex whose
    cluster leads by a margin can be passed over until the drift could have used that margin up.

    A tie has no margin. So up to a total volume of `allowance`, a changed cluster adds nothing to the drift, and wakes
    its members and their neighbours instead.

    `coming` lists the neighbours that a block of vertices will look at, so that they can be fetched in time.
    """
    n = len(cluster)
    step = 0.0
    moved = fetched = listed = offers = changed_volume = 0
    for u in range(n):
        if len(coming) and not u % _BLOCK:
            fetched = listed = 0
            for v in range(u, min(u + _BLOCK, n)):
                if drift + step > safe_until[v] and listed + signed(indptr[v + 1] - indptr[v]) < len(coming):
                    for entry in range(indptr[v], indptr[v + 1]):
                        coming[np.uint64(listed)] = indices[entry]
                        listed += 1
        if drift + step <= safe_until[u]:
            continue
        offers += 1
        start, stop = indptr[u], indptr[u + 1]
        count = np.uint32(0)
        for entry in range(start, stop):
            if fetched + 2 * _AHEAD < listed:
                prefetch(cluster, coming[np.uint64(fetched + 2 * _AHEAD)])
                prefetch(clusters, 4 * cluster[coming[np.uint64(fetched + _AHEAD)]])
                fetched += 1
            other = cluster[indices[entry]]
            met[count] = other
            count = np.uint32(count + (clusters[other, _LINKS] == 0))
            clusters[other, _LINKS] += 1
        own, degree = cluster[u], signed(stop - start)
        own_links, rest = clusters[own, _LINKS], np.float64(clusters[own, _VOLUME] - degree)
        staying = link_gain * own_links - pull[u] * (rest if rest else lone_volume * degree)
        best, best_gain = own, -np.inf
        for i in range(count):
            other = met[i]
            gain = link_gain * clusters[other, _LINKS] - pull[u] * clusters[other, _VOLUME]
            gain = -np.inf if other == own else gain
            best = other if gain > best_gain else best
            best_gain = gain if gain > best_gain else best_gain
            clusters[other, _LINKS] = 0
        if best_gain > staying:
            cluster[u], moves[moved], moves[moved + 1] = best, own, best
            moved += 2
            clusters[own, _VOLUME] -= degree
            clusters[best, _VOLUME] += degree
            clusters[own, _LEAST] = min(clusters[own, _LEAST], clusters[own, _VOLUME])
            clusters[best, _MOST] = max(clusters[best, _MOST], clusters[best, _VOLUME])
            if len(after):
                _enter(u, n + best, before, after)
            for i in range(moved - 2, moved):
                changed = moves[i]
                changed_volume += clusters[changed, _VOLUME]
                if not allowance or changed_volume > allowance:
                    step = max(step, np.float64(clusters[changed, _MOST] - clusters[changed, _LEAST]))
                    continue
                member = after[n + changed]
                while member < n:
                    safe_until[member] = _AWAKE
                    for entry in range(indptr[member], indptr[member + 1]):
                        safe_until[indices[entry]] = _AWAKE
                    member = after[member]
            if drift:  # in the first sweep, nobody relies on a margin
                for entry in range(start, stop):
                    # For a neighbour in the new cluster, the margin has only grown.
                    safe_until[u if cluster[indices[entry]] == best else signed(indices[entry])] = _AWAKE
        elif own_links and drift:  # without a neighbour in its cluster, u could be left alone unnoticed
            # Both volumes may drift. Half a unit is far more than any rounding error.
            safe_until[u] = drift + max(0.0, (staying - best_gain) / (2 * pull[u]) - 0.5)
    for i in range(moved):
        clusters[moves[i], _LEAST] = clusters[moves[i], _MOST] = clusters[moves[i], _VOLUME]
    return step, offers, changed_volume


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

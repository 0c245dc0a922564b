"""Louvain's sweeps where a hub never settles, at a cost that depends on the moves and not on the size of the graph.

A vertex that is adjacent to most others, such as the hub of a wheel, loses in any cluster. It joins the smallest, whose
members then flee, and so it goes through the clusters one sweep at a time. The plain sweep looks at all its neighbours
each time. Here a hub keeps its offers in a heap, and any other vertex sleeps until a cluster beside it changes.
"""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal

import numpy as np

from extval_db.graph import Array, Graph

_MOST_HUBS = 8
_FEWEST_EDGES = 50_000  # below, the plain sweeps are quicker even on a wheel
_SLOWER_THAN_KERNEL = 256  # per adjacency entry
_FREE_PASSES = 32  # over all edges, before it must beat the kernel

Ending = Literal["settled", "circle", "too slow"]


def hubs_of(graph: Graph) -> list[int]:
    """Return the vertices that are adjacent to a quarter of all, by rising degree, if sparse sweeps may pay."""
    hubs = np.flatnonzero(4 * graph.degrees >= graph.n)
    return (
        sorted(hubs.tolist(), key=graph.degrees.__getitem__)
        if len(hubs) <= _MOST_HUBS and graph.m >= _FEWEST_EDGES
        else []
    )


class _Hub:
    """What each cluster offers a hub."""

    def __init__(self, neighbours: Iterable[int], cluster: list[int]) -> None:
        self.beside = set(neighbours)
        self.inside: defaultdict[int, list[int]] = defaultdict(list)  # a heap of its neighbours; some may have left
        for v in sorted(self.beside):
            self.inside[cluster[v]].append(v)
        self.links = Counter({own: len(inside) for own, inside in self.inside.items()})
        self.changed = set(self.links)
        # An offer is the loss, the first neighbour in the cluster, and the cluster. The heap keeps outdated ones too.
        self.offer: dict[int, tuple[float, int, int]] = {}
        self.heap: list[tuple[float, int, int]] = []


class SparseSweeps:
    """Goes on from a partition with the same moves as the plain sweeps. The gains are those of `louvain._sweep`."""

    def __init__(self, graph: Graph, link_gain: float, pull: Array, lone_volume: float, cluster: Array) -> None:
        self.cluster: list[int] = cluster.tolist()
        self._link_gain, self._pull, self._lone_volume = link_gain, pull.tolist(), lone_volume
        self._entries, self._degree, self._work = 2 * graph.m, graph.degrees.tolist(), 0
        self._indptr, self._indices = graph.indptr.tolist(), graph.indices.data
        self._hubs = {hub: _Hub(self._neighbours(hub), self.cluster) for hub in hubs_of(graph)}
        self._volume = np.bincount(cluster, graph.degrees, graph.n).tolist()
        self._cap = [2 * volume for volume in self._volume]
        # Watchers wake at any change of a cluster; members only when a hub comes or goes, or the volume passes its cap.
        self._watchers: defaultdict[int, set[int]] = defaultdict(set)
        self._members: defaultdict[int, set[int]] = defaultdict(set)
        self._due, self._due_next, self._is_due = list(range(graph.n)), set[int](), [True] * graph.n

    def run(self) -> tuple[int, Ending]:
        """Return the number of sweeps that moved a vertex, and why there were no more."""
        earlier: dict[int, int] = {}  # the clusters at the last power of two, where they differ
        sweeps = 0
        while self._sweep(earlier):
            sweeps += 1
            if not earlier:
                return sweeps, "circle"
            if self._work > self._entries * (_FREE_PASSES + sweeps / _SLOWER_THAN_KERNEL):
                return sweeps, "too slow"
            if sweeps.bit_count() == 1:
                earlier.clear()
        return sweeps, "settled"

    def _sweep(self, earlier: dict[int, int]) -> bool:
        moved = False
        while self._due:
            u = heapq.heappop(self._due)
            self._is_due[u] = False
            own, best = self.cluster[u], self._choice_of_hub(u) if u in self._hubs else self._choice(u)
            if best != own:
                moved = True
                if earlier.setdefault(u, own) == best:
                    del earlier[u]
                self._move(u, own, best)
        self._due, self._due_next = sorted(self._due_next.union(self._hubs)), set()
        for v in self._due:
            self._is_due[v] = True
        return moved

    def _neighbours(self, v: int) -> memoryview:
        self._work += self._degree[v]
        return self._indices[self._indptr[v] : self._indptr[v + 1]]

    def _gain(self, u: int, links: int, volume: float) -> float:
        return self._link_gain * links - self._pull[u] * volume

    def _staying(self, u: int, links: int) -> float:
        return self._gain(
            u, links, self._volume[self.cluster[u]] - self._degree[u] or self._lone_volume * self._degree[u]
        )

    def _choice(self, u: int) -> int:
        own, neighbours = self.cluster[u], self._neighbours(u)
        links: dict[int, int] = {}
        for v in neighbours:
            links[self.cluster[v]] = links.get(self.cluster[v], 0) + 1
        own_links = links.pop(own, 0)
        best, best_gain = own, self._staying(u, own_links)
        for other, count in links.items():
            if (gain := self._gain(u, count, self._volume[other])) > best_gain:
                best, best_gain = other, gain
        # A hub's move does not wake its neighbours. So u sleeps only if no cluster can tempt it by its hubs alone.
        volumes = itertools.accumulate(self._degree[v] for v, hub in self._hubs.items() if u in hub.beside)
        lure = max((self._gain(u, count, volume) for count, volume in enumerate(volumes, 1)), default=-math.inf)
        watched = {self.cluster[v] for v in neighbours if v not in self._hubs} - {own}
        if best != own or lure > best_gain:
            self._due_next.add(u)
        elif watched or not own_links or lure > self._gain(u, own_links, self._cap[own]):
            for other in (own, *watched):
                self._watchers[other].add(u)
        else:
            self._members[own].add(u)
        return best

    def _choice_of_hub(self, u: int) -> int:
        hub, own = self._hubs[u], self.cluster[u]
        for other in hub.changed:
            hub.offer.pop(other, None)
            if hub.links[other] and other != own:
                inside = hub.inside[other]
                while self.cluster[inside[0]] != other:
                    heapq.heappop(inside)
                hub.offer[other] = -self._gain(u, hub.links[other], self._volume[other]), inside[0], other
                heapq.heappush(hub.heap, hub.offer[other])
        hub.changed.clear()
        while hub.heap and hub.offer.get(hub.heap[0][2]) is not hub.heap[0]:
            heapq.heappop(hub.heap)
        return hub.heap[0][2] if hub.heap and -hub.heap[0][0] > self._staying(u, hub.links[own]) else own

    def _move(self, u: int, own: int, best: int) -> None:
        self.cluster[u] = best
        self._volume[own] -= self._degree[u]
        self._volume[best] += self._degree[u]
        for hub in self._hubs.values():
            hub.changed.update((own, best))
            if u in hub.beside:
                hub.links[own] -= 1
                hub.links[best] += 1
                heapq.heappush(hub.inside[best], u)
        woken = [] if u in self._hubs else list(self._neighbours(u))
        for changed in (own, best):
            woken += self._watchers.pop(changed, ())
            if u in self._hubs or self._volume[changed] > self._cap[changed]:
                self._cap[changed] = 2 * self._volume[changed]
                woken += self._members.pop(changed, ())
        for v in woken:
            if v <= u:
                self._due_next.add(v)
            elif not self._is_due[v]:
                self._is_due[v] = True
                heapq.heappush(self._due, v)

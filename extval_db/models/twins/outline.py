"""What a network's degrees leave unsaid: its hanging trees, its whole cliques, and which degrees join which.

An outline has counts for each vertex and for each pair of kinds. It does not say which two vertices an edge joins.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.sweeps import four_sweep
from extval_db.measures.locality.triangles import triangles_of
from extval_db.measures.neighbourhoods.cores import peeling
from extval_db.measures.neighbourhoods.ranking import by_degree
from extval_db.models.twins.wiring.fringe import swept_diameter
from extval_db.models.twins.wiring.trees import Trees, resampled
from extval_db.models.twins.wiring.whole_cliques import scaled_cliques, whole_cliques

_BAND_RATIO = 1.4
_LARGE_CLIQUE = 12
_ROLES = 3
_PLAIN, _HOST, _IN_LARGE_CLIQUE = range(_ROLES)  # a host has leaves, or lies in a small whole clique
_PRIOR_EDGES = 0.25  # between any two kinds, so that a twin may join what the network happens not to


@dataclass(frozen=True, eq=False)
class Outline:
    degrees: Array  # within the 2-core, descending
    cliques: Array  # for each of these vertices, a number that the members of a whole clique share
    trees: Trees
    liking: Array | None = None  # for each pair of `kinds`, its edges as a multiple of those that chance would give
    hub_eccentricity: float | None = None  # as a share of the diameter: from 0.5 in the centre to 1 at an end

    @classmethod
    def plain(cls, degrees: Array) -> "Outline":
        return cls(degrees, np.arange(len(degrees)), Trees.none(len(degrees)))

    @classmethod
    def of(cls, graph: Graph) -> "Outline":
        """The graph must have a cycle."""
        sweeps = four_sweep(graph)
        hub_eccentricity = int(sweeps.distances[sweeps.first.start].max()) / swept_diameter(graph)
        ranked, triangles = by_degree(graph), triangles_of(graph)
        graph = Graph(ranked.indptr.astype(np.int64), ranked.indices.view(np.int32))  # numbered like the triangles
        in_core = np.zeros(graph.n, bool)
        in_core[peeling(graph).order] = peeling(graph).cores >= 2
        core = _induced(graph, in_core)
        trees = Trees.of(graph, in_core)
        cliques = whole_cliques(core, (triangles.below + triangles.above)[in_core] // 2, graph.degrees[in_core])

        # The order must not depend on how the network was numbered.
        order = np.lexsort([cliques, trees.branches[: core.n], trees.leaves[: core.n], -core.degrees])
        outline = cls(core.degrees[order], cliques[order], trees.with_core_in(order))
        kinds = np.empty(core.n, np.int64)
        kinds[order] = outline.kinds
        sources, targets = core.edges()
        is_loose = cliques[sources] != cliques[targets]
        liking = outline._liking(kinds[sources[is_loose]], kinds[targets[is_loose]])
        return replace(outline, liking=liking, hub_eccentricity=hub_eccentricity)

    def scaled(self, scale: float, n: int) -> "Outline":
        """Return the outline of `n` vertices, which are `scale` times as many."""
        trees = self.trees.scaled(scale, n)
        total = round(self.degrees.mean() * trees.core_size)
        degrees = np.sort(np.clip(resampled(self.degrees, trees.core_size, total), 1, trees.core_size - 1))[::-1]
        cliques = scaled_cliques(self.cliques, len(degrees))
        _, firsts, sizes = np.unique(cliques, return_index=True, return_counts=True)
        degrees[firsts] = np.maximum(degrees[firsts], sizes)  # each clique needs a way out
        return replace(self, degrees=degrees, cliques=cliques, trees=trees)

    @functools.cached_property
    def clique_sizes(self) -> Array:
        """For each vertex of the core, the size of its whole clique, or 1."""
        return np.bincount(self.cliques)[self.cliques]

    @functools.cached_property
    def loose_degrees(self) -> Array:
        """For each vertex of the core, its edges that are in no tree and no whole clique."""
        return np.asarray(np.maximum(self.degrees - self.clique_sizes + 1, 0))

    @functools.cached_property
    def kinds(self) -> Array:
        """Vertices of a kind have one role and like loose degrees. The numbers rise with the degrees."""
        bands = (np.log(np.maximum(self.loose_degrees, 1)) / math.log(_BAND_RATIO) + 1e-6).astype(np.int64)
        if self.liking is not None:
            bands = np.minimum(bands, len(self.liking) // _ROLES - 1)
        is_host = (self.trees.leaves[: len(bands)] > 0) | (self.clique_sizes > 1)
        roles = np.where(is_host, _HOST, _PLAIN)
        roles[self.clique_sizes >= _LARGE_CLIQUE] = _IN_LARGE_CLIQUE
        return np.asarray(bands * _ROLES + roles)

    @functools.cached_property
    def kind_sizes(self) -> Array:
        """For each kind, its vertices that have loose edges."""
        count = (self.kinds.max() // _ROLES + 1) * _ROLES
        return np.bincount(self.kinds[self.loose_degrees > 0], minlength=count)

    @functools.cached_property
    def kind_degrees(self) -> Array:
        """For each kind, the mean loose degree of those vertices."""
        sums = np.bincount(self.kinds, self.loose_degrees, len(self.kind_sizes))
        return np.asarray(sums / np.maximum(self.kind_sizes, 1))

    @property
    def kind_is_in_large_clique(self) -> Array:
        return np.asarray(np.arange(len(self.kind_sizes)) % _ROLES == _IN_LARGE_CLIQUE)

    @functools.cached_property
    def open_pairs(self) -> Array:
        """For each two kinds, the ordered pairs of vertices that no large clique has joined already."""
        is_member = (self.clique_sizes >= _LARGE_CLIQUE) & (self.loose_degrees > 0)
        found, cliques = np.unique(self.cliques[is_member], return_inverse=True)
        members = np.zeros((len(found), len(self.kind_sizes)))
        np.add.at(members, (cliques, self.kinds[is_member]), 1)
        others = self.kind_sizes - members.sum(axis=0)
        return np.asarray(np.outer(self.kind_sizes, self.kind_sizes) - members.T @ members - np.diag(others))

    def _liking(self, sources: Array, targets: Array) -> Array:
        count = len(self.kind_sizes)
        joined = np.bincount(sources * count + targets, minlength=count**2).reshape(count, count)
        by_chance = self.open_pairs * np.outer(self.kind_degrees, self.kind_degrees) / max(2 * len(sources), 1)
        return np.asarray((joined + joined.T + _PRIOR_EDGES) / (by_chance + _PRIOR_EDGES))


def _induced(graph: Graph, is_kept: Array) -> Graph:
    numbers = np.cumsum(is_kept) - 1
    sources, targets = graph.edges()
    inside = is_kept[sources] & is_kept[targets]
    return Graph.from_sorted_edges(int(is_kept.sum()), numbers[sources[inside]], numbers[targets[inside]])

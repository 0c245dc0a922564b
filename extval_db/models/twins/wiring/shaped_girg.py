"""A GIRG that is held to a network's outline, in a space whose shape decides its distances."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.wiring.candidates import Odds, Points, ranked_candidates
from extval_db.models.twins.wiring.degree_matching import HASTY, THOROUGH, match_degrees
from extval_db.models.twins.wiring.points import clump, scatter, tour, with_hub_at
from extval_db.models.twins.wiring.whole_cliques import clique_edges
from extval_db.normalise import normalise

HOTTEST = 0.99
_SURPLUS_IF_CERTAIN, _SURPLUS_AMONG_CLIQUES = 4, 3
_MOST_LACKING = 0.01  # of the edges. A draw that lacks more is made again, from `_PLENTY` times the candidates.
_PLENTY = 3
_NEARLY_REGULAR = 0.7  # where a few wrong degrees change the heterogeneity much
_WEIGHT_STEPS = 20
_CERTAIN_SHARES = np.geomspace(1e-14, 1, 200)


@dataclass(frozen=True)
class Shape:
    """The settings of `ShapedGirg`. docs/twins.md describes them."""

    dimension: int = 2  # or 3
    stretch: float = 1.0  # the length of the box, in widths
    regularity: float = 0.0  # 0 for uniform positions, 1 for a lattice
    temperature: float = 0.0  # up to HOTTEST
    chung_lu_share: float = 0.0  # of the edges, those that ignore the geometry
    clumping: float = 0.0
    bipartiteness: float = 0.0
    blending: float = 0.0  # from the network's liking between kinds to none
    mixing: float = 0.0  # above 0, like degrees attract; below, they repel


def sample_shaped_girg(degrees: Array, shape: Shape, key: int) -> Graph:
    """Return a connected graph with nearly these degrees, which must not ascend."""
    return ShapedGirg(Outline.plain(degrees)).sample(shape, key)


class ShapedGirg:
    """Draws connected graphs with one outline. Only the loose edges, outside trees and whole cliques, have a shape."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._plenty = 1  # once it was needed, all later draws have it
        loose = outline.loose_degrees
        self._vertices = np.argsort(-loose, kind="stable")[: np.count_nonzero(loose)]
        self._degrees = loose[self._vertices]
        self._planted = clique_edges(outline.cliques)
        self._numbers = _numbers_by_degree(outline)

        # The members of a whole clique share a place. Places are numbered in the order of their heaviest members.
        _, firsts, cliques = np.unique(outline.cliques[self._vertices], return_index=True, return_inverse=True)
        self._leaders, self._places = np.unique(firsts[cliques], return_inverse=True)

        kinds = np.flatnonzero(outline.kind_sizes)[::-1]
        self._classes = np.searchsorted(-kinds, -outline.kinds[self._vertices])
        self._kinds = kinds
        # Random edges between two large cliques would make a vast number of maximal ones.
        is_tight = outline.kind_is_in_large_clique[kinds]
        self._is_random = ~np.outer(is_tight, is_tight)

    def sample(self, shape: Shape, key: int) -> Graph:
        """Return a graph with nearly the outline's degrees, whose vertices are numbered by falling degree."""
        trees = self._outline.trees
        parts = [self._planted, trees.sample(derive_key(key, "trees"))]
        if len(self._leaders) > 1:
            loose = self._loose_edges(shape, key)
            lacking = self._degrees.sum() / 2 - len(loose[0])
            if self._plenty == 1 and lacking > max(_MOST_LACKING * self._outline.degrees.sum() / 2, 1):
                self._plenty = _PLENTY
                loose = self._loose_edges(shape, key)
            parts.append(loose)
        return normalise(trees.n, *self._numbers[np.hstack(parts)]).graph

    def _loose_edges(self, shape: Shape, key: int) -> tuple[Array, Array]:
        places = scatter(len(self._leaders), shape.dimension, shape.stretch, shape.regularity, key)
        if self._outline.hub_eccentricity is not None:
            hub = self._numbers[self._vertices].argmin()
            places = with_hub_at(places, self._places[hub], self._outline.hub_eccentricity)
        places = clump(places, self._degrees[self._leaders], shape.clumping, key)
        points = Points(places.sides, places.positions[self._places], places.halves[self._places], self._places)
        odds = self._odds(shape)
        expected = int(odds.surplus.min() * self._degrees.sum())
        candidates = ranked_candidates(points, self._classes, odds, expected, derive_key(key, "candidates"))
        groups = self._leaders[self._places]
        effort = THOROUGH if shape.regularity > _NEARLY_REGULAR else HASTY
        sources, targets = match_degrees(self._degrees, *candidates, tour(points), groups, effort)
        return self._vertices[sources], self._vertices[targets]

    def _odds(self, shape: Shape) -> Odds:
        pull = _pull(self._outline, self._kinds, shape)
        shortcut = pull * shape.chung_lu_share * self._is_random
        geometric = np.maximum(pull - shortcut, _CERTAIN_SHARES[0])
        # Heat spreads a pair's edges over more of the box, so less of it is certain.
        decay = 1 / max(shape.temperature, 1e-3) - 1
        probability = _CERTAIN_SHARES * (1 + (1 - _CERTAIN_SHARES**decay) / decay)
        heated = np.exp(np.interp(np.log(geometric), np.log(probability), np.log(_CERTAIN_SHARES)))
        certain = np.where(self._is_random, heated * np.maximum(geometric, 1), geometric)
        surplus = self._plenty * (1.7 + 6 / self._degrees.mean()) / (1 - shape.bipartiteness / 2)
        # Likely edges leave little choice, and so do large cliques, of which a window holds all or nothing.
        surplus = surplus * (1 + _SURPLUS_IF_CERTAIN * np.minimum(pull, 1))
        surplus[~self._is_random] *= _SURPLUS_AMONG_CLIQUES
        return Odds(certain, shortcut, surplus, shape.temperature * self._is_random, shape.bipartiteness)


def _numbers_by_degree(outline: Outline) -> Array:
    """Number the rows of the trees, and their leaves, by falling degree."""
    trees, degrees = outline.trees, np.ones(outline.trees.n, np.int64)
    degrees[: trees.core_size] = outline.degrees
    degrees[: len(trees.depth)] += trees.leaves + trees.branches
    numbers = np.empty(trees.n, np.int32)
    numbers[np.argsort(-degrees, kind="stable")] = np.arange(trees.n)
    return numbers


def _pull(outline: Outline, kinds: Array, shape: Shape) -> Array:
    """Return the chance of an edge between each two kinds at which all get their degree, though none counts over 1."""
    among = np.ix_(kinds, kinds)
    sizes, wanted = outline.kind_sizes[kinds], outline.kind_degrees[kinds]
    partners = outline.open_pairs[among] / sizes[:, None]
    liking = np.ones_like(partners) if outline.liking is None else outline.liking[among]
    apart = np.abs(np.subtract.outer(np.log(wanted), np.log(wanted)))
    liking = liking ** (1 - shape.blending) * np.exp(-shape.mixing * apart)
    if outline.liking is None and wanted[-1] == 1:
        liking[-1, -1] = 1e-6  # two adjacent leaves would be cut off
    weights = wanted / math.sqrt(max(float(sizes @ wanted), 1))
    for _step in range(_WEIGHT_STEPS):
        pull = np.outer(weights, weights) * liking
        weights *= (wanted / np.maximum((partners * np.minimum(pull, 1)).sum(axis=1), 1e-3)) ** 0.6
    return np.asarray(pull)

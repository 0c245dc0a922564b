"""A GIRG that is held to given degrees, in a space whose shape decides its distances."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key
from extval_db.models.twins.wiring.candidates import Odds, ranked_candidates
from extval_db.models.twins.wiring.degree_matching import match_degrees
from extval_db.models.twins.wiring.points import clump, scatter, tour
from extval_db.normalise import normalise

HOTTEST = 0.99
_CLASS_RATIO = 1.3


@dataclass(frozen=True)
class Shape:
    """The settings of `sample_shaped_girg`. docs/twins.md describes them."""

    dimension: int = 2  # or 3
    stretch: float = 1.0  # the length of the box, in widths
    regularity: float = 0.0  # 0 for uniform positions, 1 for a lattice
    temperature: float = 0.0  # up to HOTTEST
    chung_lu_share: float = 0.0  # of the edges, those that ignore the geometry
    clumping: float = 0.0
    bipartiteness: float = 0.0
    mixing: float = 0.0  # above 0, like degrees attract; below, they repel


def sample_shaped_girg(degrees: Array, shape: Shape, key: int) -> Graph:
    """Return a connected graph with nearly these degrees, which must not ascend."""
    n = len(degrees)
    points = scatter(n, shape.dimension, shape.stretch, shape.regularity, key)
    points = clump(points, degrees, shape.clumping, key)
    bands = (np.log(degrees) / math.log(_CLASS_RATIO) + 1e-6).astype(np.int64)
    classes = np.cumsum(np.diff(bands, prepend=bands[0]) != 0)
    odds = _odds(degrees, classes, shape)
    expected = int(odds.surplus * degrees.sum() / 2)
    sources, targets = ranked_candidates(points, classes, odds, expected, derive_key(key, "candidates"))
    return normalise(n, *match_degrees(degrees, sources, targets, tour(points))).graph


def _odds(degrees: Array, classes: Array, shape: Shape) -> Odds:
    """Find the weights at which each class of vertices gets its degree, though no probability exceeds 1."""
    sizes = np.bincount(classes)
    wanted = np.bincount(classes, degrees) / sizes
    partners = sizes - np.eye(len(sizes))
    liking = np.exp(-shape.mixing * np.abs(np.subtract.outer(np.log(wanted), np.log(wanted))))
    if wanted[-1] == 1:
        liking[-1, -1] = 1e-6  # two adjacent leaves would be cut off
    weights = wanted / math.sqrt(degrees.sum())
    for _step in range(20):
        pull = np.outer(weights, weights) * liking
        weights *= (wanted / (partners * np.minimum(pull, 1)).sum(axis=1)) ** 0.6

    # Heat spreads a pair's edges over more of the box, so less of it is certain.
    certain = np.geomspace(1e-14, 1, 200)
    decay = 1 / max(shape.temperature, 1e-3) - 1
    probability = certain * (1 + (1 - certain**decay) / decay)
    geometric = np.maximum(pull * (1 - shape.chung_lu_share), 1e-14)
    certain = np.exp(np.interp(np.log(geometric), np.log(probability), np.log(certain))) * np.maximum(geometric, 1)
    surplus = (1.7 + 6 / degrees.mean()) / (1 - shape.bipartiteness / 2)
    return Odds(certain, pull * shape.chung_lu_share, surplus, shape.temperature, shape.bipartiteness)

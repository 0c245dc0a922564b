"""A GIRG that is held to a given degree sequence."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.chung_lu import chung_lu_edges
from extval_db.models.degree_matching import match_degrees
from extval_db.models.girg import girg_edges, random_positions
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.weights import girg_scale, weights_for_degrees
from extval_db.normalise import normalise

DIMENSION = 2
TORUS = False


@dataclass(frozen=True)
class Wiring:
    """How local the edges are. All four run from 0 to 1, and only `clumping` raises the locality."""

    temperature: float = 0.0
    clumping: float = 0.0  # how readily vertices of like degree share a position
    chung_lu_share: float = 0.0  # of the candidate edges, those that ignore the geometry
    bipartiteness: float = 0.0  # of the candidate edges inside either half of the vertices, those that are dropped


def sample_degree_girg(degrees: Array, wiring: Wiring, key: int) -> Graph:
    """Sample a GIRG with too many edges, and keep those of them that give the degrees, which must not ascend.

    Edges are preferred in the order in which they would appear if the GIRG's weights grew from zero.
    """
    n = len(degrees)
    plenty = (2 * degrees.mean() + 8) / (1 - wiring.bipartiteness / 2)
    parts = []
    if wiring.chung_lu_share < 1:
        parts.append(_geometric_edges(degrees, min(n - 1, plenty * (1 - wiring.chung_lu_share)), wiring, key))
    if wiring.chung_lu_share > 0:
        parts.append(_chung_lu_edges(degrees, min(n - 1, plenty * wiring.chung_lu_share), key))
    sources, targets, ranks = map(np.concatenate, zip(*parts, strict=True))

    order = np.sort(ranks.astype(np.float32).view(np.int32).astype(np.int64) << 32 | np.arange(len(ranks))) & 0xFFFFFFFF
    if len(parts) > 1:
        codes = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
        order = order[np.sort(np.unique(codes[order], return_index=True)[1])]
    if wiring.bipartiteness:
        across = (sources[order] ^ targets[order]) & 1 == 1
        order = order[across | (uniforms(derive_key(key, "halves"), len(order)) > wiring.bipartiteness)]
    sources, targets = sources[order], targets[order]
    kept = match_degrees(degrees, sources, targets)
    return normalise(n, sources[kept], targets[kept]).graph


def _geometric_edges(degrees: Array, degree: float, wiring: Wiring, key: int) -> tuple[Array, Array, Array]:
    n = len(degrees)
    follows = uniforms(derive_key(key, "clumps"), n) < wiring.clumping * degrees / (degrees + 3)
    positions = random_positions(n, DIMENSION, key)[np.maximum.accumulate(np.where(follows, 0, np.arange(n)))]
    weights = weights_for_degrees(degrees, wiring.temperature)
    scale = girg_scale(weights, degree, wiring.temperature, DIMENSION)
    sources, targets = girg_edges(weights, positions, scale, wiring.temperature, key, torus=TORUS)
    distances = np.zeros(len(sources))
    for axis in positions.T:
        apart = np.abs(axis[sources] - axis[targets])
        if TORUS:
            apart = np.minimum(apart, 1 - apart)
        np.maximum(distances, apart, out=distances)
    slack = np.minimum(1, distances**DIMENSION / (scale * weights[sources] * weights[targets]))
    return sources, targets, slack * uniforms(derive_key(key, "ranks"), len(sources)) ** wiring.temperature


def _chung_lu_edges(degrees: Array, degree: float, key: int) -> tuple[Array, Array, Array]:
    # Over random positions, a threshold GIRG has the edge probabilities of a Chung–Lu graph.
    weights = np.minimum.accumulate(weights_for_degrees(degrees, 0))
    scale = girg_scale(weights, degree, 0, 0)
    sources, targets = chung_lu_edges(weights * scale * weights.sum(), derive_key(key, "chung-lu"))
    slack = np.minimum(1, 1 / (scale * weights[sources] * weights[targets]))
    return sources, targets, slack * uniforms(derive_key(key, "chung-lu ranks"), len(sources))

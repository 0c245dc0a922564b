"""A GIRG that is held to a given degree sequence."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.samplers.chung_lu import chung_lu_edges
from extval_db.models.samplers.girg import girg_edges, random_positions
from extval_db.models.samplers.weights import girg_scale, weights_for_degrees
from extval_db.models.twins.wiring.degree_matching import match_degrees
from extval_db.normalise import normalise

_HEAVY_SHARE = 0.6  # of the degree sum: the vertices that others gather around


@dataclass(frozen=True)
class Wiring:
    """How local the edges are. All four run from 0 to 1, and only `clumping` raises the locality."""

    temperature: float = 0.0
    clumping: float = 0.0  # how readily vertices gather in one place
    chung_lu_share: float = 0.0  # of the candidate edges, those that ignore the geometry
    bipartiteness: float = 0.0  # of the candidate edges inside either half of the vertices, those that are dropped


def sample_degree_girg(degrees: Array, wiring: Wiring, dimension: int, key: int) -> Graph:
    """Sample a GIRG with too many edges, and keep those of them that give the degrees, which must not ascend.

    Edges are preferred in the order in which they would appear if the GIRG's weights grew from zero.
    """
    n = len(degrees)
    plenty = (2 * degrees.mean() + 8) / (1 - wiring.bipartiteness / 2)
    positions = _positions(degrees, wiring.clumping, dimension, key)
    parts = []
    if wiring.chung_lu_share < 1:
        parts.append(
            _geometric_edges(
                degrees, min(n - 1, plenty * (1 - wiring.chung_lu_share)), positions, wiring.temperature, key
            )
        )
    if wiring.chung_lu_share > 0:
        parts.append(_chung_lu_edges(degrees, min(n - 1, plenty * wiring.chung_lu_share), key))
    sources, targets, ranks = map(np.concatenate, zip(*parts, strict=True))

    order = np.sort(ranks.astype(np.float32).view(np.int32).astype(np.int64) << 32 | np.arange(len(ranks))) & 0xFFFFFFFF
    if len(parts) > 1:
        codes = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
        order = order[np.sort(np.unique(codes[order], return_index=True)[1])]
    if wiring.bipartiteness:
        across = sources[order] % 2 != targets[order] % 2
        order = order[across | (uniforms(derive_key(key, "halves"), len(order)) > wiring.bipartiteness)]
    return normalise(n, *match_degrees(degrees, sources[order], targets[order], _tour(positions))).graph


def _positions(degrees: Array, clumping: float, dimension: int, key: int) -> Array:
    """Return uniform positions. With clumping, light vertices move next to heavy ones, and like ones share a place."""
    n = len(degrees)
    positions = random_positions(n, dimension, key)
    if not clumping:
        return positions
    moves, choices, follows = uniforms(derive_key(key, "clumps"), 3 * n).reshape(3, n)
    # All pairs in a clump are candidates, so there must be many centres even where one hub has most of the edges.
    heavy = max(int(np.searchsorted(np.cumsum(degrees), _HEAVY_SHARE * degrees.sum())), n // 6, 1)
    leaders = np.maximum.accumulate(np.where(follows < clumping * degrees / (degrees + 3), 0, np.arange(n)))
    centres = positions[leaders[(choices * heavy).astype(np.int64)]]
    moved = (np.arange(n) >= heavy) & (moves < clumping)
    positions[moved] = (0.999 * centres + 0.001 * positions)[moved]
    return positions[leaders]


def _tour(positions: Array) -> Array:
    """Order the vertices so that each is near the next: back and forth along narrow strips."""
    if positions.shape[1] == 1:
        return np.argsort(positions[:, 0], kind="stable")
    strips = (positions[:, 0] * np.sqrt(len(positions) / 8)).astype(np.int64)
    return np.argsort(strips + np.where(strips % 2, 1 - positions[:, -1], positions[:, -1]), kind="stable")


def _geometric_edges(
    degrees: Array, degree: float, positions: Array, temperature: float, key: int
) -> tuple[Array, Array, Array]:
    dimension = positions.shape[1]
    weights = weights_for_degrees(degrees, temperature)
    scale = girg_scale(weights, degree, temperature, dimension)
    sources, targets = girg_edges(weights, positions, scale, temperature, key, torus=False)
    distances = np.zeros(len(sources))
    for axis in positions.T:
        np.maximum(distances, np.abs(axis[sources] - axis[targets]), out=distances)
    slack = np.minimum(1, distances**dimension / (scale * weights[sources] * weights[targets]))
    return sources, targets, slack * uniforms(derive_key(key, "ranks"), len(sources)) ** temperature


def _chung_lu_edges(degrees: Array, degree: float, key: int) -> tuple[Array, Array, Array]:
    # Over random positions, a threshold GIRG has the edge probabilities of a Chung–Lu graph.
    weights = np.minimum.accumulate(weights_for_degrees(degrees, 0))
    scale = girg_scale(weights, degree, 0, 0)
    sources, targets = chung_lu_edges(weights * scale * weights.sum(), derive_key(key, "chung-lu"))
    slack = np.minimum(1, 1 / (scale * weights[sources] * weights[targets]))
    return sources, targets, slack * uniforms(derive_key(key, "chung-lu ranks"), len(sources))

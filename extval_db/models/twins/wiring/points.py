"""Where the vertices of a twin lie."""

import math

import numpy as np

from extval_db.graph import Array
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.wiring.candidates import Points
from extval_db.support.ordering import stable_order

_FLAT = 1e-9  # the length of a side that the box does not have
_ROW_HEIGHT = math.sqrt(3) / 2
_RIM = 1.2  # in steps of the lattice
_HUB_SHARE = 0.3  # of the degree sum
_HUB_READINESS = 0.4
_LIKE_DEGREES = 1.5


def scatter(n: int, dimension: int, stretch: float, regularity: float, key: int) -> Points:
    """Return n points in a box that is `stretch` times as long as wide: uniform ones, or those of a shaken lattice."""
    width = (n / stretch) ** (1 / dimension)
    draws = uniforms(derive_key(key, "positions"), 4 * n).reshape(n, 4)
    if regularity > 0:
        return _rim_last(_lattice(dimension, max(round(width), 1), 1 - regularity, draws), dimension, regularity, key)
    sides = np.array([stretch * width, width, width if dimension == 3 else _FLAT])
    return Points(sides, draws[:, :3] * sides, np.arange(n) % 2, np.arange(n))


def _lattice(dimension: int, rows: int, disorder: float, draws: Array) -> Points:
    """Stack triangular lattices. Their halves are chosen so that the edges between them form a square or cubic one."""
    layers = rows if dimension == 3 else 1
    sites = np.argsort(stable_order(draws[:, 3]))
    x, y, z = sites // (rows * layers), sites % rows, sites // rows % layers
    positions = np.column_stack([x + 0.25 + y % 2 / 2, (y + 0.5) * _ROW_HEIGHT, z + 0.5])
    sides = np.array([max(x.max() + 1, rows), rows * _ROW_HEIGHT, layers], float)
    positions += (draws[:, :3] - 0.5) * (0.1 + 3 * disorder**2)
    positions = sides - np.abs(positions % (2 * sides) - sides)
    if dimension == 2:
        positions[:, 2], sides[2] = 0, _FLAT
    order = np.argsort(-sides, kind="stable")
    halves = (x + (y + 1) // 2 + z) % 2
    return Points(sides[order], np.ascontiguousarray(positions[:, order]), halves, np.arange(len(sites)))


def _rim_last(points: Points, dimension: int, regularity: float, key: int) -> Points:
    """The last vertices have the lowest degrees, and in a mesh those lie on the rim."""
    depth = np.minimum(points.positions, points.sides - points.positions)[:, :dimension].min(axis=1)
    chance = (0.3 + 1.5 * (1 - regularity)) * uniforms(derive_key(key, "rim"), len(depth))
    order = stable_order(-(np.minimum(depth, _RIM) * regularity + chance))
    return points._replace(positions=points.positions[order], halves=points.halves[order])


def with_hub_at(points: Points, hub: int, share: float) -> Points:
    """Let the hub change places with the point that is nearest to this share of the way along the box's diagonal."""
    nearest = int(((points.positions - share * points.sides) ** 2).sum(axis=1).argmin())
    order = np.arange(len(points.halves))
    order[[hub, nearest]] = nearest, hub
    return points._replace(positions=points.positions[order], halves=points.halves[order])


def clump(points: Points, degrees: Array, clumping: float, key: int) -> Points:
    """Let groups of vertices with like degrees share a place, which makes cliques. The degrees must not ascend."""
    # Hubs that spent their edges on each other would leave the rest of the graph stringy.
    readiness = np.where(np.cumsum(degrees) <= _HUB_SHARE * degrees.sum(), _HUB_READINESS * clumping, clumping)
    members = np.flatnonzero((uniforms(derive_key(key, "clumps"), len(degrees)) < readiness) & (degrees > 1))
    if not len(members):
        return points
    # One edge of each member is left for the world outside its group.
    filled = np.floor(np.cumsum(1 / degrees[members]) + 1e-9)
    band = (np.log(degrees[members]) / math.log(_LIKE_DEGREES)).astype(np.int64)
    leads = np.ones(len(members), bool)
    leads[1:] = (np.diff(filled, prepend=0)[:-1] > 0) | (np.diff(band) != 0)
    leaders = members[np.flatnonzero(leads)[np.cumsum(leads) - 1]]
    positions = points.positions.copy()
    positions[members] = 0.99999 * positions[leaders] + 0.00001 * positions[members]
    return points._replace(positions=positions)


def tour(points: Points) -> Array:
    """Order the vertices so that each is near the next: back and forth across narrow slices of the box."""
    along, across = (points.positions[:, :2] / points.sides[:2]).T
    slices = (along * math.sqrt(len(along) / 8 * points.sides[0] / points.sides[1])).astype(np.int64)
    return stable_order(slices + np.where(slices & 1, 1 - across, across))

"""Random geometric graphs (Gilbert, 1961): uniform points in the plane, joined within a Euclidean radius."""

import math

import numpy as np

from extval_db.graph import Array
from extval_db.measures.igraph_algorithms.handover import seeded
from extval_db.models.model import DEGREE, GROUND_SPACE, Model
from extval_db.models.samplers.igraph_edges import BYTES_PER_EDGE, igraph_edges


def _edges(n: int, key: int, degree: float, ground_space: str) -> tuple[Array, Array]:
    return igraph_edges("GRG", key, n=n, radius=_radius(degree / (n - 1)), torus=ground_space == "torus")


def positions(n: int, key: int) -> Array:
    """Return the points of the graph with this key, which igraph draws before it looks at the radius."""
    import igraph

    with seeded(key):
        points = igraph.Graph.GRG(n, 0.0).vs
    return np.column_stack([points["x"], points["y"]])


def _radius(share: float) -> float:
    """Return the radius of a disk that covers this share of the unit torus."""
    if share <= math.pi / 4:
        return math.sqrt(share / math.pi)
    from scipy.optimize import brentq

    def excess(radius: float) -> float:
        # A wider disk overlaps itself in four segments.
        segment = radius**2 * math.acos(0.5 / radius) - 0.5 * math.sqrt(radius**2 - 0.25)
        return math.pi * radius**2 - 4 * segment - share

    corner = math.sqrt(0.5)
    return corner if excess(corner) <= 0 else float(brentq(excess, 0.5, corner))


MODEL = Model(
    "geometric",
    "Random geometric graph: points within a radius are joined",
    (DEGREE, GROUND_SPACE),
    _edges,
    bytes_per_vertex=100,
    bytes_per_edge=BYTES_PER_EDGE,
)

"""Distances on the map of heterogeneity and locality. `sql/views/30_analysis.sql` uses the same constants."""

import math
from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.rows import Rows

# Real networks spread about twice as far in heterogeneity as in locality.
HETEROGENEITY_WEIGHT = 0.5
REACH = 0.1
GRID_NEIGHBOURS = 5
_REAL_NEIGHBOURS = 15


def numbers(values: Any) -> Array:
    """Return floats, with NaN for None."""
    return np.array(values, dtype=float)


def places(heterogeneity: Any, locality: Any) -> Array:
    """Return one point per row, scaled so that Euclidean distance is distance on the map."""
    return np.column_stack([HETEROGENEITY_WEIGHT * numbers(heterogeneity), numbers(locality)])


def places_of(rows: Rows) -> Array:
    return places(rows.column("heterogeneity"), rows.column("locality"))


def on_map(points: Array) -> Array:
    return np.isfinite(points.sum(axis=1))


def real_neighbours(networks: int) -> int:
    """Return how many of that many real networks make a neighbourhood."""
    return min(_REAL_NEIGHBOURS, math.isqrt(networks))


def nearest_points(points: Array, queries: Array, count: int) -> tuple[Array, Array]:
    """Return the distances to and the positions of the `count` points nearest to each query, nearest first."""
    from scipy.spatial import KDTree

    distances, positions = KDTree(points).query(queries, k=range(1, min(count, len(points)) + 1))
    return distances, positions


def nearest_others(points: Array, count: int) -> tuple[Array, Array]:
    """Return the same for each of the points, which is never its own neighbour."""
    distances, positions = nearest_points(points, points, count + 1)
    others = positions != np.arange(len(points))[:, None]
    others[others.all(axis=1), -1] = False  # among many points at one place, it need not have found itself
    return distances[others].reshape(len(points), -1), positions[others].reshape(len(points), -1)

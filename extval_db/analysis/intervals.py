"""Prediction intervals from the real networks around a place, and how often they hold."""

import math

import numpy as np

from extval_db.analysis.neighbourhood import nearest_others, nearest_points, real_neighbours
from extval_db.graph import Array

_FOLDS = 5


def intervals(points: Array, values: Array, queries: Array, level: float) -> tuple[Array, Array, Array]:
    """Return the expected value at each query, and the ends of an interval that holds a share `level` of networks.

    The interval spans quantiles of the neighbours' values. It is then widened by the least margin with which that
    share of the known networks, each left out in turn, falls inside its own.
    """
    count = real_neighbours(len(points))
    ends = [(1 - level) / 2, (1 + level) / 2]
    # The tails take more neighbours than the median does.
    low, high = np.quantile(values[nearest_others(points, 2 * count)[1]], ends, axis=1)
    excess = np.sort(np.maximum(low - values, values - high))
    margin = max(excess[min(math.ceil(level * (len(values) + 1)), len(values)) - 1], 0)
    around = values[nearest_points(points, queries, 2 * count)[1]]
    expected = np.median(around[:, :count], axis=1)
    low, high = np.quantile(around, ends, axis=1)
    return expected, np.clip(low - margin, values.min(), expected), np.clip(high + margin, expected, values.max())


def coverage(points: Array, values: Array, level: float) -> float:
    """Return the share of networks inside an interval that was made and widened without them."""
    folds = np.random.default_rng(0).permutation(len(values)) % _FOLDS
    inside = 0
    for held_out in (folds == fold for fold in range(_FOLDS)):
        _, low, high = intervals(points[~held_out], values[~held_out], points[held_out], level)
        inside += int(((low <= values[held_out]) & (values[held_out] <= high)).sum())
    return inside / len(values)

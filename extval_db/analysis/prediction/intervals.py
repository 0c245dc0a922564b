"""Prediction intervals from a predictor's samples, widened until they hold (conformalised quantile regression)."""

import math

import numpy as np

from extval_db.analysis.statistics import folds_of
from extval_db.graph import Array

_FOLDS = 5


def quantile_ends(samples: Array, level: float) -> tuple[Array, Array]:
    """Return the ends of the middle share `level` of each row, without its NaNs. An end may be infinite."""
    ordered, last = np.sort(samples, axis=1), np.maximum((~np.isnan(samples)).sum(axis=1) - 1, 0)
    outside, rows = np.rint(last * (1 - level) / 2).astype(int), np.arange(len(samples))
    return ordered[rows, outside], ordered[rows, last - outside]


def margin(excess: Array, groups: Array, level: float) -> float:
    """Return the least widening with which a new network falls inside with probability `level`.

    `excess` says how far each known network lies outside an interval that was made without its group. Few groups
    show that share only roughly, so it is raised by its standard error.
    """
    share = level + math.sqrt(level * (1 - level) / len(np.unique(groups)))
    rank = min(math.ceil(share * (len(excess) + 1)), len(excess))
    return max(float(np.sort(excess)[rank - 1]), 0.0)


def coverage(excess: Array, groups: Array, level: float) -> float:
    """Return the share of networks inside an interval that was made and widened without them."""
    inside, folds = 0, folds_of(groups, _FOLDS)
    for held_out in (folds == fold for fold in np.unique(folds)):
        widening = margin(excess[~held_out], groups[~held_out], level) if not held_out.all() else 0.0
        inside += int((excess[held_out] <= widening + 1e-12).sum())
    return inside / len(excess)

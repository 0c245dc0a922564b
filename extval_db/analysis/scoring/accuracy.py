"""How close a forecast comes, as a factor in the cost's own unit. An exponent that looks near can be far off there."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.graph import Array
from extval_db.rows import Row

_CLOSE = 2 * (1 + 1e-9)  # exactly twice stays close after the way through a logarithm
_TINY_FACTOR, _NEARLY_ALL = 1.1, 0.95


def accuracy(study: Study, metric: Observed, ids: Array, expected: Array) -> Row:
    """Return the median factor between real and expected costs, and the share of networks on which it is at most 2.

    A run that hit its limit on one side only is a miss. With a limit on both sides, nothing is known.
    """
    observed = metric.scored[ids]
    telling = np.isfinite(observed) | np.isfinite(expected)
    row: Row = {"typical_factor": None, "within_2x": None, "censored_pairs": int((~telling).sum())}
    if not telling.any():
        return row
    factors = _factors(_costs(study, metric, ids, observed), _costs(study, metric, ids, expected))[telling]
    if np.isfinite(typical := float(np.median(factors))):
        row["typical_factor"] = typical
    return row | {"within_2x": float(np.mean(factors <= _CLOSE))}


def errors_are_tiny(row: Row) -> bool:
    """Whether a scored row misses by so little that nobody would ask why."""
    typical = row.get("typical_factor")
    return typical is not None and typical < _TINY_FACTOR and row["within_2x"] >= _NEARLY_ALL


def _costs(study: Study, metric: Observed, ids: Array, scored: Array) -> Array:
    """Return scored values in the unit of the metric's column. A count of 0 is taken as 1, so that it has a ratio."""
    form, _, size = metric.metric.scale.partition("_")
    costs = metric.off_scale(scored)
    if form == "exponent":
        with np.errstate(over="ignore"):
            costs = study.columns[size][ids] ** costs
    elif form == "relative":
        costs = costs * study.columns[size][ids]
    is_yes_or_no = not (study.columns[metric.metric.column] > 1).any()
    if metric.is_count and not is_yes_or_no:
        costs = np.where((costs >= 0) & (costs < 1), 1.0, costs)
    return np.where(np.isfinite(scored), costs, np.nan)


def _factors(observed: Array, expected: Array) -> Array:
    """No factor leads from zero to another number, to one of the other sign, or to an unknown one."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratios = np.where(observed == expected, 1.0, observed / expected)
        return np.where(ratios > 0, np.maximum(ratios, 1 / ratios), np.inf)

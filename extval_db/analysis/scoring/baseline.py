"""What size alone says of a metric. Every predictor is judged by what it adds to that."""

from dataclasses import dataclass

import numpy as np

from extval_db.analysis.observed import Observed, up_to_limit
from extval_db.analysis.scoring.smoothing import SizeFit, SizeSmoother
from extval_db.analysis.study import Study
from extval_db.graph import Array

_LEFT_BY_SIZE = 0.03
_RAW_FROM_SKILL = 0.25


@dataclass(frozen=True)
class Baseline:
    """The size fit of one metric on the networks `ids`."""

    ids: Array
    fit: SizeFit
    skill: float  # over guessing the median
    explains_all: bool  # what is left is no more than the error of the fit itself
    is_raw_cost: bool  # it follows the size, and its scale does not take that out

    def expected(self, study: Study, ids: Array) -> Array:
        """Return the fit at these graphs' sizes; for a known network, the one that did not see its group."""
        values = np.full(len(study.columns["n"]), np.nan)
        if len(new := np.setdiff1d(ids, self.ids)):
            values[new] = self.fit.at(study.columns["n"][new], study.columns["m"][new])
        values[self.ids] = self.fit.held_out
        return values[ids]

    def is_flat(self, study: Study) -> bool:
        """Whether the best function of size is a constant."""
        return not np.ptp(self.fit.at(study.columns["n"][self.ids], study.columns["m"][self.ids]))

    def residuals(self, study: Study, ids: Array) -> Array:
        values = np.full(len(study.columns["n"]), np.nan)
        values[self.ids] = self.fit.residuals
        return values[ids]


def baseline(study: Study, metric: Observed, ids: Array) -> Baseline:
    """Fit the metric to the sizes of these networks, each of which has a value or hit a limit."""

    def fitted() -> Baseline:
        return graded(study, metric, ids, smoother_for(study, ids).fit(metric.scored[ids]))

    return study.remembered(("baseline", metric.name, ids.tobytes()), fitted)


def smoother_for(study: Study, ids: Array) -> SizeSmoother:
    sizes = study.columns["n"][ids], study.columns["m"][ids]
    return study.remembered(("smoother", ids.tobytes()), lambda: SizeSmoother(*sizes, study.groups[ids]))


def beyond_size(study: Study, ids: Array, values: Array) -> Array:
    """Return what is left of one value per network, once its own best function of their sizes is taken off."""
    residuals = smoother_for(study, ids).fit(values).residuals
    constant = (values == values[0]).all()
    return np.zeros(len(values)) if constant else residuals


def graded(study: Study, metric: Observed, ids: Array, fit: SizeFit) -> Baseline:
    """Say how much of the metric a function of size explains."""
    values = metric.scored[ids]
    finished = np.isfinite(values)
    seen = values[finished]
    if not len(seen) or seen.min() == seen.max():
        return Baseline(ids, fit, 0.0, False, False)
    guessing = np.abs(seen - np.median(seen))
    errors = np.abs(seen - up_to_limit(fit.held_out, values)[finished])
    skill = 1 - float(errors.sum() / guessing.sum())
    left = [_without_largest(errors) / _without_largest(guessing) if _without_largest(guessing) else 1.0]
    # A function with steps is not smooth, but networks of nearly one size have the same value.
    for size in (study.columns["n"][ids][finished], study.columns["m"][ids][finished]):
        if 4 * len(np.unique(size)) > len(size):
            left.append(float(np.abs(np.diff(seen[np.argsort(size, kind="stable")])).sum() / guessing.sum()))
    is_raw_cost = not metric.is_normalised and skill >= _RAW_FROM_SKILL
    return Baseline(ids, fit, skill, min(left) < _LEFT_BY_SIZE, is_raw_cost)


def _without_largest(errors: Array) -> float:
    """The sum of all but the largest tenth, as the fit must extrapolate for the smallest and largest networks."""
    return float(np.sort(errors)[: len(errors) - len(errors) // 10].sum())

"""Size twins as the control: what the cost is on random graphs that share only n and m with each network.

A cost of n and m alone may jump, so that no fit follows it. But a size twin differs from its network by chance only
then, and no predictor can foresee that difference.
"""

from dataclasses import dataclass, replace

import numpy as np

from extval_db.analysis.observed import Observed, misses
from extval_db.analysis.predictors.twin import twin_forecast
from extval_db.analysis.scoring.baseline import Baseline, baseline, beyond_size, graded
from extval_db.analysis.statistics import FEWEST_GROUPS
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.models.twins.registry import CONTROL

_CLOSER_BELOW = 0.8  # of the size fit's error
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Control:
    """The arrays are indexed by `network_id`, and NaN where a network has no measured size twin."""

    values: Array  # of the size twins, on the metric's scale
    left: Array  # what they miss, less the part of it that is a smooth function of size
    is_closer: bool  # they follow the networks better than the size fit does

    def among(self, ids: Array) -> Array:
        """Say for each network whether it has a control."""
        return ~np.isnan(self.values[ids])


def size_control(study: Study, metric: Observed, known: Array) -> Control | None:
    """Return the control of the networks `known`, or None if too few of them have one."""
    return study.remembered(("control", metric.name, known.tobytes()), lambda: _control(study, metric, known))


def is_enough(study: Study, controlled: Array, networks: int) -> bool:
    """Whether the networks `controlled` can speak for so many."""
    groups = len(np.unique(study.groups[controlled]))
    return len(controlled) >= max(FEWEST_NETWORKS, networks / 2) and groups >= FEWEST_GROUPS


def rival(study: Study, metric: Observed, known: Array) -> Baseline:
    """Return the best that n and m alone can do: the size twins where they come closer, and else the size fit."""
    size, control = baseline(study, metric, known), size_control(study, metric, known)
    if control is None or not control.is_closer:
        return size
    held_out = np.where(control.among(known), size.fit.filled - control.left[known], size.fit.held_out)
    by_twins = graded(study, metric, known, replace(size.fit, held_out=held_out))
    return replace(by_twins, is_raw_cost=size.is_raw_cost, explains_all=size.explains_all or by_twins.explains_all)


def _control(study: Study, metric: Observed, known: Array) -> Control | None:
    values, left = np.full((2, len(metric.values)), np.nan)
    twins = study.remembered("size twins", lambda: study.twins_of_variant(CONTROL))
    values[known] = twin_forecast(study, metric, twins, known).expected
    ids = known[~np.isnan(values[known])]
    if not is_enough(study, ids, 0):
        return None
    observed = metric.scored[ids]
    missed = np.nan_to_num(misses(observed, values[ids]))
    missed[np.abs(missed) <= _ROUNDING * np.abs(np.nan_to_num(observed, posinf=0, neginf=0))] = 0
    left[ids] = beyond_size(study, ids, missed)
    finished = ids[np.isfinite(observed) & np.isfinite(values[ids])]
    fit_error = np.abs(baseline(study, metric, known).residuals(study, finished)).sum()
    is_closer = is_enough(study, finished, len(known)) and np.abs(left[finished]).sum() < _CLOSER_BELOW * fit_error
    return Control(values, left, bool(is_closer))

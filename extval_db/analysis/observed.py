"""One metric's values on every graph, with the jobs that hit a limit ranked last."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from extval_db.catalog.measures.origins import Origin
from extval_db.graph import Array
from extval_db.measures.spec import Measure, Metric

_HEAVY_TAIL = 10  # times the median
RAW_SCALES = ("linear", "log")  # they leave the effect of size in


@dataclass(frozen=True)
class Observed:
    """The arrays are indexed by `network_id`.

    `values` is NaN where there is none, and `over_limit` where the job hit its time or memory limit. That is infinity,
    or minus infinity if higher is better, so that medians and ranks need no special case.
    """

    metric: Metric
    measure: Measure
    values: Array
    over_limit: float
    log_floor: float | None  # None unless it is scored on log10
    time_limits: Array  # of the jobs that timed out, if the column is a time; else NaN

    @property
    def name(self) -> str:
        return self.metric.name

    @property
    def title(self) -> str:
        return self.metric.title or self.metric.name

    @property
    def censored(self) -> Array:
        return np.isinf(self.values)

    @cached_property
    def scored(self) -> Array:
        return self.on_scale(self.values)

    @property
    def is_normalised(self) -> bool:
        """Whether its scale is meant to take the size out, as an exponent or a ratio does."""
        return self.metric.scale not in RAW_SCALES

    @property
    def is_count(self) -> bool:
        return any(one.name == self.metric.column and one.type == "BIGINT" for one in self.measure.columns)

    @property
    def is_imported(self) -> bool:
        return self.measure.origin is not None and Origin.of(self.measure).kind == "imported"

    def among(self, ids: Array) -> Array:
        """Return those of the graphs that have a value or hit a limit."""
        return ids[~np.isnan(self.values[ids])]

    def on_scale(self, values: Array) -> Array:
        """Return values on the scale on which they are scored, as the SQL macro of this name does."""
        if self.log_floor is None:
            return values
        return np.where(np.isinf(values), values, np.log10(np.maximum(values, self.log_floor)))

    def off_scale(self, scored: Array) -> Array:
        """The reverse of `on_scale`, for finite values."""
        if self.log_floor is None:
            return scored
        plain = 10 ** np.minimum(scored, 300)
        # Only zero was raised to the floor, which is half of the smallest other value.
        return np.where(plain < 1.001 * self.log_floor, 0.0, plain)

    def from_scale(self, value: float) -> float | None:
        """Return a scored value in the metric's own unit, and None for a missing one or a limit."""
        if not math.isfinite(value):
            return None
        return float(value) if self.log_floor is None else float(f"{self.off_scale(np.array(value)):.12g}")


def log_floor_of(metric: Metric, values: Array, studied: Array) -> float | None:
    """Return what stands in for zero, if the metric is scored on a log scale, as the view `metric_scales` does."""
    if metric.scale != "log" and not _has_a_heavy_tail(metric, values[studied]):
        return None
    positive = values[values > 0]
    return float(positive.min()) / 2 if len(positive) else 1.0


def _has_a_heavy_tail(metric: Metric, values: Array) -> bool:
    """Then one network would decide the mean error."""
    positive = values[values > 0]
    if metric.highest is not None or not len(positive) or (values < 0).any():
        return False
    if metric.scale.startswith("relative"):
        return bool(positive.max() > 1)
    return metric.scale == "linear" and bool(positive.max() > _HEAVY_TAIL * np.median(positive))


def worst_finished(values: Array) -> float:
    """Return the finite value next to the infinite ones. Of a job over its limit, we know only that it is worse."""
    finished = values[np.isfinite(values)]
    if not len(finished):
        return math.nan
    return float(finished.min() if np.isneginf(values).any() else finished.max())


def up_to_limit(values: Array, observed: Array) -> Array:
    """Cut values off where `observed` does. Beyond that, no two can be told apart."""
    infinite = np.concatenate([observed[np.isinf(observed)], values[np.isinf(values)]])
    if not len(infinite):
        return values
    bound = worst_finished(np.append(observed, infinite[0]))
    if not np.isinf(observed).any():  # only predictions hit the limit, so they are at least the worst of either
        bound = worst_finished(np.concatenate([observed, values]))
    return np.minimum(values, bound) if infinite[0] > 0 else np.maximum(values, bound)


def misses(observed: Array, expected: Array) -> Array:
    """Return observed less expected. Where one side hit a limit, it is the least miss that is possible."""
    both = np.concatenate([observed, expected])
    seen, said = np.split(up_to_limit(both, observed), 2)
    return np.where(np.isfinite(observed) & np.isfinite(expected), observed - np.nan_to_num(expected), seen - said)

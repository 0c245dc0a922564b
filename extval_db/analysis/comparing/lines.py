"""Straight lines through points of which some are only lower bounds (Tobin, 1958)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from extval_db.graph import Array

_MOST_STEPS = 500
_SETTLED = 1e-6
_LEAST_SCATTER = 1e-6


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    bounded: Array  # the true value is at least y

    def __getitem__(self, chosen: Array) -> "Points":
        return Points(self.x[chosen], self.y[chosen], self.bounded[chosen])

    def __len__(self) -> int:
        return len(self.x)


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    scatter: float  # the standard deviation about it
    startup: float = -math.inf  # the logarithm of a cost that is added to the line's, and bends its lower end

    def at(self, x: Array) -> Array:
        return np.logaddexp(self.startup, self.intercept + self.slope * x)

    def filled(self, points: Points) -> Array:
        """Return the values, with each bound replaced by what this line expects above it."""
        means = _above(self.at(points.x), np.array(self.scatter), points.y)[0]
        return np.where(points.bounded, means, points.y)


def fitted_line(points: Points) -> Line:
    return Line(*(float(part[0]) for part in fitted_lines(points, np.ones((1, len(points))))))


def fitted_lines(points: Points, weights: Array) -> tuple[Array, Array, Array]:
    """Return the intercept, slope and scatter of greatest likelihood for each row of weights.

    Without bounds this is least squares. With them, expectation maximisation fills them in and fits again. A row
    whose finished points have a single x gives NaN.
    """
    centre = points.x.mean()
    x, y, bounded = points.x - centre, points.y, points.bounded
    finished, stopped = weights[:, ~bounded], weights[:, bounded]
    x_sums = np.stack([np.ones(len(x)), x, x * x], axis=1)
    y_sums = finished @ np.stack([y, x * y, y * y], axis=1)[~bounded]
    line = _least_squares(finished @ x_sums[~bounded], y_sums)
    all_x_sums = weights @ x_sums
    for _ in range(_MOST_STEPS if bounded.any() else 0):
        means, variances = _above(line[0, :, None] + line[1, :, None] * x[bounded], line[2, :, None], y[bounded])
        filled = [(stopped * part).sum(axis=1) for part in (means, means * x[bounded], means**2 + variances)]
        earlier, line = line, _least_squares(all_x_sums, y_sums + np.stack(filled, axis=1))
        if not np.any(np.abs(line - earlier) > _SETTLED):
            break
    return line[0] - line[1] * centre, line[1], line[2]


def _least_squares(x_sums: Array, y_sums: Array) -> Array:
    (count, sum_x, sum_xx), (sum_y, sum_xy, sum_yy) = x_sums.T, y_sums.T
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = sum_xx - sum_x**2 / count
        slope = np.where(spread > 1e-9, (sum_xy - sum_x * sum_y / count) / spread, np.nan)
        intercept = (sum_y - slope * sum_x) / count
        variance = (sum_yy - intercept * sum_y - slope * sum_xy) / count
    return np.stack([intercept, slope, np.sqrt(np.maximum(variance, _LEAST_SCATTER**2))])


def _above(mean: Array, deviation: Array, bound: Array) -> tuple[Array, Array]:
    """Return the mean and variance of a normal value that is known to exceed `bound`."""
    gap = (bound - mean) / deviation
    hazard = math.sqrt(2 / math.pi) / erfcx(gap / math.sqrt(2))
    return mean + deviation * hazard, deviation**2 * np.clip(1 + hazard * (gap - hazard), 0, 1)

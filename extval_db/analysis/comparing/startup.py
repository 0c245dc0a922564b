"""Fit cost = start-up + constant × size ** exponent. Sizes and costs are natural logarithms.

The fit is least squares for each exponent of a grid. So the interval holds all exponents that fit nearly as well as the
best, and stays honest where the start-up cost hides the growth.
"""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.analysis import statistics
from extval_db.analysis.comparing.lines import Line, Points
from extval_db.graph import Array

_EXPONENTS = np.geomspace(0.02, 12, 130)
_ZOOMS, _ZOOM_STEPS = 2, 21
_SEARCH_STEPS = 28  # each narrows the knee to two thirds
_FAINT = 9  # a term is negligible at e to the minus this of the other
_PARAMETERS = 3
_LEAST_NOISE = 1e-4
_SURELY = 1.5  # times the gain that chance gives in one fit of 40
_TOLERATED_MISFIT = 0.05  # so that a start-up cost beside m log m passes


@dataclass(frozen=True)
class StartupFit:
    """The last four are sums of squared misses, or differences of them."""

    line: Line
    interval: tuple[float, float] | None  # of the exponent; None if a plain line fits clearly better than any
    variance: float  # of a miss, raised for related graphs
    margin: float  # the least difference that is not chance
    gain: float  # over a plain line
    loss_to_exponential: float
    misfits: bool  # some other smooth curve fits clearly better

    @property
    def is_needed(self) -> bool:
        return self.gain > _SURELY * self.margin

    @property
    def is_hinted_at(self) -> bool:
        return self.gain > self.variance


def startup_fit(points: Points, groups: Array) -> StartupFit:
    """`groups` numbers the related graphs. It needs four finished points."""
    finished = points[~points.bounded]
    line, exponents, squares = _best_curve(finished.x, finished.y)
    gain = _squares_about(finished.y, finished.x) - squares.min()
    x, y = points.x, line.filled(points)
    if points.bounded.any():
        line, exponents, squares = _best_curve(x, y)

    misses, least = y - line.at(x), float(squares.min())
    relatedness = max(float(np.sum(np.bincount(groups, misses) ** 2)) / max(least, _LEAST_NOISE**2), 1.0)
    variance = relatedness * max(least / (len(finished) - _PARAMETERS), _LEAST_NOISE**2)
    freedom = max(len(set(groups[~points.bounded].tolist())) - _PARAMETERS, 1)
    margin = statistics.t_quantile(freedom) ** 2 * variance
    interval = _range_of(exponents, squares <= least + min(gain, 0) + margin)

    centred, size = x - x.mean(), np.exp(x - x.max())
    smooth = min(_squares_about(y, centred, centred**2, centred**3), _squares_about(y, centred, size))
    noise = relatedness * smooth / max(len(finished) - _PARAMETERS - 1, 1)
    misfits = least - smooth > max(len(y) * _TOLERATED_MISFIT**2, statistics.t_quantile(freedom) ** 2 * noise)
    return StartupFit(line, interval, variance, margin, gain, least - _squares_about(y, size), misfits)


def _squares_about(y: Array, *terms: Array) -> float:
    design = np.stack([np.ones(len(y)), *terms], axis=1)
    return float(np.sum((y - design @ np.linalg.lstsq(design, y)[0]) ** 2))


def _range_of(exponents: Array, fit_well: Array) -> tuple[float, float] | None:
    """Return the nearest exponents on each side that do not fit."""
    if not fit_well.any():
        return None
    ends = np.concatenate([[0], exponents, [math.inf]])
    inside = np.flatnonzero(fit_well) + 1
    return float(ends[inside[0] - 1]), float(ends[inside[-1] + 1])


def _best_curve(x: Array, y: Array) -> tuple[Line, Array, Array]:
    """Also returns the exponents that were tried, in order, and the sum of squared misses with each."""
    below_largest = x - x.max()
    exponents = _EXPONENTS
    knees, squares = _best_knees(below_largest, y, exponents)
    for _ in range(_ZOOMS):
        best = int(squares.argmin())
        around = exponents[max(best - 1, 0)], exponents[min(best + 1, len(exponents) - 1)]
        finer = np.linspace(*around, _ZOOM_STEPS)
        finer_knees, finer_squares = _best_knees(below_largest, y, finer)
        exponents, order = np.unique(np.append(exponents, finer).round(9), return_index=True)
        knees, squares = np.append(knees, finer_knees)[order], np.append(squares, finer_squares)[order]
    best = int(squares.argmin())
    exponent, knee = float(exponents[best]), float(knees[best])
    startup = float(np.mean(y - np.logaddexp(0, knee + exponent * below_largest)))
    scatter = max(math.sqrt(squares[best] / len(y)), _LEAST_NOISE)
    return Line(startup + knee - exponent * float(x.max()), exponent, scatter, startup), exponents, squares


def _best_knees(below_largest: Array, y: Array, exponents: Array) -> tuple[Array, Array]:
    """Search, for each exponent, the log of how many times the start-up cost the growth is on the largest graph."""
    growth = exponents[:, None] * below_largest

    def squares(knees: Array) -> Array:
        return len(y) * np.var(y - np.logaddexp(0, knees[:, None] + growth), axis=1)

    low, high = np.full(len(exponents), -float(_FAINT)), _FAINT - growth.min(axis=1)
    for _ in range(_SEARCH_STEPS):
        third = (high - low) / 3
        is_lower = squares(low + third) < squares(high - third)
        low, high = np.where(is_lower, low, low + third), np.where(is_lower, high - third, high)
    knees = (low + high) / 2
    return knees, squares(knees)

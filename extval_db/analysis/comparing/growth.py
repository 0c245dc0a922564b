"""Fit a power law, and test whether it is one. Sizes and costs are natural logarithms throughout."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from extval_db.analysis import statistics
from extval_db.analysis.comparing.lines import Line, Points, fitted_line, fitted_lines
from extval_db.analysis.comparing.startup import StartupFit, startup_fit
from extval_db.graph import Array

POWER_LAW = "power law"
NO_POWER_LAW = "no power law"
TOO_FEW = "too few graphs"
TOO_NARROW = "sizes span too little"
TOO_MANY_TIMEOUTS = "too many time-outs"
TOO_SCATTERED = "too much scatter"

LEAST_SPAN = 10
_FEWEST_FINISHED = 4
_MOST_BOUNDED = 0.5
_DRAWS = 1000
_ONE_SIZE = math.log(1.2)  # the seeds of one model differ a little in size
# A miss must be large as a factor and as a change of the exponent, so that m log m passes for a power law.
_LEAST_MISS, _LEAST_DRIFT = math.log(1.25), 0.1
_WIDEST_INTERVAL = 0.25
_LEAST_BEND = 0.02  # a start-up cost that moves the exponent by less is left out
_FEWEST_SIZES_FOR_A_BEND = 4
_LEAST_JUMP, _RISK_OF_A_JUMP, _FEWEST_BESIDE_A_JUMP = math.log(2), 0.01, 3
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class Holdout:
    """A line through the smaller graphs, tried on the larger ones."""

    split: float
    line: Line
    miss: float  # the mean of observed less predicted
    large: bool
    certain: bool


@dataclass(frozen=True)
class Growth:
    verdict: str
    line: Line | None = None
    interval: tuple[float, float] | None = None
    holdout: Holdout | None = None
    doubling: float | None = None  # the step in size that doubles the cost, if an exponential fits
    jump: tuple[float, float] | None = None  # the size at which the cost leaves its line, and by how much


def growth(points: Points, groups: Sequence[Hashable], *, expects_startup: bool = False) -> Growth:
    """Return the fit and its verdict. `groups` are what the bootstrap resamples.

    With `expects_startup`, as for a time, the interval allows for a start-up cost even if the points show none.
    """
    fit = _smooth_growth(points, groups, expects_startup)
    if fit.verdict == POWER_LAW and fit.line and (jump := _jump(points, fit.line, statistics.numbered(groups))):
        return replace(fit, verdict=NO_POWER_LAW, jump=jump)
    return fit


def _jump(points: Points, line: Line, groups: Array) -> tuple[float, float] | None:
    """Find a large step beyond chance. One near the middle tilts both halves alike, so the holdout can miss it."""
    order, count = np.argsort(points.x), int(groups.max()) + 1
    points, weights = points[order], 1 / np.bincount(groups)[groups[order]]  # each group counts once
    below = np.cumsum(weights)[:-1]
    is_inside = np.minimum(below, count - below).round() >= _FEWEST_BESIDE_A_JUMP
    if not (places := np.flatnonzero(is_inside & (np.diff(points.x) > 0))).size:
        return None
    # Least squares of a line and a step, for each place of the step at once.
    x, y = (some - weights @ some / count for some in (points.x, line.filled(points) - line.at(points.x)))
    y -= x * (weights @ (x * y)) / (weights @ x**2)
    x_below, y_below = (np.cumsum(weights * some)[places] for some in (x, y))
    spread = below[places] * (1 - below[places] / count) - x_below**2 / (weights @ x**2)
    steps = -y_below / np.where(spread > _NO_SPREAD, spread, np.inf)
    explained = np.abs(steps * y_below)
    best, freedom = int(explained.argmax()), count - 3
    noise = max(weights @ y**2 - explained[best], _NO_SPREAD) / freedom
    chance = 2 * len(places) * stdtr(freedom, -math.sqrt(explained[best] / noise))
    if abs(steps[best]) < _LEAST_JUMP or chance > _RISK_OF_A_JUMP:
        return None
    return float(points.x[places[best]] + points.x[places[best] + 1]) / 2, float(steps[best])


def _smooth_growth(points: Points, groups: Sequence[Hashable], expects_startup: bool) -> Growth:
    finished = points[~points.bounded]
    mostly_bounds = len(points) > 0 and points.bounded.mean() > _MOST_BOUNDED
    if len(finished) < 2 or np.ptp(finished.x) < _ONE_SIZE:
        narrow = len(finished) >= _FEWEST_FINISHED and np.ptp(points.x) < math.log(LEAST_SPAN)
        return Growth(TOO_NARROW if narrow else TOO_MANY_TIMEOUTS if mostly_bounds else TOO_FEW)
    line = fitted_line(points)
    if len(finished) < _FEWEST_FINISHED:
        return Growth(TOO_MANY_TIMEOUTS if mostly_bounds else TOO_FEW, line)
    numbers = statistics.numbered(groups)
    units = len(set(numbers[~points.bounded].tolist()))
    weights = statistics.drawn_counts(int(numbers.max()) + 1, _DRAWS)[:, numbers]
    slopes = fitted_lines(points, weights)[1]
    low, high = statistics.interval(line.slope, slopes[np.isfinite(slopes)], max(units, 3), parameters=2)
    holdout = _holdout(points, weights if numbers.max() + 1 < len(points) else None)
    bent = startup_fit(points, numbers)
    is_bent = bent.is_needed and bent.line.slope - line.slope > _LEAST_BEND
    if is_bent and not bent.misfits and bent.loss_to_exponential <= bent.margin:
        return _beyond_startup(points, bent)
    if is_bent or (holdout and holdout.large and holdout.certain):
        return Growth(NO_POWER_LAW, line, (low, high), holdout, _doubling(points, holdout) if holdout else None)
    if bent.interval and (expects_startup or bent.is_hinted_at):
        high = max(high, bent.interval[1])
    if doubt := _doubt_of_range(points):
        verdict = doubt
    elif holdout is None:
        verdict = TOO_FEW
    elif _is_wide(line, (low, high)) or abs(holdout.miss) > math.log(3):
        verdict = TOO_SCATTERED
    else:
        verdict = POWER_LAW
    return Growth(verdict, line, (low, high), holdout)


def _beyond_startup(points: Points, bent: StartupFit) -> Growth:
    """The smaller graphs show little but the start-up cost, so other curves test this fit, in place of a holdout."""
    assert bent.interval is not None
    if doubt := _doubt_of_range(points):
        verdict = doubt
    elif _count_of_sizes(points.x[~points.bounded]) < _FEWEST_SIZES_FOR_A_BEND:
        verdict = TOO_FEW
    elif _is_wide(bent.line, bent.interval) or bent.loss_to_exponential > 0:
        verdict = TOO_SCATTERED
    else:
        verdict = POWER_LAW
    return Growth(verdict, bent.line, bent.interval)


def _doubt_of_range(points: Points) -> str | None:
    if points.bounded.mean() > _MOST_BOUNDED:
        return TOO_MANY_TIMEOUTS
    span = np.ptp(points.x[~points.bounded])
    return TOO_NARROW if span < math.log(LEAST_SPAN) - 0.05 else None  # 1,000 to 10,000 counts, less a few vertices


def _is_wide(line: Line, interval: tuple[float, float]) -> bool:
    return (interval[1] - interval[0]) / 2 > _WIDEST_INTERVAL * max(1, abs(line.slope))


def _count_of_sizes(x: Array) -> int:
    count, last = 0, -math.inf
    for size in np.sort(x).tolist():
        if size >= last + _ONE_SIZE:
            count, last = count + 1, size
    return count


def _split(points: Points) -> float | None:
    """Return the size nearest to the median that has two finished sizes below it, and a larger one above."""
    sizes, finished = np.sort(points.x), np.sort(points.x[~points.bounded])
    second_size = finished[finished >= finished[0] + _ONE_SIZE][0]
    gaps = np.diff(sizes)
    usable = (sizes[:-1] >= second_size) & (sizes[:-1] <= sizes[-1] - _ONE_SIZE) & (gaps > 0)
    if not usable.any():
        return None
    # A wide gap is preferred, so that the seeds of one size stay together.
    off_centre = np.abs(np.arange(1, len(sizes)) - len(sizes) / 2 - 0.25) / len(sizes)
    at = np.where(usable, off_centre + 0.2 * (gaps < _ONE_SIZE), np.inf).argmin()
    return float(sizes[at] + gaps[at] / 2)


def _holdout(points: Points, group_weights: Array | None) -> Holdout | None:
    if (split := _split(points)) is None:
        return None
    is_small = points.x < split
    small, large = points[is_small], points[~is_small]
    line = fitted_line(small)
    noise, freedom = _noise(points[~points.bounded])
    observed = Line(line.intercept, line.slope, max(noise, 1e-6)).filled(large)
    miss = float(np.mean(observed - line.at(large.x)))
    distance = large.x.mean() - small.x.mean()
    error = noise * math.sqrt(1 / len(large) + 1 / len(small) + distance**2 / (len(small) * small.x.var()))
    if group_weights is not None:  # related graphs err together
        intercepts, slopes, _ = fitted_lines(small, group_weights[:, is_small])
        weights = group_weights[:, ~is_small]
        with np.errstate(invalid="ignore"):
            misses = (weights @ observed - slopes * (weights @ large.x)) / weights.sum(axis=1) - intercepts
        error = max(error, float(np.nanstd(misses)))
    is_large = abs(miss) > max(_LEAST_MISS, _LEAST_DRIFT * distance)
    return Holdout(split, line, miss, is_large, abs(miss) > statistics.t_quantile(freedom) * error)


def _noise(finished: Points) -> tuple[float, int]:
    """Return the scatter about a smooth curve, and its degrees of freedom. A line would count a bend as noise."""
    x = finished.x - finished.x.mean()
    freedom = len(finished) - 3
    squares = []
    for bend in (x**2, np.exp(x - x.max())):  # the second fits an exponential cost exactly
        terms = np.stack([np.ones(len(x)), x, bend], axis=1)
        squares.append(np.sum((finished.y - terms @ np.linalg.lstsq(terms, finished.y)[0]) ** 2))
    return math.sqrt(min(squares) / freedom), freedom


def _doubling(points: Points, holdout: Holdout) -> float | None:
    """Return the step that doubles the cost, if an exponential predicts the larger graphs far better."""
    largest = math.exp(points.x.max())
    plain = Points(np.exp(points.x) / largest, points.y, points.bounded)
    line, large = fitted_line(plain[points.x < holdout.split]), plain[points.x > holdout.split]
    miss = np.mean(line.filled(large) - line.at(large.x))
    slope = fitted_line(plain).slope
    return largest * math.log(2) / slope if slope > 0 and abs(miss) < holdout.miss / 4 else None

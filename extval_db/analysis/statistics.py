"""Rank correlations, intervals, tests and folds. A group of related graphs counts as one piece of evidence."""

import math
from collections.abc import Hashable, Sequence
from statistics import NormalDist

import numpy as np

from extval_db.graph import Array
from extval_db.rows import Row

FEWEST_GROUPS = 5
CORRELATION_RANGE = (-1.0, 1.0)
ERROR_RANGE = (0.0, math.inf)
SKILL_RANGE = (-math.inf, 1.0)
_DRAWS = 2000
_TAIL = 0.025  # at each end of a 95% interval


def spearman(first: Array, second: Array) -> float:
    """Return the rank correlation, with mean ranks for ties, and 0 if a side does not vary."""
    [correlation] = _weighted_spearman(first, second, np.ones((1, len(first))))
    return float(np.nan_to_num(correlation))


def _weighted_spearman(first: Array, second: Array, weights: Array) -> Array:
    """Return the rank correlation for each row of `weights`, which says how often each pair counts."""
    a, b = _centred_ranks(first, weights), _centred_ranks(second, weights)
    weighted_a, weighted_b = weights * a, weights * b
    spread = np.sqrt(_row_products(weighted_a, a) * _row_products(weighted_b, b))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.clip(_row_products(weighted_a, b) / spread, *CORRELATION_RANGE)


def _row_products(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second, dtype=float)


def _centred_ranks(values: Array, weights: Array) -> Array:
    """Return each value's mean rank under each row of `weights`, less the middle rank. One sort serves all rows."""
    order = np.argsort(values)
    below = np.zeros((len(weights), len(values) + 1), dtype=weights.dtype)
    np.cumsum(weights.take(order, axis=1), axis=1, out=below[:, 1:])
    first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
    return (below.take(first, axis=1) + below.take(last, axis=1) - below[:, -1:]) / 2


def chance_correlation(groups: int, risk: float) -> float:
    """Return the rank correlation that so many independent networks exceed by chance with probability `risk`."""
    return math.tanh(NormalDist().inv_cdf(1 - risk) * math.sqrt(1.06 / (groups - 3))) if groups > 3 else 1.0


def numbered(groups: Sequence[Hashable]) -> Array:
    """Return the groups as numbers from 0."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(group, len(numbers)) for group in groups], dtype=int)


def drawn_counts(groups: int, draws: int = _DRAWS) -> Array:
    """Return how often each bootstrap sample, a row, holds each group. It is the same on every call."""
    return np.random.default_rng(0).multinomial(groups, np.full(groups, 1 / groups), draws).astype(float)


def t_quantile(freedom: int) -> float:
    from scipy.special import stdtrit  # slow to import, and most commands draw no interval

    return float(stdtrit(freedom, 1 - _TAIL))


def interval(estimate: float, replicates: Array, groups: int, parameters: int = 1) -> tuple[float, float]:
    """Return a 95% interval. Plain percentiles are too narrow for few groups, so they get Student's correction."""
    freedom = groups - parameters
    reach = t_quantile(freedom) * math.sqrt(groups / freedom)
    tail = NormalDist().cdf(-reach)
    low, high = np.quantile(replicates, [tail, 1 - tail])
    error = reach * float(replicates.std())
    return min(float(low), estimate - error), max(float(high), estimate + error)


class Resamples:
    """Draws whole groups with replacement. Each statistic has one value per draw; the first is the sample's own."""

    def __init__(self, groups: Array) -> None:
        distinct, member_of = np.unique(groups, return_inverse=True)
        self.groups = len(distinct)
        # Large samples have narrow intervals, which fewer draws pin down as well.
        draws = min(max(300_000 // len(groups), 200), 1000)
        counts = drawn_counts(self.groups, draws + 1)
        counts[0] = 1
        self.weights: Array = counts[:, member_of].astype(np.float32)

    def mean(self, values: Array, among: Array | None = None) -> Array:
        among = np.ones(len(values), dtype=bool) if among is None else among
        sums, counts = np.einsum("kj,ij->ki", np.stack([np.where(among, values, 0), among]), self.weights)
        with np.errstate(divide="ignore", invalid="ignore"):
            return sums / counts

    def spearman(self, first: Array, second: Array) -> Array:
        return _weighted_spearman(first, second, self.weights)

    def skill(self, errors: Array, baseline: Array, among: Array | None = None) -> Array:
        """1 for no error, 0 for that of the baseline."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return 1 - self.mean(errors, among) / self.mean(baseline, among)

    def interval(self, draws: Array, parameters: int = 1) -> tuple[float, float]:
        """Return the 95% interval of a statistic, from the draws in which it is defined."""
        # One group leaves no degree of freedom, and all its draws are the same.
        groups = max(self.groups, 2)
        return interval(float(draws[0]), draws[np.isfinite(draws)], groups, min(parameters, groups // 2))

    def surely_positive(self, draws: Array) -> bool:
        """Whether the interval of a difference lies above 0. A draw in which it is undefined shows no difference."""
        low, _ = self.interval(np.nan_to_num(draws))
        return low > 0

    def with_interval(self, name: str, draws: Array, possible: tuple[float, float], parameters: int = 1) -> Row:
        """Return a statistic with the ends of its interval, cut to the `possible` values. An undefined one is None."""
        if not np.isfinite(draws[0]):
            return dict.fromkeys([name, f"{name}_low", f"{name}_high"])
        low, high = np.clip(self.interval(draws, parameters), *possible).tolist()
        return {name: float(draws[0]), f"{name}_low": low, f"{name}_high": high}


def mean_interval(values: Sequence[float], groups: Sequence[Hashable]) -> tuple[float, float] | None:
    """Return the 95% bootstrap interval of a mean, or None for too few groups."""
    numbers = numbered(groups)
    count = len(set(groups))
    if count < FEWEST_GROUPS:
        return None
    counts = drawn_counts(count)
    replicates = (counts @ np.bincount(numbers, values)) / (counts @ np.bincount(numbers))
    return interval(float(np.mean(values)), replicates, count)


def share_interval(hits: Sequence[float], groups: Sequence[Hashable]) -> tuple[float, float] | None:
    """Return the 95% interval of a share. Resampling cannot see a case that no group has, so it leaves room for one."""
    found = mean_interval(hits, groups)
    if found is None:
        return None
    unseen = 1 - _TAIL ** (1 / len(set(groups)))  # the exact binomial bound for no case at all
    return max(0.0, min(found[0], 1 - unseen)), min(1.0, max(found[1], unseen))


def chance_of_mean(values: Sequence[float], groups: Sequence[Hashable], beyond: float = 0) -> float:
    """Return how often chance would put a mean so far outside ± `beyond`. Its error is the jackknife's, by groups."""
    from scipy.special import stdtr

    numbers = numbered(groups)
    sums, sizes = np.bincount(numbers, values), np.bincount(numbers)
    excess = abs(sums.sum() / sizes.sum()) - beyond
    if len(sums) < 2 or excess <= 0:
        return 1.0
    without_one = (sums.sum() - sums) / (sizes.sum() - sizes)
    error = math.sqrt((len(sums) - 1) * without_one.var())
    # Groups of unequal size tell as much as fewer equal ones.
    effective = sizes.sum() ** 2 / np.sum(sizes**2)
    freedom = min(max(effective - 1, FEWEST_GROUPS), len(sums) - 1)
    return float(2 * stdtr(freedom, -excess / error)) if error else 0.0


def chance_of_signs(signs: Sequence[int], groups: Sequence[Hashable]) -> float:
    """As `chance_of_mean`, for wins, ties and losses. A lead is never rarer than so many coins falling alike."""
    leaning = np.count_nonzero(np.bincount(numbered(groups), signs))
    return max(chance_of_mean(signs, groups), min(2.0 ** (1 - leaning), 1.0))


def beyond_chance(chances: Sequence[float], risk: float) -> list[bool]:
    """Say which of several findings hold, so that any is false with at most this risk, by Holm's method."""
    holding = [False] * len(chances)
    for rank, position in enumerate(np.argsort(chances).tolist()):
        if chances[position] * (len(chances) - rank) > risk:
            break
        holding[position] = True
    return holding


def folds_of(groups: Array, count: int) -> Array:
    """Return each network's fold. A group is never split, and the folds are about equally large."""
    _, member_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    shuffled = np.random.default_rng(0).permutation(len(sizes))
    fold_of, filled = np.zeros(len(sizes), dtype=int), [0] * count
    for group in shuffled[np.argsort(-sizes[shuffled], kind="stable")].tolist():
        fold_of[group] = fold = filled.index(min(filled))
        filled[fold] += int(sizes[group])
    return fold_of[member_of]

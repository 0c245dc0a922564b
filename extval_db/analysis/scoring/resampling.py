"""The bootstrap and the folds, both by groups of related networks."""

import math
from statistics import NormalDist

import numpy as np

from extval_db.graph import Array
from extval_db.rows import Row


class Resamples:
    """Draws whole groups with replacement. Each statistic has one value per draw; the first is the sample's own."""

    def __init__(self, groups: Array) -> None:
        distinct, member_of = np.unique(groups, return_inverse=True)
        self.groups = len(distinct)
        # Large samples have narrow intervals, which fewer draws pin down as well.
        draws = min(max(300_000 // len(groups), 200), 1000)
        counts = np.random.default_rng(0).multinomial(self.groups, np.full(self.groups, 1 / self.groups), draws + 1)
        counts[0] = 1
        self.weights: Array = counts[:, member_of].astype(np.float32)
        self._totals = self.weights.sum(axis=1, keepdims=True)

    def mean(self, values: Array, among: Array | None = None) -> Array:
        among = np.ones(len(values), dtype=bool) if among is None else among
        sums, counts = np.einsum("kj,ij->ki", np.stack([np.where(among, values, 0), among]), self.weights)
        with np.errstate(divide="ignore", invalid="ignore"):
            return sums / counts

    def spearman(self, first: Array, second: Array) -> Array:
        a, b = self._centred_ranks(first), self._centred_ranks(second)
        weighted = self.weights * a
        ab, aa, bb = (
            np.einsum("ij,ij->i", *pair, dtype=float) for pair in ((weighted, b), (weighted, a), (self.weights * b, b))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.clip(ab / np.sqrt(aa * bb), -1, 1)

    def skill(self, errors: Array, baseline: Array, among: Array | None = None) -> Array:
        """1 for no error, 0 for that of the baseline."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return 1 - self.mean(errors, among) / self.mean(baseline, among)

    def _centred_ranks(self, values: Array) -> Array:
        """Return each value's mean rank in each draw, less the middle rank. One sort serves all draws."""
        order = np.argsort(values)
        below = np.zeros((len(self.weights), len(values) + 1), dtype=np.float32)
        np.cumsum(self.weights.take(order, axis=1), axis=1, out=below[:, 1:])
        first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
        return (below.take(first, axis=1) + below.take(last, axis=1) - self._totals) / 2


def with_interval(name: str, draws: Array) -> Row:
    """Return a statistic with the ends of its 95% percentile interval. An undefined one is None."""
    if not np.isfinite(draws[0]):
        return dict.fromkeys([name, f"{name}_low", f"{name}_high"])
    low, high = np.quantile(draws[np.isfinite(draws)], [0.025, 0.975])
    return {name: float(draws[0]), f"{name}_low": float(low), f"{name}_high": float(high)}


def chance_correlation(groups: int, risk: float) -> float:
    """Return the rank correlation that so many independent networks exceed by chance with probability `risk`."""
    return math.tanh(NormalDist().inv_cdf(1 - risk) * math.sqrt(1.06 / (groups - 3))) if groups > 3 else 1.0


def folds_of(groups: Array, count: int) -> Array:
    """Return each network's fold. A group is never split, and the folds are about equally large."""
    _, member_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    shuffled = np.random.default_rng(0).permutation(len(sizes))
    fold_of, filled = np.zeros(len(sizes), dtype=int), [0] * count
    for group in shuffled[np.argsort(-sizes[shuffled], kind="stable")].tolist():
        fold_of[group] = fold = filled.index(min(filled))
        filled[fold] += int(sizes[group])
    return fold_of[member_of]


def spearman(first: Array, second: Array) -> float:
    """Return the rank correlation, with mean ranks for ties, and 0 if a side does not vary."""
    a, b = mean_ranks(first) - (len(first) + 1) / 2, mean_ranks(second) - (len(second) + 1) / 2
    spread = math.sqrt(float(a @ a) * float(b @ b))
    return float(a @ b) / spread if spread else 0.0


def mean_ranks(values: Array) -> Array:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1) / 2

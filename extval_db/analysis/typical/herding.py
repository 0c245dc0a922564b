"""Choose a few points that are distributed as all are: kernel herding (Chen, Welling and Smola, 2010), then swaps."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array
from extval_db.support.ordering import mean_ranks

_BANDWIDTH = 0.75  # as a share of the mean squared distance
_SWAPPING_PASSES = 3
_SIZES_TRIED = 16
_DEAREST = 3  # before the swaps, no pick costs more than this many equal shares of the budget that is left


@dataclass(frozen=True)
class Allowance:
    """How many points may be chosen, and what they may cost together."""

    count: int
    costs: Array
    budget: float = math.inf

    @property
    def most(self) -> int:
        return min(self.count, self._affordable(np.argsort(self.costs)))

    def random_set(self, rng: np.random.Generator) -> Array:
        """Go through the points in random order, and take each that still fits."""
        order = rng.permutation(len(self.costs))
        if self.budget == math.inf:
            return order[: self.count]
        chosen: list[int] = []
        left = self.budget
        for point, cost in zip(order.tolist(), self.costs[order].tolist(), strict=True):
            if cost <= left and len(chosen) < self.count:
                chosen.append(point)
                left -= cost
        return np.array(chosen, dtype=int)

    def _affordable(self, order: Array) -> int:
        return int(np.count_nonzero(np.cumsum(self.costs[order]) <= self.budget))


def standard_ranks(values: Array) -> Array:
    """Return ranks with mean 0 and deviation 1, so that no unit or outlier counts. A missing value is in the middle."""
    known, ranks = ~np.isnan(values), np.zeros(len(values))
    ranks[known] = mean_ranks(values[known]) - (np.count_nonzero(known) + 1) / 2
    return ranks / (ranks.std() or 1)


def typical(features: Array, allowance: Allowance) -> Array:
    """Return the positions of the chosen rows. Under a budget, a few dear points can be better than many cheap ones."""
    lengths = np.sum(features**2, axis=1)
    squared = np.maximum(lengths[:, None] + lengths - 2 * features @ features.T, 0)
    kernel = np.exp(-squared / (_BANDWIDTH * squared.mean() or 1))
    to_all = kernel.mean(axis=1)
    most = allowance.most
    sizes = [most] if allowance.budget == math.inf else np.unique(np.geomspace(1, most, _SIZES_TRIED).round())
    sets = [_herded(kernel, to_all, int(size), allowance) for size in sizes]
    # The squared maximum mean discrepancy, but for a constant.
    return min(sets, key=lambda chosen: kernel[np.ix_(chosen, chosen)].mean() - 2 * to_all[chosen].mean())


def _herded(kernel: Array, to_all: Array, size: int, allowance: Allowance) -> Array:
    costs, left = allowance.costs, allowance.budget
    to_chosen, is_free = np.zeros(len(kernel)), np.ones(len(kernel), dtype=bool)
    chosen: list[int] = []

    def best(among: int, dearest: float) -> int | None:
        allowed = is_free & (costs <= dearest)
        return int(np.where(allowed, among * to_all - to_chosen, -np.inf).argmax()) if allowed.any() else None

    for slot in range(size):
        if (point := best(slot + 1, min(left, _DEAREST * left / (size - slot)))) is None:
            break
        chosen.append(point)
        to_chosen += kernel[point]
        is_free[point], left = False, left - costs[point]
    for slot in list(range(len(chosen))) * _SWAPPING_PASSES:
        old = chosen[slot]
        to_chosen -= kernel[old]
        is_free[old], left = True, left + costs[old]
        point = best(len(chosen), left)
        chosen[slot] = point = old if point is None else point
        to_chosen += kernel[point]
        is_free[point], left = False, left - costs[point]
    return np.array(chosen, dtype=int)

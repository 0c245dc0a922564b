"""Intervals and tests that take a group of related graphs, and not each graph, for one piece of evidence."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import ndtr, stdtrit

from extval_db.graph import Array

FEWEST_GROUPS = 5
_DRAWS = 2000
_TAIL = 0.025


def numbered(groups: Sequence[Hashable]) -> Array:
    """Return the groups as numbers from 0."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(group, len(numbers)) for group in groups], dtype=int)


def drawn_counts(groups: int, draws: int = _DRAWS) -> Array:
    """Return how often each bootstrap sample, a row, holds each group. It is the same on every call."""
    return np.random.default_rng(0).multinomial(groups, np.full(groups, 1 / groups), draws).astype(float)


def t_quantile(freedom: int, tail: float = _TAIL) -> float:
    return float(stdtrit(freedom, 1 - tail))


def interval(estimate: float, replicates: Array, groups: int, parameters: int = 1) -> tuple[float, float]:
    """Return a 95% interval. Plain percentiles are too narrow for few groups, so they get Student's correction."""
    freedom = groups - parameters
    reach = t_quantile(freedom) * math.sqrt(groups / freedom)
    tail = float(ndtr(-reach))
    low, high = np.quantile(replicates, [tail, 1 - tail])
    error = reach * float(replicates.std())
    return min(float(low), estimate - error), max(float(high), estimate + error)


def mean_interval(values: Sequence[float], groups: Sequence[Hashable]) -> tuple[float, float] | None:
    """Return the 95% bootstrap interval of a mean, or None for too few groups."""
    numbers = numbered(groups)
    if (count := len(set(groups))) < FEWEST_GROUPS:
        return None
    counts = drawn_counts(count)
    replicates = (counts @ np.bincount(numbers, values)) / (counts @ np.bincount(numbers))
    return interval(float(np.mean(values)), replicates, count)


def share_interval(hits: Sequence[float], groups: Sequence[Hashable]) -> tuple[float, float] | None:
    """Return the 95% interval of a share. Resampling cannot see a case that no group has, so it leaves room for one."""
    if (found := mean_interval(hits, groups)) is None:
        return None
    unseen = 1 - _TAIL ** (1 / len(set(groups)))  # the exact binomial bound for no case at all
    return max(0.0, min(found[0], 1 - unseen)), min(1.0, max(found[1], unseen))


def leads_beyond_chance(leads: Sequence[float], groups: Sequence[Hashable]) -> bool:
    """Whether the sum of `leads` is too far from 0, at the 5% level, for each group's sign to be a coin toss."""
    sums = np.bincount(numbered(groups), leads)
    sums = sums[sums != 0]
    if 2 ** len(sums) <= _DRAWS:
        tosses = (np.arange(2 ** len(sums))[:, None] >> np.arange(len(sums))) & 1
    else:
        tosses = np.random.default_rng(0).integers(0, 2, (_DRAWS, len(sums)))
    return bool(np.mean(np.abs((2 * tosses - 1) @ sums) >= abs(sums.sum())) <= 2 * _TAIL)

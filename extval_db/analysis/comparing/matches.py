"""Who wins on one graph."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from extval_db.analysis.comparing import drift
from extval_db.analysis.comparing.results import Result
from extval_db.rows import Row

_ROUNDING = 1e-12  # means of equal values can differ in their last digits


@dataclass(frozen=True)
class Match:
    """All algorithms on one graph. `best` has the positions of those that share first place: none, if all failed."""

    network: Row
    results: tuple[Result, ...]
    best: tuple[int, ...]

    @property
    def network_id(self) -> int:
        return int(self.network["network_id"])

    @property
    def winner(self) -> int | None:
        return self.best[0] if len(self.best) == 1 else None

    @property
    def outcome(self) -> str:
        return "unsolved" if not self.best else "tie" if self.winner is None else "win"


@dataclass(frozen=True)
class Rules:
    higher_is_better: bool = False
    tolerance: float = 0.0  # a share of the best value
    are_times: bool = False

    def match(self, network: Row, results: Sequence[Result]) -> Match:
        values = finished_values(results)
        if not values:
            return Match(network, tuple(results), ())
        top = (max if self.higher_is_better else min)(values)
        leaders = [result for result in results if result.value == top]
        best = [at for at, result in enumerate(results) if not all(self.beats(one, result) for one in leaders)]
        return Match(network, tuple(results), tuple(best))

    def beats(self, one: Result, other: Result) -> bool:
        """A failure loses. Values tie if their two standard errors and drift could part them so far."""
        if one.value is None or other.value is None:
            return one.value is not None
        by_noise = (one.error or 0) + (other.error or 0)
        by_drift = math.expm1(drift.allowance([(one, other)])) * abs(one.value)
        return abs(one.value - other.value) > by_noise + by_drift and self.lead(one.value, other.value) > 0

    def lead(self, one: float, other: float) -> float:
        """Return the log of the factor by which the other value is worse, and 0 within the tolerance."""
        best = max(one, other) if self.higher_is_better else min(one, other)
        if abs(one - other) <= max(self.tolerance, _ROUNDING) * abs(best):
            return 0.0
        # Without a logarithm, the difference over the mean size takes its place. The two agree for close values.
        rise = math.log(other) - math.log(one) if min(one, other) > 0 else 2 * (other - one) / (abs(one) + abs(other))
        return -rise if self.higher_is_better else rise

    def factor(self, better: float | None, worse: float | None) -> float:
        """Return how many times worse a value is than a better one: infinitely, if it is a failure."""
        if better is None or worse is None or (worse != better and min(worse, better) <= 0):
            return math.inf
        return 1.0 if worse == better else max(worse, better) / min(worse, better)

    def factors(self, match: Match) -> list[float]:
        """Return how many times worse than the best each algorithm is."""
        top = (max if self.higher_is_better else min)(finished_values(match.results), default=None)
        return [self.factor(top, result.value) for result in match.results]


def finished_values(results: Sequence[Result]) -> list[float]:
    return [result.value for result in results if result.value is not None]


def have_a_ratio(results: Sequence[Result]) -> bool:
    """Not if a value of 0 or less stands against another."""
    values = set(finished_values(results))
    return len(values) < 2 or min(values) > 0


def favourite(matches: Sequence[Match]) -> int | None:
    """Return the algorithm that wins most of these matches, or None if none leads, or if ties are more common."""
    counts = Counter(match.winner for match in matches).most_common(2)
    return counts[0][0] if len(counts) == 1 or (counts and counts[0][1] > counts[1][1]) else None


def profile(matches: Sequence[Match], rules: Rules, position: int) -> list[tuple[float, float]]:
    """Return the steps of one algorithm's performance profile (Dolan and Moré, 2002).

    Each is a factor, and the share of all graphs on which the algorithm is within that factor of the best.
    """
    factors = sorted(rules.factors(match)[position] for match in matches)
    steps = {1.0: 0.0}
    for count, factor in enumerate(factors, start=1):
        if factor < float("inf"):
            steps[factor] = count / len(matches)
    return list(steps.items())

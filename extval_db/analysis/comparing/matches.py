"""Who wins on one graph."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from extval_db.analysis.comparing.costs import Result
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

    def match(self, network: Row, results: Sequence[Result]) -> Match:
        """A failure loses. A value ties with the best if their error bars, of one standard deviation, touch."""
        values = {at: result.value for at, result in enumerate(results) if result.value is not None}
        if not values:
            return Match(network, tuple(results), ())
        top = (max if self.higher_is_better else min)(values.values())
        top_spread = max(results[at].spread or 0 for at, value in values.items() if value == top)
        margin = max(self.tolerance, _ROUNDING) * abs(top)
        best = [
            at
            for at, value in values.items()
            if abs(value - top) <= max(margin, top_spread + (results[at].spread or 0))
        ]
        return Match(network, tuple(results), tuple(best))

    def factors(self, match: Match) -> list[float]:
        """Return how many times worse than the best each algorithm is: infinitely, if it failed."""
        values = [result.value for result in match.results]
        best_of = max if self.higher_is_better else min
        top = best_of((value for value in values if value is not None), default=0)

        def factor(value: float | None) -> float:
            if value is None or (value != top and min(value, top) <= 0):
                return float("inf")
            return 1.0 if value == top else max(value, top) / min(value, top)

        return list(map(factor, values))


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

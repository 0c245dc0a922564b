"""Judge each pair of algorithms: which is better on average, and which wins more often. The two can differ."""

import itertools
import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from extval_db.analysis import statistics
from extval_db.analysis.comparing import drift
from extval_db.analysis.comparing.matches import Match, Rules, finished_values, have_a_ratio
from extval_db.analysis.comparing.results import Result

FEWEST_GROUPS = 6
RISK = 1 / 32  # of any false lead among all pairs. Six coins fall alike so often.
PENALTY = 2  # a failure counts as so many times its limit, as in PAR2


@dataclass(frozen=True)
class Pair:
    """Two algorithms, by their positions. Of each two numbers, the first is about `first`."""

    first: int
    second: int
    lead: float  # the mean log of the factor by which `second` is worse, with failures as losses
    wins: tuple[int, int]
    failures: tuple[int, int]  # on graphs where the other finished
    has_ratio: bool = True  # no value of 0 or less stands against another
    better: int | None = None  # on average, beyond chance and drift
    more_often: int | None = None  # wins, beyond chance
    may_be_drift: bool = False  # only drift stands between the lead and a verdict

    @property
    def leader(self) -> int:
        return self.first if self.lead > 0 else self.second

    def rival_of(self, position: int) -> int:
        return self.second if position == self.first else self.first


@dataclass(frozen=True)
class _Evidence:
    """Each number is how often chance would give as much."""

    pair: Pair
    of_lead: float = 1.0
    of_lead_without_drift: float = 1.0
    of_wins: float = 1.0


def judged_pairs(
    matches: Sequence[Match], groups: Sequence[Hashable], rules: Rules, barred: Collection[int] = ()
) -> list[Pair]:
    """Return each pair with its verdicts, corrected for the number of pairs. Those `barred` lead nobody."""
    positions = itertools.combinations(range(len(matches[0].results)), 2)
    evidence = [_evidence(matches, groups, rules, first, second) for first, second in positions]
    leads = statistics.beyond_chance([one.of_lead for one in evidence], RISK)
    seeming_leads = statistics.beyond_chance([one.of_lead_without_drift for one in evidence], RISK)
    frequent = statistics.beyond_chance([one.of_wins for one in evidence], RISK)
    pairs = []
    for one, leads_surely, seems_to_lead, wins_more in zip(evidence, leads, seeming_leads, frequent, strict=True):
        pair = one.pair
        winner = pair.first if pair.wins[0] > pair.wins[1] else pair.second
        better = pair.leader if leads_surely and pair.leader not in barred else None
        more_often = winner if wins_more and winner not in barred else None
        pairs.append(
            replace(pair, better=better, more_often=more_often, may_be_drift=seems_to_lead and not leads_surely)
        )
    return pairs


def _evidence(matches: Sequence[Match], groups: Sequence[Hashable], rules: Rules, first: int, second: int) -> _Evidence:
    results, related = [], []
    for match, group in zip(matches, groups, strict=True):
        if _tells_something(match.results[first], match.results[second]):
            results.append((match.results[first], match.results[second]))
            related.append(group)
    if not results:
        return _Evidence(Pair(first, second, 0.0, (0, 0), (0, 0)))
    leads = _leads(results, rules)
    # The tolerance hides small wins. They may outweigh the larger losses, so a lead must also hold without it.
    exact = _leads(results, replace(rules, tolerance=0.0)) if rules.tolerance else leads
    wins = [rules.beats(one, other) - rules.beats(other, one) for one, other in results]
    failures = [(other.value is None) - (one.value is None) for one, other in results]
    counts = (wins.count(1), wins.count(-1)), (failures.count(-1), failures.count(1))
    pair = Pair(first, second, fmean(exact), *counts, has_ratio=all(map(have_a_ratio, results)))
    allowance, are_apart = drift.allowance(results), any(drift.are_apart(*both) for both in results)
    # Drift and noise together carry a few graphs past the allowance, and all in one direction.
    wins_may_be_drift = are_apart and abs(median(leads)) <= allowance
    of_wins = 1.0 if wins_may_be_drift else statistics.chance_of_signs(wins, related)

    differing = {group for group, lead in zip(related, leads, strict=True) if lead}
    leader_fails_more = pair.lead * sum(failures) < 0 and statistics.chance_of_signs(failures, related) <= RISK
    if len(differing) < FEWEST_GROUPS or leader_fails_more or pair.lead * fmean(leads) <= 0:
        return _Evidence(pair, of_wins=of_wins)

    def chance(beyond: float) -> float:
        return max(statistics.chance_of_mean(some, related, beyond) for some in {tuple(leads), tuple(exact)})

    of_lead = chance(allowance)
    return _Evidence(pair, of_lead, chance(0.0) if are_apart else of_lead, of_wins)


def _tells_something(one: Result, other: Result) -> bool:
    """Not if both failed, or one was stopped before the other's time."""
    values = finished_values([one, other])
    return bool(values) and all(result.bound is None or result.bound >= values[0] for result in (one, other))


def _leads(results: Sequence[tuple[Result, Result]], rules: Rules) -> list[float]:
    """Return for each graph the log of the factor by which the second is worse. No loss is as bad as a failure."""
    finished = {
        at: rules.lead(one.value, other.value)
        for at, (one, other) in enumerate(results)
        if one.value is not None and other.value is not None
    }
    least_penalty = max([math.log(PENALTY), *map(abs, finished.values())])

    def penalty(winner: Result, loser: Result) -> float:
        if rules.are_times and loser.time_limit and winner.value and winner.value > 0:
            return max(math.log(PENALTY * loser.time_limit / winner.value), least_penalty)
        return least_penalty

    leads = []
    for at, (one, other) in enumerate(results):
        if at in finished:
            leads.append(finished[at])
        else:
            leads.append(penalty(one, other) if other.value is None else -penalty(other, one))
    return leads

"""What a hunt is after: the worst value of a column, or its greatest loss to another."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from extval_db.analysis.comparing.costs import Cost, costs_named
from extval_db.analysis.comparing.results import DISPUTED, Result, gathered
from extval_db.catalog.measures.answers import disputes
from extval_db.catalog.measures.definitions import catalog_measures, stale_measures, stored_measures
from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.questions.grid import numeric_columns
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.catalog.questions.study import job_outcomes
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure, Metric
from extval_db.support.hints import option


@dataclass(frozen=True)
class Reading:
    """What one graph gave. A higher `score` is harder: it is infinite at a limit, and NaN for no value."""

    status: str
    value: float | None = None  # after a time-out, a lower bound if there is one
    score: float = math.nan
    message: str | None = None


@dataclass(frozen=True)
class Quarry:
    costs: list[Cost]  # one, or the solver and the other
    higher_is_better: bool
    metric: Metric | None = None  # if the name is that of a scaled column, such as an exponent

    @classmethod
    def named(cls, connection: Connection, names: Sequence[str], higher_is_better: bool | None) -> "Quarry":
        costs = costs_named(connection, names, catalog_measures(connection), numeric_columns(connection))
        first, *others = costs
        if len(costs) > len(names):
            raise UsageError(f"{' and '.join(names)}: that matches {len(costs)} columns. Name each in full.")
        if others and first.key == others[0].key:
            raise UsageError(f"The column {first.key} is named twice.")
        for cost in costs:
            if cost.version or (cost.measure and (cost.measure.origin or {}).get("kind") == "imported"):
                what = "a stored version" if cost.version else "imported"
                raise UsageError(f"{cost.name} is {what}, so it cannot be run on new graphs.")
        if higher_is_better is None and len({cost.higher_is_better for cost in costs}) > 1:
            raise UsageError(f"Higher is better for only one of the two. Decide with {option('higher_is_better')}.")
        metrics = first.measure.metrics if first.measure and not others else ()
        metric = next((one for one in metrics if one.name == first.name != first.column), None)
        return cls(costs, first.higher_is_better if higher_is_better is None else higher_is_better, metric)

    @property
    def is_duel(self) -> bool:
        return len(self.costs) > 1

    @property
    def title(self) -> str:
        if self.is_duel:
            return f"the loss of {self.costs[0].column} to {self.costs[1].column}"
        return self.metric.name if self.metric else self.costs[0].column

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(cost.measure.name for cost in self.costs if cost.measure))

    @property
    def is_time(self) -> bool:
        return all(cost.is_time for cost in self.costs)

    @property
    def sign(self) -> int:
        """A score is the value times this."""
        return -1 if self.higher_is_better and not self.is_duel else 1

    @property
    def checks_answers(self) -> bool:
        own = [cost.measure for cost in self.costs if cost.measure and cost.measure.origin]
        keys = [set(Origin.of(measure).answers) for measure in own]
        return len(keys) == 2 and bool(keys[0] & keys[1])

    def read(self, connection: Connection, samples: Collection[int]) -> dict[int, Reading]:
        """Return the readings of all networks that have one. Times are those of the machine that ran the samples."""
        first, *others = gathered(connection, self.costs, samples).results
        if others:
            return self._duels(connection, first, others[0])
        if self.metric:
            for graph in select(connection, "network_id, n, m", "m > 1"):
                if (result := first.get(graph["network_id"])) and result.value is not None:
                    first[graph["network_id"]] = replace(result, value=self.metric.of_cost(result.value, graph))
        return {network_id: self._single(result) for network_id, result in first.items()}

    def _single(self, result: Result) -> Reading:
        if result.status in OVER_LIMIT:
            return Reading(result.status, None if self.metric else result.bound, math.inf)
        return Reading(result.status) if result.value is None else Reading("ok", result.value, self.sign * result.value)

    def _duels(
        self, connection: Connection, first: Mapping[int, Result], other: Mapping[int, Result]
    ) -> dict[int, Reading]:
        readings = {one: duel(first[one], other[one], self.higher_is_better) for one in first.keys() & other.keys()}
        for dispute in disputes(connection, stored_measures(connection)) if self.checks_answers else ():
            if dispute.measures.issuperset(self.measures):
                readings[dispute.network_id] = Reading(DISPUTED, score=math.inf, message=dispute.message)
        return readings


def duel(first: Result, other: Result, higher_is_better: bool = False) -> Reading:
    """Return by what factor the first loses. Below 1 it wins. A run that a limit stopped counts with that limit.

    >>> duel(Result("timeout", bound=10), Result("ok", 2)).value, duel(Result("ok", 1), Result("ok", 4)).value
    (5.0, 0.25)
    """
    if "error" in (first.status, other.status):
        return Reading("error")
    if first.value is None and other.value is None:
        return Reading(first.status, message="both hit a limit")
    ours, theirs = (one.bound if one.value is None else one.value for one in (first, other))
    if ours is None or theirs is None:
        return Reading(first.status, score=math.inf if ours is None else 0.0)
    factor = _factor(theirs, ours) if higher_is_better else _factor(ours, theirs)
    return Reading(first.status, factor, factor)


def _factor(worse: float, better: float) -> float:
    """The ratio of two positive values. It goes on in their order where one is zero or negative."""
    if worse < better:
        return 1 / _factor(better, worse)
    return 1 + (worse - better) / (min(abs(worse), abs(better)) or 1)


def unsettled_measures(connection: Connection, names: Sequence[str]) -> list[str]:
    """Return the own measures behind these names whose columns only a run can tell: those that are new or edited."""
    stale, numeric = stale_measures(connection), numeric_columns(connection)

    def is_behind(name: str, measure: Measure) -> bool:
        might_give = name == measure.name or name.startswith(f"{measure.name}_")
        if measure.name in stale:
            return might_give
        return might_give and name not in numeric and not job_outcomes(connection, measure.name)

    own = [measure for measure in stored_measures(connection).values() if measure.origin]
    return [measure.name for measure in own if any(is_behind(name, measure) for name in names)]

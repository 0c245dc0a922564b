"""What the compared columns gave on each graph. Times come from one machine."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from extval_db.analysis.comparing.costs import Cost
from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.questions import compared
from extval_db.catalog.sqltext import Connection
from extval_db.rows import Row

DISPUTED = "disputed"


@dataclass(frozen=True)
class Occasion:
    """When extval took a time. Results of formats 1 and 2 tell neither."""

    run_started: datetime | None = None
    speed: float | None = None  # of the machine


@dataclass(frozen=True)
class Result:
    """What one algorithm gave on one graph. Without a value, `status` is timeout, memory, error or disputed."""

    status: str
    value: float | None = None
    error: float | None = None  # the standard error over its seeds, or over the repeats of a time
    bound: float | None = None  # the limit that stopped it, if that is in the column's unit
    time_limit: float | None = None
    occasion: Occasion | None = None  # only of a time


Results = dict[int, Result]  # by network id. A graph on which the value is undefined or not computed has none.


@dataclass(frozen=True)
class Gathered:
    results: list[Results]  # for each cost
    machine: str | None = None  # None unless extval has timed one of them
    elsewhere: int = 0  # graphs that have all results only with those of other machines


def results_of(connection: Connection, cost: Cost) -> Results:
    """Return the results that the views show."""
    rows = _rows(connection, cost)
    return {row["network_id"]: _result(row, cost) for row in rows if not _is_foreign(row, cost)}


def gathered(connection: Connection, costs: Sequence[Cost], among: Collection[int]) -> Gathered:
    """Take the machine that has run all costs on most of these networks."""
    timed = {cost.key: _rows(connection, cost) for cost in costs if cost.belongs_to_a_machine}
    by_machine: dict[str, dict[str, Results]] = defaultdict(lambda: {key: {} for key in timed})
    shown = defaultdict[str, int](int)
    for cost in costs:
        for row in timed.get(cost.key, []):
            by_machine[row["machine"]][cost.key][row["network_id"]] = _result(row, cost)
            shown[row["machine"]] += not row["other_machine"]
    if not by_machine:
        return Gathered([results_of(connection, cost) for cost in costs])
    complete = {machine: set(among).intersection(*found.values()) for machine, found in by_machine.items()}
    machine = max(sorted(complete), key=lambda machine: (len(complete[machine]), shown[machine]))
    anywhere = set(among).intersection(*([row["network_id"] for row in rows] for rows in timed.values()))
    its_own = by_machine[machine]
    results = [its_own[cost.key] if cost.key in timed else results_of(connection, cost) for cost in costs]
    return Gathered(results, machine, len(anywhere - complete[machine]))


def _rows(connection: Connection, cost: Cost) -> list[Row]:
    if cost.measure is None:
        return list(compared.plain_values(connection, cost.column))
    signature = cost.version.signature if cost.version else None
    rows = compared.values_and_failures(
        connection, cost.column, cost.measure.name, signature, of_each_machine=cost.belongs_to_a_machine
    )
    return list(rows)


def _is_foreign(row: Row, cost: Cost) -> bool:
    return cost.belongs_to_a_machine and row["other_machine"]


def _result(row: Row, cost: Cost) -> Result:
    if cost.measure is None:
        return Result("ok", row["value"])
    if row["value"] is None:
        limits = {"timeout": cost.is_time and row["time_limit"], "memory": cost.is_memory and row["memory_limit"]}
        return Result(row["status"], bound=limits.get(row["status"]) or None, time_limit=row["time_limit"])
    error = row["timing_error"]
    if row["deviation"] is not None:
        declared_seeds = Origin.of(cost.measure).seeds if cost.measure.origin else 1
        error = row["deviation"] / math.sqrt(row["seeds"] or declared_seeds)
    occasion = Occasion(row["run_started"], row["speed"]) if cost.is_time and cost.belongs_to_a_machine else None
    return Result("ok", row["value"], error, time_limit=row["time_limit"], occasion=occasion)

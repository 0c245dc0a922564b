"""A column that is compared or fitted, and what it gave on each graph."""

import fnmatch
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.questions import compared
from extval_db.catalog.sqltext import Connection
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Measure


@dataclass(frozen=True)
class Cost:
    """`name` is what the user called it, and `column` holds its raw values in `networks`."""

    name: str
    column: str
    measure: Measure | None = None
    higher_is_better: bool = False

    @property
    def title(self) -> str:
        """Its name in a sentence."""
        metrics = self.measure.metrics if self.measure else ()
        return next((metric.title for metric in metrics if metric.column == self.column and metric.title), self.column)

    @property
    def is_time(self) -> bool:
        return self._is_recorded("seconds")

    @property
    def is_memory(self) -> bool:
        return self._is_recorded("memory")

    def _is_recorded(self, what: str) -> bool:
        return bool(self.measure and self.measure.origin) and self.column.rpartition("_")[2] == what


@dataclass(frozen=True)
class Result:
    """What one algorithm gave on one graph. Without a value, `status` is timeout, memory or error."""

    status: str
    value: float | None = None
    spread: float | None = None  # the standard deviation over its seeds
    bound: float | None = None  # the limit that stopped it, if that is in the column's unit


def costs_named(names: Iterable[str], measures: Mapping[str, Measure], numeric: list[str]) -> list[Cost]:
    """Return the raw columns behind names of columns, metrics and measures. A name with `*` can match several."""
    costs = []
    for name in names:
        if not isinstance(name, str):
            raise UsageError(f"Expected the name of a measure or column, not {name!r}.")
        matches = _matching(name, measures, numeric) if "*" in name else [name]
        costs += [cost_named(match, measures, numeric) for match in matches]
    return costs


def _matching(pattern: str, measures: Mapping[str, Measure], numeric: list[str]) -> list[str]:
    matches = fnmatch.filter(measures, pattern) or fnmatch.filter(numeric, pattern)
    if not matches:
        raise UsageError(f"No measure or column matches {pattern!r}.")
    return matches


def cost_named(name: str, measures: Mapping[str, Measure], numeric: list[str]) -> Cost:
    """A metric stands for its raw column: a ratio of exponents would mean little."""
    metrics = [metric for measure in measures.values() for metric in measure.metrics]
    if raw := [metric.column for metric in metrics if metric.name == name]:
        column = raw[0]
    elif name in numeric:
        column = name
    elif name in measures:
        column = _main_column(measures[name])
    else:
        raise unknown_name("measure, metric or numeric column", name, [*numeric, *measures])
    supplier = next((measure for measure in measures.values() if column in measure.column_names), None)
    return Cost(name, column, supplier, any(one.higher_is_better for one in metrics if one.column == column))


def _main_column(measure: Measure) -> str:
    columns = [metric.column for metric in measure.metrics] or [column.name for column in measure.columns]
    if measure.origin and Origin.of(measure).timed:
        recorded = (f"{measure.name}_seconds", f"{measure.name}_memory")
        columns = [column for column in columns if column not in recorded] or [recorded[0]]
    if len(set(columns)) > 1:
        raise UsageError(f"The measure {measure.name} has several values. Name one of {', '.join(columns)}.")
    return columns[0]


def results_of(connection: Connection, cost: Cost) -> dict[int, Result]:
    """Return the results by network id. A graph on which the value is undefined or not computed has none."""
    results = {}
    for row in compared.values_and_failures(connection, cost.column, cost.measure):
        if row["value"] is not None:
            results[row["network_id"]] = Result("ok", row["value"], row["spread"])
        else:
            limits = {"timeout": cost.is_time and row["time_limit"], "memory": cost.is_memory and row["memory_limit"]}
            results[row["network_id"]] = Result(row["status"], bound=limits.get(row["status"]) or None)
    return results

"""A column that is compared or fitted."""

import fnmatch
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from extval_db.catalog.measures.answers import answer_columns, cost_columns
from extval_db.catalog.measures.definitions import require_current
from extval_db.catalog.measures.own_columns import holds_seconds, is_timed, machine_columns
from extval_db.catalog.measures.versions import Version, split_version, version_columns, version_named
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
    version: Version | None = None  # if its name chooses one, as solver@1 does

    @property
    def key(self) -> str:
        """What tells it from all others."""
        return f"{self.column}@{self.version.number}" if self.version else self.column

    @property
    def belongs_to_a_machine(self) -> bool:
        return self.measure is not None and self.column in machine_columns(self.measure)

    @property
    def title(self) -> str:
        """Its name in a sentence."""
        metrics = self.measure.metrics if self.measure else ()
        return next((metric.title for metric in metrics if metric.column == self.column and metric.title), self.column)

    @property
    def is_time(self) -> bool:
        return holds_seconds(self.measure, self.column)

    @property
    def is_memory(self) -> bool:
        return bool(self.measure and self.measure.origin) and self.column.rpartition("_")[2] == "memory"


def costs_named(
    connection: Connection, names: Iterable[str], measures: Mapping[str, Measure], numeric: list[str]
) -> list[Cost]:
    """Return the raw columns behind names of columns, metrics and measures. A name with `*` can match several.

    `measures` are the `catalog_measures`. The values of edited code are refused, unless `@` names their version.
    """
    costs = []
    for name in names:
        if not isinstance(name, str):
            raise UsageError(f"Expected the name of a measure or column, not {name!r}.")
        plain, number = split_version(name)
        for match in _matching(plain, measures, numeric) if "*" in plain else [plain]:
            if number is not None:
                costs.append(_of_version(connection, match, number, measures, numeric))
                continue
            costs.append(cost := _of_solver(match, measures, numeric))
            if cost.measure:
                require_current(cost.measure)
    return costs


def _of_solver(name: str, measures: Mapping[str, Measure], numeric: list[str]) -> Cost:
    """A timed solver whose only value is its answer stands for its time, though the answer's column has its name."""
    if name in measures and is_timed(measures[name]) and name in answer_columns(measures[name]):
        return replace(cost_named(_main_column(measures[name]), measures, numeric), name=name)
    return cost_named(name, measures, numeric)


def _of_version(
    connection: Connection, name: str, number: int, measures: Mapping[str, Measure], numeric: list[str]
) -> Cost:
    owners = [measure for measure in measures.values() if measure.origin and name.startswith(f"{measure.name}_")]
    if name in numeric or name in measures or not owners:
        cost = _of_solver(name, measures, numeric)
    else:  # the current code no longer gives this value
        cost = Cost(name, name, max(owners, key=lambda measure: len(measure.name)))
    version = version_named(connection, cost.measure.name if cost.measure else name, number)
    if (columns := version_columns(connection, version)) and cost.column not in columns:
        raise UsageError(f"{version.label} has no value {cost.column}. It has {', '.join(columns)}.")
    return replace(cost, name=f"{name}@{number}", version=version)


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
    first, *others = cost_columns(measure)
    if others:
        raise UsageError(f"The measure {measure.name} has several values. Name one of {first}, {', '.join(others)}.")
    return first

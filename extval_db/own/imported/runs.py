"""From the rows of a table to one result for each network and measure."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from extval_db.errors import ExtvalError, InputError
from extval_db.measures.spec import Undefined
from extval_db.own.imported.columns import Roles, decimal_marks
from extval_db.own.imported.numbers import Number, amount, in_seconds, is_plain, penalty_of, timed_thing, unit_of
from extval_db.own.imported.statuses import StatusColumn, failure_in
from extval_db.own.imported.table import Line, Table
from extval_db.own.measures.values import Value, checked_value, stored_values
from extval_db.readers.tables.ends.names import words
from extval_db.support.hints import option
from extval_db.support.progress import notices

_UNDEFINED = ("na", "n/a", "nan", "null", "none", "undefined", "#n/a", "?")
_FAILURES = ("timeout", "memory", "error")  # the first that a run shows is its status
_OVERSHOOT = 1.05  # times its limit, within which a run can still be reported as finished
_NOTHING = ("", "-", "--", "---", "–", "—")

# The cells of the columns that name the algorithm, and the index of a column of values.
Series = tuple[tuple[str, ...], int]


@dataclass(frozen=True)
class Failure:
    status: str
    limit: float | None = None  # seconds


Outcome = Value | Failure


class Runs:
    """The outcomes in a table, by series, graph and seed. `refusals` has the cause for each line that was not taken."""

    def __init__(self, table: Table, roles: Roles, decimal: str | None, time_limit: float | None) -> None:
        self.table, self.roles = table, roles
        self.marks = decimal_marks(
            table, roles.values if roles.limit is None else [*roles.values, roles.limit], decimal
        )
        self.units = {index: self._units_in(index) for index in self.marks}
        self.seconds = {index: self._seconds_per_unit(index) for index in self.marks}
        self._words = {index: set(words(table.headings[index])) for index in roles.values}
        self._timed = {index: timed_thing(table.headings[index]) for index in roles.values if self.seconds[index]}
        self._same_run = {index: self._of_same_run(index) for index in roles.values}
        self._statuses = {index: self._describing(index) for index in roles.values}
        self.time_limit = time_limit or self._limit_behind_penalties()
        self.outcomes: dict[tuple[Series, str], dict[tuple[str, ...], Outcome]] = defaultdict(dict)
        self.refusals: dict[Line, str] = {}
        self._collect()
        self._drop_incomplete()
        self._warn_of_ceilings()

    def _units_in(self, index: int) -> set[str]:
        amounts = (amount(cell, self.marks[index]) for cell in set(self.table.column(index)) if not is_plain(cell))
        return {found[1] for found in amounts if found}

    def _seconds_per_unit(self, index: int) -> float | None:
        if headed := unit_of(self.table.headings[index]):
            return headed
        is_time = index == self.roles.limit or any(map(in_seconds, self.units[index]))
        return 1 if is_time else None

    def _limit_behind_penalties(self) -> float | None:
        """Under PAR10, failed runs share the highest value, and no other comes near it: it is ten times the limit."""
        for index in self.roles.values if self.roles.limit is None else ():
            if factor := penalty_of(self.table.headings[index]):
                times = {line: self._number(line.cells[index], index) or 0 for line in self.table.matched}
                highest = max(times.values(), default=0)
                top = [line for line in times if times[line] == highest]
                said = {one.meanings.get(line.cells[one.index]) for line in top for one in self._statuses[index]}
                have_failed = "ok" not in said if said else 1 < len(top) < len(times)
                rest = max((time for time in times.values() if time != highest), default=0)
                if highest and have_failed and rest <= _OVERSHOOT * highest / factor:
                    return highest / factor * (self.seconds[index] or 1)
        return None

    def _collect(self) -> None:
        read: dict[Line, dict[int, Outcome]] = {}
        spoilt: dict[tuple[str | None, tuple[str, ...]], int] = {}
        for line in self.table.matched:
            try:
                read[line] = self._read(line)
            except ExtvalError as error:
                self.refusals[line] = str(error)
                spoilt.setdefault((line.graph, self.group(line)), line.number)
        for line, outcomes in read.items():
            if other := spoilt.get((line.graph, self.group(line))):  # a mean of the rest would be biased
                self.refusals[line] = f"line {other}, another run on this network, was refused"
                continue
            seed = tuple(line.cells[index] for index in self.roles.seeds)
            group = self.group(line)
            for index, outcome in outcomes.items():
                if self.outcomes[(group, index), str(line.graph)].setdefault(seed, outcome) != outcome:
                    raise InputError(
                        f"an earlier row has other values for {line.name}. Add a column seed if the rows are repeats, "
                        f"or name the column that tells them apart with {option('by')}",
                        line=line.number,
                    )

    def _drop_incomplete(self) -> None:
        """Where one seed lacks a value that others have, their mean would be biased."""
        taken = [line for line in self.table.matched if line not in self.refusals] if self.roles.seeds else []
        for line in taken:
            seed, group = tuple(line.cells[index] for index in self.roles.seeds), self.group(line)
            lacking = []
            for index in self.roles.values:
                seeds = self.outcomes.get(((group, index), str(line.graph)), {})
                if seeds and seed not in seeds and not any(isinstance(one, Failure) for one in seeds.values()):
                    del self.outcomes[(group, index), str(line.graph)]
                    lacking.append(self.table.headings[index])
            if lacking:
                self.refusals[line] = (
                    f"it has no {', '.join(lacking)}, so that of the other runs on this network is left out too; "
                    "write timeout or error, or delete the row"
                )

    def group(self, line: Line) -> tuple[str, ...]:
        return tuple(line.cells[index] for index in self.roles.groups)

    def _read(self, line: Line) -> dict[int, Outcome]:
        if not all(self.group(line)):
            empty = self.roles.groups[self.group(line).index("")]
            raise ExtvalError(f"its {self.table.headings[empty]} is empty")
        outcomes: dict[int, Outcome] = {}
        numbers = {index: self._number(_unbounded(line.cells[index]), index) for index in self.roles.values}
        limit = self._declared_limit(line)
        in_cells = {index: self._failure_in_cell(line, index, value, limit) for index, value in numbers.items()}
        failures = {index: status for index, status in in_cells.items() if status}
        was_run = any(line.cells[index] not in _NOTHING for index in self.roles.values)
        for index in self.roles.values:
            if (failures or self._statuses[index]) and (status := self._failure(line, index, failures, was_run)):
                outcomes[index] = Failure(status, self._limit(line, index) if status == "timeout" else limit)
            elif line.cells[index] not in _NOTHING:
                outcomes[index] = self._cell(line, index, numbers[index])
        return outcomes

    def _failure(self, line: Line, index: int, in_cells: dict[int, str], was_run: bool) -> str | None:
        said = {one.status(line.cells) for one in self._statuses[index] if was_run or line.cells[one.index]}
        shown = in_cells.keys() & self._same_run[index]
        if said - {"ok"}:  # every kind of failure gets the penalty, so that tells none from another
            shown = {other for other in shown if not penalty_of(self.table.headings[other])}
        said.update(in_cells[other] for other in shown)
        return next(filter(said.__contains__, _FAILURES), None)

    def _describing(self, index: int) -> list[StatusColumn]:
        """Return the columns that describe this one's runs: those of its solver, and those of no solver."""
        return [
            one
            for one in self.roles.statuses
            if one.owner <= self._words[index] or not any(one.owner <= name for name in self._words.values())
        ]

    def _of_same_run(self, index: int) -> set[int]:
        """A time and the other values of its solver stand or fall together."""

        def times(time: int, other: int) -> bool:
            return time in self._timed and self._timed[time] <= self._words[other]

        return {other for other in self.roles.values if other == index or times(index, other) or times(other, index)}

    def _failure_in_cell(self, line: Line, index: int, value: Number | None, limit: float | None) -> str | None:
        text, unit = line.cells[index], self.seconds[index]
        if value is None:
            return failure_in(text)
        is_bound = _unbounded(text) != text
        reaches_limit = unit and limit and value * unit >= limit
        return "timeout" if is_bound or reaches_limit else None

    def _cell(self, line: Line, index: int, value: Number | None) -> Value:
        text, heading, unit = line.cells[index], self.table.headings[index], self.seconds[index]
        if text.lower() in _UNDEFINED:
            return Undefined(f"the table has {text}")
        if value is None:
            raise ExtvalError(f"{heading} is {text[:80]!r}, not a finite number in the column's unit")
        if unit and value < 0:
            raise ExtvalError(f"{heading} is {text}, and a time cannot be negative; write timeout, memory or error")
        return checked_value(heading, value)

    def _number(self, text: str, index: int) -> Number | None:
        """Return a cell's number in the unit of the heading; a time in seconds, if that names none."""
        if not (found := amount(text, self.marks[index])):
            return None
        (value, unit), per_unit = found, self.seconds[index]
        if not unit and not self.units[index]:
            return value
        if per_unit and (seconds := in_seconds(unit)):
            return value if seconds == per_unit else float(f"{value * seconds / per_unit:.15g}")
        others = {one for one in self.units[index] - {unit, ""} if in_seconds(one) != per_unit or not per_unit}
        return None if others and value else value

    def _declared_limit(self, line: Line) -> float | None:
        index = self.roles.limit
        limit = None if index is None else self._number(line.cells[index], index)
        return self.time_limit or (limit if limit and limit > 0 else None)

    def _limit(self, line: Line, index: int) -> float | None:
        """Without a declared one, a run that timed out was stopped at the time that it shows."""
        if limit := self._declared_limit(line):
            return limit
        times = [other for other in self._same_run[index] if self.seconds[other]]
        if index not in times and len(times) != 1:
            return None
        column = index if index in times else times[0]
        value = self._number(_unbounded(line.cells[column]), column)
        return value * (self.seconds[column] or 1) if value and value > 0 else None

    def _warn_of_ceilings(self) -> None:
        by_column: dict[int, list[Number]] = defaultdict(list)
        for ((_, index), _), seeds in self.outcomes.items():
            by_column[index] += [time for time in seeds.values() if isinstance(time, int | float)]
        for index in filter(self.seconds.get, self.roles.values):
            times = Counter(by_column[index])
            longest = max(times, default=0)
            seconds = longest * (self.seconds[index] or 1)
            is_whole_minutes = seconds > 0 and seconds % 60 == 0
            if is_whole_minutes and times[longest] > 1:
                notices.warning(
                    "%d runs have a %s of exactly %g. If that is the limit, import again with %s.",
                    times[longest],
                    self.table.headings[index],
                    longest,
                    option("time_limit", round(seconds)),
                )

    def results(self, names: dict[Series, str]) -> list[dict[str, Any]]:
        """Return rows of `jobs`, with the `hash` of their graph."""
        limits: dict[Series, set[float]] = defaultdict(set)
        for (series, _), seeds in self.outcomes.items():
            for one in seeds.values():
                if isinstance(one, Failure) and one.limit:
                    limits[series].add(one.limit)
        return [
            {"hash": graph, "measure": names[series]} | _result(names[series], seeds, limits[series])
            for (series, graph), seeds in self.outcomes.items()
        ]


def _unbounded(text: str) -> str:
    """Drop the mark of a lower bound, as in `>3600`."""
    return text.lstrip(">≥= ").removesuffix("+")


def _result(column: str, seeds: dict[tuple[str, ...], Outcome], limits: set[float]) -> dict[str, Any]:
    """One failed seed fails the job, as in `run`. `limits` are all that the measure's time-outs show."""
    if len(seeds) == 1 and isinstance(value := next(iter(seeds.values())), int | float):
        counts, reals = ({column: value}, {}) if isinstance(value, int) else ({}, {column: value})
        return {"status": "ok", "counts": counts, "reals": reals}
    if failures := [outcome for outcome in seeds.values() if isinstance(outcome, Failure)]:
        status = failures[0].status
        limit = failures[0].limit or (min(limits) if status == "timeout" and len(limits) == 1 else None)
        some = f" for {len(failures)} of {len(seeds)} seeds" if len(seeds) > 1 else ""
        return {
            "status": status,
            "counts": {},
            "reals": {},
            "message": f"the table says {status}{some}",
            "time_limit": limit,
        }
    is_numbered = all(len(seed) == 1 and re.fullmatch(r"-?\d{1,18}", seed[0]) for seed in seeds)
    trials = [{column: outcome} for outcome in seeds.values() if not isinstance(outcome, Failure)]
    stored = stored_values(trials, [int(seed[0]) for seed in seeds] if is_numbered else None)
    stored["reals"].pop(f"{column}_sd", None)
    return stored

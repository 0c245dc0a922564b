"""The `networks` view in memory. Scores, charts and the terminal UI all get their values from here."""

import contextlib
import json
import re
import threading
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import duckdb

from extval_db.catalog.measures.machines import shown_times
from extval_db.catalog.questions.narrowing import only_networks
from extval_db.catalog.questions.preview import stoppable
from extval_db.catalog.selection import as_condition, select, warn_of_stale_results
from extval_db.catalog.sqltext import Connection, fetch, identifier, literal
from extval_db.catalog.storage.connecting import revision
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure, Metric
from extval_db.rows import Row, Rows

OVER_LIMIT = ("timeout", "memory")

_NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT")
_IDENTIFIERS = ("graph_id", "network_id")
# Conditions that can reach columns or tables without naming them, or hold several statements.
_NEEDS_THE_FILE = re.compile(r"\b(select|from|columns|networks)\b|;|#\d", re.IGNORECASE)
# Imported values are no jobs: no run would supply those that are lacking.
_PROGRESS = """
    WITH computed AS (
        SELECT name AS measure, signature FROM measures
        WHERE json_extract_string(definition, '$.origin.kind') IS DISTINCT FROM 'imported'
    )
    SELECT count(*), count(*) FILTER (status NOT IN ('ok', 'undefined')), (SELECT count(*) FROM computed)
    FROM shown_jobs SEMI JOIN computed USING (measure, signature)
"""
_WITHOUT_VALUE = "SELECT network_id, measure, status, time_limit, other_machine FROM results WHERE status != 'ok'"
_UNMET = "SELECT measure, list(network_id) FROM unmet_needs WHERE {} GROUP BY measure"
_UNDEFINED = {"status": "undefined", "time_limit": None, "other_machine": False}
# A twin that is its network with other weights would predict every other cost perfectly.
_TWINS = """
    SELECT name, twin_of, variant, network_id, real_network_id, reached FROM twins
    WHERE scale = 1 AND NOT starts_with(variant, 'weight_')
"""


def described_columns(connection: Connection) -> Rows:
    """Return the `name`, `type` and `meaning` of each column of `networks`."""
    query = """
        SELECT column_name AS name, data_type AS type, coalesce(comment, '') AS meaning FROM duckdb_columns()
        WHERE table_name = 'networks' AND database_name = current_database() ORDER BY column_index
    """
    return fetch(connection, query)


def numeric_among(types: Mapping[str, str]) -> list[str]:
    """Return the columns that hold numbers, less those that are only identifiers."""
    return [name for name, kind in types.items() if _NUMERIC_TYPE.fullmatch(kind) and name not in _IDENTIFIERS]


class Snapshot:
    """The catalog at one moment.

    `columns` maps each column of `networks` to its values, `types` to its SQL type and `meanings` to its comment.
    `metrics` holds the rows of that table by name. `jobs_done` of `jobs_total` jobs have a stored outcome,
    and `jobs_failed` of those are errors or hit a limit. The measures `without` are not loaded,
    and with `among` only the networks with these ids are. `only` names the columns, if not all are wanted.
    """

    def __init__(
        self,
        store: Store,
        connection: Connection | None = None,
        *,
        without: Collection[Measure] = (),
        among: Collection[int] | None = None,
        only: Collection[str] | None = None,
    ) -> None:
        self._store = store
        skipped = {column for measure in without for column in measure.column_names}
        loaded = f"measure NOT IN ({', '.join(literal(measure.name) for measure in without)})" if without else "true"
        opened = store.reading() if connection is None else contextlib.nullcontext(connection)
        with opened as reading, only_networks(reading, among) as chosen:
            self.revision = revision(store.path)
            described = [row for row in described_columns(reading) if row["name"] not in skipped]
            described = [row for row in described if only is None or row["name"] in only]
            rows = select(
                reading, ", ".join(identifier(row["name"]) for row in described), None if among is None else chosen
            )
            self.metrics: dict[str, Row] = {row["name"]: row for row in fetch(reading, "FROM metrics")}
            self.twins = fetch(reading, f"{_TWINS} AND real_{chosen}" if among else _TWINS)  # those of full size
            self.times = shown_times(reading, loaded)  # by measure
            unmet_needs = dict(fetch(reading, _UNMET.format(chosen)).tuples)
            outdated = reading.execute(
                f"SELECT DISTINCT measure, network_id FROM outdated_jobs WHERE {chosen}"
            ).fetchall()
            if outdated:
                warn_of_stale_results(reading)
            without_value = fetch(reading, f"{_WITHOUT_VALUE} AND {loaded} AND {chosen}")
            self._definitions = fetch(reading, "SELECT definition FROM measures").column("definition")
            [(done, failed, measures)] = reading.execute(f"{_PROGRESS} WHERE {chosen}").fetchall()
        values = zip(*rows.tuples, strict=True) if rows else [()] * len(rows.columns)
        self.columns: dict[str, Sequence[Any]] = dict(zip(rows.columns, values, strict=True))
        self._leave_out(outdated)
        self.types: dict[str, str] = {row["name"]: row["type"] for row in described}
        self.meanings: dict[str, str] = {row["name"]: row["meaning"] for row in described}
        for times in self.times.values():
            if (column := f"{times.measure}_seconds") in self.meanings:
                self.meanings[column] += f". {times.described}"
        self.numeric = numeric_among(self.types)
        self.without_value: dict[str, dict[int, Row]] = {}  # the jobs that gave none, by measure and network id
        for job in without_value:
            self.without_value.setdefault(job["measure"], {})[job["network_id"]] = job
        for measure, ids in unmet_needs.items():
            self.without_value.setdefault(measure, {}).update(dict.fromkeys(ids, _UNDEFINED))
        self._idle = [measure for measure, ids in unmet_needs.items() if len(ids) == len(rows)]
        self.jobs_done: int = done
        self.jobs_failed: int = failed
        self.jobs_total: int = measures * len(rows) - sum(map(len, unmet_needs.values()))
        self._copied: set[str] = set()
        self._turn = threading.Lock()

    def _leave_out(self, jobs: list[tuple[str, int]]) -> None:
        """Blank the values of these measures and networks."""
        for measure in self.measures if jobs else ():
            if blank := {self.positions_by_id[network_id] for name, network_id in jobs if name == measure.name}:
                for column in self.columns.keys() & measure.column_names:
                    self.columns[column] = [None if at in blank else one for at, one in enumerate(self.columns[column])]

    def __len__(self) -> int:
        return len(self.columns["name"])

    @cached_property
    def positions(self) -> dict[str, int]:
        """Where each name stands in the columns."""
        return {name: position for position, name in enumerate(self.columns["name"])}

    @cached_property
    def positions_by_id(self) -> dict[int, int]:
        return {network_id: position for position, network_id in enumerate(self.columns["network_id"])}

    @cached_property
    def declared(self) -> dict[str, Metric]:
        """The metrics, as their measures declare them, but for those whose needs no network meets."""
        applying = [measure for measure in self.measures if measure.name not in self._idle]
        declared = {metric.name: metric for measure in applying for metric in measure.metrics}
        return {name: declared[name] for name in self.metrics if name in declared}

    @cached_property
    def failures(self) -> dict[str, dict[int, str]]:
        """For each column, the status of each job that failed to supply it, by position."""
        failures: dict[str, dict[int, str]] = {}
        for measure in self.measures:
            for column in self.columns.keys() & measure.column_names:
                jobs = self.jobs_without(column, measure.name)
                failed = {one: job["status"] for one, job in jobs.items() if job["status"] != "undefined"}
                if failed:
                    failures[column] = {self.positions_by_id[one]: status for one, status in failed.items()}
        return failures

    def jobs_without(self, column: str, measure: str) -> dict[int, Row]:
        """Return by network id the jobs that gave no value. Another machine's time-out says nothing of a time."""
        jobs = self.without_value.get(measure, {})
        if column not in (f"{measure}_seconds", f"{measure}_memory"):
            return jobs
        return {network_id: job for network_id, job in jobs.items() if not job["other_machine"]}

    @cached_property
    def measures(self) -> list[Measure]:
        """The registry has the built-in ones too, but importing numba takes longer than the first screen may."""
        measures = []
        for text in self._definitions:
            with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
                measures.append(Measure.from_definition(json.loads(text)))
        return measures

    def metric_of(self, column: str) -> Metric | None:
        """Return the metric with this name, or else the first that is made from this column."""
        made_from = (metric for metric in self.declared.values() if metric.column == column)
        return self.declared.get(column) or next(made_from, None)

    def row(self, position: int) -> Row:
        return {name: values[position] for name, values in self.columns.items()}

    def matching(self, where: str | None, stop: threading.Event | None = None) -> list[int]:
        """Return the positions of the networks that meet a condition. Setting `stop` ends it with an ExtvalError."""
        if not where or not where.strip():
            return list(range(len(self)))
        if not _NEEDS_THE_FILE.search(where):
            # After a mistake the file gives the better message, since it knows all columns.
            with contextlib.suppress(UsageError), self._turn, stoppable(self._memory, stop):
                return self._match_in_memory(where)
        with self._store.reading() as connection, stoppable(connection, stop):
            names = select(connection, "name", where).column("name")
        return sorted({self.positions[name] for name in names if name in self.positions})

    @cached_property
    def _memory(self) -> Connection:
        return duckdb.connect(
            config={"enable_external_access": False, "autoload_known_extensions": False, "threads": 1}
        )

    def prepare(self, unfinished: str) -> None:
        """Do ahead of `matching` what needs only the words of a condition, as while it is being typed."""
        with self._turn:
            self._copy_columns(unfinished)

    def _copy_columns(self, where: str) -> list[str]:
        """Copy only the columns that the condition mentions, and return them. All would take a second."""
        words = set(re.findall(r"\w+", where.lower()))
        needed = [name for name in self.columns if name.lower() in words]
        for name in set(needed) - self._copied:
            self._memory.execute(
                f"CREATE OR REPLACE TABLE {identifier(name)} AS "
                f"SELECT unnest(from_json(?, {literal(json.dumps([self.types[name]]))})) AS {identifier(name)}",
                [json.dumps(self.columns[name])],
            )
            self._copied.add(name)
        return needed

    def _match_in_memory(self, where: str) -> list[int]:
        needed = self._copy_columns(where)
        tables = " POSITIONAL JOIN ".join(
            [f'range({len(self)}) AS "row numbers"("row number")', *map(identifier, needed)]
        )
        query = f'SELECT "row number" FROM (FROM {tables}) WHERE {as_condition(where)} ORDER BY 1'
        return [position for (position,) in self._memory.execute(query).fetchall()]

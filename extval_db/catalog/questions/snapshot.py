"""The `networks` view in memory, for programs that filter it again and again while others write the catalog."""

import contextlib
import json
import re
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import duckdb

from extval_db.catalog.questions.preview import stoppable
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection, fetch, identifier, literal
from extval_db.catalog.storage.connecting import revision
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Row

# Conditions that can reach columns or tables without naming them, or hold several statements.
_NEEDS_THE_FILE = re.compile(r"\b(select|from|columns|networks)\b|;|#\d", re.IGNORECASE)
# Imported values are no jobs: no run would supply those that are lacking.
_PROGRESS = """
    WITH computed AS (
        SELECT name AS measure, signature FROM measures
        WHERE json_extract_string(definition, '$.origin.kind') IS DISTINCT FROM 'imported'
    )
    SELECT count(*), count(*) FILTER (status NOT IN ('ok', 'undefined')), (SELECT count(*) FROM computed)
    FROM jobs SEMI JOIN computed USING (measure, signature)
"""


class Snapshot:
    """The catalog at one moment.

    `columns` maps each column of `networks` to its values, `types` to its SQL type and `meanings` to its comment.
    `metrics` holds the rows of that table by name. `jobs_done` of `jobs_total` jobs have a stored outcome,
    and `jobs_failed` of those are errors or hit a limit.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        with store.reading() as connection:
            self.revision = revision(store.path)
            rows = select(connection)
            self.metrics: dict[str, Row] = {row["name"]: row for row in fetch(connection, "FROM metrics")}
            comments = connection.execute(
                "SELECT column_name, coalesce(comment, '') FROM duckdb_columns() "
                "WHERE table_name = 'networks' AND database_name = current_database()"
            ).fetchall()
            [(done, failed, measures)] = connection.execute(_PROGRESS).fetchall()
        values = zip(*rows.tuples, strict=True) if rows else [()] * len(rows.columns)
        self.columns: dict[str, Sequence[Any]] = dict(zip(rows.columns, values, strict=True))
        self.types = dict(zip(rows.columns, rows.types or (), strict=True))
        self.meanings: dict[str, str] = dict(comments)
        self.jobs_done: int = done
        self.jobs_failed: int = failed
        self.jobs_total: int = measures * len(rows)
        self._copied: set[str] = set()
        self._turn = threading.Lock()

    def __len__(self) -> int:
        return len(self.columns["name"])

    @cached_property
    def positions(self) -> dict[str, int]:
        """Where each name stands in the columns."""
        return {name: position for position, name in enumerate(self.columns["name"])}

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

    def _match_in_memory(self, where: str) -> list[int]:
        """Copy only the columns that the condition mentions: all of them would take a second."""
        words = set(re.findall(r"\w+", where.lower()))
        needed = [name for name in self.columns if name.lower() in words]
        for name in set(needed) - self._copied:
            self._memory.execute(
                f"CREATE OR REPLACE TABLE {identifier(name)} AS "
                f"SELECT unnest(from_json(?, {literal(json.dumps([self.types[name]]))})) AS {identifier(name)}",
                [json.dumps(self.columns[name])],
            )
            self._copied.add(name)
        tables = " POSITIONAL JOIN ".join(
            [f'range({len(self)}) AS "row numbers"("row number")', *map(identifier, needed)]
        )
        query = f'SELECT "row number" FROM (FROM {tables}) WHERE (\n{where}\n) ORDER BY 1'
        return [position for (position,) in self._memory.execute(query).fetchall()]


def snapshot(store: Store) -> Snapshot:
    """Read all networks into memory, where filtering them is quick and keeps no writer waiting."""
    return Snapshot(store)

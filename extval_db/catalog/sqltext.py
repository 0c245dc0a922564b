"""SQL text: the packaged files, quoting, and passing many rows at once."""

import contextlib
import json
import threading
from collections.abc import Iterable, Mapping, Sequence
from concurrent import futures
from importlib import resources
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING, Any

from extval_db.rows import Rows

if TYPE_CHECKING:
    import duckdb

    Connection = duckdb.DuckDBPyConnection
else:
    Connection = object  # workers import modules that name this type, and start sooner without DuckDB

_STAGED_AT_ONCE = 10_000  # parsing takes many times the memory of the text


def packaged(*folder: str) -> list[Traversable]:
    """Return what a folder below `sql/` holds, in order of name."""
    entries = resources.files("extval_db.sql").joinpath(*folder).iterdir()
    return sorted((entry for entry in entries if entry.name[0] not in "._"), key=lambda entry: entry.name)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def fetch(connection: Connection, query: str, parameters: Any = None) -> Rows:
    """Return a query's rows. DuckDB can miss Ctrl-C until a query ends, so the main thread only waits for it."""
    if threading.current_thread() is not threading.main_thread():
        return _fetch(connection, query, parameters)
    with futures.ThreadPoolExecutor(1) as aside:
        rows = aside.submit(_fetch, connection, query, parameters)
        try:
            while futures.wait([rows], 0.1).not_done:
                pass
        finally:
            while not rows.done():
                connection.interrupt()
                futures.wait([rows], 0.05)
    return rows.result()


def _fetch(connection: Connection, query: str, parameters: Any) -> Rows:
    cursor = connection.execute(query, parameters)
    description = cursor.description or []
    names: list[str] = []
    for name, *_ in description:
        unique = name
        while unique in names:  # rows become dicts, where a repeated name would lose a column
            unique += "_"
        names.append(unique)
    return Rows(tuple(names), cursor.fetchall(), tuple(str(column[1]) for column in description))


def column_types(connection: Connection, table: str) -> dict[str, str]:
    return {name: kind for name, kind, *_ in connection.execute(f"DESCRIBE {identifier(table)}").fetchall()}


def stage(connection: Connection, table: str, types: Mapping[str, str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Fill a temporary table. A column that a row lacks is NULL."""
    rows = list(rows)
    given = [name for name in set().union(*rows) if name in types] or types
    stage_columns(connection, table, types, {name: [row.get(name) for row in rows] for name in given})


def stage_columns(
    connection: Connection, table: str, types: Mapping[str, str], columns: Mapping[str, Sequence[Any]]
) -> None:
    """As `stage`, from equally long columns. A JSON text for each is hundreds of times faster than binding each row."""
    given = [name for name in types if name in columns]
    parsed = {name: _from_json(types[name]) for name in given}
    selected = ", ".join(f"{parsed.get(name, f'NULL::{kind}')} AS {identifier(name)}" for name, kind in types.items())
    for start in range(0, len(columns[given[0]]) or 1, _STAGED_AT_ONCE):
        target = (
            f"INSERT INTO temp.{identifier(table)}" if start else f"CREATE OR REPLACE TEMP TABLE {identifier(table)} AS"
        )
        texts = [json.dumps(columns[name][start : start + _STAGED_AT_ONCE], default=str) for name in given]
        connection.execute(f"{target} SELECT {selected}", texts)


def _from_json(kind: str) -> str:
    """Return SQL that makes a column of a parameter. DuckDB casts to a map four times as fast as it parses one."""
    shape = json.dumps(["JSON" if kind.startswith("MAP") else kind])
    return f"unnest(from_json_strict(?, {literal(shape)}))::{kind}"


def insert(connection: Connection, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
    """Append rows to a table; a column that a row lacks is NULL."""
    if rows := list(rows):
        stage(connection, "inserted", column_types(connection, table), rows)
        connection.execute(f"INSERT INTO {identifier(table)} FROM temp.inserted")


def append_arrays(connection: Connection, table: str, columns: str, **arrays: Any) -> None:
    """Append `SELECT columns` of numpy arrays to a table."""
    import duckdb

    connection.register("appended", arrays)
    try:
        connection.execute(f"INSERT INTO {identifier(table)} SELECT {columns} FROM appended")
    finally:
        with contextlib.suppress(duckdb.Error):  # in a failed transaction, the first error says more
            connection.unregister("appended")

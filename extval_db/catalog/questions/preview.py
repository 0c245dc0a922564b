"""Queries for interactive programs: they return the first rows only, and another thread can stop them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from extval_db.catalog.sqltext import Connection
from extval_db.catalog.storage.failures import user_sql
from extval_db.catalog.storage.overwriting import refuse_overwriting
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, UsageError
from extval_db.rows import Rows
from extval_db.support.hints import command

_CHECK_SECONDS = 0.05


def preview(store: Store, query: str, *, limit: int = 10_000, stop: threading.Event | None = None) -> Rows:
    """Return the first `limit` rows of a read-only query. Setting `stop` ends it with an ExtvalError."""
    refuse_overwriting(query)
    with store.reading(file_access=True) as connection, stoppable(connection, stop):
        if not connection.extract_statements(query):
            raise UsageError("The query is empty.")
        try:
            cursor = connection.execute(query)
        except duckdb.InvalidInputException as error:
            if "read-only" in str(error):
                raise UsageError(f"This would change the catalog. Use {command('sql', write=True)} for that.") from None
            raise
        types: dict[str, str] = {}
        for name, kind, *_ in cursor.description or []:
            while name in types:
                name += "_"
            types[name] = str(kind)
        return Rows(tuple(types), cursor.fetchmany(limit), tuple(types.values()))


@contextmanager
def stoppable(connection: Connection, stop: threading.Event | None) -> Iterator[None]:
    """Run a user's SQL, and interrupt it once `stop` is set."""
    finished = threading.Event()

    def watch() -> None:
        # DuckDB forgets an interruption when the next statement starts, so it is repeated.
        while stop and not finished.wait(_CHECK_SECONDS):
            if stop.is_set():
                connection.interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        with user_sql():
            yield
    except (KeyboardInterrupt, UsageError):
        if stop and stop.is_set():
            raise ExtvalError("The query was stopped.") from None
        raise
    finally:
        finished.set()
        watcher.join()

"""Read a catalog through a DuckDB that this process keeps.

Starting a DuckDB takes longer than most steps do, and attaching a file to a running one takes a tenth of that. The file
is held only while it is attached.
"""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import duckdb

from extval_db.catalog.sqltext import Connection, literal
from extval_db.catalog.storage.connecting import SETTINGS
from extval_db.catalog.storage.failures import HELD_IN_THIS_PROGRAM, failure

_ALIAS = "extval_catalog"
_idle: dict[tuple[int, Path], Connection] = {}  # the engine that was used last, by its process and file
_in_use: dict[Path, Connection] = {}


def attach(path: Path) -> AbstractContextManager[Connection]:
    """Open the file now or fail, read-only and with no access to other files. The caller keeps other threads off it."""
    if path in _in_use:  # a read within a read; a second handle on the file would drop the lock when it closes
        return _cursor(_in_use[path])
    engine = _idle.pop((os.getpid(), path), None) or _start_engine(path)
    try:
        engine.execute(f"ATTACH {literal(str(path))} AS {_ALIAS} (TYPE duckdb, READ_ONLY)")
    except BaseException as error:
        engine.close()
        if HELD_IN_THIS_PROGRAM.search(str(error)) and isinstance(error, duckdb.Error):
            raise failure(error, path) from error
        raise
    return _detaching(engine, path)


def _start_engine(path: Path) -> Connection:
    engine = duckdb.connect(config=SETTINGS | {"temp_directory": f"{path}.tmp"})
    engine.execute(f"SET allowed_paths = [{literal(str(path))}, {literal(f'{path}.wal')}]")
    engine.execute("SET enable_external_access = false")
    return engine


@contextmanager
def _detaching(engine: Connection, path: Path) -> Iterator[Connection]:
    _in_use[path] = engine
    try:
        with _cursor(engine) as connection:
            yield connection
        engine.execute(f"DETACH {_ALIAS}")
    except BaseException:
        engine.close()  # damage or an interruption can leave it unusable
        raise
    finally:
        del _in_use[path]
    _idle.clear()
    _idle[os.getpid(), path] = engine


@contextmanager
def _cursor(engine: Connection) -> Iterator[Connection]:
    with engine.cursor() as connection:
        connection.execute(f"SET enable_progress_bar = false; USE {_ALIAS}")
        yield connection

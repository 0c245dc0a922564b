"""Short, retried connections to the catalog file.

DuckDB lets no process open a file that another is writing, and even an idle reader blocks writers. So nothing keeps
a connection: each step opens one, does its work and closes it.
"""

import os
import random
import re
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from extval_db.catalog.migrations import latest_format, migrate, stored_format
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.torn_blocks import mend_torn_block
from extval_db.errors import CatalogError, UsageError
from extval_db.rows import Rows
from extval_db.support.progress import notices
from extval_db.support.temporary_files import owned_name, remove_abandoned

_SETTINGS: dict[str, Any] = {
    "storage_compatibility_version": "v1.2.0",  # older clients, such as R's, can open the file too
    "autoinstall_known_extensions": False,  # a view in someone else's catalog must not download code
    "allow_community_extensions": False,
}
_NOTICE_AFTER_SECONDS = 3.0
DISK_FULL = re.compile("No space left|Disk quota|File too large|not enough space")
# File locks belong to a whole process, so its threads take turns.
_turns: dict[Path, threading.RLock] = {}


class CatalogLocked(CatalogError):
    """Another program held the file for longer than the caller would wait."""


class Store:
    """The path of a catalog: `path`, else `$EXTVAL_DB`, else `./extval.duckdb`. The first write creates the file.

    `wait` is how many seconds to wait for another program that holds the file; by default, for as long as it takes.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, *, wait: float | None = None) -> None:
        self.path = Path(path or os.environ.get("EXTVAL_DB") or "extval.duckdb").expanduser().resolve()
        self.wait = wait
        self._format_checked = False

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def exists(self) -> bool:
        return self.path.is_file() and self.path.stat().st_size > 0

    def refuse_as_output(self, path: str | os.PathLike[str]) -> None:
        if Path(path).resolve() == self.path:
            raise UsageError(f"{path} is the catalog itself. Write to another file.")

    @contextmanager
    def reading(self, *, file_access: bool = False) -> Iterator[Connection]:
        """Open the catalog read-only. With `file_access`, SQL may read and write other files."""
        if not self.exists():
            raise CatalogError(
                f"There is no catalog at {self.path}. Start one with `extval demo` or `extval ingest PATH`, "
                "or name another with --db."
            )
        with self._connected(read_only=True, file_access=file_access) as connection:
            if self._format_checked or stored_format(connection, self.path) == latest_format():
                self._format_checked = True
                yield connection
                return
        self._format_checked = True
        with self.writing():
            notices.info("Upgrading %s to format %d.", self.path, latest_format())
        with self.reading(file_access=file_access) as connection:
            yield connection

    @contextmanager
    def writing(self, *, file_access: bool = False) -> Iterator[Connection]:
        """Open the catalog for one transaction, with the format and the views of this release."""
        from extval_db.catalog.views import refresh_views

        if not self.exists():
            self._create()
        if not self._format_checked:
            remove_abandoned(self.path.parent, f"{self.path.name}.", ".new")
            with self.reading():  # even opening a file for writing can change it
                pass
        with self._connected(read_only=False, file_access=file_access) as connection:
            connection.begin()
            migrate(connection, stored_format(connection, self.path))
            refresh_views(connection)
            yield connection
            connection.commit()

    def query(self, sql: str, parameters: Any = None) -> Rows:
        """Run one read-only query. Mistakes in it raise UsageError."""
        with self.reading() as connection, user_sql():
            return fetch(connection, sql, parameters)

    def _create(self) -> None:
        """Build the file aside, so that an interruption or a second process never meets half a catalog."""
        from extval_db.catalog.views import refresh_views

        if self.path.is_dir():
            raise CatalogError(f"{self.path} is a folder. Name a file with --db.")
        draft = self.path.with_name(owned_name(f"{self.path.name}.", ".new"))
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with duckdb.connect(draft, config=_SETTINGS) as connection:
                connection.begin()
                migrate(connection, 0)
                refresh_views(connection)
                connection.commit()
                connection.execute("CHECKPOINT")
            try:
                os.link(draft, self.path)  # unlike a rename, this never replaces another process's new catalog
            except OSError:
                if not self.exists():
                    draft.replace(self.path)
        except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise self._failure(error) from error
        finally:
            for leftover in (draft, draft.with_name(f"{draft.name}.wal")):
                if leftover.exists():
                    leftover.unlink()

    @contextmanager
    def _connected(self, *, read_only: bool, file_access: bool) -> Iterator[Connection]:
        started, announced, mended = time.monotonic(), False, False
        while True:
            with ExitStack() as held:
                held.enter_context(_turns.setdefault(self.path, threading.RLock()))
                try:
                    connection = held.enter_context(duckdb.connect(self.path, read_only, _SETTINGS))
                except duckdb.Error as error:
                    if not mended and mend_torn_block(self.path, str(error)):  # one kill cuts one write
                        notices.warning("Mending %s, whose last write was cut short.", self.path)
                        mended = True
                        continue
                    if not re.search("set lock on file|already open in|used by another process", str(error)):
                        raise self._failure(error) from error
                    holder = re.search(r"PID \d+", str(error))
                else:
                    try:
                        connection.execute("SET enable_progress_bar = false")
                        if not file_access:
                            connection.execute("SET enable_external_access = false")
                        yield connection
                    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
                        raise self._failure(error) from error
                    except RuntimeError as error:
                        if str(error) != "Query interrupted":  # what DuckDB makes of Ctrl-C
                            raise
                        raise KeyboardInterrupt from None
                    return
            waited = time.monotonic() - started
            message = f"Another program{f' ({holder[0]})' if holder else ''} has {self.path} open."
            if self.wait is not None and waited >= self.wait:
                raise CatalogLocked(message)
            if waited > _NOTICE_AFTER_SECONDS and not announced:
                notices.warning("%s Waiting until it closes the file; in a notebook, close the connection.", message)
                announced = True
            time.sleep(random.uniform(0.01, 0.05) if waited < 10 else 0.25)

    def _failure(self, error: Exception) -> CatalogError:
        if "different configuration" in str(error):
            return CatalogError(f"This program has its own DuckDB connection to {self.path}. Close it first.")
        if DISK_FULL.search(str(error)):
            return CatalogError(f"The disk is full: cannot write {self.path}. What was saved before is intact.")
        return CatalogError(f"Cannot use the catalog {self.path}: {error}")


@contextmanager
def user_sql() -> Iterator[None]:
    """Report an error in SQL that a user wrote as their mistake, not the catalog's."""
    try:
        yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        raise UsageError(str(error)) from error

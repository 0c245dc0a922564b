"""Read a file in which any read may fail."""

import faulthandler
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import duckdb

from extval_db.catalog.sqltext import Connection
from extval_db.catalog.storage.connecting import connect, is_locked
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.errors import CatalogError

T = TypeVar("T")
_HANG_SECONDS = 120


class Unreadable(Exception):
    """This part cannot be read. Others may."""


class Reader:
    """Reads a file as it is, so DuckDB's checksums vouch for whatever it returns."""

    def __init__(self, path: Path, connection: Connection | None = None) -> None:
        self.path = path
        self._connection = connection

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def read(self, step: str, function: Callable[[Connection], T]) -> T:
        """Return `function(connection)`, or raise Unreadable. `step` names what is read."""
        try:
            with self._guarded(step):
                self._connection = self._connection or connect(self.path, read_only=True)
                return function(self._connection)
        except duckdb.InterruptException:
            raise KeyboardInterrupt from None
        except (duckdb.Error, CatalogDamaged, UnicodeError) as error:
            if is_locked(error) or isinstance(error, duckdb.OutOfMemoryException | duckdb.ConnectionException):
                raise
            if isinstance(error, duckdb.FatalException | duckdb.InternalException):
                self.close()  # DuckDB answers nothing more on this connection
            raise Unreadable(step) from error

    def opens(self) -> bool:
        try:
            return self.read("open", lambda connection: True)
        except Unreadable:
            return False

    @contextmanager
    def _guarded(self, step: str) -> Iterator[None]:
        yield


class ForcedReader(Reader):
    """Reads a copy in which damaged blocks were given fitting checksums. What it returns needs a proof of its own.

    DuckDB can crash or hang on such blocks. So this belongs in a process of its own, which announces each step and is
    started again without those that were `fatal`.
    """

    def __init__(self, path: Path, fatal: Collection[str], announce: Callable[[str], None]) -> None:
        super().__init__(path)
        self._fatal, self._announce = fatal, announce

    @contextmanager
    def _guarded(self, step: str) -> Iterator[None]:
        if step in self._fatal or "open" in self._fatal:
            raise Unreadable(step)
        self._announce(step)
        with Path(os.devnull).open("w") as nowhere:
            faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True, file=nowhere)
            try:
                yield
            except (duckdb.OutOfMemoryException, CatalogError, MemoryError, ValueError, TypeError) as error:
                raise Unreadable(step) from error
            finally:
                faulthandler.cancel_dump_traceback_later()

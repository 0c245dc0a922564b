"""Open the file, and wait while another program holds it."""

import errno
import os
import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from extval_db.catalog.sqltext import Connection
from extval_db.catalog.storage.failures import CatalogLocked
from extval_db.errors import CatalogError
from extval_db.support.progress import notices

T = TypeVar("T")
SETTINGS: dict[str, Any] = {
    "storage_compatibility_version": "v1.2.0",  # older clients, such as R's, can open the file too
    "autoinstall_known_extensions": False,  # a view in someone else's catalog must not download code
    "allow_community_extensions": False,
}
_NOTICE_AFTER_SECONDS = 3.0
_LOCK_REFUSED = re.compile("set lock on file|already open in|used by another process")
_NO_LOCKS = {errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS}
# File locks belong to a whole process, so its threads take turns.
_turns: dict[Path, threading.RLock] = {}


def connect(path: Path, *, read_only: bool, file_access: bool = False) -> Connection:
    """Open the file now or fail. Closing any other handle on it drops the lock, so read its bytes last."""
    connection = duckdb.connect(path, read_only, SETTINGS)
    try:
        connection.execute("SET enable_progress_bar = false")
        if not read_only:  # a large commit would skip the log, which is the sign that a write may be torn
            connection.execute("SET checkpoint_threshold = '1TB'")
        if not file_access:
            connection.execute("SET enable_external_access = false")
    except BaseException:
        connection.close()
        raise
    return connection


def create(draft: Path, *, file_access: bool = False) -> Connection:
    """Open a new file that no other program knows of, so that only its file system can refuse the lock."""
    try:
        return connect(draft, read_only=False, file_access=file_access)
    except duckdb.Error as error:
        if is_locked(error):
            raise _without_locks(draft.parent) from error
        raise


def log_of(path: Path) -> Path:
    """DuckDB's write-ahead log, which exists from a commit until the file is closed."""
    return path.with_name(f"{path.name}.wal")


def revision(path: Path) -> tuple[int, ...]:
    """Return a value that changes whenever the file does, without opening it."""
    marks: list[int] = []
    for part in (path, log_of(path)):
        with suppress(OSError):
            status = part.stat()
            marks += [status.st_ino, status.st_size, status.st_mtime_ns]
    return tuple(marks)


def is_locked(error: Exception) -> bool:
    return isinstance(error, BlockingIOError) or bool(_LOCK_REFUSED.search(str(error)))


@contextmanager
def patiently(path: Path, wait: float | None, attempt: Callable[[], T]) -> Iterator[T]:
    """Yield what `attempt` returns once no lock is in its way. Other threads keep off the file until the block ends."""
    started, announced = time.monotonic(), False
    while True:
        with ExitStack() as turn:
            turn.enter_context(_turns.setdefault(path, threading.RLock()))
            try:
                outcome = attempt()
            except (duckdb.Error, BlockingIOError) as error:
                if not is_locked(error):
                    raise
                _require_locks(path, str(error))
                holder = re.search(r"PID [1-9]\d*", str(error))
            else:
                yield outcome
                return
        waited = time.monotonic() - started
        program = f"Another program ({holder[0]})" if holder else "Another program"
        message = f"{program} has {path} open."
        if wait is not None and waited >= wait:
            raise CatalogLocked(message)
        if waited > _NOTICE_AFTER_SECONDS and not announced:
            notices.warning("%s Waiting until it closes the file; in a notebook, close the connection.", message)
            announced = True
        time.sleep(random.uniform(0.01, 0.05) if waited < 10 else 0.25)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the lock of a writing DuckDB, on a file that DuckDB cannot open. Raises BlockingIOError if it is taken."""
    if sys.platform == "win32":  # there, an open file cannot be replaced in the first place
        yield
        return
    import fcntl

    with path.open("r+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except PermissionError as taken:
            raise BlockingIOError from taken
        yield


def _without_locks(path: Path) -> CatalogError:
    return CatalogError(
        f"The file system of {path} does not support file locks, without which two commands could ruin the catalog. "
        "Keep the catalog on a local disk, or have the share mounted with locking."
    )


def _require_locks(path: Path, message: str) -> None:
    """DuckDB's message begins alike whether the lock is taken or there are no locks, so ask the system."""
    if "locks are not supported" in message or any(os.strerror(number) in message for number in _NO_LOCKS):
        raise _without_locks(path)
    if sys.platform == "win32" or re.search(r"PID [1-9]", message):
        return
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise _without_locks(path) from None

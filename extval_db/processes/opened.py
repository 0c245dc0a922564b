"""The files that users' code opens and runs in a worker.

The worker says when such code runs. Its guard listens, and writes a journal. The run reads that after each job, also
when the worker was killed at a limit.
"""

import contextlib
import mmap
import os
import re
import socket
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from extval_db.processes import seccomp
from extval_db.processes.claims import Claims, overwrites
from extval_db.processes.copy_on_write import make_private
from extval_db.processes.scratch import scratch_folder
from extval_db.processes.workplace import MIRRORS

T = TypeVar("T")
_JOURNAL = "opened"
# A record is one of these marks, a path, and a zero byte.
_READ, _WRITTEN, _EITHER, _AWAITED, _UNSEEN = b"r", b"w", b"e", b"a", b"?"
_NEVER_CODE = (b"/proc/", b"/sys/", b"/dev/", b"/usr/lib/locale/", b"/usr/share/locale/")
_MIRRORED = re.compile(rf"{MIRRORS}/\d+(/.*)", re.DOTALL)
_CHANGES = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
_NOBODY, _CHILDREN, _EVERYBODY = range(3)


@dataclass(frozen=True)
class Opened:
    """What one job did with files, by their absolute paths."""

    read: frozenset[str] = frozenset()  # or run, before it wrote them
    written: frozenset[str] = frozenset()  # or opened so that it could
    is_complete: bool = True  # False on a system that does not tell
    awaited: frozenset[str] = frozenset()  # as another job was writing them too


class Journal:
    """The run's end."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = f"{scratch.resolve()}{os.sep}", f"{scratch}{os.sep}"
        self._file = os.open(scratch / _JOURNAL, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o600)
        weakref.finalize(self, os.close, self._file)

    def take(self) -> Opened:
        """Return what was recorded since the last call. The worker must be idle."""
        if not (size := os.fstat(self._file).st_size):
            return Opened()
        os.lseek(self._file, 0, os.SEEK_SET)
        records = os.read(self._file, size).split(b"\0")[:-1]
        os.ftruncate(self._file, 0)
        read, written, awaited = set(), set(), set()
        for record in records:
            mark, path = record[:1], self._users_path(os.fsdecode(record[1:]))
            if path and mark in (_READ, _EITHER) and path not in written:
                read.add(path)
            if path and mark in (_WRITTEN, _EITHER):
                written.add(path)
            if path and mark == _AWAITED:
                awaited.add(path)
        return Opened(frozenset(read), frozenset(written), _UNSEEN not in records, frozenset(awaited))

    def _users_path(self, path: str) -> str | None:
        """Return None for the worker's own files, such as the graph."""
        for scratch in self._scratch:
            if path.startswith(scratch):
                mirrored = _MIRRORED.match(path, len(scratch))
                return mirrored[1] if mirrored else None
        return path


class Recorder:
    """What a worker and its guard share. It is made before they part."""

    def __init__(self) -> None:
        global _recorder
        _recorder = self
        self._journal = os.open(scratch_folder() / _JOURNAL, os.O_WRONLY | os.O_APPEND)
        self._to_guard, self._from_worker = socket.socketpair()
        mirrors = re.escape(bytes(scratch_folder().resolve() / MIRRORS))
        self._in_mirror = re.compile(rb"(%b/\d+)/+(.*)" % mirrors, re.DOTALL)
        self._claims = Claims(scratch_folder())
        self._whom = mmap.mmap(-1, 1)
        self._thread = threading.local()
        self._starter = ThreadPoolExecutor(1)
        self.is_paused = False

    def listen_to(self, worker: int) -> None:
        """In the guard. A thread of the worker could not: its Python may be paused in the very call that it awaits."""
        threading.Thread(target=self._listen, args=[worker], daemon=True).start()

    def _listen(self, worker: int) -> None:
        def wants(pid: int) -> bool:
            return self._whom[0] == _EVERYBODY or (self._whom[0] == _CHILDREN and pid != worker)

        while True:
            _, [listener], _, _ = socket.recv_fds(self._from_worker, 1, 1)
            threading.Thread(target=seccomp.listen, args=[listener, wants, self._record_open], daemon=True).start()

    def _record_open(self, path: bytes, flags: int) -> None:
        if flags & _CHANGES and (mirrored := self._in_mirror.match(path)):
            root, below = (Path(os.fsdecode(part)) for part in mirrored.groups())
            make_private(root, below, flags)
        if not path.startswith(_NEVER_CODE) and not flags & seccomp.NO_OPEN:
            self.record(_mark_of(flags), path)
        if overwrites(flags) and self._claims.take(path):
            self.record(_AWAITED, path)

    def record(self, mark: bytes, path: bytes = b"") -> None:
        os.write(self._journal, mark + path + b"\0")

    @contextlib.contextmanager
    def recording(self, whom: int) -> Iterator[None]:
        before = self._whom[0]
        self._whom[0] = _NOBODY if self.is_paused else whom
        try:
            yield
        finally:
            self._whom[0] = before

    def filter_this_thread(self) -> None:
        """In the worker. No thread gets a filter until users' code needs it, as it slows each opening of a file."""
        if not hasattr(self._thread, "is_filtered"):
            listener = seccomp.install_filter()
            self._thread.is_filtered = listener is not None
            if listener is not None:
                socket.send_fds(self._to_guard, [b"!"], [listener])
                os.close(listener)
        if not self._thread.is_filtered:
            self.record(_UNSEEN)

    def start(self, start_process: Callable[[], T]) -> T:
        """A process inherits the filter of the thread that starts it. So the worker's own thread needs none."""

        def filtered_start() -> T:
            self.filter_this_thread()
            return start_process()

        if self.is_paused or getattr(self._thread, "is_filtered", False):
            return start_process()
        return self._starter.submit(filtered_start).result()


_recorder: Recorder | None = None


def _mark_of(flags: int) -> bytes:
    if flags & (os.O_WRONLY | os.O_TRUNC):
        return _WRITTEN
    return _EITHER if flags & (os.O_RDWR | os.O_CREAT) else _READ


def recording_programs() -> contextlib.AbstractContextManager[None]:
    """In a worker, record the files of the processes that come from `start_recorded`."""
    return _recorder.recording(_CHILDREN) if _recorder else contextlib.nullcontext()


def start_recorded(start_process: Callable[[], T]) -> T:
    return _recorder.start(start_process) if _recorder else start_process()


def recording_all() -> contextlib.AbstractContextManager[None]:
    """In a worker, record its own files, and those of all that it starts."""
    if not _recorder:
        return contextlib.nullcontext()
    _recorder.filter_this_thread()
    return _recorder.recording(_EVERYBODY)


@contextlib.contextmanager
def pausing() -> Iterator[None]:
    """In a worker, record nothing."""
    if not _recorder:
        yield
        return
    _recorder.is_paused = True
    try:
        yield
    finally:
        _recorder.is_paused = False


def record_read(paths: Iterable[str]) -> None:
    """In a worker, add files that the code uses without opening them, as it does a module that is loaded already."""
    if _recorder:
        for path in paths:
            _recorder.record(_READ, os.fsencode(path))

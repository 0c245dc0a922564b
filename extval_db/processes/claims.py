"""Jobs that overwrite the same file outside their mirrors, such as /tmp/result.txt, take turns.

A worker's guard claims such a file while Linux holds the call that would change it, and keeps it until the job ends.
"""

import functools
import hashlib
import os
import re
import threading
import time
from pathlib import Path

from extval_db.processes.status import own_status

_POLL_SECONDS = 0.01
_OFFSET_BYTES = 7
_SPECIAL = re.compile(rb"/(proc|sys)/|/dev/(?!shm/)|.*/__pycache__/")


def overwrites(flags: int) -> bool:
    """Logs are appended to, new names are made exclusively, and what is opened for both has locks of its own."""
    return bool(flags & (os.O_WRONLY | os.O_TRUNC)) and not flags & (os.O_APPEND | os.O_EXCL)


class Claims:
    """Each is a lock on one byte of a file that all of a user's workers share. It ends with the guard at the latest."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._job: int | None = None  # the one that has claims
        self._changing = threading.Lock()

    def take(self, path: bytes) -> bool:
        """Wait until no other job has claimed the file. Returns whether one had."""
        import fcntl

        if _SPECIAL.match(path):
            return False
        file = Path(os.fsdecode(path)).resolve()
        if file.is_relative_to(self._scratch.resolve()) or file.is_dir():
            return False
        offset = int.from_bytes(hashlib.sha256(bytes(file)).digest()[:_OFFSET_BYTES])
        status, locks = own_status(), self._locks
        with self._changing:
            self._release_if_ended()
            if self._job is None:
                self._job = status.job
                threading.Thread(target=self._release_after, args=[self._job], daemon=True).start()
            try:
                fcntl.lockf(locks, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, offset)
                return False
            except (BlockingIOError, PermissionError):
                status.is_waiting = status.has_waited = True
            try:
                fcntl.lockf(locks, fcntl.LOCK_EX, 1, offset)
            finally:
                status.is_waiting = False
        return True

    @functools.cached_property
    def _locks(self) -> int:
        path = self._scratch.with_name(f"extval-claims-{os.getuid()}")
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)

    def _release_after(self, job: int) -> None:
        while own_status().job == job:
            time.sleep(_POLL_SECONDS)
        with self._changing:
            self._release_if_ended()

    def _release_if_ended(self) -> None:
        import fcntl

        if self._job not in (None, own_status().job):
            fcntl.lockf(self._locks, fcntl.LOCK_UN)
            self._job = None

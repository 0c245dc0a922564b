"""Which entries of some folders have changed. Linux tells, which is far cheaper than looking at each."""

import os
import struct
import sys
from collections.abc import Iterator
from pathlib import Path

from extval_db.processes.family import c_library

# From inotify(7).
_ANY_WRITE = 0x3CE  # an entry is modified, closed after writing, moved, created or deleted, or gets other attributes
_TRACK_LOST = 0xC000  # the queue has overflowed, or a watched folder is gone
_EVENT = struct.Struct("iIII")  # the watch, the mask, a cookie, and the length of the name that follows


class Changes:
    def __init__(self) -> None:
        self._events = c_library().inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC) if sys.platform == "linux" else -1
        self._folders: dict[int, Path] = {}
        self._is_complete = self._events >= 0

    def watch(self, folder: Path) -> None:
        if self._is_complete:
            watch = c_library().inotify_add_watch(self._events, os.fsencode(folder), _ANY_WRITE)
            self._folders[watch] = folder
            self._is_complete = watch >= 0  # a user may have only so many

    def take(self) -> set[Path] | None:
        """Return the paths since the last call. None means that any may have changed; watch the folders anew then."""
        if not self._is_complete:
            return None
        events = list(self._read())
        if any(mask & _TRACK_LOST for _, mask, _ in events):
            return None
        return {self._folders[watch] / name for watch, _, name in events}

    def _read(self) -> Iterator[tuple[int, int, str]]:
        while True:
            try:
                data = os.read(self._events, 2**16)
            except BlockingIOError:
                return
            end = 0
            while end < len(data):
                watch, mask, _, length = _EVENT.unpack_from(data, end)
                start = end + _EVENT.size
                end = start + length
                yield watch, mask, os.fsdecode(data[start:end].rstrip(b"\0"))

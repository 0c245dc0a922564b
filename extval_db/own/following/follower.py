"""Collect the parts of one measure's or model's code during a run, and notice when one changes under it."""

import time
from pathlib import Path

from extval_db.catalog.measures.origins import CodeOrigin
from extval_db.catalog.measures.parts import GONE, WRITTEN, Parts, part_name, state_now
from extval_db.own.following.guessing import guessed_files, sources_built_by
from extval_db.own.following.sorting import parts_of, plain_path
from extval_db.processes.opened import Opened

_MOST_ABSENT = 100


class Follower:
    """It looks at the files of the machine that the run began on, as every later command will."""

    def __init__(self, origin: CodeOrigin) -> None:
        self.parts: Parts = dict(origin.followed.get(origin.fingerprint, {}))
        self._origin = origin
        self._began = time.time_ns()
        self._plain: dict[str, str] = {}
        self._parts_by_path: dict[str, list[str]] = {path: [] for path in origin.files}
        self._stamps: dict[str, tuple[int, ...] | None] = {}  # of each file when its state was taken
        self._written: set[str] = set()
        self._changed: dict[str, str] = {}  # the path of each part
        self._has_guessed = False

    @property
    def objection(self) -> str | None:
        """Why no result may be stored now. It lapses if a job turns out to have written the file."""
        if not self._changed:
            return None
        return f"{part_name(min(self._changed))} changed during the run, so this result is not stored"

    def take(self, opened: Opened) -> None:
        read = {self._plain_path(path) for path in opened.read}
        written = set(map(plain_path, opened.written))
        self._written |= written
        if not opened.is_complete and not self._has_guessed:
            self._has_guessed = True
            read.update(guessed_files(self._origin))
        for path in read - self._parts_by_path.keys():
            read.update(sources_built_by(path))
        self._parts_by_path |= parts_of((read | written) - self._parts_by_path.keys(), self._origin.folder)
        read.update(path for path in written if self.parts.keys() & self._parts_by_path[path])
        one_file_of = {part: file for file in read for part in self._parts_by_path[file]}
        for part, path in one_file_of.items():
            self._look_at(part, path)
        for part, path in list(self._changed.items()):
            if path in self._written:
                self.parts[part] = WRITTEN
                del self._changed[part]

    def _plain_path(self, path: str) -> str:
        if path not in self._plain:
            self._plain[path] = plain_path(path)
        return self._plain[path]

    def _look_at(self, part: str, path: str) -> None:
        stamp = _stamp(path)
        if self.parts.get(part) == WRITTEN or (path in self._stamps and self._stamps[path] == stamp):
            return
        self._stamps[path] = stamp
        state = state_now(part, self._origin.folder)
        if state is None or (state == GONE and part not in self.parts and not self._may_appear(path)):
            return
        is_fresh = stamp is not None and self._began <= stamp[0] <= time.time_ns()
        if part not in self.parts and not is_fresh:
            self.parts[part] = state
        elif self.parts.get(part) != state:
            self._changed[part] = path

    def _may_appear(self, path: str) -> bool:
        """A job has looked for this file in vain, as for optional settings. Making it would change the code."""
        return path not in self._written and list(self.parts.values()).count(GONE) < _MOST_ABSENT


def _stamp(path: str) -> tuple[int, ...] | None:
    """The time of the last write comes first."""
    try:
        info = Path(path).stat()
    except OSError:
        return None
    return info.st_mtime_ns, info.st_ctime_ns, info.st_size, info.st_ino

"""A private likeness of a folder and its surroundings, which can be put back as it was.

Folders are made anew and files are copied, so writing to them changes nothing of the user's. An overlay mount would
need rights that containers and clusters deny. Copying all could take hours, so what exceeds a budget is a link to the
original, unless the code has its name in it: a program can hardly write to a file without naming it. On Linux,
`copy_on_write` catches those that do.
"""

import contextlib
import dataclasses
import itertools
import os
import re
import shutil
import stat
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from extval_db.processes.changes import Changes
from extval_db.processes.scratch import SCRATCH_PREFIX

_ENTRIES, _BYTES = 300, 2**25  # the budget for what the code does not name
_SMALL_BYTES = 2**16  # a file up to this size takes only an entry of the budget
_CROWDED = 100  # a subfolder with more entries must be named
_NAMED_ENTRIES, _NAMED_BYTES = 100_000, 2**29
_LIKELY_ENTRIES, _LIKELY_BYTES = 2000, 2**27  # for what lies in a named folder, or has a name of the code's words
_MOST_ABOVE = 2000  # of a folder above that has more entries, only the named ones are there
_LONGEST_CODE = 2**22
_WORD = re.compile(rb"[\w.+\x80-\xff-]+")
_LETTERS = re.compile(rb"[A-Za-z\x80-\xff]+")
_WORD_ABOVE = re.compile(rb"""(?<![\w.])\.\.(?=[/\\"', ]+(""" + _WORD.pattern + b"))")  # ../x, or join("..", "x")
_NOT_FILES = {Path("/dev"), Path("/proc"), Path("/sys")}
_CATALOG = ".duckdb"  # changes all the time
_BYTECODE = "__pycache__"  # is left alone, or each job would compile again

_State = tuple[int, ...]


@dataclass
class _Budget:
    entries: int = _ENTRIES
    size: int = _BYTES
    entries_below: int = _ENTRIES  # of all subfolders together

    def affords(self, size: int) -> bool:
        """Spend what the copy of a file takes, if that much is left."""
        size = size if size > _SMALL_BYTES else 0
        if self.entries <= 0 or size > self.size:
            return False
        self.entries -= 1
        self.size -= size
        return True


class Mirror:
    """The likeness of `/a/b` is `root/a/b`. That of a folder which is not on this machine is empty."""

    def __init__(self, folder: Path, root: Path) -> None:
        self._source, self.root = folder, root
        self.folder = self._likeness(folder)
        self._changes = Changes()
        # All by their paths in the mirror.
        self._folders: set[Path] = set()
        self._copies: dict[Path, _State | None] = {}
        self._links: dict[Path, Path] = {}  # and their targets
        self._kept: set[Path] = set()
        for above in [*reversed(folder.parents), folder]:
            self._add_folder(self._likeness(above))
        self._can_execute = not (hasattr(os, "ST_NOEXEC") and os.statvfs(root).f_flag & os.ST_NOEXEC)
        if folder.is_dir():
            self._fill(folder, _entries(folder, None) or [], _Budget())
            self._surround()
        self._changes.take()

    def take_in(self, code: bytes) -> None:
        """Replace the links that the code names, or a file that it names in turn, as a wrapper does its solver."""
        code = code[:_LONGEST_CODE]
        words = set(_WORD.findall(code))
        for copy in [path for path in self._copies if _is_named(path, words)]:
            with contextlib.suppress(OSError), copy.open("rb") as file:
                code += b" " + file.read(max(_LONGEST_CODE - len(code), 0))
        words, words_above = set(_WORD.findall(code)), set(_WORD_ABOVE.findall(code))
        for above, name in itertools.product(self._source.parents, map(os.fsdecode, words_above)):
            if self._source.is_dir() and name.strip(".") and os.path.lexists(above / name):
                self._link(above / name)  # a crowded folder has only some of its entries

        budget = _Budget(_LIKELY_ENTRIES, _LIKELY_BYTES, _LIKELY_ENTRIES)
        named_budget = _Budget(_NAMED_ENTRIES, min(_NAMED_BYTES, shutil.disk_usage(self.root).free // 4))
        surroundings = set(self.folder.parents)
        seen: set[Path] = set()
        while links := self._links.keys() - seen:
            seen |= links
            for link in links:
                if _is_named(link, words_above if link.parent in surroundings else words):
                    self._take_in(self.original(link), budget, named_budget)
        self._take_in_numbered(set(_LETTERS.findall(code)))

    def _take_in_numbered(self, words: set[bytes]) -> None:
        """Copy files whose names the code may put together, as `tour_12.txt` from `tour_{n}.txt`."""
        budget = _Budget(_LIKELY_ENTRIES, _LIKELY_BYTES)
        likely = [link for link in self._links if words.issuperset(_LETTERS.findall(os.fsencode(link.name)))]
        inside = [self.original(link) for link in likely if link.is_relative_to(self.folder)]
        for path, info in _newest_first(inside):
            if self._is_worth_copying(path, info) and budget.affords(info.st_size):
                self._unlink(self._likeness(path))
                self._copy(path)

    def keep_new(self) -> None:
        """Let what has been written since the last `restore` stay for good."""
        waiting = deque(self._suspects())
        while waiting:
            path = waiting.popleft()
            if self._is_intact(path):
                continue
            self._copies.pop(path, None)
            self._links.pop(path, None)
            if path.is_dir() and not path.is_symlink():
                self._add_folder(path)
                waiting.extend(path.iterdir())
            elif os.path.lexists(path):
                self._kept.add(path)

    def restore(self) -> None:
        """Undo all that has been written."""
        waiting = deque(self._suspects())
        while waiting:
            path = waiting.popleft()
            if _BYTECODE in path.parts or path in self._kept or self._is_intact(path):
                continue
            if path in self._links and not path.is_symlink():
                waiting.extend(self._keep_private(path))
            if path in self._folders or self._is_intact(path):
                continue
            remove(path)
            if path in self._links:
                path.symlink_to(self._links[path])
            elif path in self._copies:
                self._copy(self.original(path))

    def _keep_private(self, link: Path) -> set[Path]:
        """What a job has put in the place of a link, the next will write to as well. Returns the entries to look at."""
        original = self.original(link)
        if self._links[link] != original or is_shared(original):
            return set()
        if link.is_dir() and original.is_dir():
            del self._links[link]
            self._add_folder(link)
            entries = {link / entry.name: entry for entry in _entries(original, None) or []}
            self._links |= entries
            return {*entries, *link.iterdir()}
        if link.is_file() and original.is_file():
            del self._links[link]
            now, theirs = _state(link), _state(original)
            was_only_read = now and theirs and now[1:] == theirs[1:]  # as a database may be
            self._copies[link] = now if was_only_read else ()
        return set()

    def _suspects(self) -> set[Path]:
        """Put the folders back, and return the other entries that may have changed."""
        changed = self._changes.take()
        if changed is not None and not changed & self._folders:
            return changed
        for folder in sorted(self._folders):
            self._add_folder(folder)  # first, so that no link in a folder's place leads out of the mirror
        present = {path for folder in self._folders for path in folder.iterdir()}
        return (present | self._copies.keys() | self._links.keys()) - self._folders

    def _is_intact(self, path: Path) -> bool:
        if path in self._links:
            return path.is_symlink() and path.readlink() == self._links[path]
        return path in self._copies and self._copies[path] == _state(path)

    def _fill(self, top: Path, entries: list[Path], budget: _Budget) -> None:
        """Mirror the entries of a folder, and of those below it that the budget allows, nearest and newest first."""
        waiting = deque(self._fill_one(top, entries, budget))
        below = dataclasses.replace(budget, entries=budget.entries_below)  # the top's files must not use it up
        while waiting:
            folder = waiting.popleft()
            listed = _entries(folder, min(budget.entries_below, _CROWDED)) if budget.entries_below > 0 else None
            if listed is None:
                self._link(folder)
            else:
                budget.entries_below -= len(listed)
                waiting.extend(self._fill_one(folder, listed, below))
        budget.size = below.size

    def _fill_one(self, folder: Path, entries: list[Path], budget: _Budget) -> list[Path]:
        """Return the subfolders, which are yet to be mirrored or linked."""
        self._add_folder(self._likeness(folder))
        subfolders = []
        for path, info in _newest_first(entries):
            if stat.S_ISDIR(info.st_mode) and not is_shared(path):
                subfolders.append(path)
            elif self._is_worth_copying(path, info) and budget.affords(info.st_size):
                self._copy(path)
            else:
                self._link(path, stat.S_ISLNK(info.st_mode))
        return subfolders

    def _surround(self) -> None:
        """Make `../x` work. Only the files right above are copied."""
        budget = _Budget(_CROWDED, _BYTES // 4)
        for above in self._source.parents:
            entries = _entries(above, _MOST_ABOVE) or []
            for path, info in _newest_first(entries if above == self._source.parent else []):
                if self._is_worth_copying(path, info) and budget.affords(info.st_size):
                    self._copy(path)
            for path in entries:
                self._link(path)

    def _take_in(self, original: Path, budget: _Budget, named_budget: _Budget) -> None:
        try:
            info = original.stat()
        except OSError:
            return
        link = self._likeness(original)
        if self._links[link].is_relative_to(self.root) or is_shared(original):
            return
        if stat.S_ISDIR(info.st_mode):
            if (entries := _entries(original, named_budget.entries)) is not None:
                named_budget.entries -= len(entries) + 1
                self._unlink(link)
                self._fill(original, entries, budget)
        elif original.is_symlink() and info.st_mode & stat.S_IXUSR:
            return  # an installed program finds its other files from where it really is
        elif self._is_worth_copying(original, info) and named_budget.affords(info.st_size):
            self._unlink(link)
            self._copy(original)

    def _is_worth_copying(self, path: Path, info: os.stat_result) -> bool:
        would_break = info.st_mode & stat.S_IXUSR and not self._can_execute
        return stat.S_ISREG(info.st_mode) and not would_break and _CATALOG not in path.name

    def _add_folder(self, path: Path) -> None:
        if path.is_symlink() or not path.is_dir():
            remove(path)
            path.mkdir(parents=True)
        if not os.access(path, os.R_OK | os.W_OK | os.X_OK):
            path.chmod(0o700)
        self._folders.add(path)
        self._changes.watch(path)

    def _copy(self, original: Path) -> None:
        copy = self._likeness(original)
        try:
            shutil.copy2(original, copy)
        except (FileNotFoundError, PermissionError):  # then a job cannot read it either
            remove(copy)
        self._copies[copy] = _state(copy)

    def _link(self, original: Path, is_symlink: bool = False) -> None:
        link = self._likeness(original)
        if link in self._folders or link in self._copies or link in self._links:
            return
        target = original
        if is_symlink and original.is_relative_to(self._source):
            real = Path(os.path.realpath(original))
            target = self._likeness(real) if real.is_relative_to(self._source) else original
        with contextlib.suppress(OSError):  # Windows allows links only to some users
            link.symlink_to(target)
            self._links[link] = target

    def _unlink(self, link: Path) -> None:
        del self._links[link]
        link.unlink(missing_ok=True)

    def _likeness(self, original: Path) -> Path:
        return self.root.joinpath(*original.parts[1:])

    def original(self, likeness: Path) -> Path:
        return self._source.anchor / likeness.relative_to(self.root)


def remove(path: Path) -> None:
    """Remove whatever is there, also what a job has made read-only. Links are not followed."""
    if path.is_symlink() or not path.is_dir():
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            path.unlink()
        return
    path.chmod(0o700)
    for entry in list(path.iterdir()):
        remove(entry)
    path.rmdir()


def _entries(folder: Path, most: int | None) -> list[Path] | None:
    """Return None if there are more than `most`, or if the folder cannot be read."""
    try:
        with os.scandir(folder) as found:
            names = [entry.name for entry in itertools.islice(found, None if most is None else max(most, 0) + 1)]
    except OSError:
        return None
    return [folder / name for name in names] if most is None or len(names) <= most else None


def _newest_first(paths: Iterable[Path]) -> list[tuple[Path, os.stat_result]]:
    """What a run by hand has left is likely to be new."""
    found = []
    for path in paths:
        with contextlib.suppress(OSError):
            found.append((path, path.lstat()))
    return sorted(found, key=lambda one: -one[1].st_mtime_ns)


def is_shared(path: Path) -> bool:
    """Whether it is no place for a job's output: a catalog, a repository, installed packages, a cache, a worker."""
    if _CATALOG in path.name:
        return True
    if path.name in (".git", "node_modules", _BYTECODE) or path.name.startswith(SCRATCH_PREFIX):
        return True
    return path in _NOT_FILES or any(os.path.lexists(f"{path}/{mark}") for mark in ("pyvenv.cfg", "conda-meta"))


def _is_named(path: Path, words: set[bytes]) -> bool:
    return words.issuperset(_WORD.findall(os.fsencode(path.name)))


def _state(path: Path) -> _State | None:
    try:
        info = path.lstat()
    except OSError:
        return None
    return info.st_ino, info.st_mode, info.st_size, info.st_mtime_ns

"""The parts of a user's code, and the state that each has now: a file's content, or a package's version.

A part is `file:PATH`, `python:PACKAGE:FOLDER` or `debian:PACKAGE`. Relative paths start from the code's folder, so that
they hold after a move. A Python package without a folder is one of extval's own environment.
"""

import functools
import hashlib
import os
import re
import sys
import time
from collections.abc import Mapping
from pathlib import Path

Parts = dict[str, str]  # the state of each
WRITTEN = "written"  # by a job, so it is no code
GONE = "gone"

_SMALL_BYTES = 2**20
_SETTLING_SECONDS = 3
_LARGEST_READ_BYTES = 2**28
_DEBIAN_STATUS = Path("/var/lib/dpkg/status")


def file_digest(path: str) -> str | None:
    """Return the SHA-256 of a regular file, or None if there is none to read."""
    try:
        info = Path(path).stat()
        state = (info.st_ino, info.st_size, info.st_mtime_ns, info.st_ctime_ns)
        if not Path(path).is_file():
            return None
        # Timestamps can miss an edit that comes right after another, so a small, fresh file is read each time.
        is_doubtful = info.st_size <= _SMALL_BYTES and time.time() - info.st_ctime < _SETTLING_SECONDS
        return _read_digest.__wrapped__(path, state) if is_doubtful else _read_digest(path, state)
    except (OSError, ValueError):
        return None


@functools.lru_cache(256)
def _read_digest(path: str, state: tuple[int, ...]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def path_of(place: str, folder: str) -> str:
    return os.path.normpath(Path(folder, os.path.expanduser(place)))  # noqa: PTH111 (Path's raises without a home)


def state_now(part: str, folder: str) -> str | None:
    """Return None for a package that is not installed here: that says nothing of the code."""
    kind, _, name = part.partition(":")
    if kind == "file":
        return _file_state(path_of(name, folder))
    if kind == "debian":
        return debian_versions().get(name)
    package, _, place = name.partition(":")
    sites = [path_of(place, folder)] if place else sys.path
    return next(filter(None, (python_versions(site).get(package) for site in sites)), None)


def _file_state(path: str) -> str:
    try:
        info = Path(path).stat()
    except (OSError, ValueError):
        return GONE
    if info.st_size > _LARGEST_READ_BYTES:  # every command would read it
        return f"{info.st_size} bytes of {int(info.st_mtime)}"
    return file_digest(path) or GONE


def python_versions(site: str) -> Mapping[str, str]:
    """Return the version of each package that is installed in a folder."""
    try:
        return _python_versions(site, Path(site).stat().st_mtime_ns)
    except (OSError, ValueError):
        return {}


@functools.lru_cache(64)
def _python_versions(site: str, modified: int) -> Mapping[str, str]:
    records = (re.fullmatch(r"([^-]+)-([^-]+).*\.(dist|egg)-info", path.name) for path in Path(site).iterdir())
    return {package_name(record[1]): record[2] for record in records if record}


def package_name(text: str) -> str:
    return re.sub(r"[-_.]+", "_", text).lower()


def debian_versions() -> Mapping[str, str]:
    """Return the version of each installed package, but for those that every system has, such as the shell.

    It is the version of the package's authors, so that a system's security patch makes no result stale.
    """
    try:
        return _debian_versions(_DEBIAN_STATUS.stat().st_mtime_ns)
    except OSError:
        return {}


@functools.lru_cache(1)
def _debian_versions(modified: int) -> Mapping[str, str]:
    versions, basic = {}, set()
    for record in _DEBIAN_STATUS.read_text(encoding="utf-8", errors="replace").split("\n\n"):
        if not (version := re.search(r"\nVersion: (?:\d+:)?(\S+)", record)):
            continue
        name = record.split()[1]
        versions[name] = version[1].rsplit("-", 1)[0]
        if "\nEssential: yes" in record or "\nPriority: required" in record:
            needs = " ".join(re.findall(r"\n(?:Pre-)?Depends: (.*)", record))
            basic.update([name, *re.split(r"[\s,]+", needs)])
    return {name: version for name, version in versions.items() if name not in basic}


def differing(first: Mapping[str, str | None], second: Mapping[str, str | None]) -> list[str]:
    """Return the parts that both have as code, in different states."""
    says_nothing = (None, WRITTEN)
    return [
        part
        for part, state in first.items()
        if state not in says_nothing and second.get(part) not in (state, *says_nothing)
    ]


def part_name(part: str) -> str:
    """What a sentence calls it."""
    kind, _, name = part.partition(":")
    return name if kind in ("file", "setting") else f"the package {name.partition(':')[0]}"

"""How much memory this process may really use, which on a cluster or in a container is less than the machine has."""

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from extval_db.support.control_groups import THIS_PROCESS, group_folders, lines_of


class _GroupFiles(NamedTuple):
    limit: str
    usage: str
    # Entries of memory.stat. The usage counts cached files, which the kernel gives up before it kills.
    cache: tuple[str, ...]


_VERSION_1 = _GroupFiles("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file"))
_VERSION_2 = _GroupFiles("memory.max", "memory.current", ("active_file", "inactive_file"))


def usable_memory() -> int:
    """Return the bytes that this process may still allocate.

    That is the least of the machine's available memory, the room in its control groups, and the room under
    `ulimit -v` and `ulimit -d`.

    >>> usable_memory() > 0
    True
    """
    return max(min([free_memory(), *_room_under_ulimits()]), 0)


def free_memory() -> int:
    """Return the bytes that this process and its children may still take together."""
    import psutil

    return int(min([psutil.virtual_memory().available, *_room_in_groups(THIS_PROCESS)]))


@functools.cache
def installed_memory() -> int:
    """Return the bytes of the machine, or the limit of the control groups if that is less."""
    import psutil

    limits = [limit for _, _, limit in _limiting_groups(THIS_PROCESS)]
    return int(min([psutil.virtual_memory().total, *limits]))


def _room_under_ulimits() -> Iterator[int]:
    try:
        import resource
    except ImportError:  # Windows
        return
    import psutil

    used = psutil.Process().memory_info()
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, getattr(used, "data", used.rss))):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield limit - taken


def _room_in_groups(process: Path) -> Iterator[int]:
    for folder, files, limit in _limiting_groups(process):
        with contextlib.suppress(OSError):
            room = limit - int((folder / files.usage).read_text())
            statistics = dict(line.split() for line in lines_of(folder / "memory.stat"))
            yield room + sum(int(statistics.get(entry, 0)) for entry in files.cache)


def _limiting_groups(process: Path) -> Iterator[tuple[Path, _GroupFiles, int]]:
    for folder, version in group_folders(process, "memory"):
        files = _VERSION_2 if version == 2 else _VERSION_1
        limit = "".join(lines_of(folder / files.limit))
        if limit.isdigit():  # version 2 spells no limit "max"
            yield folder, files, int(limit)

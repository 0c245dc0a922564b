"""How much memory this process may really use, which on a cluster or in a container is less than the machine has."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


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
    import psutil

    rooms = [psutil.virtual_memory().available, *_room_in_groups(Path("/proc/self")), *_room_under_ulimits()]
    return max(min(rooms), 0)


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
    for folder, files in _group_folders(process):
        try:
            room = int((folder / files.limit).read_text()) - int((folder / files.usage).read_text())
        except (OSError, ValueError):  # no limit here, which version 2 spells "max"
            continue
        statistics = dict(line.split() for line in _lines(folder / "memory.stat"))
        yield room + sum(int(statistics.get(entry, 0)) for entry in files.cache)


def _group_folders(process: Path) -> Iterator[tuple[Path, _GroupFiles]]:
    """Yield the folder of each memory group that holds the process. A parent's limit binds its children."""
    groups = {}
    for line in _lines(process / "cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = Path(group)
        elif "memory" in controllers.split(","):
            groups["cgroup"] = Path(group)
    for line in _lines(process / "mountinfo"):
        place, _, system = line.partition(" - ")
        root, mount = place.split()[3:5]
        kind = system.split()[0]
        if kind not in groups:
            continue
        # A container sees its own group as the top of the mount.
        below = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else Path()
        for level in (below, *below.parents):
            yield Path(mount, level), _VERSION_2 if kind == "cgroup2" else _VERSION_1


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []

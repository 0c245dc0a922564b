"""Linux's control groups, through which a container or a batch system limits this process."""

import math
from collections.abc import Iterator
from pathlib import Path

THIS_PROCESS = Path("/proc/self")


def group_folders(process: Path, controller: str) -> Iterator[tuple[Path, int]]:
    """Yield the folder and version of each group that holds the process. A parent's limit binds its children."""
    groups = {}
    for line in lines_of(process / "cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = Path(group)
        elif controller in controllers.split(","):
            groups["cgroup"] = Path(group)
    for line in lines_of(process / "mountinfo"):
        place, _, system = line.partition(" - ")
        root, mount = place.split()[3:5]
        kind = system.split()[0]
        if kind not in groups:
            continue
        # A container sees its own group as the top of the mount.
        below = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else Path()
        for level in (below, *below.parents):
            yield Path(mount, level), 2 if kind == "cgroup2" else 1


def cpu_quota(process: Path = THIS_PROCESS) -> float:
    """Return how many cores' worth of time the process may use; infinite if there is no quota."""
    cores = math.inf
    for folder, version in group_folders(process, "cpu"):
        files = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        words = [word for name in files for line in lines_of(folder / name) for word in line.split()]
        if len(words) == 2 and words[0].isdigit():  # no quota is "max" or -1
            cores = min(cores, int(words[0]) / int(words[1]))
    return cores


def lines_of(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []

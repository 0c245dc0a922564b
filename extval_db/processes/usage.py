"""The CPU time and memory that processes use."""

import contextlib
import os
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from extval_db.kernels.cache_lock import loading
from extval_db.processes.family import c_library, may_have_children, orphans, proc_file, with_descendants
from extval_db.processes.status import own_status

_SIZE = re.compile(rb"\n(VmHWM|VmRSS|Rss\w+|Pss_\w+|Private_Dirty):\s+(\d+) kB")
_MOST_COUNTS = 5


def working_seconds() -> float:
    """Return the CPU time of this process and of the programs that it has waited for, less that of getting kernels."""
    return time.process_time() + _waited_for_seconds() - loading.seconds


def _waited_for_seconds() -> float:
    try:
        import resource
    except ImportError:
        return 0.0
    waited_for = resource.getrusage(resource.RUSAGE_CHILDREN)
    return waited_for.ru_utime + waited_for.ru_stime


def process_seconds(pid: int) -> float:
    """On Linux, return the CPU time of another process to the nanosecond; /proc has only hundredths."""
    try:
        return time.clock_gettime(~pid << 3 | 2)  # what clock_getcpuclockid(3) returns
    except OSError:
        return 0.0


def settled_orphan_seconds() -> float:
    """In a worker, return the CPU time of the orphans that have ended."""
    status, deadline = own_status(), time.monotonic() + 1
    while status.is_reaping and time.monotonic() < deadline:
        time.sleep(0.0002)
    return float(status.orphan_seconds)


class TreeClock:
    """In a worker, measures the CPU time of this process and all that it starts, or has started earlier."""

    def __init__(self) -> None:
        self._others = _others_seconds()
        self._own = time.process_time()

    def seconds(self) -> float:
        own = time.process_time() - self._own
        return own + max(_others_seconds() - self._others, float(own_status().seen_seconds), 0)


def _others_seconds() -> float:
    this = os.getpid()
    root = own_status().guard or this
    if not may_have_children() and not orphans(root, this):
        return _waited_for_seconds() + settled_orphan_seconds()
    pids = with_descendants(root)
    for _ in range(_MOST_COUNTS):
        total = _waited_for_seconds() + settled_orphan_seconds()
        others = [pid for pid in pids if pid not in (root, this)]
        total += sum(map(_with_children_seconds, others))
        # The time of one that has ended meanwhile has gone to its parent, and may have been missed.
        if not others or pids == (pids := with_descendants(root)):
            break
    return total


def _with_children_seconds(pid: int) -> float:
    try:
        times = psutil.Process(pid).cpu_times()
    except psutil.Error:
        return 0.0
    own = process_seconds(pid) if sys.platform == "linux" else 0
    return float(max(own, times.user + times.system) + times.children_user + times.children_system)


def resident_bytes(pid: int) -> int:
    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0


def data_bytes(pid: int) -> int:
    """Return the resident memory; where the system tells them apart, without files such as libraries."""
    sizes = status_bytes(pid)
    return sizes["RssAnon"] + sizes["RssShmem"] if "RssShmem" in sizes else resident_bytes(pid)


def unshared_bytes(pid: int) -> int:
    """Return the memory that is the process's alone, or all of it if the system does not tell."""
    try:
        return int(psutil.Process(pid).memory_full_info().uss)
    except psutil.Error:
        return resident_bytes(pid)


class PageShares(NamedTuple):
    """The resident bytes of a process."""

    # Of these two, a page that several processes have is divided among them.
    anonymous: int
    segments: int  # of shared memory
    mapped_segments: int
    files: int
    private: int  # that only this process has, and has written to


def page_shares(pid: int) -> PageShares | None:
    """Only Linux tells, from version 5.3."""
    shares, sizes = _sizes(pid, "smaps_rollup"), status_bytes(pid)
    if "Pss_Anon" not in shares or "RssFile" not in sizes:
        return None
    return PageShares(
        shares["Pss_Anon"], shares["Pss_Shmem"], sizes["RssShmem"], sizes["RssFile"], shares["Private_Dirty"]
    )


def tells_who_wants_a_core() -> bool:
    """On macOS and Windows, psutil calls a sleeping process running too."""
    return sys.platform == "linux"


def wants_a_core(pid: int) -> bool:
    """Whether a thread of the process is known to be running, or to wait for nothing but its turn."""
    with contextlib.suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir() if tells_who_wants_a_core() else ():
            if proc_file(pid, f"task/{thread.name}/stat").rpartition(b")")[2].split()[:1] == [b"R"]:
                return True
    return False


def status_bytes(pid: int | str = "self") -> dict[str, int]:
    """Return the sizes in Linux's status of a process, such as VmHWM, its peak memory. Elsewhere there are none."""
    return _sizes(pid, "status")


def _sizes(pid: int | str, file: str) -> dict[str, int]:
    return {name.decode(): int(kilobytes) * 1024 for name, kilobytes in _SIZE.findall(proc_file(pid, file))}


def return_free_memory() -> None:
    """Call this before a `MemoryWatch`, which cannot see a job use what earlier ones have freed."""
    if sys.platform == "linux" and hasattr(c_library(), "malloc_trim"):
        c_library().malloc_trim(0)


class MemoryWatch:
    """Measures how far the memory of this process, with those that work for it, rises from now on."""

    # A smaller rise may hide in memory that Python keeps for reuse, and in the system's rough counting.
    LEAST_BYTES = 2**20

    def __init__(self) -> None:
        self._before: dict[str, int] = {}
        with contextlib.suppress(OSError):
            with open("/proc/self/clear_refs", "wb", buffering=0) as peak:  # noqa: PTH123 (as in `proc_file`)
                peak.write(b"5")
            self._before = status_bytes()

    def rise(self) -> int | None:
        """Return the bytes, or None if they are too few to tell or the system does not tell."""
        rise = max(self._own_rise(), int(own_status().peak_bytes))
        return rise if rise >= self.LEAST_BYTES else None

    def _own_rise(self) -> int:
        now = status_bytes()
        if "VmHWM" not in self._before or "VmHWM" not in now:
            return 0
        libraries = now.get("RssFile", 0) - self._before.get("RssFile", 0)
        return now["VmHWM"] - self._before["VmRSS"] - max(libraries, 0)

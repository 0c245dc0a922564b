"""The CPU time and memory that processes use."""

import contextlib
import os
import sys
import time
from pathlib import Path

import psutil

from extval_db.processes.family import c_library


def own_seconds() -> float:
    """Return the CPU time of this process, and of the programs that it has waited for."""
    try:
        import resource
    except ImportError:
        return time.process_time()
    waited_for = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + waited_for.ru_utime + waited_for.ru_stime


def process_seconds(pid: int) -> float:
    """On Linux, return the CPU time of another process to the nanosecond; /proc has only hundredths."""
    try:
        return time.clock_gettime(~pid << 3 | 2)  # what clock_getcpuclockid(3) returns
    except OSError:
        return 0.0


def total_seconds(pids: list[int]) -> float:
    """Return the CPU time of the processes, and of the programs that they have waited for."""
    total = 0.0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            total += sum(psutil.Process(pid).cpu_times()[:4])
    return total


def total_memory(pids: list[int]) -> int:
    total = 0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(pid).memory_info().rss
    return total


def wants_a_core(pid: int) -> bool:
    """Whether a thread of the process is running, or is waiting for nothing but its turn."""
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform != "linux":
            tells_status = os.name == "posix"  # elsewhere, every process is said to be running
            return tells_status and bool(psutil.Process(pid).status() == psutil.STATUS_RUNNING)
        for thread in Path(f"/proc/{pid}/task").iterdir():
            if (thread / "stat").read_bytes().rpartition(b")")[2].split()[:1] == [b"R"]:
                return True
    return False


def status_bytes(pid: int | str = "self") -> dict[str, int]:
    """Return the sizes in Linux's status of a process, such as VmHWM, its peak memory. Elsewhere there are none."""
    try:
        lines = Path(f"/proc/{pid}/status").read_bytes().splitlines()
    except OSError:
        return {}
    sizes = (line.split() for line in lines if line.endswith(b" kB") and not line.startswith(b"Name:"))
    return {name.decode().rstrip(":"): int(kilobytes) * 1024 for name, kilobytes, _ in sizes}


def return_free_memory() -> None:
    """Call this before a `MemoryWatch`, which cannot see a job use what earlier ones have freed."""
    if sys.platform == "linux" and hasattr(c_library(), "malloc_trim"):
        c_library().malloc_trim(0)


class MemoryWatch:
    """Measures how far the memory of this process rises from now on."""

    # A smaller rise may hide in memory that Python keeps for reuse, and in the system's rough counting.
    LEAST_BYTES = 2**20

    def __init__(self) -> None:
        self._before: dict[str, int] = {}
        with contextlib.suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
            self._before = status_bytes()

    def rise(self) -> int | None:
        """Return the bytes, or None if they are too few to tell or the system does not tell."""
        now = status_bytes()
        if "VmHWM" not in self._before or "VmHWM" not in now:
            return None
        libraries = now.get("RssFile", 0) - self._before.get("RssFile", 0)
        rise = now["VmHWM"] - self._before["VmRSS"] - max(libraries, 0)
        return rise if rise >= self.LEAST_BYTES else None

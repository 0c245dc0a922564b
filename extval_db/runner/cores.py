"""The cores of this machine, and how jobs with several threads take turns on them."""

import contextlib
import functools
import os
import threading
from collections.abc import Iterator

from extval_db.support.control_groups import cpu_quota

_quota = functools.cache(cpu_quota)


def available_cores() -> int:
    """Return how many this process may keep busy: those that it may run on, within a container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(int(min(allowed, _quota())), 1)


def uncrowded_jobs() -> int:
    """Return how many timed jobs run at once by default. Busy neighbours share a core's caches, and slow it."""
    import psutil

    physical = psutil.cpu_count(logical=False) or 1
    return max(min(available_cores(), physical) // 2, 1)


class Cores:
    """First come, first served, or jobs with one thread would keep one with several waiting to the end."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._free = threading.Semaphore(count)
        self._turn = threading.Lock()

    @contextlib.contextmanager
    def taken(self, threads: int) -> Iterator[None]:
        """Wait until so many are free. A job that wants more than there are runs alone."""
        wanted = min(threads, self._count)
        with self._turn:
            for _ in range(wanted):
                self._free.acquire()
        try:
            yield
        finally:
            self._free.release(wanted)

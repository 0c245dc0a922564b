"""Where jobs run, how many at once, and under which limits."""

import math
import numbers
import os
from dataclasses import dataclass

from extval_db.errors import UsageError
from extval_db.support.hints import option
from extval_db.support.sizes import parse_size


@dataclass(frozen=True)
class Settings:
    jobs: int | None = None  # at once; by default one per core, or per thread of the cluster
    timeout: float | None = None
    memory: int | None = None
    scheduler: str | None = None

    @classmethod
    def checked(
        cls,
        *,
        jobs: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        scheduler: str | None = None,
    ) -> "Settings":
        """Take the arguments as a user gave them."""
        if jobs is not None and not (isinstance(jobs, numbers.Integral) and jobs >= 1):
            raise UsageError(f"{option('jobs')} must be a whole number, at least 1.")
        if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) > 0):
            raise UsageError(f"{option('timeout')} must be a positive number of seconds.")
        if scheduler is not None and not (isinstance(scheduler, str | os.PathLike) and str(scheduler).strip()):
            raise UsageError(f"{option('scheduler')} needs an address, such as tcp://HOST:8786, or a scheduler file.")
        return cls(
            None if jobs is None else int(jobs),
            None if timeout is None or timeout == math.inf else float(timeout),
            None if memory is None else parse_size(memory),
            None if scheduler is None else str(scheduler),
        )

    def is_due(self, status: str | None, time_limit: float | None, memory_limit: int | None, retry: bool) -> bool:
        """Whether to run a job that ended so under those limits. One that never ran has the status None."""
        if status in ("ok", "undefined"):
            return False
        if status is None or retry:
            return True
        if status == "timeout":
            return _is_higher(self.timeout, time_limit)
        return status == "memory" and _is_higher(self.memory, memory_limit)


def _is_higher(limit: float | None, earlier: float | None) -> bool:
    return earlier is not None and (limit is None or limit > earlier)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

"""Where jobs run, how many at once, and under which limits. Each public method builds its `Settings` once."""

import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from extval_db.errors import UsageError
from extval_db.support.defaults import DEFAULT_TIMEOUT, Timeout
from extval_db.support.hints import option
from extval_db.support.memory import installed_memory
from extval_db.support.sizes import parse_size

_DEFAULT_MEMORY_SHARE = 0.8
_LEAST_FITTED_SECONDS = 60
_EDGES_PER_FITTED_SECOND = 1000


@dataclass(frozen=True)
class Settings:
    jobs: int | None = None  # at once; by default one per core, or per thread of the cluster
    timeout: float | None = None
    memory: int | None = None  # by default, users' code has `default_memory` and built-in jobs have no limit
    scheduler: str | None = None
    fits_timeout: bool = False  # the user gave none, so a built-in measure gets one for the size of its graph

    @classmethod
    def checked(
        cls,
        *,
        jobs: int | None = None,
        timeout: Timeout = "auto",
        memory: int | str | None = None,
        scheduler: str | None = None,
    ) -> "Settings":
        """Take the arguments as a user gave them."""
        fits_timeout = isinstance(timeout, str) and timeout == "auto"
        timeout = DEFAULT_TIMEOUT if fits_timeout else timeout
        if jobs is not None and not (isinstance(jobs, numbers.Integral) and jobs >= 1):
            raise UsageError(f"{option('jobs')} must be a whole number, at least 1.")
        if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) > 0):
            raise UsageError(f"{option('timeout')} must be a positive number of seconds.")
        if scheduler is not None and not (isinstance(scheduler, str | os.PathLike) and str(scheduler).strip()):
            raise UsageError(f"{option('scheduler')} needs an address, such as tcp://HOST:8786, or a scheduler file.")
        return cls(
            jobs=None if jobs is None else int(jobs),
            timeout=None if timeout is None or timeout == math.inf else float(timeout),
            memory=None if memory is None else parse_size(memory),
            scheduler=None if scheduler is None else str(scheduler),
            fits_timeout=fits_timeout,
        )

    def for_built_in(self, edges: int) -> "Settings":
        """Return the settings of a built-in measure on a graph of this size.

        >>> [Settings.checked().for_built_in(edges).timeout for edges in (500, 250_000, 25_000_000)]
        [60, 310, 1800.0]
        """
        if not self.fits_timeout:
            return self
        seconds = _LEAST_FITTED_SECONDS + edges // _EDGES_PER_FITTED_SECOND
        return replace(self, timeout=min(seconds, DEFAULT_TIMEOUT))

    @property
    def limit_columns(self) -> dict[str, float | None]:
        """The limits, as they are stored beside each outcome."""
        return {"time_limit": self.timeout, "memory_limit": self.memory}

    def is_due(self, earlier: Mapping[str, Any], retry: bool) -> bool:
        """Whether to run a job, given its stored `status` and limit columns. One that never ran has no status."""
        status = earlier.get("status")
        if status in ("ok", "undefined"):
            return False
        if status is None or retry:
            return True
        if status == "timeout":
            return _is_higher(self.timeout, earlier["time_limit"])
        return status == "memory" and _is_higher(self.memory or default_memory(), earlier["memory_limit"])


def default_memory() -> int:
    """Return this machine's limit. It does not depend on the load, so a job that has broken it is not due again."""
    return int(_DEFAULT_MEMORY_SHARE * installed_memory())


def _is_higher(limit: float | None, earlier: float | None) -> bool:
    return earlier is not None and (limit is None or limit > earlier)

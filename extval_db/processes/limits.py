"""Watch one call of a worker from outside, and say when it has broken a limit.

Time is CPU time, like the values that the limit cuts off, so a busy machine causes no time-outs. A call that hangs uses
none. It is stopped when it has been idle for long, where waiting for a core is not being idle.
"""

import math
import time

from extval_db.processes.family import with_descendants
from extval_db.processes.status import SharedStatus
from extval_db.processes.usage import total_memory, total_seconds, wants_a_core
from extval_db.support.sizes import format_size

_FIRST_LOOK_SECONDS = 0.05  # looking costs more than a small job, so only a slower one is looked at
_SHORT_POLL_SECONDS, _LONG_POLL_SECONDS = 0.05, 0.25
_SPARE_SECONDS = 0.03  # covers the ticks of the CPU clock and starting a program, so that the limit is surely passed
_IDLE_FACTOR, _IDLE_EXTRA_SECONDS = 2, 3.0


class CallFailed(Exception):
    """A call ended in the status `timeout`, `memory` or `error`."""

    def __init__(self, status: str, message: str, seconds: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.seconds = seconds


def out_of_time(limit: float, seconds: float) -> CallFailed:
    return CallFailed("timeout", f"stopped after {limit:g} s", seconds)


def out_of_memory(limit: int, seconds: float) -> CallFailed:
    return CallFailed("memory", f"needed more than {format_size(limit)}", seconds)


class Watch:
    """`root` is the process above the worker and all that it starts."""

    def __init__(self, root: int, status: SharedStatus, timeout: float | None, memory: int | None) -> None:
        self.patience = _FIRST_LOOK_SECONDS  # until the next check
        self._root, self._status, self._memory = root, status, memory
        self._timeout = math.inf if timeout is None else timeout
        self._memory_before = total_memory(with_descendants(root)) if memory else 0
        self._seconds_before: float | None = None
        self._used = self._idle = 0.0
        self._checked_at = time.monotonic()

    def check(self) -> None:
        """Raise CallFailed if a limit is broken."""
        processes = with_descendants(self._root)
        was_loading = self._status.is_loading
        seconds = total_seconds(processes)
        memory = total_memory(processes) if self._memory else 0
        is_loading = was_loading or self._status.is_loading
        seconds -= self._status.loading_seconds
        added = 0 if is_loading else memory - self._memory_before - self._status.loading_bytes
        if self._seconds_before is None:
            self._seconds_before = seconds
        if not is_loading:
            earlier, self._used = self._used, seconds - self._seconds_before
            if not any(map(wants_a_core, processes)):
                passed = min(time.monotonic() - self._checked_at, 1.0)  # more only if the run itself was stopped
                self._idle += max(passed - (self._used - earlier), 0)
        self._checked_at = time.monotonic()
        is_close = self._memory or self._timeout - self._used < 1
        self.patience = _SHORT_POLL_SECONDS if is_close else _LONG_POLL_SECONDS

        if self._memory and added > self._memory:
            raise out_of_memory(self._memory, max(self._used, 0))
        if self._used > self._timeout + _SPARE_SECONDS:
            raise out_of_time(self._timeout, self._used)
        if self._idle > (most_idle := _IDLE_FACTOR * self._timeout + _IDLE_EXTRA_SECONDS):
            raise CallFailed("timeout", f"hung: it waited for {most_idle:g} s without computing", max(self._used, 0))

"""Watch one call of a worker from outside, and say when it has broken a limit.

Time is CPU time, like the values that the limit cuts off, so a busy machine causes no time-outs. A call that hangs uses
none. It is stopped when it has been idle for long, where waiting for a core is not being idle.
"""

import math
import time
from dataclasses import dataclass

from extval_db.processes.account import Account
from extval_db.processes.status import SharedStatus
from extval_db.processes.stopping import Stopping
from extval_db.processes.usage import tells_who_wants_a_core, wants_a_core
from extval_db.support.memory import free_memory, installed_memory
from extval_db.support.sizes import format_size

_FIRST_LOOK_SECONDS = 0.05  # looking costs more than a small job, so only a slower one is looked at
_TREE_POLL_SECONDS, _SHORT_POLL_SECONDS, _LONG_POLL_SECONDS = 0.02, 0.05, 0.25
_MOST_POLL_COST = 0.05  # of a core
_SPARE_SECONDS = 0.03  # covers the ticks of the CPU clock and starting a program, so that the limit is surely passed
_IDLE_FACTOR, _IDLE_EXTRA_SECONDS = 2, 3.0
_WORKING_SHARE = 0.2  # of a core. Where the system does not tell who waits for one, a call with less is idle.
_SHORT_OF_MEMORY = 0.1  # the free share
_NOTABLE_GROWTH_BYTES = 2**24


@dataclass(frozen=True)
class Limits:
    """For one call, with all processes that it starts."""

    timeout: float | None = None  # in CPU seconds
    memory: int | None = None  # in bytes, as an `Account` counts them
    gives_way: bool = False  # whether it is stopped below that, rather than take the machine's last memory
    anytime: bool = False  # whether it is asked for its best value at the time limit


class CallFailed(Exception):
    """A call ended in the status `timeout`, `memory` or `error`."""

    def __init__(self, status: str, message: str, seconds: float | None = None, held: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.seconds = seconds
        self.held = held  # the bytes at which it was stopped, if that was below its limit


def out_of_time(limit: float, seconds: float) -> CallFailed:
    return CallFailed("timeout", f"stopped after {limit:g} s", seconds)


def out_of_memory(limit: int, seconds: float) -> CallFailed:
    return CallFailed("memory", f"needed more than {format_size(limit)}", seconds)


class Watch:
    """`guard` is the process above the worker and all that it starts."""

    def __init__(self, guard: int, worker: int, status: SharedStatus, limits: Limits) -> None:
        self.patience = _FIRST_LOOK_SECONDS  # until the next check
        self._guard, self._worker, self._status, self._limits = guard, worker, status, limits
        self._timeout = math.inf if limits.timeout is None else limits.timeout
        self._account = Account(guard, worker, status, is_idle=True) if limits.memory or limits.anytime else None
        self._stopping: Stopping | None = None
        self._used = self._idle = 0.0
        self._held = 0  # when the machine was last found to have room
        self._checked_at = time.monotonic()

    @property
    def spent(self) -> float:
        """The seconds that the call has computed or been idle."""
        return self._used + self._idle

    def check(self) -> None:
        """Raise CallFailed if a limit is broken."""
        started = time.thread_time()
        account = self._account = self._account or Account(self._guard, self._worker, self._status)
        was_loading = self._status.is_loading
        seconds = account.seconds()
        cost = time.thread_time() - started
        memory = account.memory() if self._limits.memory else 0
        passed = min(time.monotonic() - self._checked_at, 1.0)  # more only if the run itself was stopped
        self._checked_at = time.monotonic()
        self.patience = max(self._pause(account), cost / _MOST_POLL_COST)
        if was_loading or self._status.is_loading:
            return
        computed = max(seconds - self._status.loading_seconds - self._used, 0)
        idle = 0 if self._is_working(account, computed, passed) else max(passed - computed, 0)
        self._used += computed
        self._idle += idle
        self._check_memory(memory - self._status.loading_bytes)
        self._check_time(account, min(computed + idle, passed))

    def _pause(self, account: Account) -> float:
        if not self._limits.memory:
            return _SHORT_POLL_SECONDS if self._timeout - self._used < 1 else _LONG_POLL_SECONDS
        # The system keeps the peak of one process, but not that of several.
        has_several = len(account.processes) > bool(self._status.program)
        return _TREE_POLL_SECONDS if has_several else _SHORT_POLL_SECONDS

    def _is_working(self, account: Account, computed: float, passed: float) -> bool:
        if self._status.is_waiting:
            return True
        if tells_who_wants_a_core():
            return any(map(wants_a_core, [self._worker, *account.processes]))
        return computed > _WORKING_SHARE * passed

    def _check_memory(self, memory: int) -> None:
        if self._limits.memory and memory > self._limits.memory:
            raise out_of_memory(self._limits.memory, self._used)
        if self._limits.gives_way and memory > self._held + _NOTABLE_GROWTH_BYTES:
            self._held = memory
            if free_memory() < min(memory, _SHORT_OF_MEMORY * installed_memory()):
                message = f"held {format_size(memory)} when the machine ran short of memory; fewer jobs leave it more"
                raise CallFailed("memory", message, self._used, memory)

    def _check_time(self, account: Account, progress: float) -> None:
        most_idle = _IDLE_FACTOR * self._timeout + _IDLE_EXTRA_SECONDS
        if self._used > self._timeout + _SPARE_SECONDS:
            failure = out_of_time(self._timeout, self._used)
        elif self._idle > most_idle:
            failure = CallFailed("timeout", f"hung: it waited for {most_idle:g} s without computing", self._used)
        else:
            return
        if not self._limits.anytime:
            raise failure
        if self._stopping is None:
            self._status.is_stopping = True
            self._stopping = Stopping(account, None if self._status.program else self._worker, self._used)
        elif self._stopping.has_run_out(progress):
            raise self.without_answer("it did not answer SIGTERM")

    def without_answer(self, cause: str) -> CallFailed:
        return CallFailed("timeout", f"stopped after {self._timeout:g} s: {cause}", self._used)

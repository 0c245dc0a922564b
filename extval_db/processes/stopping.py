"""Ask an anytime solver for its best value.

SIGTERM goes to the solver, not to all: a wrapper script would die of it before it has passed the answer on, and so
would a `tail` behind a pipe.
"""

import contextlib
import signal
from pathlib import Path

import psutil

from extval_db.processes.account import Account
from extval_db.processes.family import proc_file, with_descendants

GRACE_SECONDS = 4.0
_SHELLS = {"sh", "dash", "bash", "ash", "zsh", "ksh", "busybox"}  # they run a trap only after the current program
_BUSY = 0.25  # of an even share of the call's CPU time


class Stopping:
    """`worker` is None if the call runs a program."""

    def __init__(self, account: Account, worker: int | None, used: float) -> None:
        self._account, self._worker, self._used = account, worker, used
        self._asked: set[int] = set()
        self._waited = 0.0
        self._ask(self._solvers())

    def has_run_out(self, passed: float) -> bool:
        """Count so many more seconds of the grace. Halfway, turn to all others that could hold the answer."""
        was_early = self._waited < GRACE_SECONDS / 2
        self._waited += passed
        if was_early and self._waited >= GRACE_SECONDS / 2:
            others = [pid for pid in self._account.processes if _listens(pid) or self._is_busy(pid)]
            self._ask([self._worker] if self._worker else others)
        return self._waited > GRACE_SECONDS

    def _solvers(self) -> list[int]:
        """Return the topmost processes that handle the signal, as each answers for those below, or else that work."""
        solvers: list[int] = []
        covered: set[int] = set()
        for pid in self._account.processes:
            if pid in covered:
                continue
            is_own_fork = self._worker is not None and _executable(pid) == _executable(self._worker)
            handles = _listens(pid) and Path(_executable(pid)[0]).name not in _SHELLS and not is_own_fork
            if handles:
                covered.update(with_descendants(pid))
            if handles or (self._worker is None and self._is_busy(pid)):
                solvers.append(pid)
        return solvers or ([self._worker] if self._worker else self._account.processes)

    def _is_busy(self, pid: int) -> bool:
        return self._account.own_seconds[pid] > _BUSY * self._used / len(self._account.processes)

    def _ask(self, pids: list[int]) -> None:
        for pid in pids:
            if pid not in self._asked:
                self._asked.add(pid)
                with contextlib.suppress(psutil.Error):
                    psutil.Process(pid).terminate()


def _listens(pid: int) -> bool:
    """Whether the process has a handler for SIGTERM. Only Linux tells."""
    for line in proc_file(pid, "status").splitlines():
        if line.startswith(b"SigCgt:"):
            return bool(int(line.split()[1], 16) >> (signal.SIGTERM - 1) & 1)
    return False


def _executable(pid: int) -> tuple[str, ...]:
    """Return the path of its program, and its arguments."""
    try:
        process = psutil.Process(pid)
        return process.exe(), *process.cmdline()
    except psutil.Error:
        return ("",)

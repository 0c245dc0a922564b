"""A worker process, seen from outside: call a function in it, under limits.

Pool libraries stop a task at a time limit, but neither keep a graph in one worker between tasks, limit memory, nor
end a process tree. A fresh interpreter works alike on every platform and never imports the user's script again.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Self

import psutil

from extval_db.runner.worker_main import kill_tree
from extval_db.sizes import format_size

_POLL_SECONDS = 0.05
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
CAN_GUARD = hasattr(os, "fork")


class CallFailed(Exception):
    """A call ended in the status `timeout`, `memory` or `error`."""

    def __init__(self, status: str, message: str, seconds: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.seconds = seconds


class Worker:
    """One process. It is dead after a call that broke a limit or crashed; start another then."""

    def __init__(self) -> None:
        watched, self._lifeline = os.pipe()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "extval_db.runner.worker_main", *([str(watched)] if CAN_GUARD else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
            pass_fds=[watched] if CAN_GUARD else [],
            start_new_session=CAN_GUARD,  # Ctrl-C then reaches the run alone, which decides what to save
        )
        os.close(watched)
        self.alive = True
        self._closing = threading.Lock()
        self._usage = psutil.Process(self._process.pid)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def call(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, memory: int | None = None
    ) -> Any:
        """Return `function(*arguments)`, or raise CallFailed.

        `timeout` is in seconds by the clock. `memory` limits the bytes that the call and the programs it starts add
        to what the worker held before.
        """
        assert self._process.stdin is not None
        seconds_before = self._cpu_seconds(children=False)
        memory_before = self._memory() if memory else 0
        with contextlib.suppress(OSError, ValueError):  # the listener reports a dead worker
            pickle.dump((function, arguments), self._process.stdin, protocol=5)
            self._process.stdin.flush()
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            left = max(deadline - time.monotonic(), 0)
            try:
                status, value = self._replies.get(timeout=min(left, _POLL_SECONDS if memory else 1))
            except queue.Empty:
                if memory and self._memory() - memory_before > memory:
                    status, value = "memory", f"needed more than {format_size(memory)}"
                elif time.monotonic() >= deadline:
                    status, value = "timeout", f"stopped after {timeout:g} s"
                else:
                    continue
            else:
                if status == "ok":
                    return value
                if status != "died":
                    raise CallFailed(status, value, max(self._cpu_seconds(children=False) - seconds_before, 0))
            seconds = max(self._cpu_seconds(children=True) - seconds_before, 0)
            self.close()
            if status == "died":
                status, value = "error", _cause_of_death(self._process.returncode)
            raise CallFailed(status, value, seconds)

    def close(self) -> None:
        with self._closing:
            if not self.alive:
                return
            self.alive = False
            kill_tree(self._process.pid)
            self._process.wait()
            os.close(self._lifeline)
            assert self._process.stdin is not None
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def _listen(self, replies: IO[bytes]) -> None:
        with replies, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)  # for its own exit status, not that of being killed
        self._replies.put(("died", None))

    def _total(self, amount: Callable[[psutil.Process], float], children: bool) -> float:
        total = 0.0
        with contextlib.suppress(psutil.Error):
            for process in [self._usage, *(self._usage.children(recursive=True) if children else [])]:
                with contextlib.suppress(psutil.Error):
                    total += amount(process)
        return total

    def _cpu_seconds(self, children: bool) -> float:
        return self._total(lambda process: sum(process.cpu_times()[:4]), children)

    def _memory(self) -> float:
        return self._total(lambda process: process.memory_info().rss, children=True)


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"the worker exited with status {code}"
    hint = "; the system may have run out of memory" if code == -9 else ""
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    return f"the worker was killed by {name}{hint}"

"""A worker process, seen from outside: call a function in it, under limits.

Pool libraries stop a task at a time limit, but neither keep a graph in one worker between tasks, limit memory, nor
end a process tree. A fresh interpreter works alike on every platform and never imports the user's script again.
"""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Self

import psutil

from extval_db.processes.family import children, ending, kill_all, kill_group, with_descendants
from extval_db.processes.scratch import SCRATCH_VARIABLE
from extval_db.processes.worker_main import SIGNALLED
from extval_db.support.sizes import format_size
from extval_db.support.temporary_files import owned_name

_QUICK_SECONDS = 0.01  # one tick of the CPU clock that the system shows
_POLL_SECONDS = 0.05
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
CAN_GUARD = hasattr(os, "fork")
SCRATCH_PREFIX = "extval-worker-"


class CallFailed(Exception):
    """A call ended in the status `timeout`, `memory` or `error`."""

    def __init__(self, status: str, message: str, seconds: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.seconds = seconds


class Worker:
    """One process. It is dead after a call that broke a limit or crashed; start another then.

    Calls may create the folder `scratch`, which is removed when the worker ends.
    """

    def __init__(self) -> None:
        self.scratch = Path(tempfile.gettempdir(), owned_name(SCRATCH_PREFIX))
        watched, self._lifeline = os.pipe()
        guarded = [str(watched), str(self.scratch)] if CAN_GUARD else []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "extval_db.processes.worker_main", *guarded],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ) | {SCRATCH_VARIABLE: str(self.scratch)},
            pass_fds=[watched] if CAN_GUARD else [],
            start_new_session=CAN_GUARD,  # Ctrl-C then reaches the run alone, which decides what to save
        )
        os.close(watched)
        self.alive = True
        self.seconds = 0.0  # of CPU, that the last finished call took
        self._closing = threading.Lock()
        self._guard = self._working = psutil.Process(self._process.pid)
        self._started = threading.Event()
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
        self._started.wait()
        seconds_before: float | None = None  # asking costs more than a small job, so only a slow call does
        memory_before = self._memory() if memory else 0
        with contextlib.suppress(OSError, ValueError):  # the listener reports a dead worker
            pickle.dump((function, arguments), self._process.stdin, protocol=5)
            self._process.stdin.flush()
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            left = max(deadline - time.monotonic(), 0)
            patience = _QUICK_SECONDS if seconds_before is None else _POLL_SECONDS if memory else 1
            try:
                status, value = self._replies.get(timeout=min(left, patience))
            except queue.Empty:
                if seconds_before is None:
                    seconds_before = self._cpu_seconds(children=False)
                if memory and self._memory() - memory_before > memory:
                    status, value = "memory", f"needed more than {format_size(memory)}"
                elif time.monotonic() >= deadline:
                    status, value = "timeout", f"stopped after {timeout:g} s"
                else:
                    continue
            else:
                if status == "ok":
                    result, self.seconds = value
                    return result
                if status != "died":
                    raise CallFailed(status, value, self._seconds_since(seconds_before, children=False))
            seconds = None if status == "died" else self._seconds_since(seconds_before, children=True)
            self.close()
            if status == "died":
                status, value = "error", _cause_of_death(self._process.returncode)
            raise CallFailed(status, value, seconds)

    def responds(self) -> bool:
        """Whether it can take a call: something else may have killed it since the last."""
        if not self._replies.empty() or self._process.poll() is not None:
            self.close()
        return self.alive

    def kill_strays(self) -> None:
        """Kill the processes that a finished call left running in the background."""
        with contextlib.suppress(psutil.Error):
            for _ in range(100 if self.alive and self._working != self._guard else 0):
                if not (strays := [pid for pid in children(self._guard.pid) if pid != self._working.pid]):
                    return
                kill_all(strays)
                time.sleep(0.01)

    def close(self) -> None:
        with self._closing:
            if not self.alive:
                return
            self.alive = False
            os.close(self._lifeline)
            if CAN_GUARD:
                self._process.terminate()  # a fork of this process may hold the lifeline too
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._process.wait(10)
            if self._process.poll() is None:
                kill_all(with_descendants(self._guard.pid))
            if self._process.wait() < 0 and self._working != self._guard:  # the guard itself was killed
                kill_group(self._working.pid)
            shutil.rmtree(self.scratch, ignore_errors=True)
            assert self._process.stdin is not None
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def _listen(self, replies: IO[bytes]) -> None:
        with replies, contextlib.suppress(Exception):  # whatever is wrong with a reply, the worker is of no more use
            self._working = psutil.Process(pickle.load(replies)[1])
            self._started.set()
            while True:
                self._replies.put(pickle.load(replies))
        self._started.set()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)  # for its own exit status, not that of being killed
        self._replies.put(("died", None))

    def _tree(self) -> list[psutil.Process]:
        try:
            return [self._guard, *self._guard.children(recursive=True)]
        except psutil.Error:
            return []

    def _total(self, amount: Callable[[psutil.Process], float], children: bool) -> float:
        total = 0.0
        for process in self._tree() if children else {self._guard, self._working}:
            with contextlib.suppress(psutil.Error):
                total += amount(process)
        return total

    def _cpu_seconds(self, children: bool) -> float:
        return self._total(lambda process: sum(process.cpu_times()[:4]), children)

    def _seconds_since(self, before: float | None, children: bool) -> float:
        return 0.0 if before is None else max(self._cpu_seconds(children) - before, 0)

    def _memory(self) -> float:
        return self._total(lambda process: process.memory_info().rss, children=True)


def _cause_of_death(code: int) -> str:
    return f"the worker {ending(SIGNALLED - code if code - SIGNALLED in set(signal.Signals) else code)}"

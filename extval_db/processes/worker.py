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
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any, Self

from extval_db.processes.family import ending, kill_all, kill_group, kill_orphans, with_descendants
from extval_db.processes.library_threads import thread_variables
from extval_db.processes.limits import CallFailed as CallFailed
from extval_db.processes.limits import Limits, Watch
from extval_db.processes.opened import Journal
from extval_db.processes.scratch import SCRATCH_PREFIX, SCRATCH_VARIABLE, remove_scratch
from extval_db.processes.status import shared_status
from extval_db.processes.usage import wants_a_core
from extval_db.processes.worker_main import SIGNALLED
from extval_db.support.temporary_files import owned_name

CAN_GUARD = hasattr(os, "fork")
_SETTLING_LOOKS = 20  # a pool needs a moment to fall asleep


class WorkerProcess:
    """One process. It is dead after a call that broke a limit or crashed; start another then.

    Its folder `scratch` is removed when it ends. By default, it has the environment of this process.
    """

    def __init__(self, environment: Mapping[str, str] = os.environ) -> None:
        self.scratch = Path(tempfile.gettempdir(), owned_name(SCRATCH_PREFIX))
        self.status = shared_status(self.scratch, create=True)
        self.journal = Journal(self.scratch)
        watched, self._lifeline = os.pipe()
        guarded = [str(watched), str(self.scratch)] if CAN_GUARD else []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "extval_db.processes.worker_main", *guarded],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=dict(environment) | thread_variables(1) | {SCRATCH_VARIABLE: str(self.scratch)},
            pass_fds=[watched] if CAN_GUARD else [],
            start_new_session=CAN_GUARD,  # Ctrl-C then reaches the run alone, which decides what to save
        )
        os.close(watched)
        self.alive = True
        self.seconds = 0.0  # of CPU, that the last finished call took
        self.spent = 0.0  # seconds, by the call that is under way
        # What the runner has left in its memory.
        self.setups: set[str] = set()
        self.held: str | None = None  # the hash of a graph
        self.has_users_code = False  # which may have changed anything in it, and may be edited before the next run
        self._closing = threading.Lock()
        self._guard = self._working = self._process.pid
        self._started = threading.Event()
        self._replies: queue.SimpleQueue[tuple[str, Any, float]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def call(
        self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None, memory: int | None = None
    ) -> Any:
        return self.call_within(Limits(timeout, memory), function, *arguments)

    def call_within(self, limits: Limits, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return `function(*arguments)`, or raise CallFailed. One that ends a moment after its limit still returns."""
        assert self._process.stdin is not None
        self._started.wait()
        self.status.loading_seconds = self.status.seen_seconds = 0
        self.status.loading_bytes = self.status.peak_bytes = self.status.orphan_bytes = 0
        self.status.is_stopping = self.status.has_waited = False
        watch = Watch(self._guard, self._working, self.status, limits)
        with contextlib.suppress(OSError, ValueError):  # the listener reports a dead worker
            pickle.dump((function, arguments), self._process.stdin, protocol=5)
            self._process.stdin.flush()
        status, value, self.seconds = self._reply(watch)
        self.spent = 0.0
        if status == "died":
            self.close()
            status, value = "error", _cause_of_death(self._process.returncode)
        if status == "error" and self.status.is_stopping:
            raise watch.without_answer(value)
        if status != "ok":
            raise CallFailed(status, value, self.seconds if self.alive else None)
        return value

    def _reply(self, watch: Watch) -> tuple[str, Any, float]:
        while True:
            with contextlib.suppress(queue.Empty):
                return self._replies.get(timeout=watch.patience)
            try:
                watch.check()
            except CallFailed:
                self.close()
                raise
            self.spent = watch.spent

    def responds(self) -> bool:
        """Whether it can take a call: something else may have killed it since the last."""
        if not self._replies.empty() or self._process.poll() is not None:
            self.close()
        return self.alive

    def kill_strays(self) -> None:
        """Kill the processes that a finished call left running in the background."""
        if self.alive:
            kill_orphans(self._guard, self._working)

    def close_unless_quiet(self) -> None:
        """A pool may wait here for the next job. What goes on computing would be charged to that job."""
        if self.status.is_childless:
            return
        for _ in range(_SETTLING_LOOKS):
            if not self.alive or not any(map(wants_a_core, with_descendants(self._working)[1:])):
                return
            time.sleep(0.01)
        self.close()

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
                kill_all(with_descendants(self._guard))
            if self._process.wait() < 0 and self._working != self._guard:  # the guard itself was killed
                kill_group(self._working)
            remove_scratch(self.scratch)
            assert self._process.stdin is not None
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def _listen(self, replies: IO[bytes]) -> None:
        with replies, contextlib.suppress(Exception):  # whatever is wrong with a reply, the worker is of no more use
            self._working = pickle.load(replies)[1]
            self._started.set()
            while True:
                self._replies.put(pickle.load(replies))
        self._started.set()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)  # for its own exit status, not that of being killed
        self._replies.put(("died", None, 0.0))


def _cause_of_death(code: int) -> str:
    was_signalled = code - SIGNALLED in set(signal.Signals)
    return f"the worker {ending(SIGNALLED - code if was_signalled else code)}"

"""The program behind a `WorkerProcess`: it answers pickled calls on its standard input.

Where it can, it first splits in two. The child is the worker. The parent is its guard, which outlives it and kills all
that it started, also when the run dies. A thread could not: igraph holds the GIL, and a crash takes all threads.
"""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from extval_db.errors import ExtvalError
from extval_db.kernels.cache_lock import loading
from extval_db.kernels.threads import Gauge, set_thread_budget, watched
from extval_db.processes.family import (
    adopt_orphans,
    die_with_parent,
    kill_all,
    kill_group,
    may_have_children,
    with_descendants,
)
from extval_db.processes.opened import Recorder
from extval_db.processes.scratch import remove_scratch
from extval_db.processes.status import own_status
from extval_db.processes.usage import data_bytes, working_seconds

SIGNALLED = 128  # the guard's exit status is this plus the signal that killed the worker
_STEP_SECONDS = 0.1


def _guard(worker: int, lifeline: int, scratch: str) -> None:
    def stop(*_: object) -> None:
        kill_all(with_descendants(os.getpid())[1:])

    def stop_when_the_run_ends() -> None:
        os.read(lifeline, 1)
        stop()

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, stop)
    threading.Thread(target=stop_when_the_run_ends, daemon=True).start()
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    status = _reap_until(worker)
    kill_group(worker)
    # The children of each killed process come to the guard, so none can escape by forking.
    with contextlib.suppress(ChildProcessError):
        for _ in range(500):
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                stop()
                time.sleep(0.01)
    remove_scratch(Path(scratch))
    code = os.waitstatus_to_exitcode(status)
    os._exit(code if code >= 0 else SIGNALLED - code)


def _reap_until(worker: int) -> int:
    """Add up what the orphans have used, and return the wait status of the worker."""
    shared = own_status()
    while True:
        if sys.platform == "linux":  # elsewhere there are no orphans
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
            shared.is_reaping = True
        ended, status, usage = os.wait4(-1, 0)
        if ended == worker:
            return status
        shared.orphan_seconds += usage.ru_utime + usage.ru_stime
        shared.orphan_bytes = max(shared.orphan_bytes, usage.ru_maxrss * 1024)
        shared.is_reaping = False


class _Meter:
    """Times each call, and keeps the status and the kernels in step."""

    def __init__(self) -> None:
        self._status = own_status()
        self._gauge = Gauge()
        self._loading_before = self.seconds = 0.0
        self._memory_before: int | None = None  # the kernel on its way
        loading.on_change = self._show_loading
        threading.Thread(target=self._keep_in_step, daemon=True).start()

    def call(self, function: Callable[..., object], arguments: tuple[object, ...]) -> object:
        self._loading_before, started = loading.seconds, working_seconds()
        try:
            with watched() as self._gauge:
                self._step()
                return function(*arguments)
        finally:
            self.seconds = max(working_seconds() - started, 0)
            self._status.is_childless = not may_have_children()
            self._gauge = Gauge()
            self._step()

    def _keep_in_step(self) -> None:
        while True:
            time.sleep(_STEP_SECONDS)
            self._step()

    def _step(self) -> None:
        self._status.share = self._gauge.share or 0
        set_thread_budget(self._status.threads)

    def _show_loading(self) -> None:
        if loading.busy and self._memory_before is None:
            self._memory_before = data_bytes(os.getpid())
            gc.disable()  # numba makes so many objects that collecting them slows it
        elif not loading.busy and self._memory_before is not None:
            self._status.loading_bytes += max(data_bytes(os.getpid()) - self._memory_before, 0)
            self._memory_before = None
            gc.enable()
        self._status.loading_seconds = loading.seconds - self._loading_before
        self._status.is_compiling = loading.compiling
        self._status.is_loading = loading.busy


def _serve() -> None:
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a measure reads or prints must not touch the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    meter, worker = _Meter(), os.getpid()
    reply: tuple[str, object] = ("started", worker)
    while True:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
        try:
            pickle.dump((*reply, meter.seconds), replies, protocol=5)
            replies.flush()
            del reply
            function, arguments = pickle.load(calls)
        except (EOFError, pickle.UnpicklingError, BrokenPipeError):
            os._exit(0)
        try:
            reply = ("ok", meter.call(function, arguments))
        except MemoryError:
            reply = ("memory", "the system refused to give it more memory")
        except ExtvalError as error:
            reply = ("error", str(error))
        except BaseException as error:
            reply = ("error", f"{type(error).__name__}: {error}")
        del arguments
        if os.getpid() != worker:  # a call has forked, and its child has come back too
            os._exit(1)
        _undo_ignoring_of_children()


def _undo_ignoring_of_children() -> None:
    """After a call that ignores SIGCHLD, no later one could wait for its program."""
    if hasattr(signal, "SIGCHLD") and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)


def main() -> None:
    if len(sys.argv) > 1:
        lifeline, scratch = int(sys.argv[1]), sys.argv[2]
        adopt_orphans()
        own_status().guard = os.getpid()
        recorder = Recorder()
        if worker := os.fork():
            recorder.listen_to(worker)
            _guard(worker, lifeline, scratch)
        os.close(lifeline)
        os.setpgid(0, 0)
        die_with_parent()
        del sys.argv[1:]
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # it shares the run's console, and Ctrl-C is no job's failure
    _serve()


if __name__ == "__main__":
    main()

"""Processes that outlast a run, for a command that does several. Starting one and loading kernels takes a second."""

import contextlib
import contextvars
import queue
import threading
from collections.abc import Iterable, Iterator, Mapping

from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.runner import in_worker
from extval_db.runner.cores import available_cores
from extval_db.runner.job import Setup

Idle = queue.LifoQueue[WorkerProcess]
_idle: contextvars.ContextVar[Idle | None] = contextvars.ContextVar("idle", default=None)


def idle_processes() -> Idle | None:
    """Return where processes wait between runs; None outside `warm_workers`."""
    return _idle.get()


def take(idle: Idle | None, environment: Mapping[str, str]) -> WorkerProcess:
    """Return an idle process, or else a new one."""
    with contextlib.suppress(queue.Empty):
        while idle:
            if (process := idle.get_nowait()).responds():
                return process
    return WorkerProcess(environment)


def give_back(idle: Idle | None, process: WorkerProcess) -> None:
    with contextlib.suppress(queue.Full):
        if idle and not process.has_users_code:
            idle.put_nowait(process)
            return
    process.close()


@contextlib.contextmanager
def warm_workers(setups: Iterable[Setup] = (), jobs: int | None = None) -> Iterator[None]:
    """Let the runs within the block share their processes. All cores but one start on the `setups` at once."""
    idle, waiting = Idle(jobs or available_cores()), list(setups)[::-1]
    started: list[WorkerProcess] = []

    def prepare(process: WorkerProcess) -> None:
        with contextlib.suppress(IndexError, CallFailed):  # a job that needs a failed one will tell
            while setup := waiting.pop():
                process.call(in_worker.set_up, setup)
                process.setups.add(setup.name)
        give_back(idle, process)

    token = _idle.set(idle)
    try:
        for _ in range(min(idle.maxsize - 1, len(waiting))):
            started.append(WorkerProcess())
            threading.Thread(target=prepare, args=[started[-1]], daemon=True).start()
        yield
    finally:
        _idle.reset(token)
        for process in (*started, *idle.queue):
            process.close()

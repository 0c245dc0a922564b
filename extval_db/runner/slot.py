"""A slot does one job at a time in a worker process, and replaces the worker when a job kills it."""

import re
import threading
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from extval_db.catalog.graphs import EdgeList
from extval_db.catalog.store import DISK_FULL
from extval_db.errors import ExtvalError
from extval_db.processes.worker import CallFailed, Worker
from extval_db.runner import in_worker
from extval_db.runner.job import Job, Outcome, Setup, graph_of
from extval_db.runner.parcels import Parcel, share
from extval_db.runner.settings import Settings
from extval_db.support.memory import usable_memory

_compiling = threading.Lock()
_compiled: set[str] = set()

_IMPORT_SECONDS = 120.0  # the least that a script gets, however short the limit of its jobs
_LONGEST_MESSAGE = 2000
_KILLED_FROM_OUTSIDE = re.compile("killed by SIG(TERM|KILL|INT|HUP)")


class Slot(Protocol):
    activity: str

    def run(self, job: Job, parcel: Parcel | None) -> Outcome | None:
        """Return None if the slot was closed meanwhile."""

    def release(self) -> None:
        """Free the memory of the graph that it holds."""


class Pool(Protocol):
    memory: float  # for all jobs together

    def slots(self) -> Sequence[Slot]:
        """Return all slots so far. A cluster gets more as workers join."""

    def pack(self, edges: EdgeList) -> Parcel: ...

    def close(self) -> None:
        """Stop all slots at once, also those that another thread is running."""


class LocalPool:
    def __init__(self, size: int, settings: Settings) -> None:
        self.memory: float = usable_memory()
        self._slots = [LocalSlot(settings) for _ in range(size)]

    def slots(self) -> Sequence[Slot]:
        return self._slots

    def pack(self, edges: EdgeList) -> Parcel:
        return share(edges)

    def close(self) -> None:
        for slot in self._slots:
            slot.closed.set()
        for slot in self._slots:
            slot.close()


class LocalSlot:
    def __init__(self, settings: Settings) -> None:
        self.activity = ""
        self.held: str | None = None  # the hash of the graph in its worker
        self.closed = threading.Event()
        self._settings = settings
        self._worker: Worker | None = None
        self._done: set[str] = set()  # the setups of this worker
        self._changing = threading.Lock()

    def run(self, job: Job, parcel: Parcel | None) -> Outcome | None:
        try:
            session = _Session(self._prepared(job, parcel), job, self._settings)
            self.activity = job.label
            outcome = Outcome(job, "ok", job.perform(session), session.seconds)
        except CallFailed as failure:
            outcome = Outcome(job, failure.status, None, failure.seconds, storable(str(failure)))
        self.activity = ""
        # A shutdown or a batch system signals every process, and may reach the worker a moment before the run.
        moment = 1 if _KILLED_FROM_OUTSIDE.search(outcome.message or "") else 0
        return None if self.closed.wait(moment) else outcome  # then a failure is the run's end, not the job's

    def release(self) -> None:
        if self._worker and self.held and self._worker.responds():
            self.held = None
            try:
                self._worker.call(in_worker.hold, None)
            except CallFailed:
                self._worker.close()

    def close(self) -> None:
        with self._changing:
            self.closed.set()
            if self._worker:
                self._worker.close()

    def _prepared(self, job: Job, parcel: Parcel | None) -> Worker:
        with self._changing:
            if self.closed.is_set():
                raise CallFailed("error", "the run has ended")
            if self._worker is None or not self._worker.responds():
                self._worker, self.held, self._done = Worker(), None, set()
            worker = self._worker
        graph = graph_of(job)
        if self.held != (wanted := graph.hash if graph else None):
            self.held = None
            _required(worker, in_worker.hold, parcel)
            self.held = wanted
        for setup in job.setups():
            if setup.name not in self._done:
                self._set_up(worker, setup)
                self._done.add(setup.name)
        return worker

    def _set_up(self, worker: Worker, setup: Setup) -> None:
        if setup.users_code:
            limit = self._settings.timeout and max(self._settings.timeout, _IMPORT_SECONDS)
            _required(worker, in_worker.set_up, setup, timeout=limit)
            return
        self.activity = "preparing kernels"
        with _compiling:
            if setup.name not in _compiled:
                _required(worker, in_worker.set_up, setup)
                _compiled.add(setup.name)
                return
        _required(worker, in_worker.set_up, setup)


class _Session:
    def __init__(self, worker: Worker, job: Job, settings: Settings) -> None:
        self.seconds = 0.0
        self._worker, self._settings = worker, settings
        self._leaves_strays = any(setup.users_code for setup in job.setups())

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        timeout, memory = self._settings.timeout, self._settings.memory
        try:
            value = self._worker.call(in_worker.on_graph, function, *arguments, timeout=timeout, memory=memory)
        finally:
            if self._leaves_strays:
                self._worker.kill_strays()
        self.seconds += self._worker.seconds
        return value

    def prepare(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return _required(self._worker, in_worker.on_graph, function, *arguments)


def _required(worker: Worker, *call: Any, timeout: float | None = None) -> Any:
    """Make a call that a job depends on. A full disk would fail every job, so it ends the run instead."""
    try:
        return worker.call(*call, timeout=timeout)
    except CallFailed as failure:
        if DISK_FULL.search(str(failure)):
            raise ExtvalError(f"The disk is full, so a job cannot start: {failure}") from None
        raise


def storable(message: str) -> str:
    """A message may hold anything, and the catalog takes valid Unicode only."""
    return message[:_LONGEST_MESSAGE].replace("\0", "\\0").encode(errors="backslashreplace").decode()

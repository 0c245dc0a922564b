"""A worker does one job at a time. A local one uses a process, and replaces it when a job kills it."""

import contextlib
import os
import re
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from extval_db.catalog.storage.failures import DISK_FULL
from extval_db.errors import ExtvalError
from extval_db.processes.limits import Limits, out_of_memory, out_of_time
from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.runner import in_worker, warm
from extval_db.runner.job import Job, Outcome, Setup, Used, graph_of, storable
from extval_db.runner.job_queue import Batch
from extval_db.runner.packing import PackedGraph
from extval_db.runner.preparing import SharedSetups
from extval_db.runner.settings import Settings, default_memory

_IMPORT_SECONDS = 120.0  # the least that a script gets, however short the limit of its jobs
_SHUTDOWN_SECONDS = 1.0
_KILLED_FROM_OUTSIDE = re.compile("killed by SIG(TERM|KILL|INT|HUP)")


@dataclass(frozen=True)
class Activity:
    """A job that is running."""

    job: Job
    started: float = field(default_factory=time.monotonic)
    share: float = 0.0  # that is done, where its kernel knows
    compiling: bool = False
    spent: float | None = None  # seconds of its present call, without waiting for a core; None if unknown


class Worker(ABC):
    def __init__(self) -> None:
        # The scheduler keeps these.
        self.batch: Batch | None = None
        self.place: int | None = None  # of its running job
        self.memory = 0  # an estimate. Intermediate results stay for as long as it holds the graph.
        self.families: set[str] = set()  # of the jobs that it has had on that graph

    @abstractmethod
    def activity(self) -> Activity | None: ...

    @abstractmethod
    def run(self, job: Job, packed: PackedGraph | None) -> Outcome | None:
        """Return None if the worker was closed meanwhile."""

    @abstractmethod
    def release(self) -> None:
        """Free the memory of the graph that it holds."""


class LocalWorker(Worker):
    def __init__(
        self,
        settings: Settings,
        setups: SharedSetups | None = None,
        on_start: Callable[[], None] = lambda: None,
        environment: Mapping[str, str] = os.environ,
    ) -> None:
        """`on_start` is called as each job starts."""
        super().__init__()
        self.job: Job | None = None
        self.closed = threading.Event()
        self._settings, self._setups, self._on_start = settings, setups or SharedSetups(), on_start
        self._environment = environment
        self._idle = warm.idle_processes()
        self._process: WorkerProcess | None = None
        self._started = 0.0
        self._is_performing = False  # and no longer preparing
        self._changing = threading.Lock()

    @property
    def held(self) -> str | None:
        """The hash of the graph in its process."""
        return process.held if (process := self._process) else None

    def activity(self) -> Activity | None:
        if (job := self.job) is None or (process := self._process) is None:
            return None
        spent = process.spent if self._is_performing else 0.0
        return Activity(job, self._started, process.status.share, process.status.is_compiling, spent)

    def allow_threads(self, threads: int) -> None:
        if process := self._process:
            process.status.threads = threads

    def run(self, job: Job, packed: PackedGraph | None) -> Outcome | None:
        self._started, self.job, self._is_performing = time.monotonic(), job, False
        limits = _limits(job, self._settings)
        try:
            session = _Session(self._prepared(job, packed), limits)
            self._started, self._is_performing = time.monotonic(), True
            self._on_start()
            outcome = Outcome(job, "ok", job.perform(session), session.seconds, memory_limit=limits.memory)
        except CallFailed as failure:
            message, memory = storable(str(failure)), failure.held or limits.memory
            outcome = Outcome(job, failure.status, None, failure.seconds, message, memory_limit=memory)
        if (process := self._process) and process.has_users_code:
            process.close_unless_quiet()
            process.status.job += 1
            outcome = replace(outcome, opened=process.journal.take())
        self.job = None
        # A shutdown or a batch system signals every process, and may reach the worker a moment before the run.
        moment = _SHUTDOWN_SECONDS if _KILLED_FROM_OUTSIDE.search(outcome.message or "") else 0
        return None if self.closed.wait(moment) else outcome  # then a failure is the run's end, not the job's

    def release(self) -> None:
        if (process := self._process) and process.held and process.responds():
            process.held = None
            try:
                process.call(in_worker.hold, None)
            except CallFailed:
                process.close()

    def stop(self, job: Job) -> None:
        """Kill this job, unless it has ended. It fails, and the worker goes on with the next."""
        with self._changing:
            if self.job is job and self._process:
                self._process.close()

    def close(self) -> None:
        with self._changing:
            self.closed.set()
            process, self._process = self._process, None
            if process and self.job:
                process.close()
            elif process:
                warm.give_back(self._idle, process)

    def _prepared(self, job: Job, packed: PackedGraph | None) -> WorkerProcess:
        with self._changing:
            if self.closed.is_set():
                raise CallFailed("error", "the run has ended")
            if self._process is None or not self._process.responds():
                self._process = warm.take(self._idle, self._environment)
            process = self._process
        graph = graph_of(job)
        if process.held != (wanted := graph.hash if graph else None):
            process.held = None
            _required(process, in_worker.hold, packed, limits=Limits())
            process.held = wanted
        for setup in job.setups():
            if setup.name not in process.setups:
                process.has_users_code |= setup.users_code
                self._set_up(process, setup)
        return process

    def _set_up(self, process: WorkerProcess, wanted: Setup) -> None:
        limit = self._settings.timeout and max(self._settings.timeout, _IMPORT_SECONDS)
        limits = Limits(limit, max(self._settings.memory or 0, default_memory()), gives_way=True)
        with contextlib.closing(self._setups.leading_to(wanted)) as setups:
            for setup in setups:
                try:
                    _required(process, in_worker.set_up, setup, limits=limits if setup.users_code else Limits())
                except CallFailed:
                    if setup is wanted or not process.alive:
                        raise
                else:
                    process.setups.add(setup.name)


def _limits(job: Job, settings: Settings) -> Limits:
    """A built-in job needs no default for memory: the scheduler knows about how much it takes."""
    by_default = settings.memory is None and any(setup.users_code for setup in job.setups())
    memory = default_memory() if by_default else settings.memory
    return Limits(job.own_settings(settings).timeout, memory, gives_way=by_default, anytime=job.anytime)


class _Session:
    def __init__(self, process: WorkerProcess, limits: Limits) -> None:
        self.seconds = 0.0
        self._process, self._limits = process, limits

    def call(self, function: Callable[..., Any], *arguments: Any, used: Used | None = None) -> Any:
        timeout, memory = self._limits.timeout, self._limits.memory
        try:
            value = self._process.call_within(self._limits, in_worker.on_graph, function, *arguments)
        finally:
            if self._process.has_users_code:
                self._process.kill_strays()
        # It may have passed a limit between two looks.
        seconds, peak_memory = used(value) if used else (self._process.seconds, None)
        if timeout and seconds > timeout and not self._limits.anytime:
            raise out_of_time(timeout, seconds)
        if memory and peak_memory and peak_memory > memory:
            raise out_of_memory(memory, seconds)
        self.seconds += seconds
        return value

    def prepare(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return _required(self._process, in_worker.on_graph, function, *arguments, limits=Limits())


def _required(process: WorkerProcess, *call: Any, limits: Limits) -> Any:
    """Make a call that a job depends on. A full disk would fail every job, so it ends the run instead."""
    try:
        return process.call_within(limits, *call)
    except CallFailed as failure:
        if DISK_FULL.search(str(failure)):
            raise ExtvalError(f"The disk is full, so a job cannot start: {failure}") from None
        raise

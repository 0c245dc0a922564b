"""A slot does one job at a time in a worker process, and replaces the worker when a job kills it."""

import contextlib
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from extval_db.catalog.store import DISK_FULL
from extval_db.errors import ExtvalError
from extval_db.processes.limits import out_of_memory, out_of_time
from extval_db.processes.panel import Dial
from extval_db.processes.worker import CallFailed, Worker
from extval_db.runner import in_worker
from extval_db.runner.job import Job, Outcome, Setup, Used, graph_of
from extval_db.runner.parcels import Parcel
from extval_db.runner.preparing import SharedSetups
from extval_db.runner.reserve import Hand, current_reserve
from extval_db.runner.settings import Settings

_IMPORT_SECONDS = 120.0  # the least that a script gets, however short the limit of its jobs
_LONGEST_MESSAGE = 2000
_KILLED_FROM_OUTSIDE = re.compile("killed by SIG(TERM|KILL|INT|HUP)")


@dataclass(frozen=True)
class Activity:
    """A job that is running."""

    job: Job
    started: float = field(default_factory=time.monotonic)
    share: float = 0.0  # that is done, where its kernel knows
    compiling: bool = False


class Slot(Protocol):
    def activity(self) -> Activity | None: ...

    def run(self, job: Job, parcel: Parcel | None) -> Outcome | None:
        """Return None if the slot was closed meanwhile."""

    def release(self) -> None:
        """Free the memory of the graph that it holds."""


class LocalSlot:
    def __init__(
        self, settings: Settings, setups: SharedSetups | None = None, on_start: Callable[[], None] = lambda: None
    ) -> None:
        """`on_start` is called as each job starts."""
        self.job: Job | None = None
        self.closed = threading.Event()
        self._settings, self._setups, self._on_start = settings, setups or SharedSetups(), on_start
        self._reserve = current_reserve()
        self._hand: Hand | None = None
        self._started = 0.0
        self._changing = threading.Lock()

    @property
    def held(self) -> str | None:
        """The hash of the graph in its worker."""
        return hand.held if (hand := self._hand) else None

    def activity(self) -> Activity | None:
        if (job := self.job) is None or (hand := self._hand) is None:
            return None
        panel = hand.worker.panel
        return Activity(job, self._started, panel[Dial.SHARE], bool(panel[Dial.COMPILING]))

    def allow_threads(self, threads: int) -> None:
        if hand := self._hand:
            hand.worker.panel[Dial.THREADS] = threads

    def run(self, job: Job, parcel: Parcel | None) -> Outcome | None:
        self._started, self.job = time.monotonic(), job
        try:
            session = _Session(self._prepared(job, parcel), job, self._settings)
            self._started = time.monotonic()
            self._on_start()
            outcome = Outcome(job, "ok", job.perform(session), session.seconds)
        except CallFailed as failure:
            outcome = Outcome(job, failure.status, None, failure.seconds, storable(str(failure)))
        self.job = None
        # A shutdown or a batch system signals every process, and may reach the worker a moment before the run.
        moment = 1 if _KILLED_FROM_OUTSIDE.search(outcome.message or "") else 0
        return None if self.closed.wait(moment) else outcome  # then a failure is the run's end, not the job's

    def release(self) -> None:
        if (hand := self._hand) and hand.held and hand.worker.responds():
            hand.held = None
            try:
                hand.worker.call(in_worker.hold, None)
            except CallFailed:
                hand.worker.close()

    def close(self) -> None:
        with self._changing:
            self.closed.set()
            hand, self._hand = self._hand, None
            if hand and self.job:
                hand.worker.close()
            elif hand:
                self._reserve.give_back(hand)

    def _prepared(self, job: Job, parcel: Parcel | None) -> Worker:
        with self._changing:
            if self.closed.is_set():
                raise CallFailed("error", "the run has ended")
            if self._hand is None or not self._hand.worker.responds():
                self._hand = self._reserve.take()
            hand = self._hand
        graph = graph_of(job)
        if hand.held != (wanted := graph.hash if graph else None):
            hand.held = None
            _required(hand.worker, in_worker.hold, parcel)
            hand.held = wanted
        for setup in job.setups():
            if setup.name not in hand.setups:
                hand.has_users_code |= setup.users_code
                self._set_up(hand, setup)
        return hand.worker

    def _set_up(self, hand: Hand, wanted: Setup) -> None:
        limit = self._settings.timeout and max(self._settings.timeout, _IMPORT_SECONDS)
        with contextlib.closing(self._setups.leading_to(wanted)) as setups:
            for setup in setups:
                try:
                    _required(hand.worker, in_worker.set_up, setup, timeout=limit if setup.users_code else None)
                except CallFailed:
                    if setup is wanted or not hand.worker.alive:
                        raise
                else:
                    hand.setups.add(setup.name)


class _Session:
    def __init__(self, worker: Worker, job: Job, settings: Settings) -> None:
        self.seconds = 0.0
        self._worker, self._settings = worker, settings
        self._leaves_strays = any(setup.users_code for setup in job.setups())

    def call(self, function: Callable[..., Any], *arguments: Any, used: Used | None = None) -> Any:
        timeout, memory = self._settings.timeout, self._settings.memory
        try:
            value = self._worker.call(in_worker.on_graph, function, *arguments, timeout=timeout, memory=memory)
        finally:
            if self._leaves_strays:
                self._worker.kill_strays()
        # It may have passed a limit between two looks.
        seconds, peak_memory = used(value) if used else (self._worker.seconds, None)
        if timeout and seconds > timeout:
            raise out_of_time(timeout, seconds)
        if memory and peak_memory and peak_memory > memory:
            raise out_of_memory(memory, seconds)
        self.seconds += seconds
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

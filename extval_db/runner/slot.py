"""A slot works through the jobs of one graph at a time, and replaces its worker when a job kills it."""

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from extval_db.catalog.graphs import EdgeList
from extval_db.catalog.origins import Origin
from extval_db.catalog.results import SETTLED, provenance
from extval_db.catalog.store import DISK_FULL
from extval_db.errors import ExtvalError
from extval_db.measures.spec import Measure, Undefined, Values
from extval_db.own import values
from extval_db.own.code import Code
from extval_db.processes.worker import CallFailed, Worker
from extval_db.runner import jobs
from extval_db.support.sizes import format_size

Result = dict[str, Any]  # a row of the table `jobs`, with the graph's `hash` in place of its id

# Two processes that write different signatures of one kernel at once can corrupt numba's cache.
_compiling = threading.Lock()
_compiled: set[str] = set()

_IMPORT_SECONDS = 120.0  # the least that a script gets, however short the limit of its jobs
_LONGEST_MESSAGE = 2000
_KILLED_FROM_OUTSIDE = re.compile("killed by SIG(TERM|KILL|INT|HUP)")


@dataclass(frozen=True)
class Batch:
    """All that it takes to run some measures on one graph, on any machine."""

    hash: str
    edges: EdgeList
    todo: tuple[str, ...]
    definitions: Mapping[str, Mapping[str, Any]]
    signatures: Mapping[str, str]
    earlier: Mapping[str, Result]  # by measure
    timeout: float | None
    memory: int | None
    code: Mapping[str, Code] = field(default_factory=dict)  # of the own measures


class Slot(Protocol):
    activity: str

    def run(self, batch: Batch) -> Iterator[Result]: ...


class Pool(Protocol):
    def slots(self) -> Sequence[Slot]:
        """Return all slots so far. A cluster gets more as workers join."""

    def close(self) -> None:
        """Stop all slots at once, also those that another thread is running."""


class LocalPool:
    def __init__(self, size: int) -> None:
        self._slots = [LocalSlot() for _ in range(size)]

    def slots(self) -> Sequence[Slot]:
        return self._slots

    def close(self) -> None:
        for slot in self._slots:
            slot.closed.set()
        for slot in self._slots:
            slot.close()


class LocalSlot:
    def __init__(self) -> None:
        self.activity = ""
        self.held: str | None = None  # the hash of the graph in its worker
        self.closed = threading.Event()
        self._worker: Worker | None = None
        self._loaded: set[str] = set()
        self._changing = threading.Lock()

    def run(self, batch: Batch) -> Iterator[Result]:
        known = dict(batch.earlier)
        for name in batch.todo:
            measure = Measure.from_definition(batch.definitions[name])
            outcome = self._outcome(batch, measure, known)
            # A shutdown or a batch system signals every process, and may reach the worker a moment before the run.
            moment = 1 if _KILLED_FROM_OUTSIDE.search(outcome.get("message") or "") else 0
            if self.closed.wait(moment):  # then a failure is the run's end, not the job's
                return
            known[name] = result_row(batch, measure, outcome)
            yield known[name]
        self.activity = ""

    def close(self) -> None:
        with self._changing:
            self.closed.set()
            if self._worker:
                self._worker.close()

    def _outcome(self, batch: Batch, measure: Measure, known: Mapping[str, Result]) -> Result:
        for need in measure.needs:
            if (status := known[need]["status"]) not in SETTLED:
                return {"status": status, "blocked_by": need, "message": f"needs {need}: {known[need]['message']}"}
        try:
            worker = self._prepared(batch, measure)
            self.activity = measure.name
            if measure.origin is not None:
                seeds = range(Origin.of(measure).seeds)
                return values.outcome([_trial(worker, batch, measure.name, seed) for seed in seeds])
            inputs = _inputs(batch, measure, known)
            return worker.call(jobs.run_job, measure.definition(), inputs, timeout=batch.timeout, memory=batch.memory)
        except CallFailed as failure:
            return {"status": failure.status, "message": str(failure), "seconds": failure.seconds}

    def _prepared(self, batch: Batch, measure: Measure) -> Worker:
        with self._changing:
            if self.closed.is_set():
                raise CallFailed("error", "the run has ended")
            if self._worker is None or not self._worker.responds():
                self._worker, self.held, self._loaded = Worker(), None, set()
            worker = self._worker
        if self.held != batch.hash:
            self.held = None
            _set_up(worker, jobs.hold_graph, *batch.edges)
            self.held = batch.hash
        if measure.name not in self._loaded:
            if measure.origin is None:
                self.activity = "preparing kernels"
                _warm_up(worker, measure.name)
            else:
                limit = batch.timeout and max(batch.timeout, _IMPORT_SECONDS)
                code = batch.code[measure.name]
                _set_up(worker, jobs.load_own, measure.definition(), code, worker.scratch, timeout=limit)
            self._loaded.add(measure.name)
        return worker


def _set_up(worker: Worker, *call: Any, timeout: float | None = None) -> None:
    """Make a call that a job depends on. A full disk would fail every job, so it ends the run instead."""
    try:
        worker.call(*call, timeout=timeout)
    except CallFailed as failure:
        if DISK_FULL.search(str(failure)):
            raise ExtvalError(f"The disk is full, so a job cannot start: {failure}") from None
        raise


def _warm_up(worker: Worker, name: str) -> None:
    """One worker compiles; the others then load its work side by side."""
    with _compiling:
        if name not in _compiled:
            _set_up(worker, jobs.warm_up_alone, name)
            _compiled.add(name)
            return
    _set_up(worker, jobs.warm_up, name)


def _trial(worker: Worker, batch: Batch, name: str, seed: int) -> values.Trial:
    _set_up(worker, jobs.prepare_trial, name, seed)
    try:
        trial: values.Trial = worker.call(jobs.run_trial, name, timeout=batch.timeout, memory=batch.memory)
    finally:
        worker.kill_strays()
    if batch.memory and (trial.peak_memory or 0) > batch.memory:  # too briefly for the polling to see
        raise CallFailed("memory", f"needed more than {format_size(batch.memory)}", trial.seconds)
    return trial


def result_row(batch: Batch, measure: Measure, outcome: Result) -> Result:
    """Add the key and the provenance to what a job gave."""
    row: Result = {"hash": batch.hash, "counts": {}, "reals": {}}
    row |= {"time_limit": batch.timeout, "memory_limit": batch.memory}
    row |= provenance(measure, batch.signatures[measure.name]) | outcome
    if message := outcome.get("message"):  # it may hold anything, and the catalog takes valid Unicode only
        row["message"] = message[:_LONGEST_MESSAGE].replace("\0", "\\0").encode(errors="backslashreplace").decode()
    return row


def _inputs(batch: Batch, measure: Measure, known: Mapping[str, Result]) -> Values:
    inputs = {}
    for need in measure.needs:
        values = known[need]["counts"] | known[need]["reals"]
        for column in batch.definitions[need]["columns"]:
            inputs[column["name"]] = values.get(column["name"], Undefined(known[need]["message"]))
    return inputs

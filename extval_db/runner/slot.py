"""A slot works through the jobs of one graph at a time, and replaces its worker when a job kills it."""

import json
import socket
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Protocol

from extval_db.catalog.graphs import EdgeList
from extval_db.catalog.results import SETTLED
from extval_db.measures.spec import Measure, Undefined, Values
from extval_db.runner import jobs
from extval_db.runner.worker import CallFailed, Worker
from extval_db.version import __version__

Result = dict[str, Any]  # a row of the table `jobs`, with the graph's `hash` in place of its id

# Two processes that write different signatures of one kernel at once can corrupt numba's cache.
_compiling = threading.Lock()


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


class Slot(Protocol):
    activity: str

    def run(self, batch: Batch) -> Iterator[Result]: ...

    def close(self) -> None:
        """Stop at once. Another thread may call this during `run`."""


class LocalSlot:
    def __init__(self) -> None:
        self.activity = ""
        self._worker: Worker | None = None
        self._held: str | None = None
        self._warm: set[str] = set()
        self._closed = False
        self._changing = threading.Lock()

    def run(self, batch: Batch) -> Iterator[Result]:
        known = dict(batch.earlier)
        for name in batch.todo:
            measure = Measure.from_definition(batch.definitions[name])
            outcome = self._outcome(batch, measure, known)
            if self._closed:  # then a failure is the run's end, not the job's
                return
            known[name] = result_row(batch, measure, outcome)
            yield known[name]
        self.activity = ""

    def close(self) -> None:
        with self._changing:
            self._closed = True
            if self._worker:
                self._worker.close()

    def _outcome(self, batch: Batch, measure: Measure, known: Mapping[str, Result]) -> Result:
        for need in measure.needs:
            if (status := known[need]["status"]) not in SETTLED:
                return {"status": status, "blocked_by": need, "message": f"needs {need}: {known[need]['message']}"}
        try:
            worker = self._prepared(batch, measure)
            self.activity = measure.name
            inputs = _inputs(batch, measure, known)
            return worker.call(jobs.run_job, measure.definition(), inputs, timeout=batch.timeout, memory=batch.memory)
        except CallFailed as failure:
            return {"status": failure.status, "message": str(failure), "seconds": failure.seconds}

    def _prepared(self, batch: Batch, measure: Measure) -> Worker:
        with self._changing:
            if self._closed:
                raise CallFailed("error", "the run has ended")
            if self._worker is None or not self._worker.alive:
                self._worker, self._held, self._warm = Worker(), None, set()
        if self._held != batch.hash:
            self._held = None
            self._worker.call(jobs.hold_graph, *batch.edges)
            self._held = batch.hash
        if measure.origin is None and measure.name not in self._warm:
            self.activity = "preparing kernels"
            with _compiling:
                self._worker.call(jobs.warm_up, measure.name)
            self._warm.add(measure.name)
        return self._worker


def result_row(batch: Batch, measure: Measure, outcome: Result) -> Result:
    """Add the key and the provenance to what a job gave."""
    return {
        "hash": batch.hash,
        "measure": measure.name,
        "signature": batch.signatures[measure.name],
        "version": measure.version,
        "parameters": json.dumps(measure.parameters, sort_keys=True),
        "counts": {},
        "reals": {},
        "time_limit": batch.timeout,
        "memory_limit": batch.memory,
        "host": socket.gethostname(),
        "release": __version__,
        "finished_at": datetime.now(UTC).replace(tzinfo=None).isoformat(),
    } | outcome


def _inputs(batch: Batch, measure: Measure, known: Mapping[str, Result]) -> Values:
    inputs = {}
    for need in measure.needs:
        values = known[need]["counts"] | known[need]["reals"]
        for column in batch.definitions[need]["columns"]:
            inputs[column["name"]] = values.get(column["name"], Undefined(known[need]["message"]))
    return inputs

"""What runs inside a Dask worker. A local worker does each job, so limits and crashes work as without a cluster."""

import contextlib
import dataclasses
import functools
import importlib.metadata
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from typing import Any

import dask.config
import distributed

from extval_db import version
from extval_db.errors import ExtvalError
from extval_db.measures.registry import builtin_measures
from extval_db.runner.job import Outcome, graph_of
from extval_db.runner.packing import PackedGraph
from extval_db.runner.settings import Settings
from extval_db.runner.worker import LocalWorker

ADVICE = "Install the same versions everywhere, and start it again."
_IDLE_SECONDS = 10.0  # a run that was killed cannot say that it has ended
_WATCH_SECONDS = 0.2
_DASKS_HASH_SEED = "6640"


@dataclasses.dataclass(eq=False)
class _Lease:
    """A worker serves one run only, as it keeps that run's code loaded."""

    run_id: str
    worker: LocalWorker
    task: str | None = None  # Dask's key
    idle_since: float = 0.0


_leases: list[_Lease] = []
_leasing = threading.Lock()


@functools.cache
def versions() -> dict[str, str]:
    """Return what must be equal on all machines."""
    programs = {
        "extval": version.__version__,
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "Dask": importlib.metadata.version("distributed"),
    }
    return programs | {f"the measure {name} in version": str(one.version) for name, one in builtin_measures().items()}


def require_same(who: str, there: Mapping[str, str], here: Mapping[str, str]) -> None:
    for what, wanted in here.items():
        if there.get(what) != wanted:
            raise ExtvalError(f"{who} has {what} {there.get(what, 'none')}, but this run has {wanted}. {ADVICE}")


def run_job(wanted: Mapping[str, str], run_id: str, order: bytes, packed: PackedGraph | None) -> Outcome:
    """`order` is the pickled job with the run's settings. The outcome comes back without the job."""
    dask_worker = distributed.get_worker()
    require_same(f"The worker {dask_worker.address}", versions(), wanted)
    job, settings = pickle.loads(order)
    graph = graph_of(job)
    with _leased(dask_worker, run_id, graph.hash if graph else None, settings) as worker:
        outcome = worker.run(job, packed)
    if outcome is None:  # Dask's worker is closing, or nobody wants the result any more
        raise distributed.Reschedule
    return dataclasses.replace(outcome, job=None)


def end_run(run_id: str) -> None:
    """Tell the watchers to close this run's workers. It must not block, as it runs in Dask's event loop."""
    with _leasing:
        for lease in _leases:
            if lease.run_id == run_id:
                lease.worker.closed.set()


@contextlib.contextmanager
def _leased(dask_worker: Any, run_id: str, graph: str | None, settings: Settings) -> Iterator[LocalWorker]:
    with _leasing:
        idle = [one for one in _leases if one.run_id == run_id and not one.task and not one.worker.closed.is_set()]
        lease = min(idle, key=lambda one: (one.worker.held != graph, one.idle_since), default=None)
        if lease is None:
            lease = _Lease(run_id, LocalWorker(settings, environment=_users_environment()))
            _leases.append(lease)
            threading.Thread(target=_watch, args=[dask_worker, lease], daemon=True).start()
        lease.task = dask_worker.get_current_task()
    try:
        yield lease.worker
    finally:
        with _leasing:
            lease.task, lease.idle_since = None, time.monotonic()


def _users_environment() -> dict[str, str]:
    """Leave out what Dask's nanny sets for Dask's own sake: its way of trimming memory slows some loops manyfold."""
    set_by_nanny = {name: str(value) for name, value in dask.config.get("distributed.nanny.pre-spawn-environ").items()}
    set_by_nanny["PYTHONHASHSEED"] = _DASKS_HASH_SEED
    return {name: value for name, value in os.environ.items() if set_by_nanny.get(name) != value}


def _watch(dask_worker: Any, lease: _Lease) -> None:
    """Close the worker once it is of no use. Dask cannot stop a running task; it only marks it as cancelled."""
    while not lease.worker.closed.wait(_WATCH_SECONDS):
        with _leasing:
            if lease.task:
                unwanted = getattr(dask_worker.state.tasks.get(lease.task), "state", "cancelled") == "cancelled"
            else:
                unwanted = time.monotonic() - lease.idle_since > _IDLE_SECONDS
            if unwanted or dask_worker.status in (distributed.Status.closing, distributed.Status.closed):
                lease.worker.closed.set()
    lease.worker.close()
    with _leasing:
        _leases.remove(lease)

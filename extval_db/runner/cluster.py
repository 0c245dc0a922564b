"""A pool on Dask. Its workers are the threads of Dask's workers, which are known here by their addresses.

A graph is one task, sent once. Each of its jobs is a further task, so a result comes back as soon as it exists, and
Dask repeats only the job in flight when a worker is lost.
"""

import contextlib
import dataclasses
import logging
import math
import pickle
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.edges import EdgeList
from extval_db.errors import ExtvalError, UsageError
from extval_db.runner.job import Job, Outcome, graph_of
from extval_db.runner.packing import CopiedGraph, PackedGraph
from extval_db.runner.pool import Pool
from extval_db.runner.settings import Settings
from extval_db.runner.worker import Activity, Worker
from extval_db.support.hints import option
from extval_db.support.progress import notices

try:
    import distributed
    from distributed.comm.core import CommClosedError

    from extval_db.runner import remote
except ImportError:
    raise UsageError(f"{option('scheduler')} needs Dask. Install extval with its extra `cluster`.") from None

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 1.0


class Cluster(Pool):
    def __init__(self, settings: Settings, most_workers: int) -> None:
        super().__init__(math.inf)  # the memory of its machines is not known
        self.settings, self._scheduler = settings, str(settings.scheduler)
        self.closed = threading.Event()
        self.run_id = uuid.uuid4().hex
        self._most_workers = most_workers
        self._workers: list[Worker] = []
        self._threads: dict[str, int] | None = None  # by address
        self._claimed: Counter[str] = Counter()
        self._freed = threading.Condition()
        self._turn = threading.Lock()
        self._counted_at = -_CENSUS_SECONDS
        with contextlib.ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            self._client = stack.enter_context(_connect(self._scheduler))
            self._check_versions()
            self._open = stack.pop_all()

    def workers(self) -> Sequence[Worker]:
        if time.monotonic() - self._counted_at >= _CENSUS_SECONDS:
            self._count_workers()
            self._counted_at = time.monotonic()
        return self._workers

    def pack(self, edges: EdgeList) -> PackedGraph:
        return CopiedGraph(edges)

    def close(self) -> None:
        self.closed.set()
        with self._freed:
            self._freed.notify_all()
        with self._open, contextlib.suppress(Exception):  # workers that do not hear this tidy up by themselves
            self._client.run(remote.end_run, self.run_id, on_error="ignore", callback_timeout=3)

    def claim(self, earlier: str | None, wanted: int) -> str | None:
        """Return an address with so many free threads: `earlier`, if it has them. Waits for one; None once closed.

        Claims take turns, as in `Cores`. If no worker has that many threads, the job gets a whole one of the largest.
        """
        with self._turn, self._freed:
            while not self.closed.is_set():
                threads = self._threads or {}
                least = min(wanted, max(threads.values(), default=0))
                if free := [address for address, count in threads.items() if count - self._claimed[address] >= least]:
                    chosen = earlier if earlier in free else min(free, key=self._claimed.__getitem__)
                    self._claimed[chosen] += wanted
                    return chosen
                self._freed.wait()
        return None

    def release(self, address: str, threads: int) -> None:
        with self._freed:
            self._claimed -= Counter({address: threads})
            self._freed.notify_all()

    def submit(self, address: str, label: str, function: Callable[..., Any], *arguments: Any) -> Any:
        key = f"extval_{label}-{uuid.uuid4().hex}"
        return self._client.submit(function, *arguments, key=key, workers=[address], allow_other_workers=True)

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn what Dask raises into an error for the user."""
        try:
            yield
        except ExtvalError:
            raise
        except Exception as error:
            lost = self._client.status != "running" or isinstance(error, CancelledError | CommClosedError)
            cause = "the connection was lost" if lost else f"{type(error).__name__}: {error}"
            advice = "Finished results are saved; the next run does the rest."
            raise ExtvalError(f"The cluster at {self._scheduler} failed: {cause}. {advice}") from error

    def _count_workers(self) -> None:
        with self.explaining():
            threads = self._client.nthreads()
        for address in (self._threads or {}).keys() - threads.keys():
            notices.info("The worker %s has left; its jobs go to the others.", address)
        if not threads and self._threads != {}:
            notices.warning("The scheduler at %s has no workers. Waiting for one to join.", self._scheduler)
        with self._freed:
            self._threads = threads
            self._freed.notify_all()
        wanted = min(sum(threads.values()), self._most_workers)
        self._workers += [ClusterWorker(self) for _ in range(wanted - len(self._workers))]

    def _check_versions(self) -> None:
        """Refuse before any job has run. A worker that joins later checks itself, in `remote.run_job`."""
        here = remote.versions()
        with self.explaining():
            try:
                found = {"The scheduler": self._client.run_on_scheduler(remote.versions)}
            except ImportError as error:
                found = {"The scheduler": error}
            workers = self._client.run(remote.versions, on_error="return")
        found |= {f"The worker {address}": there for address, there in workers.items()}
        for who, there in found.items():
            if isinstance(there, ImportError | AttributeError):
                raise ExtvalError(f"{who} lacks extval {here['extval']} ({there}). {remote.ADVICE}")
            if not isinstance(there, Exception):  # else it has just left
                remote.require_same(who, there, here)


class ClusterWorker(Worker):
    def __init__(self, cluster: Cluster) -> None:
        super().__init__()
        self._activity: Activity | None = None
        self._cluster = cluster
        self._address: str | None = None
        self._held: str | None = None
        self._sent: Any = None

    def activity(self) -> Activity | None:
        return self._activity

    def run(self, job: Job, packed: PackedGraph | None) -> Outcome | None:
        cluster = self._cluster
        self._address = address = cluster.claim(self._address, job.threads)
        if address is None:
            return None
        self._activity = Activity(job)
        try:
            with cluster.explaining():
                return self._run_on(address, job, packed)
        finally:
            self._activity = None
            cluster.release(address, job.threads)

    def release(self) -> None:
        self._held = self._sent = None

    def _run_on(self, address: str, job: Job, packed: PackedGraph | None) -> Outcome:
        cluster, graph = self._cluster, graph_of(job)
        if graph is None:
            self.release()
        elif graph.hash != self._held:
            # Unlike scattered data, a task outlives its worker. As bytes, Dask does not search it.
            self._sent = cluster.submit(address, "graph", pickle.loads, pickle.dumps(packed, protocol=5))
            self._held = graph.hash
        order = pickle.dumps((job, cluster.settings), protocol=5)
        task = cluster.submit(address, job.label, remote.run_job, remote.versions(), cluster.run_id, order, self._sent)
        try:
            outcome: Outcome = task.result()
        except distributed.KilledWorker:
            return Outcome(job, "error", message="each Dask worker that took this job was lost")
        return dataclasses.replace(outcome, job=job)


def _connect(address: str) -> contextlib.closing[Any]:
    where = {"scheduler_file" if Path(address).is_file() else "address": address}
    try:
        return contextlib.closing(distributed.Client(**where, timeout=_CONNECT_SECONDS, set_as_default=False))
    except (ValueError, TypeError, KeyError) as error:
        raise UsageError(
            f"{address} is neither an address like tcp://HOST:8786 nor a scheduler file: {error}"
        ) from None
    except (OSError, RuntimeError) as error:
        raise ExtvalError(f"No Dask scheduler answers at {address}: {error}") from None


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks of faults that the run explains itself, and warns of every large graph."""
    with contextlib.ExitStack() as restoring, warnings.catch_warnings():
        for logger in map(logging.getLogger, ["distributed", "distributed.client"]):
            restoring.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", "Sending large graph")
        yield

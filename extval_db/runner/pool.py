"""The workers of a run, each driven by a thread, and how those of one machine share its cores."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence

from extval_db.catalog.graphs.edges import EdgeList
from extval_db.runner.cores import Cores, available_cores
from extval_db.runner.job import Job, Outcome
from extval_db.runner.packing import LARGE_EDGES, PackedGraph, share
from extval_db.runner.preparing import SharedSetups
from extval_db.runner.scheduler import Scheduler
from extval_db.runner.settings import Settings
from extval_db.runner.worker import LocalWorker, Worker
from extval_db.support.memory import usable_memory

MOST_UNSAVED_EDGES = 20_000_000  # an outcome may hold a graph


class Pool(ABC):
    def __init__(self, memory: float) -> None:
        self.memory = memory  # for all jobs together
        self.ended = threading.Event()
        self.errors: list[BaseException] = []
        self._finished: dict[int, Outcome] = {}
        self._changed = threading.Condition()
        self._working = self._uncollected_edges = 0

    @abstractmethod
    def workers(self) -> Sequence[Worker]:
        """Return all workers so far. A run calls this many times a second, and a cluster gets more as machines join."""

    @abstractmethod
    def pack(self, edges: EdgeList) -> PackedGraph: ...

    @abstractmethod
    def close(self) -> None:
        """Stop all workers at once, also those in the middle of a job."""

    def start_new_workers(self, scheduler: Scheduler) -> None:
        new = self.workers()[len(scheduler.workers) :]
        with self._changed:
            for worker in new:
                scheduler.add(worker)
                self._working += 1
                threading.Thread(target=self._drive, args=[worker, scheduler], daemon=True).start()

    def collect(self) -> dict[int, Outcome]:
        """Return the outcomes since the last call, by the place of their jobs."""
        with self._changed:
            finished, self._finished = self._finished, {}
            self._uncollected_edges = 0
            self._changed.notify_all()
        return finished

    def _run(self, worker: Worker, job: Job, packed: PackedGraph | None) -> Outcome | None:
        return worker.run(job, packed)

    def _outcome(self, worker: Worker, job: Job, scheduler: Scheduler) -> Outcome | None:
        assert worker.batch is not None and worker.place is not None
        head_start, packed = scheduler.head_start, worker.batch.packed
        bundle = head_start.bundle(worker.place, job, worker.batch.waiting)
        if bundle and (tried := self._run(worker, bundle, packed)):
            head_start.keep(tried)
        return head_start.take(job) or self._run(worker, job, packed)

    def _drive(self, worker: Worker, scheduler: Scheduler) -> None:
        try:
            while job := _next_job(worker, scheduler):
                assert worker.place is not None
                if (outcome := self._outcome(worker, job, scheduler)) is None:
                    break
                with self._changed:
                    self._finished[worker.place] = outcome
                    self._uncollected_edges += job.edges
                scheduler.finish(worker, outcome)
                with self._changed:  # saving may have to wait for the catalog
                    self._changed.wait_for(lambda: self._uncollected_edges <= MOST_UNSAVED_EDGES)
        except BaseException as error:
            self.errors.append(error)
        with self._changed:
            self._working -= 1
            if not self._working:
                self.ended.set()


def _next_job(worker: Worker, scheduler: Scheduler) -> Job | None:
    if job := scheduler.take_same_graph(worker):
        return job
    if worker.batch and worker.batch.edges >= LARGE_EDGES:
        worker.release()
    return scheduler.take(worker)


class LocalPool(Pool):
    def __init__(self, jobs: Sequence[Job], settings: Settings) -> None:
        super().__init__(usable_memory())
        size = settings.jobs or available_cores()
        self._cores = min(size, available_cores())
        self._turns = Cores(max(size, available_cores()))
        one_of_each = {job.label: job for job in jobs}.values()
        setups = SharedSetups(setup for job in one_of_each for setup in job.setups())
        self._workers = [LocalWorker(settings, setups, self._share_cores) for _ in range(min(size, len(jobs)))]
        self._sharing = threading.Lock()

    def workers(self) -> Sequence[Worker]:
        self._share_cores()
        return self._workers

    def pack(self, edges: EdgeList) -> PackedGraph:
        return share(edges)

    def close(self) -> None:
        for worker in self._workers:
            worker.closed.set()
        for worker in self._workers:
            worker.close()

    def _run(self, worker: Worker, job: Job, packed: PackedGraph | None) -> Outcome | None:
        with self._turns.taken(job.threads):
            return worker.run(job, packed)

    def _share_cores(self) -> None:
        """Deal the idle cores out to the jobs that can split their work."""
        with self._sharing:
            running = [(worker, job) for worker in self._workers if (job := worker.job)]
            idle = max(self._cores - sum(job.threads for _, job in running), 0)
            splitting = sum(job.splits for _, job in running)
            for worker, job in running:
                extra = idle // splitting if job.splits else 0
                worker.allow_threads(1 + extra)
                idle -= extra
                splitting -= job.splits

"""Decide which job each worker does next.

A worker stays with its graph while that has jobs. It then takes another graph, but first helps on a large one, whose
jobs run side by side. No job starts whose estimated memory would not fit beside those that are running.
"""

import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from extval_db.runner.job import Job, Outcome, graph_of
from extval_db.runner.job_queue import Batch, JobQueue
from extval_db.runner.packing import LARGE_EDGES
from extval_db.runner.worker import Worker

_GRAPH_BYTES_PER_EDGE = 32  # while it is loaded; a third of that later
_MOST_EDGES_TO_REPEAT = 40_000_000  # above, a second copy of intermediate results takes gigabytes
_Key = tuple[str | None, str]  # the graph's hash and the job's label


class Scheduler:
    def __init__(self, queue: JobQueue, jobs: Sequence[Job], memory: float) -> None:
        self.workers: list[Worker] = []
        self.loading = threading.Lock()
        self.dropped: deque[tuple[int, Job]] = deque()  # jobs that need not run after all, with their places
        self.head_start = queue.head_start
        self._queue, self._memory = queue, memory
        self._changed = threading.Condition()
        self._started: list[Batch] = []
        self._fresh: deque[Batch] = deque()
        self._reload_at = 0  # so many fresh batches
        self._closed = False
        needed = {_key(job, need) for job in jobs for need in job.needs}
        self._unfinished = {key for job in jobs if (key := _key(job, job.label)) in needed}
        self._outcomes: dict[_Key, Outcome] = {}

    def add(self, worker: Worker) -> None:
        with self._changed:
            self.workers.append(worker)

    def take_same_graph(self, worker: Worker) -> Job | None:
        """Return the next job on the worker's graph, waiting for the needs of one only if the graph is large."""
        with self._changed:
            while (batch := worker.batch) and batch.waiting and not self._closed:
                if job := self._start(worker, batch):
                    return job
                if batch.edges < LARGE_EDGES or not batch.running:
                    break
                self._changed.wait()
        return None

    def take(self, worker: Worker) -> Job | None:
        """Leave the worker's graph, and wait for a job on any. Returns None at the end."""
        with self._changed:
            worker.batch, worker.memory, worker.families = None, 0, set()
            self._changed.notify_all()
            while not self._closed:
                if self._should_load():
                    self._load()
                for batch in self._candidates():
                    if job := self._start(worker, batch):
                        return job
                if not (self._started or self._fresh or self._queue.unloaded or self.loading.locked()):
                    break
                if not self._should_load():
                    self._changed.wait()
        return None

    def finish(self, worker: Worker, outcome: Outcome) -> None:
        with self._changed:
            assert worker.batch is not None
            worker.place = None
            worker.batch.running -= 1
            if not worker.batch.waiting and not worker.batch.running:
                self._started.remove(worker.batch)
                worker.batch.packed = None
            if (key := _key(outcome.job, outcome.job.label)) in self._unfinished:
                self._unfinished.remove(key)
                self._outcomes[key] = outcome
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _candidates(self) -> Iterator[Batch]:
        yield from [batch for batch in self._started if batch.edges >= LARGE_EDGES or not batch.running]
        if self._fresh:
            yield self._fresh[0]
        elif not self.loading.locked():
            yield from list(self._started)

    def _start(self, worker: Worker, batch: Batch) -> Job | None:
        for place, job in self._in_order_for(worker, batch):
            needs = [_key(job, need) for need in job.needs]
            memory = max(worker.memory, job.bytes_per_edge * job.edges)
            if not self._unfinished.isdisjoint(needs) or not self._fits(memory - worker.memory):
                continue
            if self._fresh and batch is self._fresh[0]:
                self._started.append(self._fresh.popleft())
            del batch.waiting[place]
            batch.running += 1
            worker.batch, worker.place, worker.memory = batch, place, memory
            worker.families.add(job.family)
            return job.after({key[1]: self._outcomes[key] for key in needs if key in self._outcomes})
        return None

    def _in_order_for(self, worker: Worker, batch: Batch) -> Iterable[tuple[int, Job]]:
        """On a large graph, a worker keeps to its families of jobs, then takes a free one, and only then another's."""
        waiting = batch.waiting.items()
        if batch.edges < LARGE_EDGES:
            return waiting
        held = {family for other in self.workers if other.batch is batch for family in other.families}
        if not (others := held - worker.families):
            return waiting
        own = [(place, job) for place, job in waiting if job.family in worker.families]
        free = [(place, job) for place, job in waiting if job.family not in worker.families | others]
        taken = [(place, job) for place, job in waiting if job.family in others]
        # A helper works from the end: those jobs are the long ones, and the first ones put the graph on the map.
        is_affordable = not batch.running or batch.edges <= _MOST_EDGES_TO_REPEAT
        return own + free[::-1] + (taken[::-1] if is_affordable else [])

    def _fits(self, more: int) -> bool:
        """An estimate never keeps a job from running alone."""
        if not more or all(worker.place is None for worker in self.workers):
            return True
        graphs = _GRAPH_BYTES_PER_EDGE * sum(batch.edges for batch in self._started)
        return graphs + sum(worker.memory for worker in self.workers) + more <= self._memory

    def _should_load(self) -> bool:
        """One worker loads the next small graphs while the others have work. A large one waits until it is due."""
        if not self._queue.unloaded or self.loading.locked():
            return False
        upcoming = self._queue.unloaded[0]
        if upcoming.edges < LARGE_EDGES:
            return len(self._fresh) <= (self._reload_at if len(self.workers) > 1 else 0)
        if self._fresh or any(batch.waiting and batch.edges >= LARGE_EDGES for batch in self._started):
            return False
        most = max(job.bytes_per_edge for job in upcoming.waiting.values())
        return self._fits((_GRAPH_BYTES_PER_EDGE + most) * upcoming.edges)

    def _load(self) -> None:
        with self.loading:
            self._changed.release()
            try:
                batches, dropped = self._queue.load()
            finally:
                self._changed.acquire()
        self._fresh.extend(batches)
        self._reload_at = len(batches) // 2
        self._unfinished -= {_key(job, job.label) for job in dropped.values()}
        self.dropped.extend(dropped.items())
        self._changed.notify_all()


def _key(job: Job, label: str) -> _Key:
    graph = graph_of(job)
    return graph.hash if graph else None, label

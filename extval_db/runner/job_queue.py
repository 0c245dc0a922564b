"""The jobs that are yet to start. Their graphs are loaded a few at a time, so that memory stays flat."""

import itertools
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from extval_db.catalog.graphs.edges import EdgeList, load_many
from extval_db.catalog.graphs.handovers import Recasts
from extval_db.catalog.measures.job_records import graphs_by_hash
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.runner.head_start import HeadStart
from extval_db.runner.job import Job, StoredGraph, graph_of
from extval_db.runner.packing import PackedGraph

# Opening the catalog costs as much as several small jobs, so one connection loads this much.
_EDGES_PER_LOAD = 4_000_000
_GRAPHS_PER_LOAD = 1000

# Takes the jobs that are about to start. Returns each as it should run, or None if there is no more need for it.
Revise = Callable[[Connection, list[Job]], Sequence[Job | None]]


@dataclass(eq=False)
class Batch:
    """Jobs that follow each other on one graph, or one job that has no graph."""

    graph: StoredGraph | None
    waiting: dict[int, Job]  # by their place in the run
    packed: PackedGraph | None = None
    running: int = 0

    @property
    def edges(self) -> int:
        return self.graph.m if self.graph else 0


class JobQueue:
    def __init__(
        self, store: Store, jobs: Sequence[Job], pack: Callable[[EdgeList], PackedGraph], revise: Revise | None
    ) -> None:
        self._store, self._pack, self._revise = store, pack, revise
        self.head_start = HeadStart(jobs)
        self.loading: str | None = None  # the name of a graph that is being read
        self.unloaded: deque[Batch] = deque()
        for graph, adjacent in itertools.groupby(enumerate(jobs), lambda numbered: graph_of(numbered[1])):
            if graph:
                self.unloaded.append(Batch(graph, dict(adjacent)))
            else:
                self.unloaded.extend(Batch(None, {place: job}) for place, job in adjacent)

    def load(self) -> tuple[list[Batch], dict[int, Job]]:
        """Return the next few batches, and the jobs that were dropped: done by another run, or their graph removed."""
        batches = [self.unloaded.popleft()]
        edges = batches[0].edges
        while self.unloaded and len(batches) < _GRAPHS_PER_LOAD and edges + self.unloaded[0].edges <= _EDGES_PER_LOAD:
            batches.append(self.unloaded.popleft())
            edges += batches[-1].edges
        planned = {place: job for batch in batches for place, job in batch.waiting.items()}
        if by_graph := [(batch.graph.hash, batch) for batch in batches if batch.graph]:
            self.loading = next(batch.graph.name for batch in batches if batch.graph)
            self._fill(by_graph, planned)
            self.loading = None
        for batch in batches:
            for place in batch.waiting:
                del planned[place]
        return [batch for batch in batches if batch.waiting], planned

    def _fill(self, batches: list[tuple[str, Batch]], planned: dict[int, Job]) -> None:
        with self._store.reading() as connection:
            stored = graphs_by_hash(connection, [key for key, _ in batches])
            jobs = list(planned.values())
            revised = dict(zip(planned, self._revise(connection, jobs) if self._revise else jobs, strict=True))
            revised = _with_recasts(connection, revised)
            for key, batch in batches:
                batch.waiting = {place: job for place in batch.waiting if (job := revised[place]) and key in stored}
            is_done = self.head_start.has
            wanted = {key: stored[key] for key, batch in batches if not all(map(is_done, batch.waiting.values()))}
            edges = load_many(connection, list(wanted.values()))
        packed = {key: self._pack(edges.pop(graph_id)) for key, (graph_id, _, _) in wanted.items()}
        for key, batch in batches:
            batch.packed = packed.get(key)


def _with_recasts(connection: Connection, jobs: dict[int, Any]) -> dict[int, Job | None]:
    """Give each job what its hand-over stands for. Drop one whose network is gone, though its graph is not."""
    graphs = (graph_of(job) for job in jobs.values() if job)
    recasts = Recasts(connection).by_key({(one.hash, one.handover) for one in graphs if one and one.handover})

    def completed(job: Any) -> Any:
        graph = job and graph_of(job)
        if not graph or not graph.handover:
            return job
        recast = recasts.get((graph.hash, graph.handover))
        return recast and replace(job, graph=replace(graph, recast=recast))

    return {place: completed(job) for place, job in jobs.items()}

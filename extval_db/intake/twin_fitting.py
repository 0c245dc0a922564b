"""Fit twins in worker processes, so that a fit that crashes or runs too long costs only itself."""

import contextlib
import dataclasses
import queue
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from extval_db.catalog.graphs import EdgeList
from extval_db.graph import Graph
from extval_db.measures.placing import place_on_map
from extval_db.models.twins.fitting import Twin, fit_twin
from extval_db.processes.worker import CallFailed, Worker
from extval_db.runner import jobs

_QUIET_SECONDS = 0.25


@dataclass(frozen=True)
class Request:
    """A real network to fit. Without a `locality`, the worker measures the place itself."""

    name: str
    hash: str
    heterogeneity: float | None
    locality: float | None
    variant: str
    seed: int


@dataclass(frozen=True)
class Fit:
    request: Request
    status: str
    twin: Twin | None = None
    seconds: float | None = None
    message: str | None = None


def fit_one(request: Request, edges: EdgeList) -> Fit:
    started, graph = time.process_time(), Graph.from_sorted_edges(*edges)
    place = place_on_map(graph) if request.locality is None else (request.heterogeneity, request.locality)
    if place[1] is None:
        return Fit(request, "undefined", message="a tree or complete graph has no locality to fit")
    twin = fit_twin(
        graph, heterogeneity=place[0], locality=place[1], variant=request.variant, seed=request.seed,
        measure=place_on_map,
    )  # fmt: skip
    bare = Graph(twin.graph.indptr, twin.graph.indices)  # without what the measures have kept on it
    return Fit(request, "ok", dataclasses.replace(twin, graph=bare), time.process_time() - started)


def warm_up(variant: str) -> None:
    """Compile or load the kernels, so that no fit's limit pays for that."""
    jobs.warm_up("locality")
    edges = np.array([(u, v) for u in range(60) for v in range(u + 1, min(u + 3 + u % 3, 60))])
    for locality in (0.1, 0.9):
        fit_one(Request("", "", -0.5, locality, variant, 1), (60, edges[:, 0], edges[:, 1]))


class Fitters:
    """Threads that each feed one worker."""

    def __init__(self, tasks: Iterator[tuple[Request, EdgeList]], timeout: float | None, memory: int | None) -> None:
        self._tasks, self._timeout, self._memory = tasks, timeout, memory
        self._events: queue.SimpleQueue[Fit | BaseException | None] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._taking, self._compiling, self._changing = threading.Lock(), threading.Lock(), threading.Lock()
        self._closed = False

    def fits(self, count: int) -> Iterator[Fit | None]:
        """Yield the fits of `count` workers as they finish, and None while nothing does."""
        for _ in range(count):
            threading.Thread(target=self._work, daemon=True).start()
        while count:
            event: Fit | BaseException | None = None
            with contextlib.suppress(queue.Empty):
                event = self._events.get(timeout=_QUIET_SECONDS)
                count -= event is None
            if isinstance(event, BaseException):
                raise event
            yield event

    def close(self) -> None:
        with self._changing:
            self._closed = True
            for worker in self._workers:
                worker.close()

    def _work(self) -> None:
        worker: Worker | None = None
        try:
            while not self._closed:
                with self._taking:
                    task = next(self._tasks, None)
                if task is None:
                    break
                try:
                    if worker is None or not worker.alive:
                        worker = self._start_worker(task[0].variant)
                    self._events.put(worker.call(fit_one, *task, timeout=self._timeout, memory=self._memory))
                except CallFailed as failure:
                    self._events.put(Fit(task[0], failure.status, seconds=failure.seconds, message=str(failure)))
        except BaseException as error:
            self._events.put(error)
        self._events.put(None)

    def _start_worker(self, variant: str) -> Worker:
        with self._changing:
            if self._closed:
                raise CallFailed("error", "the fitting has ended")
            self._workers.append(worker := Worker())
        with self._compiling:  # two processes that compile one kernel at once can corrupt numba's cache
            worker.call(warm_up, variant)
        return worker

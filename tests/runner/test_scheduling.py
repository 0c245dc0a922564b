"""Which jobs run side by side, what they share, and what the progress says of them."""

import contextlib
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from extval_db.graph import Graph
from extval_db.kernels import cache_lock
from extval_db.kernels.threads import report_share, thread_budget
from extval_db.processes.limits import Watch
from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.runner.job import Job, Outcome, Setup, StoredGraph
from extval_db.runner.job_queue import JobQueue
from extval_db.runner.packing import LARGE_EDGES, SharedGraph, share
from extval_db.runner.preparing import SharedSetups
from extval_db.runner.route import run_jobs
from extval_db.runner.scheduler import Scheduler
from extval_db.runner.settings import Settings
from extval_db.runner.tally import Tally
from extval_db.runner.warm import warm_workers
from extval_db.runner.worker import Activity, LocalWorker
from tests.runner.helpers import is_running, until
from tests.support import ROOT, random_graph


@dataclass(frozen=True)
class Step(Job):
    """Says that it is there, and goes on once all files in `awaits` are."""

    splits = True
    bytes_per_edge = 1000

    graph: StoredGraph
    name: str
    folder: Path = Path()
    awaits: tuple[str, ...] = ()
    awaited_threads: int = 1
    spins: bool = False

    @property
    def label(self):
        return self.name

    def run(self, graph):
        report_share(1, 4)
        (self.folder / self.name).touch()
        until(lambda: all((self.folder / name).exists() for name in self.awaits))
        until(lambda: thread_budget() >= self.awaited_threads)
        while self.spins:
            pass
        return os.getpid(), graph.hash, graph.indices.flags.owndata or graph.indices.base.obj.__class__.__name__


@pytest.fixture
def large(filled, monkeypatch):
    """A stored graph that is treated as a large one, on two cores."""
    for module in ("scheduler", "packing", "pool"):
        monkeypatch.setattr(f"extval_db.runner.{module}.LARGE_EDGES", 1)
    monkeypatch.setattr("extval_db.runner.pool.available_cores", lambda: 2)
    monkeypatch.setattr("extval_db.processes.limits._IDLE_EXTRA_SECONDS", 600)  # a job may wait long for another
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    return StoredGraph(*filled.list(names="g0", columns="name, hash, n, m").tuples[0])


def test_jobs_of_a_large_graph_run_side_by_side_on_one_copy_and_a_limit_stops_one(filled, large, tmp_path):
    jobs = [
        Step(large, "stays", tmp_path, awaits=("stopped", "shown"), awaited_threads=2),
        Step(large, "spins", tmp_path, awaits=("stays",), spins=True),
    ]
    outcomes = {}

    def save(done):
        outcomes.update({outcome.job.name: outcome for outcome in done})
        (tmp_path / "stopped").touch()

    def progress(share, text):
        if "g0: stays" in text and text.endswith("25%"):
            (tmp_path / "shown").touch()

    run_jobs(filled, jobs, save, Settings(jobs=2, timeout=1), progress, save_seconds=0)
    assert outcomes["spins"].message == "stopped after 1 s"
    assert outcomes["stays"].value[1:] == (large.hash, "mmap")


def test_a_shared_graph_is_gone_with_its_last_reference(monkeypatch):
    monkeypatch.setattr("extval_db.runner.packing.LARGE_EDGES", 1)
    graph = random_graph(1)
    packed = share((graph.n, *graph.edges()))
    assert isinstance(packed, SharedGraph)
    path, opened = Path(packed.path), packed.open()
    del packed
    assert not path.exists()
    assert np.array_equal(opened.indices, graph.indices)


@pytest.mark.parametrize("seed", range(10))
def test_a_graph_is_the_same_without_kernels(seed, monkeypatch):
    graph = random_graph(seed)
    by_kernels = graph.indptr, graph.indices, *graph.edges()
    monkeypatch.delitem(sys.modules, "numba")
    plain = Graph.from_sorted_edges(graph.n, *graph.edges())
    for ours, theirs in zip((plain.indptr, plain.indices, *plain.edges()), by_kernels, strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize(("memory", "together"), [(3000, True), (1500, False), (1, False)])
def test_two_huge_graphs_start_at_once_only_if_both_fit(monkeypatch, memory, together):
    jobs = [Step(StoredGraph(name, name, 10, 5 * LARGE_EDGES), "step") for name in "ab"]
    monkeypatch.setattr(JobQueue, "_fill", lambda *_: None)
    scheduler = Scheduler(JobQueue(None, jobs, None, None), jobs, memory * 5 * LARGE_EDGES)
    first, second, events = LocalWorker(Settings()), LocalWorker(Settings()), []
    scheduler.add(first)
    scheduler.add(second)
    assert scheduler.take(first) == jobs[0]

    def in_place_of_waiting():
        events.append("waited")
        scheduler.finish(first, Outcome(jobs[0], "ok"))

    monkeypatch.setattr(scheduler._changed, "wait", in_place_of_waiting)
    assert scheduler.take(second) == jobs[1]
    assert events == ([] if together else ["waited"])


def test_progress_names_the_graph_the_measure_the_time_and_the_share(monkeypatch, caplog):
    caplog.set_level("INFO", "extval_db")
    monkeypatch.setattr("extval_db.runner.tally.time", SimpleNamespace(monotonic=lambda: 100))
    jobs, said = [Step(StoredGraph("roads", "", 9, 9), name) for name in ("detour", "louvain")], []
    tally = Tally(jobs, "job", lambda *told: said.append(told))
    tally.report([Activity(jobs[0], 58, 0.5), Activity(jobs[1], 95)])
    tally.count(jobs[0])
    tally.report([Activity(jobs[1], 100, compiling=True)])
    assert said == [(0.25, "0/2 jobs  roads: detour 0:42 50%, louvain 0:05"), (0.5, "1/2 jobs  compiling louvain")]
    assert "Compiling kernels" in caplog.text


def test_a_worker_that_would_wait_for_a_kernel_compiles_another():
    first, second, third = (Setup(name, time.time) for name in "abc")
    setups = SharedSetups([first, second, third])
    with contextlib.closing(setups.leading_to(first)) as leader:
        assert next(leader) is first
        assert list(setups.leading_to(first)) == [third, second, first]


def test_runs_share_warm_workers_and_leave_none(filled, large, tmp_path):
    done = []
    with warm_workers([Setup("ahead", (tmp_path / "ahead").touch)], jobs=2):
        for _ in range(3):
            run_jobs(filled, [Step(large, "step", tmp_path, awaits=("ahead",))], done.extend, Settings())
    workers = {outcome.value[0] for outcome in done}
    assert len(workers) <= 2 < len(done)
    assert not any(map(is_running, workers))


def await_a_look(request):
    request.touch()
    until(lambda: not request.exists())


def hungry(request, is_compiling):
    """Take 0.3 s of CPU and 128 MB, between two looks at the limits."""
    await_a_look(request)
    with cache_lock._counted() if is_compiling else contextlib.nullcontext():
        food, started = b"x" * 2**27, time.thread_time()
        while time.thread_time() < started + 0.3:
            pass
    await_a_look(request)
    return len(food)


def test_compiling_inside_a_job_counts_towards_no_limit(monkeypatch, tmp_path):
    request, check = tmp_path / "look", Watch.check

    def check_and_answer(watch):
        was_requested = request.exists()
        check(watch)
        if was_requested:
            request.unlink()

    monkeypatch.setattr(Watch, "check", check_and_answer)
    frozen = SimpleNamespace(monotonic=lambda: 0, thread_time=time.thread_time)  # so nothing hangs
    monkeypatch.setattr("extval_db.processes.limits.time", frozen)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    with WorkerProcess() as process:
        process.call(await_a_look, request)  # imports this module
        assert process.call(hungry, request, True, timeout=0.2, memory=2**26) == 2**27
        with pytest.raises(CallFailed, match="needed more than 64 MB"):
            process.call(hungry, request, False, memory=2**26)

"""The one way that jobs run: keep the workers busy, report progress, and hand on what they finish."""

import contextlib
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.processes.scratch import SCRATCH_PREFIX
from extval_db.processes.worker import CAN_GUARD
from extval_db.runner import overseeing
from extval_db.runner.job import Job, Outcome
from extval_db.runner.job_queue import JobQueue, Revise
from extval_db.runner.pool import MOST_UNSAVED_EDGES, LocalPool, Pool
from extval_db.runner.scheduler import Scheduler
from extval_db.runner.settings import Settings
from extval_db.runner.stragglers import Stragglers
from extval_db.runner.tally import Tally
from extval_db.support.pacing import Pace
from extval_db.support.progress import Progress, notices, silent
from extval_db.support.temporary_files import remove_abandoned

_TICK_SECONDS = 0.1
_FIRST_SAVE_SECONDS = 2.0

Save = Callable[[list[Outcome]], object]


def run_jobs(
    store: Store,
    jobs: Sequence[Job],
    save: Save,
    settings: Settings,
    progress: Progress = silent,
    *,
    noun: str = "job",
    in_order: bool = False,
    save_seconds: float | None = None,
    revise: Revise | None = None,
) -> None:
    """Run the jobs in worker processes or on a cluster, starting them in the order given.

    Args:
        store: Holds the graphs of the jobs. The jobs of a graph that it no longer has give no outcome.
        jobs: Those that follow each other on one graph share its loading.
        save: Gets the new outcomes now and then, at the end, and on an interruption, in the caller's thread.
        settings: The limits of each job, and where they run.
        progress: Is told of the jobs that are done, as so many `noun`s, and of those that are running.
        in_order: Hold an outcome back until those of all earlier jobs are saved, or too much is waiting.
        save_seconds: The pause between two saves, if it must not grow.
        revise: May change or drop jobs just before their graphs are loaded.
    """
    if not jobs:
        store.take_in_log()
        return
    remove_abandoned(Path(tempfile.gettempdir()), SCRATCH_PREFIX)
    with contextlib.closing(_pool(jobs, settings)) as pool:
        queue = JobQueue(store, jobs, pool.pack, revise)
        scheduler = Scheduler(queue, jobs, pool.memory)
        tally, outbox = Tally(jobs, noun, progress), _Outbox(save, in_order)
        stragglers, overseer = Stragglers(settings), overseeing.overseer

        def take_in_ended_jobs() -> None:
            for place, outcome in pool.collect().items():
                tally.count(outcome.job)
                outbox.add(place, outcome if overseer is None or overseer.keeps(outcome) else None)
            while scheduler.dropped:
                place, job = scheduler.dropped.popleft()
                tally.count(job)
                outbox.add(place, None)

        pace = Pace(_FIRST_SAVE_SECONDS) if save_seconds is None else Pace(save_seconds, longest=save_seconds)
        try:
            while True:
                pool.start_new_workers(scheduler)
                ended = pool.ended.wait(_TICK_SECONDS)
                take_in_ended_jobs()
                if pool.errors:
                    raise pool.errors[0]
                running = [activity for worker in scheduler.workers if (activity := worker.activity())]
                tally.report(running, queue.loading)
                if overseer is None:
                    stragglers.look_at(running)
                else:
                    overseer.look_at(scheduler.workers, settings)
                if ended:
                    break
                if outbox.is_full() or pace.is_due():
                    outbox.flush(everything=outbox.is_full())
                    pace.saved()
        finally:
            scheduler.close()
            try:
                take_in_ended_jobs()
                outbox.flush(everything=True)
            finally:
                # A thread that is still inside DuckDB when Python exits would abort the process.
                if scheduler.loading.acquire(timeout=2):
                    scheduler.loading.release()


def _pool(jobs: Sequence[Job], settings: Settings) -> Pool:
    if settings.scheduler is not None:
        from extval_db.runner.cluster import Cluster

        return Cluster(settings, min(settings.jobs or len(jobs), len(jobs)))
    if not CAN_GUARD:
        notices.warning(
            "This system cannot fork: a worker finishes its job even if the run is killed outright, and for a command, "
            "the time by the clock is stored in place of CPU time and peak memory."
        )
    return LocalPool(jobs, settings)


class _Outbox:
    """The outcomes that are not saved yet."""

    def __init__(self, save: Save, in_order: bool) -> None:
        self._save, self._in_order = save, in_order
        self._waiting: dict[int, Outcome | None] = {}
        self._next = 0
        self._passed: set[int] = set()

    def add(self, place: int, outcome: Outcome | None) -> None:
        self._waiting[place] = outcome

    def is_full(self) -> bool:
        return sum(outcome.job.edges for outcome in self._waiting.values() if outcome) > MOST_UNSAVED_EDGES

    def flush(self, everything: bool) -> None:
        places = list(self._waiting)
        if self._in_order:
            self._passed.update(places)
            while self._next in self._passed:
                self._passed.remove(self._next)
                self._next += 1
            places = sorted(place for place in places if everything or place < self._next)
        if outcomes := [outcome for place in places if (outcome := self._waiting[place])]:
            try:
                self._save(outcomes)
            except Exception:  # it would fail again; only an interrupted save is repeated
                self._waiting.clear()
                raise
        for place in places:
            del self._waiting[place]

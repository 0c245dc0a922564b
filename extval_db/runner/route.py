"""The one way that jobs run: keep the slots busy, report progress, and hand on what they finish."""

import contextlib
import queue
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.processes.worker import CAN_GUARD, SCRATCH_PREFIX
from extval_db.runner.board import Board, Seat
from extval_db.runner.feed import Feed, Revise
from extval_db.runner.job import Job, Outcome
from extval_db.runner.parcels import LARGE_EDGES
from extval_db.runner.pool import LocalPool, Pool
from extval_db.runner.settings import Settings
from extval_db.runner.slot import Slot
from extval_db.runner.tally import Tally
from extval_db.support.progress import Progress, notices, silent
from extval_db.support.temporary_files import remove_abandoned

_TICK_SECONDS = 0.1
_MOST_UNSAVED_EDGES = 20_000_000  # an outcome may hold a graph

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
    save_seconds: float = 1.0,
    revise: Revise | None = None,
) -> None:
    """Run the jobs in worker processes or on a cluster, starting them in the order given.

    Args:
        store: Holds the graphs of the jobs. The jobs of a graph that it no longer has give no outcome.
        jobs: Those that follow each other on one graph share its loading.
        save: Gets the new outcomes every `save_seconds`, at the end, and on an interruption, in the caller's thread.
        settings: The limits of each job, and where they run.
        progress: Is told of the jobs that are done, as so many `noun`s, and of those that are running.
        in_order: Hold an outcome back until those of all earlier jobs are saved, or too much is waiting.
        revise: May change or drop jobs just before their graphs are loaded.
    """
    if not jobs:
        store.take_in_log()
        return
    remove_abandoned(Path(tempfile.gettempdir()), SCRATCH_PREFIX)
    with contextlib.closing(_pool(jobs, settings)) as pool:
        feed = Feed(store, jobs, pool.pack, revise)
        board = Board(feed, jobs, pool.memory)
        crew, tally, outbox = _Crew(board), Tally(jobs, noun, progress), _Outbox(save, in_order)
        saved_at = time.monotonic()
        try:
            while True:
                crew.grow(slots := pool.slots())
                ended = crew.ended.wait(_TICK_SECONDS)
                for place, job, outcome in crew.news():
                    tally.count(job)
                    outbox.add(place, outcome)
                if crew.errors:
                    raise crew.errors[0]
                tally.report([activity for slot in slots if (activity := slot.activity())], feed.loading)
                if ended:
                    break
                if outbox.is_full() or time.monotonic() - saved_at >= save_seconds:
                    outbox.flush(everything=outbox.is_full())
                    saved_at = time.monotonic()
        finally:
            board.close()
            try:
                for place, _, outcome in crew.news():
                    outbox.add(place, outcome)
                outbox.flush(everything=True)
            finally:
                # A thread that is still inside DuckDB when Python exits would abort the process.
                if board.loading.acquire(timeout=2):
                    board.loading.release()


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


class _Crew:
    """A thread for each slot."""

    def __init__(self, board: Board) -> None:
        self.ended = threading.Event()
        self.errors: list[BaseException] = []
        self._board = board
        self._finished: queue.SimpleQueue[tuple[int, Outcome]] = queue.SimpleQueue()
        self._changed = threading.Condition()
        self._threads = self._working = self._uncollected_edges = 0

    def grow(self, slots: Sequence[Slot]) -> None:
        with self._changed:
            for slot in slots[self._threads :]:
                self._threads += 1
                self._working += 1
                threading.Thread(target=self._work, args=[slot, self._board.seat()], daemon=True).start()

    def news(self) -> list[tuple[int, Job, Outcome | None]]:
        """Return the jobs that have ended since the last call, each with its place, and its outcome if it ran."""
        news: list[tuple[int, Job, Outcome | None]] = []
        with self._changed:
            while not self._finished.empty():
                place, outcome = self._finished.get()
                news.append((place, outcome.job, outcome))
            self._uncollected_edges = 0
            self._changed.notify_all()
        while self._board.dropped:
            news.append((*self._board.dropped.popleft(), None))
        return news

    def _work(self, slot: Slot, seat: Seat) -> None:
        try:
            while job := self._next(slot, seat):
                assert seat.batch is not None and seat.place is not None
                if (outcome := slot.run(job, seat.batch.parcel)) is None:
                    break
                with self._changed:
                    self._finished.put((seat.place, outcome))
                    self._uncollected_edges += job.edges
                self._board.finish(seat, outcome)
                with self._changed:  # saving may have to wait for the catalog
                    self._changed.wait_for(lambda: self._uncollected_edges <= _MOST_UNSAVED_EDGES)
        except BaseException as error:
            self.errors.append(error)
        with self._changed:
            self._working -= 1
            if not self._working:
                self.ended.set()

    def _next(self, slot: Slot, seat: Seat) -> Job | None:
        if job := self._board.take_same_graph(seat):
            return job
        if seat.batch and seat.batch.edges >= LARGE_EDGES:
            slot.release()
        return self._board.take(seat)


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
        return sum(outcome.job.edges for outcome in self._waiting.values() if outcome) > _MOST_UNSAVED_EDGES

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

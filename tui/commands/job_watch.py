"""Within a command's process: report the jobs that are running, and stop those that the user picks."""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from extval_db.support.progress import notices

from .messages import Running, RunningJob

if TYPE_CHECKING:  # a command that runs no jobs need not import the runner
    from extval_db.runner.job import Job, Outcome
    from extval_db.runner.settings import Settings
    from extval_db.runner.worker import Worker


class JobWatch:
    def __init__(self, tell: Callable[[object], None]) -> None:
        self.unwanted: set[int] = set()  # the numbers of jobs to stop
        self._tell = tell
        self._numbers = itertools.count(1)
        self._running: dict[int, tuple[int, Job]] = {}  # by a job's identity, which holding the job keeps unique
        self._told = Running(())
        self._stopped: list[Job] = []
        self._unfinished: set[tuple[str, str]] = set()  # the graph's hash and the label

    def look_at(self, workers: Sequence["Worker"], settings: "Settings") -> None:
        from extval_db.runner.job import graph_of
        from extval_db.runner.worker import LocalWorker

        before, self._running, listed = self._running, {}, []
        for worker in workers:
            if (activity := worker.activity()) is None:
                continue
            job, graph = activity.job, graph_of(activity.job)
            number, _ = self._running[id(job)] = before.get(id(job)) or (next(self._numbers), job)
            if number in self.unwanted and isinstance(worker, LocalWorker):
                self._stopped.append(job)
                worker.stop(job)
                continue
            running = RunningJob(
                number,
                network=graph.name if graph else "",
                label=f"compiling {job.label}" if activity.compiling else job.label,
                seconds=int(time.monotonic() - activity.started),
                limit=job.own_settings(settings).timeout,
                share=round(activity.share, 2),
                can_stop=isinstance(worker, LocalWorker),
            )
            listed.append(running)
        if (now := Running(tuple(listed))) != self._told:
            self._told = now
            self._tell(now)

    def keeps(self, outcome: "Outcome") -> bool:
        """A stopped measure has neither crashed nor hit its limit, and any stored failure would say so in a verdict."""
        from extval_db.runner.measuring.job import BuiltInJob, OwnJob

        job = outcome.job
        if not self._stopped or not isinstance(job, BuiltInJob | OwnJob):
            return True
        if outcome.status == "error" and any(job is stopped for stopped in self._stopped):
            notices.info(
                "Stopped %s on %s. Nothing is stored, so the next run does it again.", job.label, job.graph.name
            )
        elif not any((job.graph.hash, need) in self._unfinished for need in job.needs):
            return True
        self._unfinished.add((job.graph.hash, job.label))
        return False

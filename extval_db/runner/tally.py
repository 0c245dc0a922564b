"""The progress of a run."""

import time
from collections.abc import Sequence
from datetime import timedelta

from extval_db.runner.job import Job, graph_of
from extval_db.runner.worker import Activity
from extval_db.support.progress import Progress, notices

_EDGES_PER_CALL = 5000  # the fixed cost of a job, in the same unit as its graph
_JOBS_SHOWN = 2


class Tally:
    """Counts finished jobs, and weighs each by its graph's edges for the time left."""

    def __init__(self, jobs: Sequence[Job], noun: str, progress: Progress) -> None:
        self._noun, self._progress = noun, progress
        self._jobs, self._weight = len(jobs), sum(map(_weight, jobs))
        self._jobs_done = self._weight_done = 0
        self._share = 0.0
        self._told_of_compiling = False

    def count(self, job: Job) -> None:
        self._jobs_done += 1
        self._weight_done += _weight(job)

    def report(self, running: Sequence[Activity], loading: str | None = None) -> None:
        """`loading` is the name of a graph that is being read from the catalog."""
        if not self._told_of_compiling and any(activity.compiling for activity in running):
            notices.info("Compiling kernels for this machine. Later runs reuse them.")
            self._told_of_compiling = True
        begun = sum(activity.share * _weight(activity.job) for activity in running)
        # A job's next step starts at 0 again, but a share that falls would mean a new phase to the display.
        self._share = min(max(self._share, (self._weight_done + begun) / self._weight), 1.0)
        doing = _described(running) or (f"{loading}: loading" if loading else "")
        self._progress(self._share, f"{self._jobs_done:,}/{self._jobs:,} {self._noun}s  {doing}")


def _weight(job: Job) -> int:
    return job.edges + _EDGES_PER_CALL


def _described(running: Sequence[Activity]) -> str:
    """Name the jobs that have run longest, as in `roads: detour 0:42 37%, louvain 0:05`."""
    by_graph: dict[str, list[str]] = {}
    for activity in sorted(running, key=lambda activity: activity.started)[:_JOBS_SHOWN]:
        words = ["compiling", activity.job.label] if activity.compiling else [activity.job.label]
        if seconds := int(time.monotonic() - activity.started):
            clock = str(timedelta(seconds=seconds))
            words.append(clock.removeprefix("0:").removeprefix("0"))
        if activity.share:
            words.append(f"{int(100 * activity.share)}%")
        graph = None if activity.compiling else graph_of(activity.job)
        by_graph.setdefault(f"{graph.name}: " if graph else "", []).append(" ".join(words))
    parts = [graph + ", ".join(jobs) for graph, jobs in by_graph.items()]
    if len(running) > _JOBS_SHOWN:
        parts.append(f"{len(running) - _JOBS_SHOWN} more")
    return "; ".join(parts)

"""The progress of a run."""

from collections.abc import Sequence

from extval_db.runner.job import Job
from extval_db.runner.slot import Slot
from extval_db.support.progress import Progress

_EDGES_PER_CALL = 5000  # the fixed cost of a job, in the same unit as its graph


class Tally:
    """Counts finished jobs, and weighs each by its graph's edges for the time left."""

    def __init__(self, jobs: Sequence[Job], noun: str, progress: Progress) -> None:
        self._noun, self._progress = noun, progress
        self._jobs, self._weight = len(jobs), sum(map(_weight, jobs))
        self._jobs_done = self._weight_done = 0

    def count(self, job: Job) -> None:
        self._jobs_done += 1
        self._weight_done += _weight(job)

    def report(self, slots: Sequence[Slot]) -> None:
        doing = ", ".join(list(dict.fromkeys(slot.activity for slot in slots if slot.activity))[:2])
        self._progress(self._weight_done / self._weight, f"{self._jobs_done:,}/{self._jobs:,} {self._noun}s  {doing}")


def _weight(job: Job) -> int:
    return job.edges + _EDGES_PER_CALL

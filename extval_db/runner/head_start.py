"""When a small graph first reaches a worker, its quick jobs are tried as one bundle, also those of later rounds.

The jobs are scheduled as ever, and then find their outcomes ready. Any that the bundle has left out run alone.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from extval_db.measures.registry import paper_measures
from extval_db.runner.job import Job, Outcome
from extval_db.runner.measuring.bundle import Bundle
from extval_db.runner.measuring.job import BuiltInJob

_MOST_EDGES = 500_000


class HeadStart:
    def __init__(self, jobs: Sequence[Job]) -> None:
        quick = set(paper_measures())
        self._untried: dict[str, dict[int, BuiltInJob]] = defaultdict(dict)  # by the graph's hash, and by place
        for place, job in enumerate(jobs):
            if isinstance(job, BuiltInJob) and job.name in quick and job.graph.m <= _MOST_EDGES:
                self._untried[job.graph.hash][place] = job
        self._ready: dict[tuple[str, str], Outcome] = {}
        self._tries_later_rounds = True

    def bundle(self, place: int, job: Job, waiting: dict[int, Any]) -> Bundle | None:
        """Return what to try before this job, given those of its graph that are due with it, by their place."""
        if not isinstance(job, BuiltInJob) or not (planned := self._untried.pop(job.graph.hash, None)):
            return None
        due = {place: job} | waiting
        last_due = max(due)
        now = [due[at] for at in planned if at in due]
        later = [planned[at] for at in planned if at > last_due] if self._tries_later_rounds else []
        return Bundle(job.graph, now + later) if len(now + later) > 1 else None

    def keep(self, tried: Outcome) -> None:
        """One failure is warning enough: hard graphs must not hold up the cheap measures of all others."""
        results = tried.value or {}
        self._tries_later_rounds &= len(results) == len(tried.job.jobs)
        for name, result in results.items():
            self._ready[tried.job.graph.hash, name] = dataclasses.replace(
                tried, value=result, seconds=result["seconds"]
            )

    def has(self, job: Job) -> bool:
        return isinstance(job, BuiltInJob) and (job.graph.hash, job.name) in self._ready

    def take(self, job: Job) -> Outcome | None:
        outcome = self._ready.pop((job.graph.hash, job.name), None) if isinstance(job, BuiltInJob) else None
        return outcome and dataclasses.replace(outcome, job=job)

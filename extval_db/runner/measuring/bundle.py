"""Several built-in measures of a small graph as one job. Passing each to a worker takes longer than most of them do."""

import contextlib
import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from extval_db.graph import Graph
from extval_db.measures.registry import builtin_measures
from extval_db.processes.limits import CallFailed
from extval_db.processes.usage import working_seconds
from extval_db.runner.job import FAILED, Job, Session, Setup, StoredGraph
from extval_db.runner.measuring.job import BuiltInJob, Result, kernels_of
from extval_db.runner.settings import Settings

# A call may take so many seconds, and one more for every so many edges. That much is lost where a measure is slow.
_LEAST_SECONDS = 1.0
_EDGES_PER_SECOND = 80_000


@dataclass(frozen=True)
class Bundle(Job):
    """Its value has the results by measure. It leaves out any that failed, and that must be run alone to tell why."""

    bytes_per_edge = BuiltInJob.bytes_per_edge
    splits = True
    label = "measures"

    graph: StoredGraph
    jobs: Sequence[BuiltInJob]  # each after those that it needs

    def own_settings(self, settings: Settings) -> Settings:
        quick = _LEAST_SECONDS + self.graph.m / _EDGES_PER_SECOND
        return dataclasses.replace(settings, timeout=min(settings.for_built_in(self.graph.m).timeout or quick, quick))

    def setups(self) -> list[Setup]:
        return [kernels_of(job.name) for job in self.jobs]

    def perform(self, session: Session) -> dict[str, Result]:
        """The expensive measures get calls of their own, so that one which is stopped costs no cheaper result."""
        results: dict[str, Result] = {}
        try:
            for _, jobs in itertools.groupby(sorted(self.jobs, key=_expense), _expense):
                results |= session.call(_compute, list(jobs), results)
        except CallFailed:
            if not results:
                raise
        return results

    def run(self, graph: Graph) -> dict[str, Result]:
        return _compute(graph, self.jobs, {})


def _expense(job: BuiltInJob) -> int:
    known = builtin_measures()
    return max(int(known[name].expensive) for name in (job.name, *job.needs))


def _compute(graph: Graph, jobs: Sequence[BuiltInJob], before: Mapping[str, Result]) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for job in jobs:
        earlier = {**(job.earlier or {}), **before, **results}
        if any(need not in earlier or earlier[need]["status"] in FAILED for need in job.needs):
            continue
        started = working_seconds()
        with contextlib.suppress(Exception):
            value = dataclasses.replace(job, earlier=earlier).run(graph)
            results[job.name] = value | {"seconds": working_seconds() - started}
    return results

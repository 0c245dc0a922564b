"""Tell the user of a job that holds up the run, and how to go on without it."""

import math
import time
from collections.abc import Sequence

from extval_db.runner.job import graph_of
from extval_db.runner.settings import Settings
from extval_db.runner.worker import Activity
from extval_db.support.hints import option
from extval_db.support.progress import notices

# A job is slow after so many seconds, and one more for every so many edges: ten times what linear work takes.
_SLOW_SECONDS = 10
_EDGES_PER_SECOND = 100_000
_LIMIT_IS_NEAR = 0.5  # a job that has used this share of its limit will soon end by itself


class Stragglers:
    """It speaks once for each label, as the advice is the same for all such jobs."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._told: set[str] = set()

    def look_at(self, running: Sequence[Activity]) -> None:
        for activity in running:
            job = activity.job
            spent = time.monotonic() - activity.started if activity.spent is None else activity.spent
            usual = _SLOW_SECONDS + job.edges // _EDGES_PER_SECOND
            if spent < usual or job.label in self._told or job.anytime:
                continue
            limit = job.own_settings(self._settings).timeout or math.inf
            if spent < _LIMIT_IS_NEAR * limit:
                self._told.add(job.label)
                notices.warning("%s", _advice(activity, spent, limit, usual))


def _advice(activity: Activity, spent: float, limit: float, usual: int) -> str:
    graph = graph_of(activity.job)
    job = f"{activity.job.label} on {graph.name}" if graph else activity.job.label
    end = "has no time limit" if limit == math.inf else f"is stopped after {limit:g} s"
    return (
        f"{job} is holding up the run: it has taken {spent:.0f} s, and {end}. "
        "Finished results are saved, and other commands can use them now. "
        f"To go on without it, press Ctrl-C and start again with {option('timeout', usual)}."
    )

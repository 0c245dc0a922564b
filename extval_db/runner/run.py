"""`run`: compute what is missing."""

import contextlib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.definitions import catalog_measures
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import CatalogLocked, Store
from extval_db.catalog.views import views_outdated
from extval_db.errors import UsageError
from extval_db.progress import Progress, counted, notices, silent
from extval_db.rows import Rows
from extval_db.runner.execute import execute
from extval_db.runner.feed import batches
from extval_db.runner.parameters import save_parameters, with_parameters
from extval_db.runner.plan import Plan, plan
from extval_db.runner.slot import LocalSlot, Result, Slot
from extval_db.runner.spool import drain
from extval_db.runner.worker import CAN_GUARD
from extval_db.sizes import parse_size

DEFAULT_TIMEOUT = 1800.0
_EDGES_PER_CALL = 5000  # the fixed cost of a job, in the same unit as its graph
_COLUMNS = ("name", "measure", "status", "seconds", "message")


def run(
    store: Store,
    measures: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    names: str | Iterable[str] | None = None,
    jobs: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    memory: int | str | None = None,
    retry: bool = False,
    parameters: Mapping[str, Any] | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Compute the missing results, and return a row per job: `name`, `measure`, `status`, `seconds`, `message`.

    `measures` are names of measures, groups, columns or metrics; what they need is computed too. `timeout` (seconds
    by the clock) and `memory` (bytes, or text like `4G`) limit each job. A stored failure is run again with `retry`,
    or when the limit that stopped it is higher. `parameters`, such as `{"avg_distance.method": "exact"}`, become the
    catalog's setting. A dry run returns the jobs with the status `missing`.
    """
    if jobs is not None and jobs < 1:
        raise UsageError("--jobs must be at least 1.")
    if timeout is not None and not timeout > 0:
        raise UsageError("--timeout must be a positive number of seconds.")
    timeout = None if timeout == math.inf else timeout
    limit = None if memory is None else parse_size(memory)
    if not dry_run:
        drain(store)
    with store.reading() as connection:
        known = with_parameters(catalog_measures(connection), parameters or {})
        outdated = views_outdated(connection, known)
        missing = plan(
            connection,
            known,
            measures=as_names(measures),
            where=where,
            names=as_names(names),
            timeout=timeout,
            memory=limit,
            retry=retry,
        )
    if missing.failures_kept:
        kept = counted(missing.failures_kept, "earlier failure")
        notices.info("Keeping %s; --retry or a higher limit runs them again.", kept)
    tasks = [task for tasks in missing.rounds for task in tasks]
    if dry_run:
        return Rows(_COLUMNS, [(task.name, name, "missing", None, None) for task in tasks for name in task.measures])
    if outdated:
        with store.writing() as connection:
            save_parameters(connection, known)
    if not tasks:
        return Rows(_COLUMNS, [])
    if not CAN_GUARD:
        notices.warning("On this system, a worker finishes its current job even if the run is killed outright.")
    slots = [LocalSlot() for _ in range(min(jobs or available_cores(), max(map(len, missing.rounds))))]
    tally = _Tally(missing, slots, progress)
    try:
        for tasks in missing.rounds:
            execute(store, batches(store, tasks, known, timeout, limit), slots, tally.add)
    finally:
        for slot in slots:
            slot.close()
        with contextlib.suppress(CatalogLocked):
            drain(Store(store.path, wait=1))
    return Rows(_COLUMNS, tally.rows)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Tally:
    """Collects finished jobs, and weighs each by its graph's edges for the time left."""

    def __init__(self, missing: Plan, slots: Sequence[Slot], progress: Progress) -> None:
        self.rows: list[tuple[Any, ...]] = []
        self._slots, self._progress = slots, progress
        tasks = [task for tasks in missing.rounds for task in tasks]
        self._tasks = {task.hash: task for task in tasks}
        self._jobs = sum(len(task.measures) for task in tasks)
        self._weight = sum((task.m + _EDGES_PER_CALL) * len(task.measures) for task in tasks)
        self._weight_done = 0

    def add(self, results: list[Result]) -> None:
        for result in results:
            task = self._tasks[result["hash"]]
            self._weight_done += task.m + _EDGES_PER_CALL
            self.rows.append((task.name, *(result.get(column) for column in _COLUMNS[1:])))
        doing = ", ".join(list(dict.fromkeys(slot.activity for slot in self._slots if slot.activity))[:2])
        self._progress(self._weight_done / self._weight, f"{len(self.rows):,}/{self._jobs:,} jobs  {doing}")

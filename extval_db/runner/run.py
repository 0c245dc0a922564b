"""`run`: compute what is missing."""

import contextlib
import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from extval_db.catalog.definitions import named_measures, stored_measures
from extval_db.catalog.origins import is_trusted
from extval_db.catalog.own_columns import taken_names
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.catalog.views import views_outdated
from extval_db.errors import CatalogError, UsageError
from extval_db.own.code import Code
from extval_db.own.runnable import runnable
from extval_db.processes.worker import CAN_GUARD, SCRATCH_PREFIX
from extval_db.rows import Rows
from extval_db.runner.execute import execute
from extval_db.runner.feed import Feed, loads
from extval_db.runner.parameters import save_measures, with_parameters
from extval_db.runner.plan import Plan, plan
from extval_db.runner.slot import LocalPool, Pool, Result
from extval_db.runner.spool import drain, remove_drafts
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, counted, notices, silent
from extval_db.support.sizes import parse_size
from extval_db.support.temporary_files import remove_abandoned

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
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Rows:
    """See `Catalog.run`."""
    if jobs is not None and jobs < 1:
        raise UsageError("--jobs must be at least 1.")
    if timeout is not None and not timeout > 0:
        raise UsageError("--timeout must be a positive number of seconds.")
    timeout = None if timeout == math.inf else timeout
    limit = None if memory is None else parse_size(memory)
    if not dry_run:
        drain(store)
        remove_drafts(store)
        remove_abandoned(Path(tempfile.gettempdir()), SCRATCH_PREFIX)
    with store.reading() as connection:
        stored = stored_measures(connection)
        outdated = views_outdated(connection, stored)
    named = named_measures(as_names(measures), stored)
    wanted = runnable(stored, named or stored, load=not dry_run, insist=bool(named))
    known = with_parameters(stored | wanted, parameters or {})
    with store.reading() as connection:
        missing = plan(
            connection,
            known,
            list(wanted),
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
    changed = {name: measure for name, measure in known.items() if measure != stored[name]}
    if changed or outdated:
        allowed = {name for name in changed if stored[name].origin is not None and is_trusted(stored[name])}
        with store.writing() as connection:
            save_measures(connection, changed, allowed)
    if not tasks:
        return Rows(_COLUMNS, [])
    own = {name for task in tasks for name in task.measures if known[name].origin is not None}
    code = {name: Code.read(known[name], taken_names(known, but=name)) for name in own}
    pool = _pool(scheduler, jobs, max(map(len, missing.rounds)))
    tally = _Tally(missing, pool, progress)
    try:
        for tasks in missing.rounds:
            execute(store, Feed(loads(store, tasks, known, code, timeout, limit)), pool, tally.add)
    finally:
        pool.close()
        with contextlib.suppress(CatalogError):  # the results stay beside the catalog, and the first error stands
            drain(Store(store.path, wait=1))
    return Rows(_COLUMNS, tally.rows)


def _pool(scheduler: str | None, jobs: int | None, most_tasks: int) -> Pool:
    if scheduler is not None:
        from extval_db.runner.cluster import Cluster

        return Cluster(scheduler, min(jobs or most_tasks, most_tasks))
    if not CAN_GUARD:
        notices.warning(
            "This system cannot fork: a worker finishes its job even if the run is killed outright, and for a command, "
            "the time by the clock is stored in place of CPU time and peak memory."
        )
    return LocalPool(min(jobs or available_cores(), most_tasks))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Tally:
    """Collects finished jobs, and weighs each by its graph's edges for the time left."""

    def __init__(self, missing: Plan, pool: Pool, progress: Progress) -> None:
        self.rows: list[tuple[Any, ...]] = []
        self._pool, self._progress = pool, progress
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
        doing = ", ".join(list(dict.fromkeys(slot.activity for slot in self._pool.slots() if slot.activity))[:2])
        self._progress(self._weight_done / self._weight, f"{len(self.rows):,}/{self._jobs:,} jobs  {doing}")

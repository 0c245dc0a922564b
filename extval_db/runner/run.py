"""`run`: compute what is missing."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from extval_db.catalog.measures.definitions import named_measures, signatures, stored_measures
from extval_db.catalog.measures.job_records import current_results
from extval_db.catalog.measures.origins import (
    Origin,
    code_origin,
    is_trusted,
)
from extval_db.catalog.measures.own_columns import taken_names
from extval_db.catalog.measures.results import SETTLED
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.catalog.views import views_outdated
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure
from extval_db.own.arguments import check_types, texts
from extval_db.own.code import Code
from extval_db.own.following.adopting import adopt_earlier_results
from extval_db.own.measures.disputing import warn_of_disputes
from extval_db.own.measures.history import announcing_versions, version_details
from extval_db.own.measures.runnable import runnable
from extval_db.own.measures.values import outside_bounds
from extval_db.rows import Rows
from extval_db.runner.job import Job, Outcome, StoredGraph
from extval_db.runner.measuring.job import BuiltInJob, OwnJob, result_row
from extval_db.runner.measuring.parameters import add_sweep, save_measures, with_parameters
from extval_db.runner.measuring.plan import Plan, plan
from extval_db.runner.measuring.spool import SPOOL_SECONDS, drain, draining, remove_drafts
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.runner.vetting import Vetting
from extval_db.support.hints import command, option
from extval_db.support.progress import Progress, counted, notices, silent

_COLUMNS = ("name", "measure", "status", "seconds", "message")


def run(
    store: Store,
    settings: Settings,
    measures: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    names: str | Iterable[str] | None = None,
    retry: bool = False,
    parameters: Mapping[str, Any] | None = None,
    dry_run: bool = False,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    progress: Progress = silent,
) -> Rows:
    """Plan the missing jobs of these measures on the chosen networks, run them, and return a row for each."""
    check_types(where=where, parameters=parameters, sweep=sweep)
    measures, names = texts("measures", measures), texts("names", names)
    if not dry_run:
        drain(store)
        remove_drafts(store)
    if sweep:
        if dry_run:
            raise UsageError(f"A sweep adds measures, which a dry run cannot. Add them with {command('add_measure')}.")
        measures, parameters = add_sweep(store, sweep, measures, parameters or {})
    with store.reading() as connection:
        stored = stored_measures(connection)
        outdated = views_outdated(connection, stored)
    named = named_measures(measures, stored)
    wanted = runnable(stored, named or stored, load=not dry_run, insist=bool(named))
    known = with_parameters(stored | wanted, parameters or {})
    with store.reading() as connection:
        chosen = select(connection, "graph_id, name, hash, n, m", where, names)
        graphs = {graph_id: StoredGraph(*graph) for graph_id, *graph in chosen.tuples}
        planned = plan(connection, graphs, known, list(wanted), settings, retry=retry, by_default=not named)
    if planned.failures_kept:
        kept = counted(planned.failures_kept, "earlier failure")
        notices.info("Keeping %s; %s or a higher limit runs them again.", kept, option("retry", True))
    if planned.left_out:
        groups = ",".join(sorted({known[name].group or name for name in planned.left_out}))
        count = counted(len(planned.left_out), "job")
        notices.info("Leaving out %s on large graphs; %s runs them.", count, option("measures", groups))
    if dry_run:
        return Rows(_COLUMNS, [(graph.name, name, "missing", None, None) for graph, name in planned.missing])
    changed = {name: measure for name, measure in known.items() if measure != stored[name]}
    if changed or outdated:
        allowed = {name for name in changed if stored[name].origin is not None and is_trusted(stored[name])}
        with store.writing() as connection:
            save_measures(connection, changed, allowed)
    own = [name for name in wanted if known[name].origin is not None]
    adopt_earlier_results(store, [known[name] for name in own])
    with announcing_versions(store, {name: stored[name] for name in own}):
        rows = _compute(store, _jobs(planned, known, settings), known, settings, progress)
    if any(Origin.of(known[name]).answers for name in own):
        warn_of_disputes(store, named, where, names)
    return rows


def _jobs(planned: Plan, known: dict[str, Measure], settings: Settings) -> list[Job]:
    own = {}
    for name in {name for _, name in planned.missing if known[name].origin is not None}:
        code = Code.read(name, code_origin(known[name].origin))
        own[name] = (known[name].definition(), code, taken_names(known, but=name))
    return [
        OwnJob(graph, *own[name]) if name in own else BuiltInJob(graph, name, known[name].parameters)
        for graph, name in planned.missing
    ]


def _compute(store: Store, jobs: list[Job], known: dict[str, Measure], settings: Settings, progress: Progress) -> Rows:
    keys = signatures(known)
    rows: list[tuple[Any, ...]] = []
    versions = {name: version_details(known[name]) for name in {job.label for job in jobs if isinstance(job, OwnJob)}}
    vetting = Vetting(jobs)
    out_of_bounds: dict[str, str] = {}  # a network for each column

    def revise(connection: Connection, due: list[Any]) -> list[Job | None]:
        stored = current_results(connection, {job.graph.hash for job in due}, keys)
        return [_given(job, stored[job.graph.hash]) for job in due]

    with draining(store) as keep:

        def save(outcomes: list[Outcome]) -> None:
            outcomes = vetting.passed(outcomes)
            results = [result_row(one, known[one.job.label], keys[one.job.label], settings) for one in outcomes]
            for name, result in {result["measure"]: result for result in results}.items():
                if name in versions:  # one row of each measure tells of the code of all
                    result["code"] = versions[name] | {"followed": vetting.parts(name)}
            keep(results)
            for outcome, result in zip(outcomes, results, strict=True):
                rows.append((outcome.job.graph.name, *(result[column] for column in _COLUMNS[1:])))
                if (measure := known[outcome.job.label]).origin is not None:
                    for column in outside_bounds(measure, result["counts"] | result["reals"]):
                        out_of_bounds.setdefault(column, outcome.job.graph.name)

        run_jobs(store, jobs, save, settings, progress, save_seconds=SPOOL_SECONDS, revise=revise)
    rows += [(job.graph.name, job.label, "error", None, reason) for job, reason in vetting.rejected()]
    for column, name in out_of_bounds.items():
        notices.warning("%s is outside its declared bounds, as on %s. Predictions keep to the bounds.", column, name)
    return Rows(_COLUMNS, rows)


def _given(job: Job, stored: Mapping[str, Mapping[str, Any]]) -> Job | None:
    """Return the job with the stored results that it needs, or None if another run has done it meanwhile."""
    if stored.get(job.label, {}).get("status") in SETTLED:
        return None
    if isinstance(job, BuiltInJob) and job.needs:
        return dataclasses.replace(job, earlier={need: dict(stored[need]) for need in job.needs if need in stored})
    return job

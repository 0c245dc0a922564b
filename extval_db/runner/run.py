"""`run`: compute what is missing."""

import dataclasses
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from extval_db.catalog.measures.definitions import named_measures, signatures, stored_measures
from extval_db.catalog.measures.job_records import current_results, stored_failures
from extval_db.catalog.measures.machines import doubts, shown_times
from extval_db.catalog.measures.origins import (
    Origin,
    code_origin,
    is_trusted,
)
from extval_db.catalog.measures.own_columns import is_timed, taken_names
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
from extval_db.rows import Row, Rows
from extval_db.runner.cores import uncrowded_jobs
from extval_db.runner.job import Job, Outcome, StoredGraph
from extval_db.runner.measuring.anytime import at_one_limit
from extval_db.runner.measuring.job import BuiltInJob, OwnJob
from extval_db.runner.measuring.parameters import add_sweep, save_measures, with_parameters
from extval_db.runner.measuring.plan import Plan, plan
from extval_db.runner.measuring.repeats import REPEAT_COLUMNS, against_stored
from extval_db.runner.measuring.rows import for_lack_of_extras, result_row
from extval_db.runner.measuring.spool import SPOOL_SECONDS, drain, draining, remove_drafts
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.runner.vetting import Vetting
from extval_db.support.hints import command, option
from extval_db.support.machine import this_machine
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
    again: bool = False,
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
        chosen = select(connection, "network_id, name, hash, n, m", where, names, skip_retired=True)
        graphs = {network_id: StoredGraph(*graph) for network_id, *graph in chosen.tuples}
        planned = plan(
            connection, graphs, known, list(wanted), settings, retry=retry, again=again, by_default=not named
        )
        planned = at_one_limit(connection, planned, known, named, settings.timeout)
    if planned.failures_kept:
        kept = counted(planned.failures_kept, "earlier failure")
        notices.info("Keeping %s; %s or a higher limit runs them again.", kept, option("retry", True))
    if planned.left_out:
        groups = ",".join(sorted({known[name].group or name for name in planned.left_out}))
        count = counted(len(planned.left_out), "job")
        notices.info("Leaving out %s on large graphs; %s runs them.", count, option("measures", groups))
    if planned.fills_in:
        notices.info("Times of unlike machines cannot be compared, so this one also takes those that others took.")
    if dry_run:
        return _planned_rows(store, planned)
    changed = {name: measure for name, measure in known.items() if measure != stored[name]}
    if changed or outdated:
        allowed = {name for name in changed if stored[name].origin is not None and is_trusted(stored[name])}
        with store.writing() as connection:
            save_measures(connection, changed, allowed)
    own = [name for name in wanted if known[name].origin is not None]
    adopt_earlier_results(store, [known[name] for name in own])
    with announcing_versions(store, {name: stored[name] for name in own}):
        rows = _compute(store, _jobs(planned, known, settings), known, settings, progress, again=again)
    if settings.fits_timeout:
        _tell_of_fitted_limits(rows, known)
    _warn_of_times(store, {name for _, name in planned.missing if is_timed(known[name])})
    if any(Origin.of(known[name]).answers for name in own):
        warn_of_disputes(store, named, where, names)
    return rows


def _planned_rows(store: Store, planned: Plan) -> Rows:
    """A job that has a stored failure is not missing: it would be tried again."""
    with store.reading() as connection:
        failed = stored_failures(connection)
    rows = []
    for graph, name in planned.missing:
        earlier = failed.get((graph.name, name))
        rows.append((graph.name, name, "retry" if earlier else "missing", None, earlier))
    return Rows(_COLUMNS, rows)


def _jobs(planned: Plan, known: dict[str, Measure], settings: Settings) -> list[Job]:
    own = {}
    for name in {name for _, name in planned.missing if known[name].origin is not None}:
        code = Code.read(name, code_origin(known[name].origin))
        own[name] = (known[name].definition(), code, taken_names(known, but=name))
    return [
        OwnJob(graph, *own[name]) if name in own else BuiltInJob(graph, name, known[name].parameters)
        for graph, name in planned.missing
    ]


def _tell_of_fitted_limits(rows: Rows, known: dict[str, Measure]) -> None:
    built_in = [row for row in rows if known[row["measure"]].origin is None]
    if stopped := sum(row["status"] == "timeout" and row["seconds"] is not None for row in built_in):
        message = "%s reached the default time limit for a graph of that size; a higher %s gives more time."
        notices.info(message, counted(stopped, "job"), option("timeout"))


def _warn_of_times(store: Store, measures: set[str]) -> None:
    if measures:
        with store.reading() as connection:
            times = [one for one in shown_times(connection).values() if one.measure in measures]
        for doubt in doubts(times):
            notices.warning("%s", doubt)


def _phases(jobs: list[Job], known: dict[str, Measure], settings: Settings) -> list[tuple[list[Job], Settings]]:
    """Timed jobs run when all others are done, and by default leave cores free."""
    timed = [job for job in jobs if is_timed(known[job.label])]
    others = [job for job in jobs if not is_timed(known[job.label])]
    is_chosen = settings.jobs is not None or settings.scheduler is not None
    quietly = settings if is_chosen or not timed else dataclasses.replace(settings, jobs=uncrowded_jobs())
    return [(others, settings), (timed, quietly)]


def _compute(
    store: Store, jobs: list[Job], known: dict[str, Measure], settings: Settings, progress: Progress, *, again: bool
) -> Rows:
    keys = signatures(known)
    rows: list[Row] = []
    stamp = {"run_started": datetime.now(UTC).replace(tzinfo=None).isoformat()}
    earlier: dict[tuple[str, str], Row | None] = {}  # what is stored of the jobs that are repeated, by name and measure
    versions = {name: version_details(known[name]) for name in {job.label for job in jobs if isinstance(job, OwnJob)}}
    vetting = Vetting(jobs)
    out_of_bounds: dict[str, str] = {}  # a network for each column

    def revised(job: Any, stored: dict[str, Row]) -> Job | None:
        if again:
            earlier[job.graph.name, job.label] = stored.get(job.label)
        elif _is_done(stored.get(job.label), known[job.label]):
            return None
        return _given(job, stored)

    def revise(connection: Connection, due: list[Any]) -> list[Job | None]:
        asked = {name: keys[name] for job in due for name in (job.label, *job.needs)}
        stored = current_results(connection, {job.graph.hash for job in due}, asked)
        return [revised(job, stored[job.graph.hash, job.graph.handover]) for job in due]

    with draining(store) as keep:

        def save(outcomes: list[Outcome]) -> None:
            outcomes = vetting.passed(outcomes)
            results = [result_row(one, known[one.job.label], keys[one.job.label], settings) for one in outcomes]
            for name, result in {result["measure"]: result for result in results}.items():
                if name in versions:  # one row of each measure tells of the code of all
                    result["code"] = versions[name] | {"followed": vetting.parts(name)}
            keep([result | stamp for result in results])
            for outcome, result in zip(outcomes, results, strict=True):
                measure = known[outcome.job.label]
                row = {column: result[column] for column in _COLUMNS[1:]} | {"name": outcome.job.graph.name}
                rows.append(row | against_stored(measure, result, earlier.pop((row["name"], measure.name), None)))
                if measure.origin is not None:
                    for column in outside_bounds(measure, result["counts"] | result["reals"]):
                        out_of_bounds.setdefault(column, outcome.job.graph.name)

        settled = {place: outcome for place, job in enumerate(jobs) if (outcome := for_lack_of_extras(job))}
        save(list(settled.values()))
        to_run = [job for place, job in enumerate(jobs) if place not in settled]
        for some, their_settings in _phases(to_run, known, settings):
            run_jobs(store, some, save, their_settings, progress, save_seconds=SPOOL_SECONDS, revise=revise)
    for job, reason in vetting.rejected():
        rows.append({"name": job.graph.name, "measure": job.label, "status": "error", "message": reason})
    for column, name in out_of_bounds.items():
        notices.warning("%s is outside its declared bounds, as on %s. Predictions keep to the bounds.", column, name)
    return Rows.from_dicts((*_COLUMNS, *REPEAT_COLUMNS) if again else _COLUMNS, rows)


def _is_done(stored: Row | None, measure: Measure) -> bool:
    """Whether another run has done the job meanwhile."""
    if stored is None or stored["status"] not in SETTLED:
        return False
    return not is_timed(measure) or stored["machine"] == this_machine()


def _given(job: Job, stored: Mapping[str, Mapping[str, Any]]) -> Job:
    """Return the job with the stored results that it needs."""
    if isinstance(job, BuiltInJob) and job.needs:
        return dataclasses.replace(job, earlier={need: dict(stored[need]) for need in job.needs if need in stored})
    return job

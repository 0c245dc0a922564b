"""`update`: to a study what make is to a program."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from extval_db.catalog.storage.connecting import revision
from extval_db.rows import Row, Rows
from extval_db.studies.describing.study_file import Step, StudyFile
from extval_db.studies.describing.tables import CODE
from extval_db.studies.updating import consent
from extval_db.studies.updating.freshness import Code, Stamp, code_now, code_parts, inputs_digest, output_states
from extval_db.studies.updating.own_code import stored_code
from extval_db.support.hints import command
from extval_db.support.progress import Progress, notices

COLUMNS = ("step", "name", "measure", "status", "seconds", "message")
_LASTING = ("refused", "conflict")
_REPEATING = ("retry", "again", "refresh")  # a step with one of these always has something to do


def update(
    catalog: Any, study: StudyFile, agrees: Callable[[str], bool], progress: Progress, *, dry_run: bool = False
) -> Rows:
    """Return a row for each thing that was done, or is to be done, and for each problem."""
    inputs, stamp = inputs_digest(study), Stamp.stored(catalog, study)
    if stamp and stamp.holds(catalog, study, inputs):
        return Rows.from_dicts(COLUMNS, stamp.problems)
    # These load numba, which an update with nothing to do has no time for.
    from extval_db.runner.warm import warm_workers
    from extval_db.studies.updating.inputs import require_paths
    from extval_db.studies.updating.plan import Plan
    from extval_db.studies.updating.work import Work

    require_paths(study)
    barred = consent.unconfirmed(study)
    if dry_run:
        return Rows.from_dicts(COLUMNS, Plan(catalog, study, barred).rows(stamp))
    if barred and agrees(consent.question(study, barred)):
        barred = []
    consent.confirm(study, [step for step in study.steps if step not in barred])
    if not study.of("run"):
        notices.info("%s has no table [run], so nothing is measured.", study.path.name)
    work, code = Work(catalog, study, barred, progress), code_parts(stored_code(catalog))
    with warm_workers():
        work.compute()
        work.conclude(stamp)
    rows = work.rows + _left_out(study, barred, work.rows, set(work.record.done))
    rows += [row | {"step": "run", "status": "conflict"} for row in catalog.disputes()]
    if not work.barred:
        _leave_stamp(catalog, study, inputs, code, rows)
    return Rows.from_dicts(COLUMNS, rows)


def run_built_in(catalog: Any, study: StudyFile, jobs: int | None, progress: Progress, *, warm_up: bool) -> Path:
    """Carry out one of extval's own study files, and return its report.

    With `warm_up`, other cores compile the main kernels while one ingests, beginning with those that are needed first.
    """
    from extval_db.intake.twin_job import twin_kernels
    from extval_db.map import PAPER_MAP
    from extval_db.measures.registry import builtin_measures, named, paper_measures
    from extval_db.models.twins.registry import DEFAULT
    from extval_db.runner.measuring.job import kernels_of
    from extval_db.runner.warm import warm_workers
    from extval_db.studies.updating.work import Work

    first = named([*PAPER_MAP.columns, *filter(None, [study.first])], builtin_measures())
    later = [name for name in paper_measures() if name not in first]
    ahead = [*map(kernels_of, first), twin_kernels(DEFAULT), *map(kernels_of, later)] if warm_up else []
    work = Work(catalog, study, [], progress)
    with warm_workers(ahead, jobs):
        work.compute()
    for row in work.rows:
        if row["status"] == "refused":
            notices.warning("%s was refused: %s", row["name"], row["message"])
    work.conclude(None)
    return study.of("report")[0].outputs[0]


def _left_out(study: StudyFile, barred: list[Step], done: list[Row], recorded: set[str]) -> list[Row]:
    """Code that has given all its values elsewhere, as in a pack, is only `skipped`."""
    has_news = any(row["step"] in ("ingest", "generate", "twin") and row["status"] != "refused" for row in done)
    if barred:
        notices.warning("Left out the tables that you have not confirmed; %s allows them.", command("update", yes=True))
    return [
        {
            "step": step.table,
            "name": step.name if step.table in CODE else None,
            "status": "skipped" if step.digest in recorded and not has_news else "unconfirmed",
            "message": consent.described(study, step),
        }
        for step in barred
    ]


def _leave_stamp(catalog: Any, study: StudyFile, inputs: str, before: Code, rows: list[Row]) -> None:
    """Leave none if the next update could have work, although nothing changes from now on."""
    code = stored_code(catalog)
    parts = code_parts(code)  # first, so that an edit from here on counts as news
    have_run = code["measures"].keys() & {row["measure"] for row in rows if row.get("measure")}
    was_edited = code_now(before) != before or any(code["measures"][name].state() == "stale" for name in have_run)
    repeats = any(step.arguments.get(key) for step in study.steps for key in _REPEATING)
    if was_edited or repeats or any(map(_is_worth_another_try, rows)):
        return
    problems = [{column: row.get(column) for column in COLUMNS} for row in rows if row["status"] in _LASTING]
    Stamp(inputs, list(revision(catalog.path)), output_states(study), parts, problems).save(catalog, study)


def _is_worth_another_try(row: Row) -> bool:
    """A job that ran and failed is stored, and is not due again."""
    is_stored = row["step"] in ("run", "twin") and row.get("seconds") is not None
    is_download = row["status"] == "refused" and "://" in str(row.get("name"))
    return (row["status"] == "error" and not is_stored) or is_download

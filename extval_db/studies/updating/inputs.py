"""The tables of a study file that bring in networks, and what has arrived, changed or left."""

from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.naming import NameBook
from extval_db.catalog.store import Store
from extval_db.catalog.studies import StudyRecord, current_names
from extval_db.errors import ExtvalError
from extval_db.intake.files import InputFile, ingest, ingest_files, input_files, retire_missing
from extval_db.intake.filing import Filing
from extval_db.intake.following import arrange, name_book
from extval_db.rows import Row, Rows
from extval_db.studies.describing.study_file import Step, StudyFile
from extval_db.studies.starter import starter_files, starter_folder
from extval_db.support.progress import Progress, counted, notices

_NAMED = 5


def require_paths(study: StudyFile) -> None:
    """A drive that is not mounted must not empty the study."""
    for step in study.of("ingest"):
        if lost := [path for path in step.arguments["paths"] if not path.exists()]:
            raise study.error((*step.place, "paths"), f"There is no file or folder {lost[0]}.")


def roots_of(study: StudyFile) -> list[Path]:
    starter = [starter_folder()] if study.of("starter") else []
    return [*starter, *(path for step in study.of("ingest") for path in step.arguments["paths"])]


def _filing(step: Step) -> Filing:
    return Filing.checked(*map(step.arguments.get, ("name", "collection", "tags", "model")))


def _files_of(study: StudyFile, step: Step) -> list[InputFile]:
    if step.table == "starter":
        return starter_files()
    return input_files(step.arguments["paths"], _filing(step), step.arguments["options"], study.own_files)


def _read(store: Any, study: StudyFile, step: Step, progress: Progress) -> Rows:
    if step.table == "starter":
        return ingest_files(store, starter_files(), progress=progress)
    if step.table == "fetch":
        rows: Rows = store.fetch(**step.arguments, progress=progress)
        return rows
    reading: dict[str, Any] = {key: step.arguments.get(key) for key in ("options", "metadata")}
    return ingest(store, step.arguments["paths"], _filing(step), **reading, but=study.own_files, progress=progress)


def _retire_missing(store: Store, study: StudyFile, record: StudyRecord, trial: NameBook | None = None) -> None:
    files: list[InputFile] = []
    for step in study.of("starter", "ingest"):
        with study.blaming(step):
            files += _files_of(study, step)
    retire_missing(store, files, [*roots_of(study), *map(Path, record.roots)], trial)


def try_bringing_in(store: Store, study: StudyFile, record: StudyRecord) -> tuple[list[Row], dict[str, str]]:
    """Store nothing. Return the rows of the files, and the names that would be `added`, `changed` or `retired`."""
    trial = name_book(store)

    def current() -> dict[str, str]:
        return {name: row.network_hash for name, row in trial.by_name.items() if row.is_current and not row.twin_of}

    before, read = current(), list[Row]()
    if not study.is_built_in:
        _retire_missing(store, study, record, trial)
    for step in study.of("starter", "ingest"):
        with study.blaming(step):
            read += ingest_files(store, _files_of(study, step), trial=trial)
    if not study.is_built_in:
        arrange(store, read, trial)
    return read, _differences(before, current())


def bring_in(store: Store, study: StudyFile, record: StudyRecord, progress: Progress) -> list[Row]:
    """Return a row for each network that is new, has changed or has left, and for each file that was refused.

    Only what this study file has ingested can leave. Networks that were added by hand stay.
    """
    before = current_names(store)
    if not study.is_built_in:
        _retire_missing(store, study, record)
    read: list[Row] = []
    for step in study.of("starter", "ingest", "fetch"):
        if step.table == "fetch" and record.done.get(step.digest) and not step.arguments.get("refresh"):
            continue
        with study.blaming(step):
            rows = _read(store, study, step, progress)
        if step.table == "fetch":
            if rows and not any(rows.column("name")):
                raise ExtvalError(f"The networks could not be fetched: {rows[-1]['message']}")
            record.done[step.digest] = "refused" not in rows.column("status")
        read += rows
    if not study.is_built_in:
        arrange(store, read)
    record.roots = [*map(str, roots_of(study))]
    return _changes(before, current_names(store), read)


def _differences(before: dict[str, str], after: dict[str, str]) -> dict[str, str]:
    changed = {name: "changed" if name in before else "added" for name in after if before.get(name) != after[name]}
    return changed | {name: "retired" for name in before if name not in after}


def _changes(before: dict[str, str], after: dict[str, str], read: list[Row]) -> list[Row]:
    messages = {row["name"]: row["message"] for row in read}
    changed = _differences(before, after)
    rows = [{"name": name, "status": status, "message": messages.get(name)} for name, status in changed.items()]
    for status, heading in [("added", "Arrived"), ("changed", "Changed"), ("retired", "Left the study")]:
        if names := [name for name in changed if changed[name] == status]:
            notices.info("%s: %s.", heading, some_of(names))
    rows += [row | {"name": row["source"]} for row in read if row["status"] == "refused"]
    return [row | {"step": "ingest"} for row in rows]


def some_of(names: list[str]) -> str:
    shown = ", ".join(names[:_NAMED])
    return shown if len(names) <= _NAMED else f"{counted(len(names), 'network')}, such as {shown}"

"""The tables `import` of a study file.

A row is stored once, for the network that its name first stands for. It says nothing of a later version of that file.
"""

import dataclasses
from typing import Any

from extval_db.catalog.measures.parts import file_digest
from extval_db.catalog.store import Store
from extval_db.catalog.studies import StudyRecord
from extval_db.own.imported.storing import Layout, RowKey, import_measure
from extval_db.own.measures.scoring import scoring
from extval_db.rows import Rows
from extval_db.studies.describing.study_file import Step
from extval_db.studies.updating.inputs import some_of
from extval_db.support.progress import counted, notices


def waiting_rows(step: Step, record: StudyRecord) -> set[RowKey] | None:
    """Return the rows that have found no network yet, or None if the table is new or has changed."""
    content = file_digest(str(step.arguments["path"]))
    match record.done.get(step.digest):
        case {"content": str(imported), "waiting": list(waiting)} if imported == content:
            return {(line, name) for line, name in waiting}
    return None


def import_table(store: Store, step: Step, record: StudyRecord) -> Rows:
    """Store the rows that are due, and return them."""
    given: Any = step.arguments.get
    path, waiting = given("path"), waiting_rows(step, record)
    if waiting == set():
        return Rows((), [])
    content = file_digest(str(path))
    layout = Layout(*(given(field.name) for field in dataclasses.fields(Layout)))
    declared = scoring(given("bounds"), given("higher_is_better"), given("title"))
    rows = import_measure(store, path, layout, given("name"), given("scale"), declared, only=waiting)
    unmatched = [[row["line"], row["name"]] for row in rows if row["status"] == "unmatched"]
    record.done[step.digest] = {"content": content, "waiting": unmatched}
    if imported := rows.column("status").count("imported"):
        notices.info("Imported %s.", counted(imported, "row"))
    if names := list(dict.fromkeys(name for _, name in unmatched if name)):
        notices.info("%s has rows that match no network yet: %s.", path.name, some_of(names))
    return rows

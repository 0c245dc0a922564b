"""The tables `import` of a study file.

A row belongs to the network that its name first stands for. It says nothing of a later version of that file.
"""

import dataclasses
from typing import Any

from extval_db.catalog.measures.parts import file_digest
from extval_db.catalog.store import Store
from extval_db.catalog.studies import StudyRecord
from extval_db.own.imported.storing import Import, Layout, Stored
from extval_db.own.measures.scoring import scoring
from extval_db.rows import Rows
from extval_db.studies.describing.study_file import Step
from extval_db.studies.updating.inputs import some_of
from extval_db.support.progress import counted, notices


@dataclasses.dataclass(frozen=True)
class Imported:
    """What a step has made of its table."""

    content: str = ""
    waiting: list[str] = dataclasses.field(default_factory=list)  # the names that have found no network yet
    matched: dict[str, int] = dataclasses.field(default_factory=dict)  # the id of each other name's network
    stored: Stored = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, recorded: Any) -> "Imported":
        match recorded:
            case {"content": str(content), "waiting": list(waiting), "matched": dict(matched), "stored": dict(stored)}:
                return cls(content, waiting, matched, stored)
        return cls()


def import_table(store: Store, step: Step, record: StudyRecord, *, again: bool) -> Rows:
    """Store the table if it has changed or a row has found its network. Otherwise return only the rows that wait."""
    given: Any = step.arguments.get
    content, last = file_digest(str(given("path"))), Imported.of(record.done.get(step.digest))
    is_due = again or last.content != content
    if not (is_due or last.waiting):
        return Rows((), [])
    layout = Layout(*(given(field.name) for field in dataclasses.fields(Layout)))
    declared = scoring(given("bounds"), given("higher_is_better"), given("title"))
    table = Import(store, given("path"), layout, given("name"), given("scale"), declared)
    unmatched = [line for line in table.lines if not line.graph]
    waiting = list(dict.fromkeys(line.name for line in unmatched if line.name))
    if waiting:
        notices.info("%s has rows that match no network yet: %s.", given("path").name, some_of(waiting))
    if not is_due and set(last.waiting) <= set(waiting):
        return table.report(unmatched)
    # The table is as old as it was if only the step's keys were edited, which gives the step another digest.
    earlier = [one for one in map(Imported.of, record.done.values()) if one.content == content]
    matched = {name: key for one in earlier for name, key in one.matched.items()}
    now = {line.name: table.network_ids[line.graph] for line in table.lines if line.graph}
    lines = [line for line in table.lines if not line.graph or matched.get(line.name) in (None, now[line.name])]
    stored = table.save(lines, instead_of=last.stored)
    record.done[step.digest] = dataclasses.asdict(Imported(str(content), waiting, now | matched, stored))
    rows = table.report(lines)
    notices.info("Imported %s.", counted(rows.column("status").count("imported"), "row"))
    return rows

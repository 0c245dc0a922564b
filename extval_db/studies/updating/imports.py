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
    matched: dict[str, str] = dataclasses.field(default_factory=dict)  # the key of each other name's network
    stored: Stored = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, recorded: Any) -> "Imported":
        match recorded:
            case {"content": str(content), "waiting": list(waiting), "matched": dict(matched), "stored": dict(stored)}:
                return cls(content, waiting, matched, stored)
        return cls()


def import_table(store: Store, step: Step, record: StudyRecord) -> Rows:
    """Store the rows that are due, and return them."""
    given: Any = step.arguments.get
    content, last = file_digest(str(given("path"))), Imported.of(record.done.get(step.digest))
    if last.content == content and not last.waiting:
        return Rows((), [])
    layout = Layout(*(given(field.name) for field in dataclasses.fields(Layout)))
    declared = scoring(given("bounds"), given("higher_is_better"), given("title"))
    table = Import(store, given("path"), layout, given("name"), given("scale"), declared)
    # It is as old as it was if only the step's keys were edited, which gives the step another digest.
    earlier = [one for one in map(Imported.of, record.done.values()) if one.content == content]
    matched = {name: key for one in earlier for name, key in one.matched.items()}
    lines = [line for line in table.lines if line.graph is None or matched.get(line.name, line.graph) == line.graph]
    if last.content == content:
        lines = [line for line in lines if line.name in last.waiting]
        added = table.save(lines)
        stored = last.stored | {name: [*last.stored.get(name, []), *keys] for name, keys in added.items()}
    else:
        stored = table.save(lines, instead_of=last.stored)
    waiting = list(dict.fromkeys(line.name for line in lines if line.name and not line.graph))
    matched |= {line.name: line.graph for line in lines if line.graph}
    record.done[step.digest] = dataclasses.asdict(Imported(str(content), waiting, matched, stored))
    rows = table.report(lines)
    if imported := rows.column("status").count("imported"):
        notices.info("Imported %s.", counted(imported, "row"))
    if waiting:
        notices.info("%s has rows that match no network yet: %s.", given("path").name, some_of(waiting))
    return rows

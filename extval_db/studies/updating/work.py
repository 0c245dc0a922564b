"""Carry out the steps of a study file."""

import copy
from collections.abc import Iterable
from typing import Any

from extval_db.catalog.selection import as_names, networks
from extval_db.catalog.studies import (
    StudyRecord,
    move_code,
    move_sources,
    moving,
    record_key,
    save_record,
    stored_record,
)
from extval_db.errors import ExtvalError
from extval_db.map import PAPER_MAP
from extval_db.output.safe_writing import write_whole
from extval_db.output.tables import save_rows
from extval_db.rows import Row, Rows
from extval_db.studies.describing.study_file import Step, StudyFile
from extval_db.studies.describing.tables import CODE, OUTPUTS, Arguments
from extval_db.studies.starter import IN_A_PACK, starter_folder
from extval_db.studies.updating import own_code
from extval_db.studies.updating.findings import changes, current_findings
from extval_db.studies.updating.freshness import Stamp, output_states
from extval_db.studies.updating.imports import import_table
from extval_db.studies.updating.inputs import bring_in
from extval_db.support.progress import Progress, counted, notices

_OLD_NEWS = ("unchanged", "undefined", "skipped", "imported")


class Work:
    """One update. `catalog` is a `Catalog`, whose methods the steps name. The steps in `barred` may not run."""

    def __init__(self, catalog: Any, study: StudyFile, barred: list[Step], progress: Progress) -> None:
        self.catalog, self.study, self.progress = catalog, study, progress
        self.barred = list(barred)
        self.rows: list[Row] = []
        self._key = record_key(catalog.path, study.path)
        self.record = StudyRecord() if study.is_built_in else stored_record(catalog, self._key)
        self._saved = copy.deepcopy(self.record)

    def compute(self) -> None:
        self._follow_move()
        self._add_code()  # first, so that a mistake there shows at once
        self.rows += bring_in(self.catalog, self.study, self.record, self.progress)
        self._save()
        for step in self._allowed("generate"):
            self._generate(step)
        if self.study.first and (first := self._runnable([self.study.first])):
            self._find_first(first)
        if self._twin_and_run() and any("where" in step.given for step in self._allowed("tag", "twin")):
            self._twin_and_run()  # their conditions may ask for values that have only just come
        self._import()
        for step in self._allowed("estimators"):
            if "where" not in step.arguments or networks(self.catalog, step.arguments["where"], columns="name"):
                self._call(step)
        digests = {step.digest for step in self.study.steps}
        self.record.done = {digest: what for digest, what in self.record.done.items() if digest in digests}
        self._save()

    def conclude(self, stamp: Stamp | None) -> None:
        """Say which findings have changed, and write the files that are out of date."""
        is_as_before = stamp is not None and stamp.is_of(self.catalog)
        if not (is_as_before or self.study.is_built_in):
            self.progress(0, "judging")
            self._judge()
        written = output_states(self.study)
        for step in self._allowed(*OUTPUTS):
            if not (stamp and is_as_before and stamp.outputs.get(step.digest) == written[step.digest]):
                self._write(step)

    def _judge(self) -> None:
        try:
            findings = current_findings(self.catalog, self.study)
        except ExtvalError:
            return  # the step that chose these metrics fails in the same way, and names its line
        self.rows += changes(self.record.findings, findings)
        self.record.findings |= findings
        self._save()

    def _allowed(self, *tables: str) -> list[Step]:
        return [step for step in self.study.of(*tables) if step not in self.barred]

    def _save(self) -> None:
        if self.study.is_built_in:
            return
        if self.record != self._saved:
            with self.catalog.writing() as connection:
                save_record(connection, self._key, self.record)
            self._saved = copy.deepcopy(self.record)

    def _follow_move(self) -> None:
        earlier, self.record.folder = self.record.folder, str(self.study.folder)
        if earlier in ("", self.record.folder):
            return
        move = moving({earlier: self.record.folder, IN_A_PACK: str(starter_folder())})
        self.record.roots = [*map(move, self.record.roots)]
        with self.catalog.writing() as connection:
            move_sources(connection, move)
            move_code(connection, move)
            save_record(connection, self._key, self.record)

    def _add_code(self) -> None:
        if self._allowed(*CODE):
            own_code.make_executable(self.study, self.record.executables)
            self.record.executables = []
        code = own_code.stored_code(self.catalog)
        for step in self._allowed(*CODE):
            if own_code.is_in_place(step, self.record.done.get(step.digest), code):
                continue
            try:
                self.record.done[step.digest] = own_code.add(self.catalog, self.study, step)
            except (ExtvalError, OSError) as error:
                if step.digest not in self.record.done:
                    raise self.study.error(step.place, error) from None
                # It has worked before, or elsewhere. Its values stand, and the rest of the study goes on.
                self.rows.append({"step": step.table, "name": step.name, "status": "error", "message": str(error)})
                self.barred.append(step)

    def _call(self, step: Step, **changed: Any) -> Rows:
        with self.study.blaming(step):
            rows: Rows = getattr(self.catalog, step.method)(**step.arguments | changed, progress=self.progress)
        return rows

    def _note(self, step: str, rows: Iterable[Row], verb: str = "", noun: str = "") -> bool:
        """Keep the rows that tell of work. Returns whether there are any."""
        news = [row | {"step": step} for row in rows if step == "run" or row["status"] not in _OLD_NEWS]
        self.rows += news
        if news and verb:
            notices.info("%s %s.", verb, counted(len(news), noun))
        return bool(news)

    def _generate(self, step: Step) -> None:
        model = step.arguments.get("model")
        if any(one.table == "models" and one.name == model for one in self.barred):
            return
        if model in own_code.stored_code(self.catalog)["models"]:
            [known] = self.catalog.list_models(model)
            if known["stale"] or known["state"] == "stale":
                limits = {key: step.arguments[key] for key in ("jobs", "timeout", "memory") if key in step.arguments}
                renewed = self.catalog.generate(model, renew=True, progress=self.progress, **limits)
                self._note("generate", renewed, "Renewed", "model graph")
        self._note("generate", self._call(step), "Generated", "model graph")

    def _runnable(self, names: list[str]) -> list[str]:
        """Leave out the measures that are barred, with their columns."""
        barred = [step.name for step in self.barred if step.table == "measures"]
        others = [step.name for step in self._allowed("measures")]
        return [name for name in names if name in others or not any(f"{name}_".startswith(f"{one}_") for one in barred)]

    def _find_first(self, first: list[str]) -> None:
        for step in self._allowed("run")[:1]:
            self._note("run", self._call(step, measures=[*PAPER_MAP.columns, *first]))
        for finding in current_findings(self.catalog, self.study, first).values():
            notices.info("\nA first finding: %s\nThe rest follows.\n", finding["finding"])

    def _twin_and_run(self) -> bool:
        """Returns whether a job has run."""
        for step in self._allowed("tag"):
            with self.study.blaming(step):
                self.catalog.tag(**step.arguments)
        for step in self._allowed("twin"):
            fits = (row | {"name": row["name"] or row["twin_of"]} for row in self._call(step))
            self._note("twin", fits, "Fitted", "twin")
        jobs: list[Row] = []
        for step in self._allowed("run"):
            named = measures_of(self.study, step, self.record)
            if (measures := self._runnable(named)) or not named:
                jobs += self._call(step, measures=measures)
        return self._note("run", jobs, "Ran", "job")

    def _import(self) -> None:
        again = False  # a later table's values replace those of an earlier one
        for step in self._allowed("import"):
            with self.study.blaming(step):
                rows = import_table(self.catalog, step, self.record, again=again)
            again |= any(row["status"] != "unmatched" for row in rows)
            self._note("import", rows)
            self._save()

    def _write(self, step: Step) -> None:
        path = step.arguments["path"]
        self.progress(0, f"writing {path.name}")
        self.catalog.refuse_as_output(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if step.table in ("plot", "report"):
                getattr(self.catalog, step.method)(**step.arguments)
            else:
                self._write_rows(step, dict(step.arguments))
        except (ExtvalError, OSError) as error:
            if self.study.is_built_in:
                raise
            message = str(self.study.error(step.place, error))
            self.rows.append({"step": step.table, "name": path.name, "status": "error", "message": message})
        else:
            self.rows.append({"step": step.table, "name": str(path), "status": "written"})

    def _write_rows(self, step: Step, arguments: Arguments) -> None:
        from extval_db.analysis.scoring.summary import latex_table

        path = arguments.pop("path")
        compared = as_names(arguments.pop("measures")) if step.table == "compare" else []
        rows = getattr(self.catalog, step.method)(*compared, **arguments)
        if step.table == "validity" and path.suffix == ".tex":
            write_whole(path, latex_table(rows))
        else:
            save_rows(rows, path)


def measures_of(study: StudyFile, step: Step, record: StudyRecord) -> list[str]:
    """Return those that a `run` names. A sweep stands for all its measures, and answers need each graph's place."""
    added = {one.name: record.done.get(one.digest) for one in study.of("measures")}
    named = [each for name in as_names(step.arguments.get("measures")) for each in added.get(name) or [name]]
    return [*PAPER_MAP.columns, *named] if named and study.of(*OUTPUTS) else named

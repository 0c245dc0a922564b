"""What an update would do, and how long that is likely to take. Nothing is stored, and nobody's code runs."""

from typing import Any

from extval_db.catalog.measures.definitions import named_measures, stored_measures
from extval_db.catalog.measures.durations import TWIN
from extval_db.catalog.measures.parts import file_digest
from extval_db.catalog.selection import networks
from extval_db.catalog.studies import measured_names, record_key, stored_record
from extval_db.errors import ExtvalError
from extval_db.measures.handed import extras_needed
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure
from extval_db.rows import Row
from extval_db.runner.duration import Durations, Estimate
from extval_db.studies.describing.study_file import Step, StudyFile
from extval_db.studies.describing.tables import CODE, OUTPUTS
from extval_db.studies.updating import own_code
from extval_db.studies.updating.consent import described
from extval_db.studies.updating.freshness import Stamp, output_states
from extval_db.studies.updating.imports import Imported
from extval_db.studies.updating.inputs import try_bringing_in
from extval_db.studies.updating.work import measures_of
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import counted, notices, without_notices

_PLANNED = {"added": "new", "changed": "changed", "retired": "leaves the study"}
_USUAL_N, _USUAL_DEGREE = 50_000, 10
_SAMPLING_MEASURE = "locality"  # drawing a graph takes about as long as this
_BRING_NETWORKS = ("ingest", "fetch", "generate", "twin")


class Plan:
    """No condition can be tested on a graph that is still to come, so each of those counts for every step."""

    def __init__(self, catalog: Any, study: StudyFile, unconfirmed: list[Step]) -> None:
        self._catalog, self._study, self._unconfirmed = catalog, study, unconfirmed
        self._record = stored_record(catalog, record_key(catalog.path, study.path))
        self._durations = Durations(catalog)
        self._coming: dict[str, int] = {}  # the edges of each graph, by name
        self._leaving: set[str] = set()
        self._unplaced: list[Step] = []  # code that must be added first
        self._rows: dict[tuple[str, str, str | None], Row] = {}

    def rows(self, stamp: Stamp | None) -> list[Row]:
        with without_notices():
            self._code()
            self._inputs()
            for step in self._study.of("twin"):
                self._twins(step, [name for name in self._coming if ("ingest", name, None) in self._rows])
            for step in self._study.of("generate"):
                self._graphs(step)
            for step in self._study.of("run"):
                self._jobs(step)
        for step in self._study.of("import"):
            last = Imported.of(self._record.done.get(step.digest))
            may_match = last.waiting and any(table in _BRING_NETWORKS for table, _, _ in self._rows)
            if may_match or last.content != file_digest(str(step.arguments["path"])):
                self._add("import", step.arguments["path"].name)
        is_due = stamp is None or bool(self._rows) or not stamp.is_of(self._catalog)
        for step in self._study.of(*OUTPUTS):
            if stamp is None or is_due or stamp.outputs.get(step.digest) != output_states(self._study)[step.digest]:
                self._add(step.table, str(step.arguments["path"]))
        self._tell()
        return list(self._rows.values())

    def _add(self, step: str, name: str, measure: str | None = None, **more: Any) -> None:
        self._rows[step, name, measure] = {"step": step, "name": name, "measure": measure, "status": "missing"} | more

    def _tell(self) -> None:
        work = [row["seconds"] for row in self._rows.values() if row["step"] in ("generate", "twin", "run")]
        jobs = next((step.arguments.get("jobs") for step in self._study.of("run")), None)
        if work:
            count = ("Up to " if self._coming else "") + counted(len(work), "job")
            notices.info("%s to do, which should take %s.", count, Estimate.of(work, jobs))

    def _code(self) -> None:
        code = own_code.stored_code(self._catalog)
        for step in self._study.of(*CODE):
            if not own_code.is_in_place(step, self._record.done.get(step.digest), code):
                self._unplaced.append(step)
                self._add(step.table, step.name, message=described(self._study, step))
        for step in self._unconfirmed:
            name = step.name if step.table in CODE else step.table
            self._add(step.table, name, status="unconfirmed", message=described(self._study, step))

    def _inputs(self) -> None:
        rows, differences = try_bringing_in(self._catalog, self._study, self._record)
        for row in rows:
            if row["status"] == "refused":
                self._add("ingest", row["source"], status="refused", message=row["message"])
            elif row["status"] not in ("unchanged", "skipped"):
                differences.setdefault(row["name"], "changed")  # a trial does not enter the weights that it gains
                self._leaving.add(row["name"])
                self._coming |= {} if row["status"] == "alias" else {row["name"]: row["m"]}
        self._leaving |= {name for name in differences if differences[name] == "retired"}
        for name, status in differences.items():
            self._add("ingest", name, message=_PLANNED[status])
        for step in self._study.of("fetch"):
            if not self._record.done.get(step.digest):
                self._add("fetch", str(step.arguments["sources"]), message="its jobs are not counted")

    def _dry(self, step: Step, **changed: Any) -> list[Row]:
        with self._study.blaming(step):
            return list(getattr(self._catalog, step.method)(**step.arguments | changed, dry_run=True))

    def _graphs(self, step: Step) -> None:
        model = step.arguments.get("model")
        if any(one.table == "models" and one.name == model for one in self._unplaced):
            self._add("generate", str(model), seconds=None, message="its graphs are not counted")
            return
        m = _likely_edges(step)
        for row in self._dry(step):
            if row["status"] == "added":
                self._coming[row["name"]] = m
                self._add("generate", row["name"], seconds=self._durations.seconds(_SAMPLING_MEASURE, m))

    def _twins(self, step: Step, arriving: list[str]) -> None:
        can_be_asked = self._catalog.exists() and not (arriving and "names" in step.arguments)
        due = [row for row in self._dry(step) if row["status"] == "missing"] if can_be_asked else []
        edges = self._durations.edges
        fits = [
            (row["twin_of"], row["seed"], edges[row["twin_of"]]) for row in due if row["twin_of"] not in self._leaving
        ]
        seeds = range(1, step.arguments.get("seeds", 1) + 1)
        variant = step.arguments.get("variant")
        for name, seed, m in [*fits, *((name, seed, self._coming[name]) for name in arriving for seed in seeds)]:
            twin = f"twin {seed} of {name}" + (f" ({variant})" if variant else "")
            self._add("twin", twin, seconds=self._durations.seconds(TWIN, m))
            self._coming |= {twin: m} | ({} if variant else {f"size {twin}": m})

    def _jobs(self, step: Step) -> None:
        named = measures_of(self._study, step, self._record)
        unplaced = [one for one in self._unplaced if one.table == "measures"]
        waiting = [one for one in unplaced if not named or any(f"{name}_".startswith(f"{one.name}_") for name in named)]
        ready = [name for name in named if not any(f"{name}_".startswith(f"{one.name}_") for one in waiting)]
        due: list[tuple[str, str]] = []
        known = builtin_measures()
        if self._catalog.exists():
            with self._catalog.reading() as connection:
                known = stored_measures(connection)
            if (ready or not named) and not (self._coming and "names" in step.arguments):
                due += [(row["name"], row["measure"]) for row in self._dry(step, measures=ready, sweep=None)]
            for one in waiting:
                due += [(name, one.name) for name in self._unmeasured(step, one)]
        with self._study.blaming(step):
            measures = named_measures(ready, known) if named else [name for name in known if _is_usual(known[name])]
        given = step.arguments.get("timeout", "auto")
        timeout = DEFAULT_TIMEOUT if given == "auto" else given
        jobs = [(name, measure, self._durations.edges[name]) for name, measure in due if name not in self._leaving]
        for measure in [*measures, *(one.name for one in waiting)]:
            jobs += [(name, measure, m) for name, m in self._coming.items()]
        for name, measure, m in jobs:
            self._add("run", name, measure, seconds=self._durations.seconds(measure, m, timeout))

    def _unmeasured(self, run: Step, code: Step) -> list[str]:
        try:
            chosen = networks(self._catalog, run.arguments.get("where") or "NOT retired", columns="name").column("name")
        except ExtvalError:  # the condition may name a column that is still to come
            chosen = list(self._durations.edges)
        with self._catalog.reading() as connection:
            done = measured_names(connection, code.name) if code.digest in self._record.done else set()
        return [name for name in chosen if name not in done]


def _is_usual(measure: Measure) -> bool:
    """Whether `run` computes it on a plain graph."""
    return not extras_needed(measure) and (measure.origin or {}).get("kind") != "imported"


def _likely_edges(step: Step) -> int:
    from extval_db.models.grids import preset

    given = step.arguments
    n = preset(given["name"], given.get("n"))[0].n if step.method == "generate_preset" else given.get("n", _USUAL_N)
    return round(_mean(n) * _mean(given.get("degree", _USUAL_DEGREE)) / 2)


def _mean(values: Any) -> float:
    numbers = [one for one in (values if isinstance(values, list) else [values]) if isinstance(one, int | float)]
    return sum(numbers) / max(len(numbers), 1)

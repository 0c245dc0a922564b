"""The networks that figures are drawn from: read once, and split into real ones and model configurations."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.questions.grid import grid_graphs, model_ids, numeric_columns, resolve_map
from extval_db.catalog.questions.overview import measures
from extval_db.catalog.questions.plotted import column_meanings, failed_jobs, model_configurations
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import literal
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.map import Axes
from extval_db.measures.spec import Measure, Metric
from extval_db.models.registry import PAPER_MODELS
from extval_db.plots.figure import RUN, NoData, Remedy, drawable
from extval_db.rows import Row
from extval_db.support.hints import option
from extval_db.support.progress import counted

if TYPE_CHECKING:
    from extval_db.analysis.study import Study

GENERATE = Remedy("generate_preset demo", "run")
INGEST = Remedy("ingest PATH", "run")
NOT_IMPORTED = "not imported"
OVER_LIMIT = ("timeout", "memory")
FAILURE_WORDS = {"timeout": "timed out", "memory": "ran out of memory", "error": "failed"}
MODEL_NAMES = {
    "girg": "GIRG",
    "chung_lu": "Chung–Lu",
    "er": "Erdős–Rényi",
    "barabasi-albert": "Barabási–Albert",
    "watts-strogatz": "Watts–Strogatz",
    "rmat": "R-MAT",
}
_USUAL_DEGREE = 10


@dataclass(frozen=True)
class Grid:
    """The model graphs that stand for a column, as one list of seeds per dot.

    Those in `lacking` would be among them, if they had a value and a place. `notes` say what is unusual about them.
    """

    configurations: list[list[Row]]
    lacking: list[Row]
    notes: list[str]


class Sample:
    """The rows of `networks` that meet `where`, and the map that they are drawn on.

    A condition that only real networks meet leaves the model graphs as they are, and the other way round. With
    `as_scored`, so does any condition that a real network meets, as in the analysis. `models` chooses the model graphs
    whatever `where` says.
    """

    def __init__(
        self,
        store: Store,
        where: str | None = None,
        *,
        as_scored: bool = False,
        axes: Axes = None,
        models: str | None = None,
    ) -> None:
        self.store, self.where = store, where if where and where.strip() else None
        self.study: Study | None = None  # a report's figures share that of its scores
        self.measures: dict[str, Measure] = measures(store)
        with store.reading() as connection:
            self.everything = list(select(connection))
            chosen = set(select(connection, "graph_id", where).column("graph_id")) if self.where else None
            self.map, named_models = resolve_map(connection, axes), model_ids(connection, models)
            self.numeric, self.meanings = numeric_columns(connection), column_meanings(connection)
            self._failures, self._configurations = failed_jobs(connection), model_configurations(connection)
        if chosen is not None and not chosen:
            raise UsageError(f"No network meets the condition {where}")
        self.selected = [row for row in self.everything if chosen is None or row["graph_id"] in chosen]
        self.real = [row for row in self._of_kind("real") if row["in_study"]]
        self.outside_study = [row for row in self._of_kind("real") if not row["in_study"]]

        chooses_real = any(row["kind"] == "real" for row in self.selected)
        chooses_models = not chooses_real and any(row["kind"] == "model" for row in self.selected)
        # The arguments that give the analysis functions the same graphs.
        self.scope: dict[str, Any] = {
            "where": self.where if chooses_real else None,
            "models": models if named_models else self.where if chooses_models else None,
            "axes": None if axes is None else self.map,
        }
        pool = self.everything if named_models or (as_scored and chooses_real) else self._of_kind("model")
        wanted = self._configurations.keys() & (named_models or self._configurations)
        self.models = [row for row in pool if row["graph_id"] in wanted]
        self._grid_models = [row for row in self.models if self.scope["models"] or row["model"] in PAPER_MODELS]

    @property
    def chosen_models(self) -> str | None:
        """The names of the grid's models, if the user chose them. Unnamed, they would pass for the paper's grid."""
        names = sorted({MODEL_NAMES.get(row["model"]) or row["model"] for row in self._grid_models})
        return drawable(", ".join(names)) if self.scope["models"] and names else None

    def _of_kind(self, kind: str) -> list[Row]:
        selected = [row for row in self.selected if row["kind"] == kind]
        return selected or [row for row in self.everything if row["kind"] == kind]

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        return {metric.name: metric for measure in self.measures.values() for metric in measure.metrics}

    @cached_property
    def _suppliers(self) -> dict[str, str]:
        return {column: name for name, measure in self.measures.items() for column in measure.column_names}

    @cached_property
    def _imported(self) -> set[str]:
        return {name for name, one in self.measures.items() if one.origin and Origin.of(one).kind == "imported"}

    def status(self, row: Row, column: str) -> str:
        """Return `ok`, `missing`, `not imported`, or the status of the job that gave no value."""
        if row[column] is not None:
            return "ok"
        if column not in self._suppliers:
            return "undefined"
        job = (row["graph_id"], measure := self._suppliers[column])
        status = self._failures.get(job, NOT_IMPORTED if measure in self._imported else "missing")
        gave_others = status == "missing" and any(row[name] is not None for name in self.measures[measure].column_names)
        return "undefined" if gave_others else status

    def is_known(self, row: Row, column: str) -> bool:
        """Whether the graph has this value, or is known to be beyond a limit."""
        return self.status(row, column) in ("ok", *OVER_LIMIT)

    def real_with(self, *columns: str, at_least: int = 1) -> list[Row]:
        """Return the real networks that have all these values."""
        rows = [row for row in self.real if all(row[column] is not None for column in columns)]
        if len(rows) < at_least:
            waiting = any(self.status(row, column) == "missing" for row in self.real for column in columns)
            cause = f"{'Too few' if rows else 'No'} real networks in the study set have {', '.join(columns)}."
            raise NoData(" ".join([cause, *self.stopped_note(*columns)]), RUN if waiting else INGEST)
        return rows

    def stopped_note(self, *columns: str) -> list[str]:
        """Return a sentence on the real networks that lack one of these values because of a limit, if any do."""
        count = sum(any(self.status(row, column) in OVER_LIMIT for column in columns) for row in self.real)
        return [f"Left out, since a time or memory limit was hit: {counted(count, 'real network')}."] if count else []

    def grid(self, column: str = "n", among: list[Row] | None = None, **settings: Any) -> Grid:
        """Return the catalog's grid for a column. `among` and `settings`, such as a degree, narrow its candidates."""
        candidates = [
            row
            for row in (self._grid_models if among is None else among)
            if all(row[name] in (value, None) for name, value in settings.items())
        ]
        by_id, dots = {row["graph_id"]: row for row in candidates}, defaultdict(list)
        if candidates:
            with self.store.reading() as connection:
                for member in grid_graphs(connection, column, list(by_id), self.map):
                    dots[member["dot"]].append(by_id.pop(member["graph_id"]))
        found = list(dots.values())
        kinds = {_kind_of_grid(seeds[0]) for seeds in found}
        drawn = {self._configurations[seeds[0]["graph_id"]] for seeds in found}
        # Another preset may add seeds on which it measures less. Their dot lacks nothing then.
        lacking = [
            row
            for graph_id, row in by_id.items()
            if (not found or _kind_of_grid(row) in kinds)
            and not (self._configurations[graph_id] in drawn and self.status(row, column) == "missing")
        ]
        return Grid(found, lacking, self._grid_notes(found, candidates, column, settings))

    def _grid_notes(self, found: list[list[Row]], candidates: list[Row], column: str, settings: Row) -> list[str]:
        notes = []
        of_paper = [seeds[0] for seeds in found if seeds[0]["model"] in PAPER_MODELS]
        degrees, spaces = ({row[key] for row in of_paper} - {None} for key in ("target_degree", "ground_space"))
        related = (metric.ground_space for metric in self.metrics.values() if column in (metric.name, metric.column))
        space = settings.get("ground_space") or next(related, "torus")
        if degrees - {settings.get("target_degree", _USUAL_DEGREE)}:
            notes.append(f"The models have degree {min(degrees):g}.")
        if spaces - {space}:
            notes.append(f"The GIRGs are on the {min(spaces)}, for lack of any on the {space}.")
        sizes = {seeds[0]["target_n"] for seeds in found} - {None}
        if len(sizes) == 1 and any(row["target_n"] not in sizes for row in candidates):
            notes.append(f"The models have n = {min(sizes):,}.")
        if not candidates and not settings and (others := sorted({row["model"] for row in self.models})):
            choice = option("models", f"model = {literal(others[0])}")
            notes.append(f"The grid has only the paper's models. {choice} draws another.")
        return notes

    def configurations(self) -> list[list[Row]]:
        """Group the grid's candidates that differ in nothing but their seed."""
        groups = defaultdict(list)
        for row in self._grid_models:
            groups[self._configurations[row["graph_id"]]].append(row)
        return list(groups.values())


def _kind_of_grid(row: Row) -> tuple[Any, ...]:
    return row["target_n"], row["target_degree"], row["ground_space"]


def configuration_name(row: Row) -> str:
    if row["target_n"] is None and "name" in row:  # it was generated elsewhere
        return str(row["name"])
    labels = {"β": "beta", "T": "temperature", "d": "dimension", "n": "target_n", "degree": "target_degree"}
    settings = {label: row[key] for label, key in labels.items()}
    if isinstance(row.get("model_parameters"), str):
        settings |= json.loads(row["model_parameters"])
    parts = [
        f"{label} = {value:.10g}" if isinstance(value, float) else f"{label} = {value}"
        for label, value in settings.items()
        if value is not None
    ]
    return ", ".join(filter(None, [MODEL_NAMES.get(row["model"], row["model"]), row["ground_space"], *parts]))

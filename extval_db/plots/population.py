"""A study's networks as the rows that figures draw, split into real ones and model configurations."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.questions.grid import grid_candidates, grid_graphs
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import literal
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.measures.spec import Metric
from extval_db.models.registry import PAPER_MODELS
from extval_db.plots.figure import RUN, NoData, Remedy, drawable
from extval_db.rows import Row, Rows
from extval_db.support.hints import option
from extval_db.support.progress import counted

GENERATE = Remedy("generate_preset demo", "run")
INGEST = Remedy("ingest PATH", "run")
NOT_IMPORTED = "not imported"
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
    """The rows of a study, so that a figure shows the networks and the grid that the scores stand on.

    `selected` are the rows of any kind that meet `where`. If no real network does, the study has them all, and the
    condition stands for `models` where model graphs meet it.
    """

    def __init__(self, store: Store, selection: Selection, metrics: Iterable[str] | None = None) -> None:
        self.where = selection.where if selection.where and selection.where.strip() else None
        meeting = _kinds_meeting(store, self.where) if self.where else {}
        if "real" not in meeting.values():
            models = self.where if "model" in meeting.values() else None
            selection = replace(selection, where=None, models=selection.models or models)
        self.study = study = Study(store, metrics, selection)
        self.store, self.map, self.measures = store, study.map, study.measures
        self.numeric = study.snapshot.numeric
        self.meanings = {name: meaning or name for name, meaning in study.snapshot.meanings.items()}

        self.everything = [study.snapshot.row(position) for position in range(len(study.snapshot))]
        self.selected = [row for row in self.everything if not self.where or row["network_id"] in meeting]
        chosen = self.selected if selection.where else self.everything
        real = [row for row in chosen if row["kind"] == "real" and not row["retired"]]
        self.real = [row for row in real if row["in_study"]]
        self.outside_study = [row for row in real if not row["in_study"]]
        model_ids = study.configurations.keys() & (study.model_ids or study.configurations)
        self.models = [row for row in self.everything if row["network_id"] in model_ids]
        self._grid_models = [row for row in self.models if study.model_ids or row["model"] in PAPER_MODELS]

    @property
    def chosen_models(self) -> str | None:
        """The names of the grid's models, if the user chose them. Unnamed, they would pass for the paper's grid."""
        names = sorted(MODEL_NAMES.get(model, model) for model in self.study.chosen_models)
        return drawable(", ".join(names)) if names else None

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
        measure = self._suppliers[column]
        if job := self.study.snapshot.jobs_without(column, measure).get(row["network_id"]):
            return str(job["status"])
        if self.study.times_behind(column):  # its other values may come from another machine
            return "missing"
        if measure in self._imported:
            return NOT_IMPORTED
        gave_others = any(row[name] is not None for name in self.measures[measure].column_names)
        return "undefined" if gave_others else "missing"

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

    def _members(self, column: str, ids: list[int]) -> Rows:
        """Most columns have the same grid, and the query takes longer than a figure."""

        def query() -> Rows:
            with self.store.reading() as connection:
                return grid_graphs(connection, self.study.snapshot, column, ids, self.map)

        return self.study.remembered(
            ("grid graphs", *grid_candidates(self.study.snapshot, column, self.map), *ids), query
        )

    def grid(self, column: str = "n", among: list[Row] | None = None, **settings: Any) -> Grid:
        """Return the catalog's grid for a column. `among` and `settings`, such as a degree, narrow its candidates."""
        candidates = [
            row
            for row in (self._grid_models if among is None else among)
            if all(row[name] in (value, None) for name, value in settings.items())
        ]
        by_id, dots = {row["network_id"]: row for row in candidates}, defaultdict(list)
        for member in self._members(column, list(by_id)) if candidates else ():
            dots[member["dot"]].append(by_id.pop(member["network_id"]))
        found = list(dots.values())
        kinds = {_kind_of_grid(seeds[0]) for seeds in found}
        drawn = {self.study.configurations[seeds[0]["network_id"]] for seeds in found}
        # Another preset may add seeds on which it measures less. Their dot lacks nothing then.
        lacking = [
            row
            for network_id, row in by_id.items()
            if (not found or _kind_of_grid(row) in kinds)
            and not (self.study.configurations[network_id] in drawn and self.status(row, column) == "missing")
        ]
        return Grid(found, lacking, self._grid_notes(found, candidates, column, settings))

    def _grid_notes(self, found: list[list[Row]], candidates: list[Row], column: str, settings: Row) -> list[str]:
        notes = []
        of_paper = [seeds[0] for seeds in found if seeds[0]["model"] in PAPER_MODELS]
        degrees = {row["target_degree"] for row in of_paper} - {None}
        spaces = {row["ground_space"] for row in of_paper} - {None}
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
            groups[self.study.configurations[row["network_id"]]].append(row)
        return list(groups.values())


def _kinds_meeting(store: Store, where: str) -> dict[int, str]:
    with store.reading() as connection:
        kinds = dict(select(connection, "network_id, kind", where).tuples)
    if not kinds:
        raise UsageError(f"No network meets the condition {where}")
    return kinds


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

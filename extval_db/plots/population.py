"""The networks that figures are drawn from: read once, and split into real ones and model configurations."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from extval_db.catalog.origins import Origin
from extval_db.catalog.overview import measures
from extval_db.catalog.plotted import column_meanings, failed_jobs
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure, Metric
from extval_db.plots.figure import RUN, NoData, Remedy
from extval_db.rows import Row

GENERATE = Remedy("generate_preset demo", "run")
INGEST = Remedy("ingest PATH", "run")
NOT_IMPORTED = "not imported"
MODEL_NAMES = {"girg": "GIRG", "chung_lu": "Chung–Lu", "er": "Erdős–Rényi"}
_RECIPE = ("model", "beta", "temperature", "dimension", "ground_space", "target_n", "target_degree")
_FEWEST_IN_A_GRID = 5
_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT")


@dataclass(frozen=True)
class Grid:
    """Model graphs, as one list of seeds per configuration. `notes` say where they differ from those asked for."""

    configurations: list[list[Row]]
    notes: list[str]


class Sample:
    """The rows of `networks` that meet `where`.

    A condition that only real networks meet leaves the model graphs as they are, and the other way round. With
    `as_scored`, so does any condition that a real network meets, as in the analysis.
    """

    def __init__(self, store: Store, where: str | None = None, *, as_scored: bool = False) -> None:
        self.store, self.where = store, where if where and where.strip() else None
        self.measures: dict[str, Measure] = measures(store)
        with store.reading() as connection:
            rows = select(connection)
            chosen = set(select(connection, "graph_id", where).column("graph_id")) if self.where else None
            self._failures, self.meanings = failed_jobs(connection), column_meanings(connection)
        if chosen is not None and not chosen:
            raise UsageError(f"No network meets the condition {where}")
        kinds = zip(rows.columns, rows.types or (), strict=True)
        self.numeric = [name for name, kind in kinds if _NUMERIC.fullmatch(kind) and name != "graph_id"]
        self.everything = list(rows)
        self.selected = [row for row in self.everything if chosen is None or row["graph_id"] in chosen]
        self.real = [row for row in self._of_kind("real") if row["in_study"]]
        self.outside_study = len(self._of_kind("real")) - len(self.real)
        self.models = self._of_kind("model")
        # The arguments that give the analysis functions the same real networks.
        chooses_real = any(row["kind"] == "real" for row in self.selected)
        chooses_models = not chooses_real and any(row["kind"] == "model" for row in self.selected)
        self.scope: dict[str, Any] = {
            "where": self.where if chooses_real else None,
            "models": self.where if chooses_models else None,
        }
        if as_scored and chooses_real:
            self.models = [row for row in self.everything if row["kind"] == "model"]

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
        measure = self._suppliers[column]
        return self._failures.get((row["graph_id"], measure), NOT_IMPORTED if measure in self._imported else "missing")

    def real_with(self, *columns: str, at_least: int = 1) -> list[Row]:
        """Return the real networks that have all these values."""
        rows = [row for row in self.real if all(row[column] is not None for column in columns)]
        if len(rows) < at_least:
            waiting = any(self.status(row, column) == "missing" for row in self.real for column in columns)
            cause = f"{'Too few' if rows else 'No'} real networks in the study set have {', '.join(columns)}."
            raise NoData(cause, RUN if waiting else INGEST)
        return rows

    def grid(self, ground_space: str = "torus", degree: float = 10, *, strict: bool = False) -> Grid:
        """Return the models of one degree, ground space and size. Unless `strict`, others stand in for absent ones."""
        degrees = Counter(row["target_degree"] for row in self.models)
        used = degree if strict or degree in degrees else max(degrees, key=degrees.__getitem__, default=degree)
        rows = [row for row in self.models if row["target_degree"] == used]
        if any(row["ground_space"] == ground_space for row in rows):
            rows = [row for row in rows if row["ground_space"] in (ground_space, None)]
        found = configurations(rows)
        sizes = Counter(seeds[0]["target_n"] for seeds in found)
        if max(sizes.values(), default=0) >= _FEWEST_IN_A_GRID:
            size = max(sizes, key=lambda size: (sizes[size], size))
            found = [seeds for seeds in found if seeds[0]["target_n"] == size]
        return self._described(found, ground_space, degree)

    def metric_grid(self, name: str, ground_space: str) -> Grid:
        """Return the models that the scores of this metric use too. Other columns have no rows in `grid_dots`."""
        dots = [dot for dot in self._grid_dots if dot["metric"] == name]
        if not dots:
            return self.grid(ground_space)
        used = {key: {dot[key] for dot in dots} | {None} for key in ("target_degree", "target_n", "ground_space")}
        rows = [row for row in self.models if all(row[key] in values for key, values in used.items())]
        return self._described(configurations(rows), ground_space, 10)

    @cached_property
    def _grid_dots(self) -> list[Row]:
        ids = ", ".join(str(row["graph_id"]) for row in self.models)
        columns = "metric, target_degree, target_n, ground_space"
        return list(self.store.query(f"SELECT DISTINCT {columns} FROM grid_dots_of([{ids}]::INTEGER[])"))

    def _described(self, found: list[list[Row]], ground_space: str, degree: float) -> Grid:
        notes = []
        degrees, spaces, sizes = (
            {seeds[0][key] for seeds in found} - {None} for key in ("target_degree", "ground_space", "target_n")
        )
        if degrees - {degree}:
            notes.append(f"The models have degree {min(degrees):g}, for lack of a grid of degree {degree:g}.")
        if spaces - {ground_space}:
            notes.append(f"The GIRGs are on the {min(spaces)}, for lack of any on the {ground_space}.")
        if len(sizes) == 1 and any(row["target_n"] not in sizes for row in self.models):
            notes.append(f"The models have n = {min(sizes):,}.")
        return Grid(found, notes)


def configurations(models: list[Row]) -> list[list[Row]]:
    """Group model graphs that differ in nothing but their seed."""
    groups = defaultdict(list)
    for row in models:
        groups[tuple(row[key] for key in _RECIPE)].append(row)
    return list(groups.values())


def configuration_name(row: Row) -> str:
    settings = {"β": "beta", "T": "temperature", "d": "dimension", "n": "target_n", "degree": "target_degree"}
    parts = [f"{label} = {row[key]:.10g}" for label, key in settings.items() if row[key] is not None]
    return ", ".join(filter(None, [MODEL_NAMES.get(row["model"], row["model"]), row["ground_space"], *parts]))

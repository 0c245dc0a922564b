"""The networks that figures are drawn from: read once, and split into real ones and model configurations."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from extval_db.catalog.overview import measures
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure, Metric
from extval_db.rows import Row

MODEL_NAMES = {"girg": "GIRG", "chung_lu": "Chung–Lu", "er": "Erdős–Rényi"}
_RECIPE = ("model", "beta", "temperature", "dimension", "ground_space", "target_n", "target_degree")
_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT")


@dataclass(frozen=True)
class Grid:
    """Model graphs, as one list of seeds per configuration. `notes` say where they differ from those asked for."""

    configurations: list[list[Row]]
    notes: list[str]


class Sample:
    """The rows of `networks` that meet `where`.

    A condition that only real networks meet leaves the model graphs as they are, and the other way round.
    """

    def __init__(self, store: Store, where: str | None = None) -> None:
        self.store, self.where = store, where if where and where.strip() else None
        self.measures: dict[str, Measure] = measures(store)
        with store.reading() as connection:
            rows = select(connection)
            chosen = set(select(connection, "graph_id", where).column("graph_id")) if self.where else None
            self._failures = {
                (graph_id, measure): status
                for graph_id, measure, status in connection.execute(
                    "SELECT graph_id, measure, status FROM results WHERE status != 'ok'"
                ).fetchall()
            }
            self.meanings: dict[str, str] = dict(
                connection.execute(
                    "SELECT column_name, coalesce(comment, column_name) FROM duckdb_columns() "
                    "WHERE table_name = 'networks' AND database_name = current_database()"
                ).fetchall()
            )
        if chosen is not None and not chosen:
            raise UsageError(f"No network meets the condition {where}")
        kinds = zip(rows.columns, rows.types or (), strict=True)
        self.numeric = [name for name, kind in kinds if _NUMERIC.fullmatch(kind) and name != "graph_id"]
        self.everything = list(rows)
        self.selected = [row for row in self.everything if chosen is None or row["graph_id"] in chosen]
        self.real = [row for row in self._of_kind("real") if row["in_study"]]
        self.outside_study = len(self._of_kind("real")) - len(self.real)
        self.models = self._of_kind("model")

    def _of_kind(self, kind: str) -> list[Row]:
        selected = [row for row in self.selected if row["kind"] == kind]
        return selected or [row for row in self.everything if row["kind"] == kind]

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        return {metric.name: metric for measure in self.measures.values() for metric in measure.metrics}

    @cached_property
    def _suppliers(self) -> dict[str, str]:
        return {column: name for name, measure in self.measures.items() for column in measure.column_names}

    def status(self, row: Row, column: str) -> str:
        """Return `ok`, `missing`, or the status of the job that gave no value."""
        if row[column] is not None:
            return "ok"
        if column not in self._suppliers:
            return "undefined"
        return self._failures.get((row["graph_id"], self._suppliers[column]), "missing")

    def grid(self, ground_space: str = "torus", degree: float = 10, *, strict: bool = False) -> Grid:
        """Return the models of one degree and ground space. Unless `strict`, the nearest stand in for absent ones."""
        rows, notes = self.models, []
        degrees = {row["target_degree"] for row in rows} - {None}
        if degrees and degree not in degrees and not strict:
            nearest = min(sorted(degrees), key=lambda other: abs(math.log(other / degree)))
            notes.append(f"There are no models of degree {degree:g}; these have degree {nearest:g}.")
            degree = nearest
        rows = [row for row in rows if row["target_degree"] == degree]
        spaces = {row["ground_space"] for row in rows if row["model"] == "girg"}
        if spaces and ground_space not in spaces and not strict:
            notes.append(f"There are no GIRGs on the {ground_space}; these are on the {min(spaces)}.")
            ground_space = min(spaces)
        rows = [row for row in rows if row["model"] != "girg" or row["ground_space"] == ground_space]
        return Grid(configurations(rows), notes)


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

"""The catalog as the analyses see it: read once, into arrays that are indexed by `graph_id`."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from extval_db.analysis.groups import related_groups
from extval_db.analysis.observed import Observed
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.questions import grid
from extval_db.catalog.questions import study as stored
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.map import Axes
from extval_db.measures.spec import Measure, Metric
from extval_db.models.twins.registry import preferred, variant_named
from extval_db.support import hints
from extval_db.support.progress import notices

T = TypeVar("T")
FEWEST_NETWORKS = 10


class Study:
    """All graphs of a catalog, and the choices that one question makes among them.

    `real` holds the ids of the study set, and `chosen` those of them that meet `where`. `columns` has every numeric
    column of `networks`, and `metrics` the wanted metrics. `group_by` is a column, or any SQL expression, whose equal
    values mark related networks.
    """

    def __init__(
        self,
        store: Store,
        metrics: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        models: str | None = None,
        variant: str | None = None,
        axes: Axes = None,
        group_by: str | None = None,
    ) -> None:
        self.store, self._variant = store, variant
        self._memo: dict[Hashable, Any] = {}
        with store.reading() as connection:
            wanted = stored.metric_names(connection, metrics)
            graphs = stored.all_graphs(connection)
            chosen = stored.study_set(connection, where).column("graph_id") if where else None
            self.measures: dict[str, Measure] = stored_measures(connection)
            self.map = grid.resolve_map(connection, axes)
            self.model_ids = grid.model_ids(connection, models)
            by_model = grid.graphs_by_model(connection) if self.model_ids else {}
            self._scales = {row["metric"]: row for row in stored.metric_scales(connection)}
            self._stopped = stored.stopped_jobs(connection)
            self._timing_errors = stored.timing_errors(connection)
            self._twins = stored.full_size_twins(connection)
            labels = select(connection, f"graph_id, ({group_by}\n)::VARCHAR", "in_study").tuples if group_by else []
        self.chosen_models = [model for model, ids in by_model.items() if {*ids} & {*(self.model_ids or ())}]
        self._labels = {graph_id: label for graph_id, label in labels if label is not None}
        ids = np.array(graphs.column("graph_id"), dtype=int)
        self.names: dict[int, str] = dict(zip(ids.tolist(), graphs.column("name"), strict=True))
        self.ids_by_hash: dict[str, int] = dict(zip(graphs.column("hash"), ids.tolist(), strict=True))
        self.real: Array = ids[np.array(graphs.column("in_study"), dtype=bool)]
        self.chosen: Array = self.real if chosen is None else np.array(chosen, dtype=int)
        self.added: Array = np.empty(0, dtype=int)
        numeric = graphs.columns[4:]
        table = np.full((len(numeric), int(ids.max(initial=0)) + 1), np.nan)
        table[:, ids] = np.array([values[4:] for values in graphs.tuples], dtype=float).reshape(-1, len(numeric)).T
        self.columns: dict[str, Array] = dict(zip(numeric, table, strict=True))
        declared = {metric.name: (metric, measure) for measure in self.measures.values() for metric in measure.metrics}
        self.metrics = {name: self._observed(*declared[name]) for name in wanted if name in declared}
        if variant is not None:
            self.twins(variant)

    def _observed(self, metric: Metric, measure: Measure) -> Observed:
        scale = self._scales[metric.name]
        values = self.columns[metric.name].copy()
        limits = np.full_like(values, np.nan)
        is_time = measure.origin is not None and metric.column.endswith("seconds")
        for graph_id, name, status, time_limit in self._stopped.tuples:
            if name == measure.name:
                values[graph_id] = scale["over_limit"]
                limits[graph_id] = time_limit if is_time and status == "timeout" and time_limit else np.nan
        return Observed(metric, measure, values, scale["over_limit"], scale["log_floor"], limits)

    def status(self, metric: Observed, graph_id: int) -> str:
        """Return `ok`, `timeout`, `memory` or `missing`."""
        statuses = self.remembered("statuses", lambda: {(row[0], row[1]): row[2] for row in self._stopped.tuples})
        plain = "missing" if np.isnan(metric.values[graph_id]) else "ok"
        return str(statuses.get((graph_id, metric.measure.name), plain))

    def timing_errors(self, metric: Observed) -> Array:
        """Return each graph's standard error of a measured time, in seconds; NaN if it is none, or was taken once."""
        errors = np.full(len(metric.values), np.nan)
        for graph_id, column, error in self._timing_errors.tuples:
            if column == metric.metric.column:
                errors[graph_id] = error
        return errors

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Keep what several metrics or predictors share."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def places(self, ids: Array) -> Array:
        return self.map.places({name: self.columns[name][ids] for name in self.map.columns})

    def placed(self, ids: Array) -> Array:
        """Say for each graph whether it has a place on the map."""
        return np.isfinite(self.places(ids).sum(axis=1))

    def row(self, graph_id: int) -> dict[str, float]:
        """Return the numbers that are known of one graph."""
        return {name: float(values[graph_id]) for name, values in self.columns.items() if np.isfinite(values[graph_id])}

    @cached_property
    def groups(self) -> Array:
        """A number that related networks of the study set share. Every other graph has one of its own."""
        groups = np.arange(len(self.columns["n"]))
        free = np.array([one for one in self.real.tolist() if one not in self._labels], dtype=int)
        own_columns = {name: values[free] for name, values in self.columns.items()}
        groups[free] = free[related_groups([self.names[one] for one in free.tolist()], own_columns)]
        first: dict[str, int] = {}
        for graph_id, label in self._labels.items():
            groups[graph_id] = first.setdefault(label, graph_id)
        return groups

    @cached_property
    def twin_counts(self) -> dict[str, int]:
        """How many networks have a twin, by variant."""
        return Counter(variant for variant, _ in {values[:2] for values in self._twins.tuples})

    @cached_property
    def variant(self) -> str | None:
        """The variant of the twins that are scored and shown, if there are any."""
        if self._variant is not None:
            return variant_named(self._variant).name
        best = preferred(self.twin_counts) if self.twin_counts else None
        if len(self.twin_counts) > 1:
            notices.info("The twins are of the variant %s; %s chooses another.", best, hints.option("variant"))
        return best

    def twins(self, variant: str | None = None) -> Array:
        """Return a row per twin: the real network's id, the twin's id, and whether the fit reached the network."""
        name = variant_named(variant).name if variant else self.variant
        rows = [rest for its_variant, *rest in self._twins.tuples if its_variant == name]
        if variant is not None and not rows:
            fit = hints.command("twin", variant=variant)
            raise UsageError(f"The catalog has no twins of the variant {variant!r}. {fit} fits them.")
        return np.array(rows, dtype=int).reshape(-1, 3)

    def add_graphs(self, rows: Sequence[Mapping[str, float]]) -> Array:
        """Take in graphs that are not in the catalog, by their known numbers. Returns the ids that they get."""
        first = len(self.columns["n"])
        unknown = np.full(len(rows), np.nan)
        for name, values in self.columns.items():
            self.columns[name] = np.append(values, [row.get(name, np.nan) for row in rows])
        for name, one in self.metrics.items():
            values, limits = np.append(one.values, unknown), np.append(one.time_limits, unknown)
            self.metrics[name] = dataclasses.replace(one, values=values, time_limits=limits)
        self._memo.clear()
        vars(self).pop("groups", None)
        self.added = np.arange(first, first + len(rows))
        return self.added


def how_to_get_a_grid() -> str:
    return f"Add model graphs with {hints.command('generate_preset', 'demo')}, then {hints.command('run')}."

"""The catalog as the analyses see it: read once, into arrays that are indexed by `network_id`."""

import copy
import dataclasses
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from extval_db.analysis.groups import GROUPED_BY, related_groups
from extval_db.analysis.observed import Observed, log_floor_of
from extval_db.analysis.selection import EVERYTHING, Selection
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.machines import Times, tell_of_times
from extval_db.catalog.measures.own_columns import holds_seconds
from extval_db.catalog.questions import grid
from extval_db.catalog.questions import study as stored
from extval_db.catalog.questions.plotted import model_configurations
from extval_db.catalog.questions.snapshot import OVER_LIMIT, Snapshot
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.map import PAPER_MAP
from extval_db.measures.handed import extras_needed
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure, Metric
from extval_db.models.random_extras import usual_extras
from extval_db.models.twins.registry import CONTROL, preferred, variant_named
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import notices

T = TypeVar("T")
FEWEST_NETWORKS = 10
_FEWEST_CONFIGURATIONS = 5  # of a grid
_PAPER_MODELS = ("er", "chung_lu", "girg")
_MEETING = ("in_study", "kind", "network_id")
_BARE = (*_MEETING, "name", "model", "tags", "n", "m", "target_n")


class Study:
    """The values of a catalog, and the choices that one selection makes among them.

    `real` holds the ids of the study set, and `columns` each numeric column of `networks`. A `narrow` study loads of
    users' measures only those behind its metrics and its map. With `among`, it has only the networks with these ids.
    A `bare` one has only the columns that it takes to expect its metrics from model graphs and twins.
    """

    def __init__(
        self,
        store: Store,
        metrics: str | Iterable[str] | None = None,
        selection: Selection = EVERYTHING,
        *,
        narrow: bool = False,
        among: list[int] | None = None,
        bare: bool = False,
    ) -> None:
        self.store, self.selection = store, selection
        with store.reading() as connection:
            self._wanted = stored.metric_names(connection, metrics)
            meeting = None if selection.where is None else select(connection, ", ".join(_MEETING), selection.where)
            self.measures: dict[str, Measure] = stored_measures(connection)
            self.map = grid.resolve_map(connection, selection.axes)
            self._hunted = list(grid.hunted_graphs(connection))
            self.model_ids = grid.model_ids(connection, selection.models)
            self._labels = stored.group_labels(connection, selection.group_by)
            without, only = self._unasked() if narrow else (), self._bare_columns() if bare else None
            self.snapshot = Snapshot(store, connection, without=without, among=among, only=only)
            self.twin_counts = stored.twin_counts(connection)
        loaded = self.snapshot.columns
        if meeting is None:
            meeting = Rows(_MEETING, list(zip(*(loaded[name] for name in _MEETING), strict=True)))
        self._meeting = meeting
        ids = np.array(loaded["network_id"], dtype=int)
        self.names: dict[int, str] = dict(zip(loaded["network_id"], loaded["name"], strict=True))
        self.real: Array = ids[np.array(loaded["in_study"], dtype=bool)]
        self.added: Array = np.empty(0, dtype=int)
        self.columns: dict[str, Array] = {name: _by_id(ids, loaded[name]) for name in self.snapshot.numeric}
        self._memo: dict[Hashable, Any] = {}
        self._told: set[Times] = set()
        if selection.variant is not None:
            self.twins(selection.variant)

    def _unasked(self) -> list[Measure]:
        """An own measure with the name of a built-in column is read in its place, so it always counts as asked for."""
        built_in = (name for measure in builtin_measures().values() for name in measure.column_names)
        asked = {*self._wanted, *self.map.columns, *built_in}
        return [measure for measure in self.measures.values() if asked.isdisjoint(measure.column_names)]

    def _bare_columns(self) -> set[str]:
        metrics = [one for measure in self.measures.values() for one in measure.metrics if one.name in self._wanted]
        return {*_BARE, *GROUPED_BY, *self.map.columns, *self._wanted, *(metric.column for metric in metrics)}

    @cached_property
    def metrics(self) -> dict[str, Observed]:
        """The wanted metrics."""
        declared = {metric.name: (metric, measure) for measure in self.measures.values() for metric in measure.metrics}
        usable = [name for name in self._wanted if name in declared and name in self.columns]
        self.tell_of_times(usable)
        return {name: self._observed(*declared[name]) for name in usable}

    def times_behind(self, name: str) -> Times | None:
        """Return whose times a column or metric holds, if extval took them."""
        column = self.snapshot.metrics.get(name, {}).get("column_name", name)
        return self.snapshot.times.get(column.removesuffix("_seconds")) if column.endswith("_seconds") else None

    def tell_of_times(self, names: Iterable[str]) -> None:
        """Name the machine behind the times among these columns and metrics, and what limits their use, once."""
        untold = [times for times in dict.fromkeys(map(self.times_behind, names)) if times and times not in self._told]
        self._told.update(untold)
        tell_of_times(untold)

    @property
    def meeting(self) -> list[int]:
        """The networks of any kind that meet `where`."""
        return self._meeting.column("network_id")

    def require_a_network(self) -> None:
        if self.selection.where and not self._meeting:
            raise UsageError(f"No network meets the condition {self.selection.where}")

    @cached_property
    def chosen(self) -> Array:
        """The networks of the study set that meet `where`."""
        return np.array(stored.within_study(self._meeting, self.selection.where).column("network_id"), dtype=int)

    @cached_property
    def configurations(self) -> dict[int, tuple[object, ...]]:
        """What the seeds of one configuration share, for each model graph that is not stale."""
        with self.store.reading() as connection:
            return model_configurations(connection)

    @cached_property
    def chosen_models(self) -> list[str]:
        """The models of the grid, if the selection names any."""
        return sorted({self.value(one, "model") for one in self.model_ids or ()} - {None})

    @cached_property
    def paper_models(self) -> list[int]:
        """The graphs that the grid is chosen from, unless the selection names others."""
        columns = zip(*(self.snapshot.columns[name] for name in ("network_id", "kind", "model", "tags")), strict=True)
        return [
            one
            for one, kind, model, tags in columns
            if kind == "model" and model in _PAPER_MODELS and grid.HUNTED not in tags
        ]

    def value(self, network_id: int, column: str) -> Any:
        """Return one cell of `networks`, of any type."""
        return self.snapshot.columns[column][self.snapshot.positions_by_id[network_id]]

    def metric(self, name: str) -> Observed:
        return self.metrics[stored.metric_named(self.snapshot.metrics.values(), name)]

    def is_on_an_axis(self, metric: Observed) -> bool:
        """A map that holds the answer predicts it, which shows nothing."""
        return self.map != PAPER_MAP and bool({metric.name, metric.metric.column} & {*self.map.columns})

    @property
    def map_shows_size(self) -> bool:
        """Whether an axis is a function of n and m, or could be one, as a user's own column can."""
        own = {name for measure in self.measures.values() if measure.origin for name in measure.column_names}
        return bool({"n", "m", "avg_degree", "density", *own} & {*self.map.columns})

    def _observed(self, metric: Metric, measure: Measure) -> Observed:
        values = self.columns[metric.name].copy()
        unhunted = np.where(np.isin(np.arange(len(values)), self._hunted), np.nan, values)
        log_floor = log_floor_of(metric, unhunted, self.real)
        over_limit = -np.inf if metric.higher_is_better else np.inf
        limits = np.full_like(values, np.nan)
        is_time = holds_seconds(measure, metric.column)
        for network_id, job in self.snapshot.jobs_without(metric.column, measure.name).items():
            if job["status"] in OVER_LIMIT:
                values[network_id] = over_limit
            if is_time and job["status"] == "timeout" and job["time_limit"]:
                limits[network_id] = job["time_limit"]
        return Observed(metric, measure, values, over_limit, log_floor, limits)

    def status(self, metric: Observed, network_id: int) -> str:
        """Return `ok`, `timeout`, `memory` or `missing`."""
        job = self.snapshot.jobs_without(metric.metric.column, metric.measure.name).get(network_id)
        if job is not None and job["status"] in OVER_LIMIT:
            return str(job["status"])
        return "missing" if np.isnan(metric.values[network_id]) else "ok"

    def crashed(self, metric: Observed, ids: Array) -> Array:
        """Return those of the graphs whose job ended in an error."""
        jobs = self.snapshot.jobs_without(metric.metric.column, metric.measure.name)
        errors = [one for one, job in jobs.items() if job["status"] not in (*OVER_LIMIT, "undefined")]
        return ids[np.isin(ids, errors)]

    def unmeasured(self, metric: Observed, ids: Array) -> Array:
        """Return those of the graphs that could have a value, but have none and no failure."""
        tried = list(self.snapshot.jobs_without(metric.metric.column, metric.measure.name))
        return ids[np.isnan(metric.values[ids]) & ~np.isin(ids, tried)]

    @cached_property
    def time_limits(self) -> dict[str, float]:
        """The highest time limit that each measure had on the study set."""
        with self.store.reading() as connection:
            return dict(stored.time_limits(connection, self.real.tolist()).tuples)

    def timing_errors(self, metric: Observed) -> Array:
        """Return each graph's standard error of a measured time, in seconds; NaN if it is none, or was taken once."""
        errors = np.full(len(metric.values), np.nan)
        if self.times_behind(metric.name):
            with self.store.reading() as connection:
                found = stored.timing_errors(connection, metric.metric.column)
            for network_id, error in found.tuples:
                if network_id in self.names:  # a run may have added some since
                    errors[network_id] = error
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

    def row(self, network_id: int) -> dict[str, float]:
        """Return the numbers that are known of one graph."""
        numbers = {name: float(values[network_id]) for name, values in self.columns.items()}
        return {name: value for name, value in numbers.items() if np.isfinite(value)}

    @cached_property
    def groups(self) -> Array:
        """A number that related real networks share. Those outside the study set do not sway its groups."""
        studied = set(self.real.tolist())
        outside = [one for one in self.names if one not in studied and self.value(one, "kind") == "real"]
        return self._groups_within(self.real.tolist(), outside)

    def grouping_only(self, ids: Array) -> "Study":
        """Return this study with the groups that these networks form by themselves, which is quick if they are few."""
        study = copy.copy(self)
        study.groups = self.remembered(("groups", ids.tobytes()), lambda: self._groups_within(ids.tolist()))
        return study

    def _groups_within(self, *parts: list[int]) -> Array:
        groups = np.arange(len(self.columns["n"]))
        for part in parts:
            free = np.array([one for one in part if one not in self._labels], dtype=int)
            own_columns = {name: values[free] for name, values in self.columns.items()}
            groups[free] = free[related_groups([self.names[one] for one in free.tolist()], own_columns)]
        first: dict[str, int] = {}
        for network_id, label in self._labels.items():
            groups[network_id] = first.setdefault(label, network_id)
        return groups

    @cached_property
    def variant(self) -> str | None:
        """The variant of the twins that are scored and shown, if there are any."""
        if self.selection.variant is not None:
            return variant_named(self.selection.variant).name
        best = preferred(self.twin_counts) if self.twin_counts else None
        if len(self.twin_counts.keys() - {CONTROL}) > 1:
            notices.info("The twins are of the variant %s; %s chooses another.", best, hints.option("variant"))
        return best

    def twins(self, variant: str | None = None) -> Array:
        """Return a row per twin: the real network's id, the twin's id, and whether the fit reached the network."""
        twins = self.twins_of_variant(variant_named(variant).name if variant else self.variant)
        if variant is not None and not len(twins):
            fit = hints.command("twin", variant=variant)
            raise UsageError(f"The catalog has no twins of the variant {variant!r}. {fit} fits them.")
        return twins

    def twins_of_variant(self, name: str | None) -> Array:
        """As `twins`, but there may be none."""
        twins = [twin for twin in self.snapshot.twins if twin["variant"] == name]
        rows = [(twin["real_network_id"], twin["network_id"], twin["reached"]) for twin in twins]
        return np.array(rows, dtype=int).reshape(-1, 3)

    def grid_dots(self, model_ids: list[int] | None) -> Rows:
        """Return a row for each metric that some of these model graphs, or of the paper's, have."""
        measured = self._measured(np.array(model_ids or self.paper_models, dtype=int))
        with self.store.reading() as connection:
            return grid.grid_dots(connection, measured, model_ids)

    def _measured(self, ids: Array) -> Iterator[Row]:
        ids = ids[self.placed(ids)]
        for name, metric in self.metrics.items():
            found = metric.among(ids)
            common = {"metric": name, "wanted_space": metric.metric.ground_space}
            graphs = zip(found.tolist(), self.places(found).tolist(), metric.values[found].tolist(), strict=True)
            for network_id, (x, y), value in graphs:
                outcome = {"value": None if math.isinf(value) else value, "censored": math.isinf(value)}
                yield common | outcome | {"network_id": network_id, "x": x, "y": y}

    def add_graphs(self, rows: Sequence[Mapping[str, float]]) -> Array:
        """Take in graphs that are not in the catalog, by their known numbers. Returns the ids that they get."""
        first = len(self.columns["n"])
        unknown = np.full(len(rows), np.nan)
        for name, one in self.metrics.items():
            values, limits = np.append(one.values, unknown), np.append(one.time_limits, unknown)
            self.metrics[name] = dataclasses.replace(one, values=values, time_limits=limits)
        for name, values in self.columns.items():
            self.columns[name] = np.append(values, [row.get(name, np.nan) for row in rows])
        self._memo.clear()
        vars(self).pop("groups", None)
        self.added = np.arange(first, first + len(rows))
        return self.added


def _by_id(ids: Array, values: Sequence[float | None]) -> Array:
    """Return an array that ids index. It is NaN where a value is missing, or no network has the id."""
    column = np.full(ids.max(initial=0) + 1, np.nan)
    column[ids] = np.array(values, dtype=float)
    return column


def _has_jobs_to_run(study: Study, metric: Observed, ids: Array) -> bool:
    """A job that gave another of its values has run, and left this one undefined."""
    lacking = study.unmeasured(metric, ids)
    given = [study.columns[name][lacking] for name in metric.measure.column_names if name in study.columns]
    return bool(np.isnan(given).all(axis=0).any())


def how_to_get_a_grid(study: Study) -> str:
    """Graphs that are there need only be measured, as after a change to a solver."""
    ids = np.array(list(study.configurations), dtype=int)
    are_enough = len(set(study.configurations.values())) >= _FEWEST_CONFIGURATIONS
    if are_enough and any(_has_jobs_to_run(study, metric, ids) for metric in study.metrics.values()):
        return f"The model graphs are there, but not all are measured; {hints.command('run')} does that."
    needs = [set(extras_needed(metric.measure)) for metric in study.metrics.values()]
    if (are_enough or all(needs)) and (needed := set().union(*needs)):
        if needed == {"sides"}:
            return "No built-in model has sides."
        example = hints.command("generate", "girg", beta=[2.2, 3, 25], temperature=[0, 0.7], **usual_extras(needed))
        return f"They must have {' and '.join(sorted(needed - {'sides'}))}, as from {example}."
    return f"Add model graphs with {hints.command('generate_preset', 'demo')}, then {hints.command('run')}."

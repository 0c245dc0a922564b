"""`predict`: what a graph that is not in the catalog will probably cost."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db import readers
from extval_db.analysis import study
from extval_db.analysis.intervals import coverage, intervals
from extval_db.analysis.nearest import nearest_to
from extval_db.analysis.neighbourhood import GRID_NEIGHBOURS, REACH, nearest_points, numbers, on_map, places, places_of
from extval_db.analysis.study import FEWEST_NETWORKS, MetricValues
from extval_db.catalog.sqltext import fetch
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, InputError, UsageError
from extval_db.graph import Array, Graph
from extval_db.measures.placing import place_on_map
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Row, Rows
from extval_db.support.progress import notices

COLUMNS = (
    "metric", "expected", "low", "high", "coverage", "grid", "column", "cost", "cost_low", "cost_high", "predictor",
    "networks", "censored",
)  # fmt: skip
_STUDY_DENSITY = 0.1
_COSTS = {"cost": "expected", "cost_low": "low", "cost_high": "high"}


@dataclass(frozen=True)
class Prediction:
    """A graph's place on the map, a row of `costs` per metric, and the `nearest` real networks."""

    name: str
    n: int
    m: int
    heterogeneity: float | None  # None on a regular graph
    locality: float
    costs: Rows
    nearest: Rows


def predict(
    store: Store,
    graph: Any,
    metrics: str | list[str] | None = None,
    *,
    where: str | None = None,
    models: str | None = None,
    level: float = 0.9,
    count: int = 5,
    options: ReadOptions = DEFAULT_OPTIONS,
) -> Prediction:
    """See `Catalog.predict`."""
    if not 0 < level < 1:
        raise UsageError("The level is a share between 0 and 1, such as 0.9.")
    with store.reading() as connection:
        measured = study.metric_values(connection, study.metric_names(connection, metrics))
        networks = study.study_set(connection, where, "hash")
        dots = study.grid_dots(connection, models)
        definitions = {row["name"]: row for row in fetch(connection, "FROM metrics")}
    if isinstance(graph, str | os.PathLike):
        network = readers.read_graph(graph, options)
    else:
        network = readers.from_object(graph, "graph", bipartite=options.bipartite)
    heterogeneity, locality = place_on_map(network.graph)
    if locality is None:
        raise InputError("a tree or complete graph has no locality, and so no place on the map", source=network.name)
    if network.graph.m >= _STUDY_DENSITY * math.comb(network.graph.n, 2):
        notices.warning("This graph is denser than the study set allows, so the intervals may not hold.")
    networks = _without(networks, network.graph)
    points = places_of(networks)
    across = _lowest_heterogeneity(networks, dots) if heterogeneity is None else heterogeneity
    place, ids = places([across], [locality]), np.array(networks.column("graph_id"), dtype=int)
    rows = []
    for metric in measured:
        row: Row = {"metric": metric.name, "grid": _from_grid(dots, metric.name, place)}
        row |= _from_real(metric, ids, points, place, level)
        if "expected" not in row and row["grid"] is not None:
            row |= {"expected": row["grid"], "predictor": "grid"}
        scale, column = definitions[metric.name]["scale"], definitions[metric.name]["column_name"]
        costs = {cost: _as_cost(row[key], scale, network.graph) for cost, key in _COSTS.items() if key in row}
        rows.append(row | costs | {"column": column})
    _explain(rows, points, place)
    nearest = nearest_to(networks, across, locality, count)
    size = (network.graph.n, network.graph.m)
    return Prediction(network.name, *size, heterogeneity, locality, Rows.from_dicts(COLUMNS, rows), nearest)


def _without(networks: Rows, graph: Graph) -> Rows:
    for row in networks:
        if row["hash"] == graph.hash:
            notices.info("The catalog has this graph as %s. Its own values are not used.", row["name"])
    return Rows.from_dicts(networks.columns, (row for row in networks if row["hash"] != graph.hash))


def _lowest_heterogeneity(networks: Rows, dots: Rows) -> float:
    notices.info("The graph is regular, so it is placed at the lowest heterogeneity in the catalog.")
    known = networks.column("heterogeneity") + dots.column("heterogeneity")
    return min((value for value in known if value is not None), default=0.0)


def _from_grid(dots: Rows, metric: str, place: Array) -> float | None:
    own = Rows.from_dicts(dots.columns, (dot for dot in dots if dot["metric"] == metric and dot["value"] is not None))
    if len(own) < GRID_NEIGHBOURS:
        return None
    _, positions = nearest_points(places_of(own), place, GRID_NEIGHBOURS)
    return float(np.median(numbers(own.column("value"))[positions]))


def _from_real(metric: MetricValues, ids: Array, points: Array, place: Array, level: float) -> Row:
    usable = on_map(points) & np.isfinite(metric.values[ids])
    row: Row = {"networks": int(usable.sum()), "censored": int(metric.censored[ids].sum())}
    if usable.sum() < FEWEST_NETWORKS:
        return row
    values = metric.on_scale(metric.values[ids[usable]])
    for name, [value] in zip(("expected", "low", "high"), intervals(points[usable], values, place, level), strict=True):
        row[name] = metric.from_scale(float(value))
    return row | {"coverage": coverage(points[usable], values, level), "predictor": "real"}


def _as_cost(value: float, scale: str, graph: Graph) -> float:
    form, _, size = scale.partition("_")
    if form == "exponent":
        return float(getattr(graph, size) ** value)
    return value * getattr(graph, size) if form == "relative" else value


def _explain(rows: list[Row], points: Array, place: Array) -> None:
    predictors = {row.get("predictor") for row in rows}
    if predictors == {None}:
        raise ExtvalError(
            f"There is nothing to predict from: that takes {FEWEST_NETWORKS} measured real networks, or a grid. "
            + study.NO_GRID
        )
    if "grid" in predictors:
        notices.warning(
            "With fewer than %d real networks, a value comes from the grid and has no interval.", FEWEST_NETWORKS
        )
    if "real" in predictors and np.nanmin(np.linalg.norm(points - place, axis=1)) > REACH:
        notices.warning("No real network is near this graph on the map, so the intervals may hold less often.")

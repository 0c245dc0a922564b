"""`predict`: read the graphs, place them, and estimate each metric."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from extval_db import readers
from extval_db.analysis.nearest import nearest_to
from extval_db.analysis.prediction.describing import describe
from extval_db.analysis.prediction.estimates import estimates
from extval_db.analysis.study import FEWEST_NETWORKS, Study, how_to_get_a_grid
from extval_db.errors import ExtvalError, InputError, UsageError
from extval_db.graph import Array
from extval_db.map import REACH
from extval_db.measures.handed import extras_needed
from extval_db.readers import Network, Refused
from extval_db.readers.options import ReadOptions
from extval_db.rows import Rows
from extval_db.support.progress import Progress, notices

COLUMNS = (
    "metric", "expected", "low", "high", "coverage", "grid", "column", "cost", "cost_low", "cost_high", "predictor",
    "networks", "censored", "spearman", "features", "timeout_risk", "is_count", "unlike",
)  # fmt: skip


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


def predict_many(
    study: Study,
    graphs: Iterable[Any],
    *,
    level: float,
    count: int,
    options: ReadOptions,
    refused: Callable[[InputError], None] | None,
    progress: Progress,
) -> list[Prediction]:
    if not isinstance(level, int | float) or not 0 < level < 1:
        raise UsageError("The level is a share between 0 and 1, such as 0.9.")
    names, rows, hashes, held = [], [], [], []
    given = [graphs] if isinstance(graphs, str | os.PathLike) else list(graphs)
    for number, source in enumerate(given):
        for network in _networks(source, options, refused):
            progress(number / len(given), network.name)
            row = describe(study, network.graph)
            if "locality" not in row:
                cause = "a tree or complete graph has no locality, and so no place on the map"
                _refuse(InputError(cause, source=network.name), refused)
                continue
            names.append(network.name)
            rows.append(row)
            hashes.append(network.graph.hash)
            held.append(network.extras.held)
    found = _predictions(study, names, rows, hashes, level, count) if rows else []
    return [_applicable(study, *pair) for pair in zip(found, held, strict=True)]


def _applicable(study: Study, prediction: Prediction, held: Collection[str]) -> Prediction:
    """Leave out the costs that need weights, directions or sides which the network does not have."""
    lacks = {name: {*extras_needed(metric.measure)} - {*held} for name, metric in study.metrics.items()}
    if all(lacks.values()):
        notices.warning("%s has no %s.", prediction.name, " or ".join(sorted(set().union(*lacks.values()))))
    costs = [row for row in prediction.costs if not lacks[row["metric"]]]
    return replace(prediction, costs=Rows.from_dicts(COLUMNS, costs))


def _networks(source: Any, options: ReadOptions, refused: Callable[[InputError], None] | None) -> Iterator[Network]:
    try:
        if not isinstance(source, str | os.PathLike):
            yield readers.from_object(source, "graph", bipartite=options.bipartite, one_mode=options.one_mode)
            return
        for found in readers.read_path(source, options):
            if isinstance(found, Refused):
                _refuse(InputError(found.reason, source=found.source), refused)
            elif isinstance(found, Network):
                yield found
    except InputError as error:
        _refuse(error, refused)


def _refuse(error: InputError, refused: Callable[[InputError], None] | None) -> None:
    if refused is None:
        raise error
    refused(error)


def _predictions(
    study: Study, names: list[str], rows: list[dict[str, float]], hashes: list[str], level: float, count: int
) -> list[Prediction]:
    lowest = float(np.nanmin(np.append(study.columns["heterogeneity"], 0.0)))
    new = study.add_graphs([{"heterogeneity": lowest} | row for row in rows])
    real_hashes = np.array([study.value(one, "hash") for one in study.real.tolist()], dtype=str)
    copies = [study.real[real_hashes == graph_hash] for graph_hash in hashes]  # several networks may have one graph
    for network_id, same in zip(new.tolist(), copies, strict=True):
        if len(same):
            notices.info("The catalog has this graph as %s. Its own values are not used.", study.names[same[0]])
            related = np.isin(study.groups, study.groups[[network_id, *same]])
            study.groups[related] = study.groups[same[0]]
    by_metric = [estimates(study, metric, new, level) for metric in study.metrics.values()]
    used = {row.get("predictor") for of_metric in by_metric for row in of_metric}
    if used == {None}:
        raise ExtvalError(
            f"There is nothing to predict from: that takes {FEWEST_NETWORKS} measured real networks, or a grid. "
            + how_to_get_a_grid(study)
        )
    if "grid" in used:
        notices.warning(
            "With fewer than %d real networks, a value comes from the grid and has no interval.", FEWEST_NETWORKS
        )
    found = []
    for at, (name, row) in enumerate(zip(names, rows, strict=True)):
        others = study.chosen[~np.isin(study.chosen, copies[at])]
        nearest = nearest_to(_on_the_map(study, others), study.map, study.places(new[at : at + 1]), count)
        costs = Rows.from_dicts(COLUMNS, (of_metric[at] for of_metric in by_metric))
        if used - {None, "grid"}:
            _warn_if_unlike(study, name, row, costs, new[at : at + 1], others)
        found.append(
            Prediction(name, int(row["n"]), int(row["m"]), row.get("heterogeneity"), row["locality"], costs, nearest)
        )
    return found


def _on_the_map(study: Study, ids: Array) -> Rows:
    values = [study.columns[name][ids].tolist() for name in study.map.columns]
    return Rows(("name", *study.map.columns), list(zip(map(study.names.get, ids.tolist()), *values, strict=True)))


def _warn_if_unlike(study: Study, name: str, row: dict[str, float], costs: Rows, new: Array, others: Array) -> None:
    distances = np.linalg.norm(study.places(others) - study.places(new), axis=1)
    if "heterogeneity" not in row:
        notices.info("%s is regular, so it is placed at the lowest heterogeneity in the catalog.", name)
    if unlike := next(filter(None, costs.column("unlike")), None):
        notices.warning("%s is %s. So it gets no interval, and its expected costs may be far off.", name, unlike)
    elif not (distances <= REACH).any():
        notices.warning("No real network is near %s on the map, so the intervals may hold less often.", name)

"""`validity`: how well model graphs, twins and other real networks predict each metric on real networks."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from extval_db.analysis import study
from extval_db.analysis.neighbourhood import REACH, nearest_others, on_map, places_of, real_neighbours
from extval_db.analysis.scores import SCORE_COLUMNS, TOO_FEW, agreement, diagnosis, verdict
from extval_db.analysis.study import FEWEST_NETWORKS, MetricValues
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.graph import Array
from extval_db.rows import Row, Rows
from extval_db.support.progress import notices

COLUMNS = (
    "metric", "predictor", "networks", *SCORE_COLUMNS, "reached", "censored", "censored_models", "verdict", "diagnosis",
)  # fmt: skip
_GROUPS = {"collection": "[collection]", "tag": "tags"}


@dataclass(frozen=True)
class _Forecast:
    """What one predictor says of one metric. The arrays are indexed by the real network's `graph_id`."""

    expected: Array  # NaN where it says nothing
    reached: Array
    censored_models: int | None = None

    @classmethod
    def blank(cls, metric: MetricValues, censored_models: int | None = None) -> "_Forecast":
        return cls(np.full_like(metric.values, np.nan), np.zeros_like(metric.censored), censored_models)


def validity(
    store: Store,
    metrics: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    by: str | None = None,
    models: str | None = None,
    variant: str | None = None,
) -> Rows:
    """See `Catalog.validity`."""
    if by is not None and by not in _GROUPS:
        raise unknown_name("grouping", by, _GROUPS)
    with store.reading() as connection:
        measured = study.metric_values(connection, study.metric_names(connection, metrics))
        networks = study.study_set(connection, where, f"{_GROUPS.get(by or '', '[]')} AS labels")
        grids = _grid_forecasts(connection, measured, models)
        twins = _twins(connection, variant)
    ids, points = np.array(networks.column("graph_id"), dtype=int), places_of(networks)
    rows: list[Row] = []
    for label, members in _groups(networks).items():
        own_twins = twins[np.isin(twins[:, 0], ids[members])]
        for metric in measured:
            forecasts = {"grid": grids[metric.name]}
            if len(own_twins):
                forecasts["twin"] = _twin_forecast(metric, own_twins)
            forecasts["real"] = _real_forecast(metric, ids[members], points[members])
            scored = {name: _scored(metric, ids[members], forecast) for name, forecast in forecasts.items()}
            scored["grid"]["diagnosis"] = diagnosis(scored["grid"], scored["real"])
            rows += [row | {"metric": metric.name, "predictor": name, by or "": label} for name, row in scored.items()]
    _explain_gaps(rows, len(networks))
    return Rows.from_dicts((by, *COLUMNS) if by else COLUMNS, rows)


def _groups(networks: Rows) -> dict[str | None, list[int]]:
    groups: dict[str | None, list[int]] = defaultdict(list)
    for position, labels in enumerate(networks.column("labels")):
        for label in labels or [None]:
            groups[label].append(position)
    return {label: groups[label] for label in sorted(groups, key=lambda label: (label is None, label))} or {None: []}


def _grid_forecasts(connection: Connection, measured: list[MetricValues], models: str | None) -> dict[str, _Forecast]:
    query = f"SELECT metric, sum(censored) FROM grid_dots_of({study.model_ids(connection, models)}) GROUP BY metric"
    censored = dict(connection.execute(query).fetchall())
    forecasts = {metric.name: _Forecast.blank(metric, censored.get(metric.name, 0)) for metric in measured}
    source = study.residuals_source(connection, list(forecasts), models)
    query = f"SELECT metric, list(graph_id), list(expected), list(reached) FROM {source} GROUP BY metric"
    for name, ids, expected, reached in connection.execute(query).fetchall():
        forecasts[name].expected[ids], forecasts[name].reached[ids] = expected, reached
    return forecasts


def _twins(connection: Connection, variant: str | None) -> Array:
    """Return the real network's id, the twin's id and whether it reached, for the twins of one variant."""
    if variant is None and not connection.execute("FROM names WHERE kind = 'twin' LIMIT 1").fetchall():
        return np.empty((0, 3), dtype=int)
    rows = fetch(connection, "SELECT variant, real_graph_id, graph_id, reached FROM twins")
    fitted: dict[str, set[int]] = defaultdict(set)
    for name, real_id, *_ in rows.tuples:
        fitted[name].add(real_id)
    if variant is not None and (variant := variant.replace("-", "_")) not in fitted:
        raise UsageError(f"The catalog has no twins of the variant {variant!r}. `extval twin --variant` fits them.")
    if variant is None and len(fitted) > 1:
        from extval_db.models.twins.fitting import DEFAULT

        variant = max(sorted(fitted), key=lambda name: (len(fitted[name]), name == DEFAULT))
        notices.info("Scoring the twins of the variant %s; --variant chooses another.", variant)
    return np.array([rest for name, *rest in rows.tuples if variant in (None, name)], dtype=int).reshape(-1, 3)


def _twin_forecast(metric: MetricValues, twins: Array) -> _Forecast:
    """Predict the mean over a network's twins."""
    real_ids, twin_ids, reached = twins[np.isfinite(metric.values[twins[:, 1]])].T
    seeds, total, hits = (
        np.bincount(real_ids, weights, len(metric.values)) for weights in (None, metric.values[twin_ids], reached)
    )
    expected = np.where(seeds > 0, total / np.maximum(seeds, 1), np.nan)
    return _Forecast(expected, 2 * hits >= seeds, int(metric.censored[twins[:, 1]].sum()))


def _real_forecast(metric: MetricValues, ids: Array, points: Array) -> _Forecast:
    """Predict the median of the nearest other real networks."""
    usable = on_map(points) & np.isfinite(metric.values[ids])
    ids, forecast = ids[usable], _Forecast.blank(metric)
    if len(ids) > 1:
        distances, neighbours = nearest_others(points[usable], real_neighbours(len(ids)))
        forecast.expected[ids] = np.median(metric.values[ids][neighbours], axis=1)
        forecast.reached[ids] = distances[:, 0] <= REACH
    return forecast


def _scored(metric: MetricValues, ids: Array, forecast: _Forecast) -> Row:
    valued = ids[np.isfinite(metric.values[ids])]
    paired = valued[np.isfinite(forecast.expected[valued])]
    row: Row = {
        "networks": len(paired),
        "reached": float(forecast.reached[paired].mean()) if len(paired) else None,
        "censored": int(metric.censored[ids].sum()),
        "censored_models": forecast.censored_models,
    }
    if len(paired) < FEWEST_NETWORKS:
        lacks_models = forecast.censored_models is not None and not len(paired) and len(valued) >= FEWEST_NETWORKS
        return row | {"verdict": "too few models" if lacks_models else TOO_FEW}
    scores = agreement(metric.on_scale(metric.values[paired]), metric.on_scale(forecast.expected[paired]))
    return row | scores | {"verdict": verdict(scores)}


def _explain_gaps(rows: list[Row], networks: int) -> None:
    gaps = {(row["predictor"], row["verdict"]) for row in rows}
    if networks < FEWEST_NETWORKS:
        notices.warning("Too few networks: a score needs %d of the study set, not %d.", FEWEST_NETWORKS, networks)
    elif any(said == TOO_FEW for _, said in gaps):
        notices.info("A score needs %d networks with a value; `extval status` shows what is missing.", FEWEST_NETWORKS)
    if ("grid", "too few models") in gaps:
        notices.info("The grid needs five measured model configurations. %s", study.NO_GRID)
    if ("twin", "too few models") in gaps:
        notices.info("The twins are not measured yet; `extval run` does that.")

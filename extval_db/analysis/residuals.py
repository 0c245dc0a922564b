"""`residuals`: each real network against what a predictor expects of it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from extval_db.analysis.bounds import within_bounds
from extval_db.analysis.observed import Observed, misses
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.catalog.questions import grid
from extval_db.catalog.questions import study as stored
from extval_db.catalog.store import Store
from extval_db.graph import Array
from extval_db.handover import spread_over
from extval_db.rows import Row, Rows

COLUMNS = (
    "name", "metric", "observed", "expected", "residual", "score", "reached", "heterogeneity", "locality", "graph_id",
    "predictor", "status", "expects_timeout", "sources", "network_id",
)  # fmt: skip
BEST = "best"
_ENOUGH_FOR_SIZE = 1000  # networks of all sizes, from which to learn how a cost grows
_IDENTITY = ("name", "network_id", "graph_id", "heterogeneity", "locality")


def residuals(
    store: Store, metrics: str | Iterable[str] | None, selection: Selection, *, against: str | None, at_size: bool
) -> Rows:
    """The view serves where it can. Its numbers are those of `compared`, with the grid and without `at_size`."""
    if against is None and not at_size and {*selection.given} <= {"where", "models"}:
        return _view(store, metrics, selection)
    study = Study(store, metrics, selection, narrow=True)
    against = against or ("twin" if selection.variant else "grid")
    rows = []
    for metric in study.metrics.values():
        for row in compared(study, metric, against, study.chosen, at_size=at_size):
            rows.append(row | {"sources": [study.names[one] for one in row["source_ids"]]})
    return Rows.from_dicts(COLUMNS, rows)


def _view(store: Store, metrics: str | Iterable[str] | None, selection: Selection) -> Rows:
    with store.reading() as connection:
        chosen = set(stored.study_set(connection, selection.where).column("network_id"))
        names = stored.metric_names(connection, metrics)
        rows = grid.grid_residuals(connection, names, grid.model_ids(connection, selection.models))
    position = rows.columns.index("network_id")
    return Rows(rows.columns, [values for values in rows.tuples if values[position] in chosen], rows.types)


def best_model_predictor(study: Study, metric: Observed) -> str:
    """Twins are fitted to the very network, so they go before the grid once most networks have a measured one."""
    chosen = metric.among(study.chosen)
    chosen = chosen if len(chosen) else study.chosen
    twins = study.remembered("twins", study.twins)
    with_twin = np.isin(chosen, twins[~np.isnan(metric.values[twins[:, 1]]), 0])
    return "twin" if 2 * with_twin.sum() >= max(len(chosen), 1) else "grid"


def expectation(study: Study, metric: Observed, against: str, asked: Array) -> tuple[Forecast, Array]:
    """Return a predictor's forecast, and the values to compare with: for a raw cost, those at each network's size."""
    predictor, known = predictor_named(against), metric.among(study.real)
    if predictor.is_model and metric.is_normalised:
        known = known[:0]  # it would only use them for a correction that is not wanted, and slow
    elif predictor.is_model and len(known) > _ENOUGH_FOR_SIZE:
        known = spread_over(known[np.argsort(study.columns["m"][known], kind="stable")], _ENOUGH_FOR_SIZE)
        study = study.grouping_only(known)
    forecast = predictor.forecast(study, metric, known, asked)
    if forecast is None or forecast.too_few_models:
        forecast = Forecast.blank(len(asked))
    can_move = forecast.corrected is not None and len(known) >= FEWEST_NETWORKS
    to_compare = forecast.to_compare(can_move and baseline(study, metric, known).is_raw_cost)
    if not predictor.is_model:  # a model's own values are those of graphs that exist, as in the view
        forecast = replace(forecast, expected=within_bounds(study, metric, asked, forecast.expected))
    return forecast, within_bounds(study, metric, asked, to_compare)


def compared(study: Study, metric: Observed, against: str, wanted: Array, *, at_size: bool = True) -> list[Row]:
    """Return a row for each wanted network of which something is expected. Which ones are wanted changes no number."""
    against = best_model_predictor(study, metric) if against == BEST else against
    known = metric.among(study.real)
    forecast, moved = expectation(study, metric, against, known)
    expected = moved if at_size else forecast.expected
    paired = np.flatnonzero(~np.isnan(expected))
    observed = metric.scored[known]
    miss = np.full(len(known), np.nan)
    miss[paired] = misses(observed[paired], expected[paired])
    unit = _typical(miss[np.isfinite(observed) & np.isfinite(expected)])
    rows = []
    for at in paired[np.isin(known[paired], wanted)].tolist():
        network_id = int(known[at])
        sources = [] if forecast.sources is None else forecast.sources[at]
        numbers = {"observed": metric.values[network_id], "residual": miss[at], "score": miss[at] / unit}
        rows.append(
            {
                **{name: study.value(network_id, name) for name in _IDENTITY},
                **{name: float(value) if np.isfinite(value) else None for name, value in numbers.items()},
                "metric": metric.name,
                "predictor": against,
                "expected": metric.from_scale(expected[at]),
                "expects_timeout": bool(np.isinf(expected[at])),
                "status": study.status(metric, network_id),
                "source_ids": [int(one) for one in sources if one >= 0],
                "reached": forecast.reached is None or bool(forecast.reached[at]),
            }
        )
    return rows


def _typical(residuals: Array) -> float:
    """Return a robust standard deviation about zero, as the view `residuals` does."""
    sizes = np.abs(residuals)
    if not sizes.any():
        return np.inf
    middle = float(np.median(sizes))
    return 1.4826 * middle if middle >= 1e-9 * sizes.max() else 1.2533 * float(sizes.mean())

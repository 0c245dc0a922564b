"""`residuals`: each real network against what a predictor expects of it."""

from collections.abc import Iterable

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.scoring.scores import misses
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.catalog.questions import grid
from extval_db.catalog.questions import study as stored
from extval_db.catalog.store import Store
from extval_db.graph import Array
from extval_db.map import Axes
from extval_db.rows import Row, Rows

COLUMNS = (
    "name", "metric", "observed", "expected", "residual", "score", "reached", "heterogeneity", "locality", "graph_id",
    "predictor", "status", "expects_timeout", "sources",
)  # fmt: skip
BEST = "best"


def residuals(
    store: Store,
    metric: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    models: str | None = None,
    against: str | None = None,
    axes: Axes = None,
    variant: str | None = None,
) -> Rows:
    """See `Catalog.residuals`."""
    if against is None and axes is None and variant is None:
        return _view(store, metric, where, models)
    study = Study(store, metric, where=where, models=models, axes=axes, variant=variant)
    against = against or ("twin" if variant else "grid")
    rows = [row for one in study.metrics.values() for row in compared(study, one, against, study.chosen)]
    return Rows.from_dicts(
        COLUMNS, (row | {"sources": [study.names[one] for one in row["source_ids"]]} for row in rows)
    )


def _view(store: Store, metric: str | Iterable[str] | None, where: str | None, models: str | None) -> Rows:
    with store.reading() as connection:
        chosen = set(stored.study_set(connection, where).column("graph_id"))
        rows = grid.grid_residuals(
            connection, stored.metric_names(connection, metric), grid.model_ids(connection, models)
        )
    position = rows.columns.index("graph_id")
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
    forecast = predictor.forecast(study, metric, known, asked)
    if forecast is None or forecast.too_few_models:
        forecast = Forecast.blank(len(asked))
    moved = (
        forecast.corrected is not None and len(known) >= FEWEST_NETWORKS and baseline(study, metric, known).is_raw_cost
    )
    return forecast, np.where(moved & np.isfinite(forecast.expected), forecast.at_size, forecast.expected)


def compared(study: Study, metric: Observed, against: str, wanted: Array) -> list[Row]:
    """Return a row for each wanted network of which something is expected. Which ones are wanted changes no number."""
    against = best_model_predictor(study, metric) if against == BEST else against
    known = metric.among(study.real)
    forecast, expected = expectation(study, metric, against, known)
    paired = np.flatnonzero(~np.isnan(expected))
    observed = metric.scored[known]
    miss = np.full(len(known), np.nan)
    miss[paired] = misses(observed[paired], expected[paired])
    unit = _typical(miss[np.isfinite(observed) & np.isfinite(expected)])
    rows = []
    for at in paired[np.isin(known[paired], wanted)].tolist():
        graph_id = int(known[at])
        numbers = {name: study.columns[name][graph_id] for name in ("heterogeneity", "locality")}
        numbers |= {"observed": metric.values[graph_id], "residual": miss[at], "score": miss[at] / unit}
        sources = [] if forecast.sources is None else forecast.sources[at]
        rows.append(
            {name: float(value) if np.isfinite(value) else None for name, value in numbers.items()}
            | {"name": study.names[graph_id], "graph_id": graph_id, "metric": metric.name, "predictor": against}
            | {"expected": metric.from_scale(expected[at]), "expects_timeout": bool(np.isinf(expected[at]))}
            | {"status": study.status(metric, graph_id), "source_ids": [int(one) for one in sources if one >= 0]}
            | {"reached": True if forecast.reached is None else bool(forecast.reached[at])}
        )
    return rows


def _typical(residuals: Array) -> float:
    """Return a robust standard deviation about zero, as the view `residuals` does."""
    sizes = np.abs(residuals)
    if not sizes.any():
        return np.inf
    middle = float(np.median(sizes))
    return 1.4826 * middle if middle >= 1e-9 * sizes.max() else 1.2533 * float(sizes.mean())

"""A network's own twins."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.study import Study
from extval_db.graph import Array


def twin_forecast(metric: Observed, twins: Array, asked: Array) -> Forecast:
    """Predict the mean of a network's twins, or their median if some hit a limit. `twins` is from `Study.twins`."""
    twins = twins[np.isin(twins[:, 0], asked) & ~np.isnan(metric.values[twins[:, 1]])]
    if not len(twins):
        return Forecast.blank(len(asked), models=0)
    real_ids, twin_ids, reached = twins[np.argsort(twins[:, 0], kind="stable")].T
    graphs, values = len(metric.values), metric.values[twin_ids]
    seeds, total, hits = (np.bincount(real_ids, weights, graphs) for weights in (None, values, reached))
    expected = np.where(seeds > 0, total / np.maximum(seeds, 1), np.nan)
    worse = np.sign(metric.over_limit)
    for real_id in np.flatnonzero(np.isinf(expected)):
        expected[real_id] = worse * np.sort(worse * values[real_ids == real_id])[seeds[real_id] // 2]
    sources = np.full((graphs, seeds.max()), -1)
    sources[real_ids, np.arange(len(real_ids)) - np.searchsorted(real_ids, real_ids)] = twin_ids
    return Forecast(
        metric.on_scale(expected[asked]),
        reached=(2 * hits >= seeds)[asked],
        sources=sources[asked],
        models=len(twin_ids),
        censored_models=int(np.isinf(values).sum()),
    )


def _forecast(study: Study, metric: Observed, known: Array, asked: Array) -> Forecast | None:
    twins = study.remembered("twins", study.twins)
    return twin_forecast(metric, twins, asked) if np.isin(twins[:, 0], asked).any() else None


PREDICTOR = Predictor("twin", "twins", _forecast, order=20, is_model=True)

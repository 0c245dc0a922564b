"""A network's own twins."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.study import Study
from extval_db.graph import Array


def twin_forecast(study: Study, metric: Observed, twins: Array, asked: Array) -> Forecast:
    """Predict the mean of a network's twins, or their median if some hit a limit. `twins` is from `Study.twins`."""
    twins = twins[np.isin(twins[:, 0], asked)]
    crashed = twins[np.isin(twins[:, 1], study.crashed(metric, twins[:, 1]))]
    twins = twins[~np.isnan(metric.values[twins[:, 1]])]
    if not len(twins):
        return Forecast.blank(len(asked), models=0, crashed=len(crashed))
    real_ids, twin_ids, reached = twins[np.argsort(twins[:, 0], kind="stable")].T
    graphs, values = len(metric.values), metric.values[twin_ids]
    seeds, total, hits = (np.bincount(real_ids, weights, graphs) for weights in (None, values, reached))
    expected = np.where(seeds > 0, total / np.maximum(seeds, 1), np.nan)
    worse = np.sign(metric.over_limit)
    stopped, best_first = np.flatnonzero(np.isinf(expected)), values[np.lexsort((worse * values, real_ids))]
    expected[stopped] = best_first[np.searchsorted(real_ids, stopped) + seeds[stopped] // 2]
    sources = np.full((graphs, seeds.max()), -1)
    sources[real_ids, np.arange(len(real_ids)) - np.searchsorted(real_ids, real_ids)] = twin_ids
    return Forecast(
        metric.on_scale(expected[asked]),
        reached=(2 * hits >= seeds)[asked],
        sources=sources[asked],
        models=len(twin_ids),
        censored_models=int(np.isinf(values).sum()),
        crashed_models=len(crashed),
        lost_to_crashes=len(np.setdiff1d(crashed[:, 0], real_ids)),
    )


def _forecast(study: Study, metric: Observed, known: Array, asked: Array) -> Forecast | None:
    twins = study.remembered("twins", study.twins)
    return twin_forecast(study, metric, twins, asked) if np.isin(twins[:, 0], asked).any() else None


PREDICTOR = Predictor("twin", "twins", _forecast, order=20, is_model=True)

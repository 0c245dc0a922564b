"""One metric's prediction for new graphs: choose the predictor, make the interval, and keep both possible."""

import math

import numpy as np

from extval_db.analysis.bounds import cost_bounds
from extval_db.analysis.observed import Observed, misses, worst_finished
from extval_db.analysis.prediction.intervals import coverage, margin, quantile_ends
from extval_db.analysis.prediction.novelty import among_crashes, how_unlike
from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.residuals import expectation
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.statistics import spearman
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row

_COSTS = {"expected": "cost", "low": "cost_low", "high": "cost_high"}
_PLAINER_WINS_WITHIN = 1.02


def estimates(study: Study, metric: Observed, new: Array, level: float) -> list[Row]:
    """Return a row for each new graph. Only `study.chosen` is learned from."""
    known = metric.among(study.chosen)
    common: Row = {"metric": metric.name, "column": metric.metric.column, "censored": int(metric.censored[known].sum())}
    common["networks"] = int(np.isfinite(metric.values[known]).sum())
    common["is_count"] = metric.is_count
    _, by_grid = expectation(study, metric, "grid", new)
    rows = _from_real(study, metric, known, new, level) if common["networks"] >= FEWEST_NETWORKS else None
    if rows is None:
        rows = [{} if np.isnan(value) else {"expected": value, "predictor": "grid"} for value in by_grid]
    for network_id, row, value in zip(new.tolist(), rows, by_grid, strict=True):
        graph = study.row(network_id)
        if "low" in row and (
            unlike := how_unlike(study, known, network_id) or among_crashes(study, metric, known, network_id)
        ):
            del row["low"], row["high"]
            row |= {"coverage": None, "unlike": unlike}
        ends = {key: _possible(study, metric, known, row[key], graph, key) for key in _COSTS if key in row}
        row |= common | {key: None if end is None else end[0] for key, end in ends.items()}
        row |= {_COSTS[key]: end[1] for key, end in ends.items() if end is not None}
        grid = _possible(study, metric, known, value, graph, "grid")
        row["grid"] = None if grid is None else grid[0]
    return rows


def _from_real(study: Study, metric: Observed, known: Array, new: Array, level: float) -> list[Row] | None:
    """Every predictor that learns from real networks forecasts those too, so its error on unseen groups is known."""
    asked, observed, count = np.concatenate([known, new]), metric.scored[known], len(known)
    is_raw_cost = baseline(study, metric, known).is_raw_cost
    best: tuple[float, str, Forecast, Array] | None = None
    for predictor in predictors().values():
        forecast = None if predictor.is_model else predictor.forecast(study, metric, known, asked)
        if forecast is None:
            continue
        expected = forecast.at_size if is_raw_cost else forecast.expected
        paired = ~np.isnan(expected[:count])
        if paired.sum() >= max(FEWEST_NETWORKS, count / 2) and not np.isnan(expected[count:]).any():
            error = float(np.abs(misses(observed[paired], expected[:count][paired])).mean())
            if best is None or error * _PLAINER_WINS_WITHIN < best[0]:
                best = error, predictor.name, forecast, expected
    if best is None:
        return None
    _, name, forecast, expected = best
    samples = expected[:, None] if forecast.samples is None else forecast.samples
    low, high = quantile_ends(samples, level)
    low, high = np.minimum(low, expected), np.maximum(high, expected)
    paired = np.flatnonzero(~np.isnan(expected[:count]))
    excess = np.maximum(-misses(observed[paired], low[paired]), misses(observed[paired], high[paired]))
    groups = study.groups[known[paired]]
    widening = margin(excess, groups, level)
    common = {
        "predictor": name,
        "coverage": coverage(excess, groups, level),
        "spearman": spearman(observed[paired], expected[paired]),
        "features": list(forecast.features or (("size",) if name == "size" else study.map.columns)),
    }
    risk = np.isinf(samples).sum(axis=1) / np.maximum((~np.isnan(samples)).sum(axis=1), 1)
    if metric.censored[known].any():  # an end beyond all that finished may be anywhere beyond
        worse, bound = np.sign(metric.over_limit), worst_finished(observed)
        risk = np.maximum(risk, (worse * (samples - bound) > 0).sum(axis=1) / (~np.isnan(samples)).sum(axis=1).clip(1))
        near, far = (low, high) if worse > 0 else (high, low)
        near[np.isinf(near)] = bound
        far[worse * (far - bound) > 0] = metric.over_limit
    return [
        common
        | {"expected": expected[at], "low": low[at] - widening, "high": high[at] + widening}
        | {"timeout_risk": float(risk[at])}
        for at in range(count, len(asked))
    ]


def _possible(
    study: Study, metric: Observed, known: Array, scored: float, graph: dict[str, float], role: str
) -> tuple[float, float] | None:
    """Return a scored value as the metric and as its column, within the bounds that hold on this graph.

    An expected time-out becomes the least value that it stands for. An open end without a bound is None.
    """
    if np.isnan(scored) or (np.isinf(scored) and role == "grid"):
        return None
    if np.isinf(scored) and role == "expected":
        scored = _least_over_limit(study, metric, known, graph)
    value = metric.from_scale(scored)
    properties = {name: graph[name] for name in graph.keys() - metric.measure.column_names}
    lowest, highest = cost_bounds(study, metric)(properties)
    if value is not None and metric.metric.scale.startswith("exponent"):
        value = min(value, 30.0)
    cost = float(scored) if value is None else metric.metric.as_cost(value, graph)
    possible = min(max(cost, lowest), highest)
    if not math.isfinite(possible):
        return None
    return (
        (value, cost)
        if value is not None and possible == cost
        else (metric.metric.of_cost(possible, graph), float(possible))
    )


def _least_over_limit(study: Study, metric: Observed, known: Array, graph: dict[str, float]) -> float:
    """A time is at least the limit; any other value, the worst that finished."""
    bound = worst_finished(np.append(metric.scored[known], metric.over_limit))
    limits = metric.time_limits[np.isfinite(metric.time_limits)]
    if len(limits):
        by_limit = float(metric.on_scale(np.array(metric.metric.of_cost(float(limits.min()), graph))))
        return by_limit if math.isnan(bound) else max(bound, by_limit)
    return bound

"""Score several predictors of one metric, and give each its verdict."""

from collections.abc import Iterable

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.baseline import Baseline, baseline
from extval_db.analysis.scoring.leads import leads
from extval_db.analysis.scoring.scores import ADJUSTED_SCORES, PLAIN_SCORES, misses, score
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row


def judge(study: Study, metric: Observed, ids: Array, predictors: Iterable[Predictor]) -> dict[str, Row]:
    """Return a row for each predictor that has graphs to stand on, by name."""
    known = metric.among(ids)
    rows = {}
    for predictor in predictors:
        if (forecast := predictor.forecast(study, metric, known, known)) is not None:
            rows[predictor.name] = judged(study, metric, known, forecast, is_model=predictor.is_model)
    if len(known) >= FEWEST_NETWORKS:
        size = baseline(study, metric, known)
        if "size" in rows and rows["size"]["verdict"] in verdicts.BEST_FIRST:
            rows["size"]["verdict"] = verdicts.BASELINE
        settle_size(size, list(rows.values()))
        if "grid" in rows and "real" in rows:
            rows["grid"]["diagnosis"] = verdicts.diagnosis(rows["grid"], rows["real"], is_raw_cost=size.is_raw_cost)
    return rows


def judged(study: Study, metric: Observed, known: Array, forecast: Forecast, *, is_model: bool = True) -> Row:
    """Return the scores, the verdict and the lead of one forecast for the networks `known`."""
    row = score(study, metric, known, forecast)
    size = baseline(study, metric, known) if len(known) >= FEWEST_NETWORKS else None
    is_raw_cost = size is not None and size.is_raw_cost
    row["verdict"] = verdicts.verdict(
        row, known=len(known), own_values=is_model or not is_raw_cost, too_few_models=forecast.too_few_models
    )
    if row["verdict"] == verdicts.TOO_FEW_MODELS:
        row |= dict.fromkeys([*PLAIN_SCORES, *ADJUSTED_SCORES, "auc"])
    row |= {"metric": metric.name, "title": metric.title, "raw_cost": is_raw_cost}
    if is_model and row["verdict"] in verdicts.BEST_FIRST and not (size and size.explains_all):
        said = forecast.at_size if is_raw_cost else forecast.expected
        paired = ~np.isnan(said)
        if found := leads(study, metric, known[paired], misses(metric.scored[known[paired]], said[paired])):
            row |= {"errors_follow": found[0].column, "errors_correlation": found[0].correlation}
    return row


def settle_size(size: Baseline, rows: list[Row]) -> None:
    """Replace the verdicts of one metric's rows, if size alone explains it."""
    if verdicts.size_explains(size, [row["verdict"] for row in rows]):
        for row in rows:
            if row["verdict"] in (*verdicts.BEST_FIRST, verdicts.BASELINE):
                row |= {"verdict": verdicts.SIZE_ALONE, "errors_follow": None, "errors_correlation": None}

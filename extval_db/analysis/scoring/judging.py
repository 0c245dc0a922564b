"""Score several predictors of one metric, and give each its verdict."""

from collections.abc import Iterable

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.grid import grid_forecast
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.accuracy import errors_are_tiny
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.scoring.control import rival
from extval_db.analysis.scoring.leads import leads
from extval_db.analysis.scoring.scores import ALL_SCORES, score, widened_for_learning
from extval_db.analysis.statistics import FEWEST_GROUPS
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row


def judge(study: Study, metric: Observed, ids: Array, predictors: Iterable[Predictor]) -> dict[str, Row]:
    """Return a row for each predictor that has graphs to stand on, by name."""
    known, crashed = metric.among(ids), len(study.crashed(metric, ids))
    rows = {}
    for predictor in predictors:
        if (forecast := predictor.forecast(study, metric, known, known)) is not None:
            rows[predictor.name] = judged(study, metric, known, forecast, crashed, is_model=predictor.is_model)
    if len(known) >= FEWEST_NETWORKS:
        if "size" in rows and rows["size"]["verdict"] in (*verdicts.BEST_FIRST, verdicts.CRASHES):
            rows["size"]["verdict"] = verdicts.BASELINE
        settle_size(study, metric, known, list(rows.values()))
        if "grid" in rows and "real" in rows and not rows["grid"]["diagnosis"]:
            is_raw_cost = rows["grid"]["raw_cost"]
            rows["grid"]["diagnosis"] = verdicts.diagnosis(rows["grid"], rows["real"], is_raw_cost=is_raw_cost)
    return rows


def judged(
    study: Study, metric: Observed, known: Array, forecast: Forecast, crashed: int, *, is_model: bool = True
) -> Row:
    """Return the scores, the verdict and the lead of one forecast for the networks `known`, beside `crashed` others."""
    row = score(study, metric, known, forecast)
    row = row if is_model else widened_for_learning(row)
    is_raw_cost = len(known) >= FEWEST_NETWORKS and baseline(study, metric, known).is_raw_cost
    row |= {"metric": metric.name, "title": metric.title, "raw_cost": is_raw_cost, "diagnosis": None}
    row |= {"crashed": crashed, "crashed_share": _crashed_share(len(known), crashed, row["networks"], forecast)}
    row["verdict"] = verdicts.verdict(
        row, known=len(known), own_values=is_model or not is_raw_cost, too_few_models=forecast.too_few_models
    )
    if row["verdict"] in verdicts.FOLLOWS and (doubt := _doubt_of_size(study, metric, known, forecast, row)):
        row |= {"verdict": verdicts.UNCLEAR, "diagnosis": doubt}
    if forecast.too_few_models:
        row |= dict.fromkeys(ALL_SCORES)
    if row["groups"] < FEWEST_GROUPS:
        row |= dict.fromkeys(name for name in ALL_SCORES if name.endswith(("_low", "_high")))
    if is_model and row["verdict"] in verdicts.BEST_FIRST and not errors_are_tiny(row):
        said = forecast.to_compare(is_raw_cost)
        paired = ~np.isnan(said)
        if found := leads(study, metric, known[paired], said[paired]):
            row |= {"errors_follow": found[0].column, "errors_correlation": found[0].correlation}
    return row


def _crashed_share(known: int, crashed: int, paired: int, forecast: Forecast) -> float:
    """Return the share of the pairs that a crash on either side took away."""
    networks_left = known / (known + crashed) if crashed else 1.0
    forecasts_left = paired / (paired + forecast.lost_to_crashes) if forecast.lost_to_crashes else 1.0
    return 1 - networks_left * forecasts_left


def _doubt_of_size(study: Study, metric: Observed, known: Array, forecast: Forecast, row: Row) -> str | None:
    """Say why a trend could be that of a cost which depends on n and m alone, but jumps."""
    if row["beats_size_twins"] is not None:
        return None if row["beats_size_twins"] else verdicts.NOT_BEYOND_CONTROL
    sizes_differ = np.ptp(study.columns["n"][known]) or np.ptp(study.columns["m"][known])
    if forecast.knows_size and sizes_differ and not _grid_shows_structure(study, metric, known):
        return verdicts.NO_CONTROL
    return None


def _grid_shows_structure(study: Study, metric: Observed, known: Array) -> bool:
    """The grid is told no network's size. So where it predicts the trend, more than size is at work."""

    def ask() -> bool:
        forecast = grid_forecast(study, metric, known, known)
        return not forecast.knows_size and judged(study, metric, known, forecast, 0)["verdict"] in verdicts.PREDICTS

    return study.remembered(("grid shows structure", study.map, metric.name, known.tobytes()), ask)


def settle_size(study: Study, metric: Observed, known: Array, rows: list[Row]) -> None:
    """Replace the verdicts of one metric's rows, if size alone explains it."""
    crashed = max((row.get("crashed") or 0 for row in rows), default=0)
    if not verdicts.size_explains(rival(study, metric, known), rows):
        return
    could_overturn = crashed > verdicts.MOST_CRASHES_FOR_SIZE * (len(known) + crashed)
    said = verdicts.CRASHES if could_overturn else verdicts.SIZE_ALONE
    for row in rows:
        if row["verdict"] in (*verdicts.BEST_FIRST, verdicts.BASELINE, verdicts.CRASHES):
            row |= {"verdict": said, "diagnosis": None, "errors_follow": None, "errors_correlation": None}

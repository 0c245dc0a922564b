"""`validity` by model: which generator should one benchmark on?"""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.grid import grid_forecast
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.baseline import baseline, beyond_size
from extval_db.analysis.scoring.findings import listed, sentence, size_sentence
from extval_db.analysis.scoring.judging import judged, settle_size
from extval_db.analysis.scoring.scores import resamples
from extval_db.analysis.study import FEWEST_NETWORKS, Study, how_to_get_a_grid
from extval_db.catalog.grid import graphs_by_model
from extval_db.graph import Array
from extval_db.rows import Row
from extval_db.support.progress import notices


def ranked_models(study: Study) -> list[Row]:
    """Return a row per metric and model, best first. Each model's grid predicts the same networks."""
    with study.store.reading() as connection:
        graphs = graphs_by_model(connection)
    if study.model_ids is not None:
        graphs = {model: sorted({*ids} & {*study.model_ids}) for model, ids in graphs.items()}
    graphs = {model: ids for model, ids in graphs.items() if ids}
    if not graphs:
        notices.warning("The catalog has no model graphs to rank. %s", how_to_get_a_grid())
    return [row for metric in study.metrics.values() for row in _ranking(study, metric, graphs)]


def _ranking(study: Study, metric: Observed, graphs: dict[str, list[int]]) -> list[Row]:
    known = metric.among(study.chosen)
    known = known[study.placed(known)]
    forecasts = {model: grid_forecast(study, metric, known, known, ids) for model, ids in graphs.items()}
    rows = [
        judged(study, metric, known, forecast) | {"model": model, "predictor": "grid", "best": False}
        for model, forecast in forecasts.items()
    ]
    if len(known) >= FEWEST_NETWORKS:
        settle_size(baseline(study, metric, known), rows)
    ranked = [row for row in rows if row["verdict"] in verdicts.BEST_FIRST and row["spearman_adjusted"] is not None]
    ranked.sort(key=lambda row: -row["spearman_adjusted"])
    if ranked:
        best = _draws(study, metric, known, forecasts[ranked[0]["model"]])
        for rank, row in enumerate(ranked, 1):
            lead = best - _draws(study, metric, known, forecasts[row["model"]])
            row |= {"rank": rank, "best": rank == 1, "tied_with_best": bool(np.nanquantile(lead, 0.025) <= 0)}
    rows = ranked + [row for row in rows if "rank" not in row]
    if rows:
        rows[0]["finding"] = _finding(study, metric, rows)
    return rows


def _draws(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Array:
    """Return `spearman_adjusted` in each resample. All models meet the same resamples, so differences are paired."""
    residuals = baseline(study, metric, known).residuals(study, known)
    return resamples(study, known).spearman(residuals, beyond_size(study, known, forecast.at_size))


def _finding(study: Study, metric: Observed, rows: list[Row]) -> str:
    best = rows[0]
    if any(row["verdict"] == verdicts.SIZE_ALONE for row in rows):
        return size_sentence(metric)
    if "rank" not in best:
        return f"No model can be ranked for {metric.title}: {listed(sorted({row['verdict'] for row in rows}))}."
    scores = f"rank correlation {best['spearman_adjusted']:.2f} beyond size"
    if best["verdict"] not in (*verdicts.PREDICTS, verdicts.WEAK):
        return f"No model is shown to predict {metric.title}; the best is {best['model']} ({scores})."
    how = "but only weakly " if best["verdict"] == verdicts.WEAK else ""
    reach = f"it reaches {best['reached']:.0%} of the {best['networks']:,} networks"
    said = f"Of these models, {best['model']} follows {metric.title} best, {how}with {scores}; {reach}."
    if ties := [row["model"] for row in rows[1:] if row.get("tied_with_best")]:
        said += " " + sentence(f"these networks cannot tell it from {listed(ties, 'or')}")
    return said

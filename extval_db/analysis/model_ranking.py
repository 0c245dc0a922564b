"""`validity` by model: which generator should one benchmark on?"""

from collections import defaultdict

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.grid import Shortcoming, grid_forecast, shortcoming, shortcoming_sentence
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.findings import crash_sentence, doubts_of_size, size_sentence
from extval_db.analysis.scoring.judging import judged, settle_size
from extval_db.analysis.scoring.omissions import lacking
from extval_db.analysis.scoring.scores import resamples, trend_beyond_size
from extval_db.analysis.scoring.words import closeness, listed, sentence
from extval_db.analysis.study import FEWEST_NETWORKS, Study, how_to_get_a_grid
from extval_db.catalog.questions.grid import graphs_by_model
from extval_db.graph import Array
from extval_db.rows import Row
from extval_db.support.progress import notices

_NARROW = 0.25  # of the networks: a model that reaches fewer speaks for most of them from afar
_HOW = {
    verdicts.VALUES: ", and gives the values",
    verdicts.TREND_AT_SIZE: ", but only among networks of equal size and degree",
    verdicts.WEAK: ", but only weakly",
}


def ranked_models(study: Study, metrics: list[Observed] | None = None) -> list[Row]:
    """Return a row per metric and model, best first. Each model's grid predicts the same networks."""
    with study.store.reading() as connection:
        graphs = graphs_by_model(connection)
    if study.model_ids is not None:
        graphs = {model: sorted({*ids} & {*study.model_ids}) for model, ids in graphs.items()}
    graphs = {model: ids for model, ids in graphs.items() if ids}
    if not graphs:
        notices.warning("The catalog has no model graphs to rank. %s", how_to_get_a_grid(study))
        return []
    metrics = list(study.metrics.values()) if metrics is None else metrics
    return [row for metric in metrics for row in _ranking(study, metric, graphs)]


def _ranking(study: Study, metric: Observed, graphs: dict[str, list[int]]) -> list[Row]:
    known = metric.among(study.chosen)
    known = known[study.placed(known)]
    crashed = len(study.crashed(metric, study.chosen))
    forecasts = {model: grid_forecast(study, metric, known, known, ids) for model, ids in graphs.items()}
    rows: list[Row] = [
        judged(study, metric, known, forecast, crashed) | {"model": model, "predictor": "grid", "best": False}
        for model, forecast in forecasts.items()
    ]
    if len(known) >= FEWEST_NETWORKS:
        settle_size(study, metric, known, rows)
    ranked = sorted(filter(_is_scored, rows), key=_merit)
    if ranked:
        first = ranked[0]
        first["best"] = first["verdict"] in verdicts.FOLLOWS
        draws = {row["model"]: _draws(study, metric, known, forecasts[row["model"]]) for row in ranked}
        for rank, row in enumerate(ranked, 1):
            trails = resamples(study, known).surely_positive(draws[first["model"]] - draws[row["model"]])
            row |= {"rank": rank, "tied_with_best": not trails and not _misses_values(row, first)}
    rows = ranked + sorted((row for row in rows if "rank" not in row), key=lambda row: -(row["reached"] or 0))
    finding = _finding(metric, rows) + doubts_of_size(study, metric, known, rows[:1])
    rows[0]["finding"] = " ".join(
        finding + _unscored(study, metric, rows, graphs) + lacking(study, metric, study.chosen)
    )
    return rows


def _is_scored(row: Row) -> bool:
    return row["verdict"] in verdicts.BEST_FIRST and row["spearman_adjusted"] is not None


def _merit(row: Row) -> tuple[bool, bool, float]:
    """A model that gives the values comes first, and then any that is shown to follow the metric."""
    return row["verdict"] != verdicts.VALUES, row["verdict"] not in verdicts.FOLLOWS, -row["spearman_adjusted"]


def _draws(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Array:
    """Return `spearman_adjusted` in each resample. All models meet the same resamples, so differences are paired."""
    draws = trend_beyond_size(study, metric, known, forecast)
    return np.nan_to_num(draws)  # to say the same everywhere is to show no trend


def _misses_values(row: Row, first: Row) -> bool:
    """Whether the first model gives the values, and this one is clearly further from them."""
    low, high = first["skill_low"], row["skill_high"]
    return first["verdict"] == verdicts.VALUES and row["verdict"] != verdicts.VALUES and (high or 0) < (low or 0)


def _finding(metric: Observed, rows: list[Row]) -> list[str]:
    first = rows[0]
    if any(row["verdict"] == verdicts.SIZE_ALONE for row in rows):
        return [size_sentence(metric)]
    if "rank" not in first and any(row["verdict"] == verdicts.CRASHES for row in rows):
        return [crash_sentence(metric)]
    if "rank" not in first:
        return [f"No model can be ranked for {metric.title}: {listed(sorted({row['verdict'] for row in rows}))}."]
    scores = f"rank correlation {first['spearman_adjusted']:z.2f} beyond size"
    if not first["best"]:
        nearest = f"; {first['model']} comes nearest ({scores})" if first["verdict"] == verdicts.UNCLEAR else ""
        return [f"No model is shown to predict {metric.title}{nearest}."]
    how = _HOW.get(first["verdict"], "")
    said = [
        f"Of these models, {first['model']} follows {metric.title} best{how} ({scores}).",
        f"It comes {closeness(first)}.",
        f"Its graphs lie near {first['reached']:.0%} of them on the map"
        + (", so it speaks for most of them from afar." if first["reached"] < _NARROW else "."),
    ]
    if ties := [row for row in rows[1:] if row.get("tied_with_best")]:
        said.append(sentence(f"these networks cannot tell it from {listed([row['model'] for row in ties], 'or')}"))
        widest = max(
            [first, *(row for row in ties if row["verdict"] in verdicts.FOLLOWS)], key=lambda row: row["reached"]
        )
        if widest is not first:
            said.append(f"Among these, {widest['model']} reaches most, {widest['reached']:.0%}.")
    return said


def _unscored(study: Study, metric: Observed, rows: list[Row], graphs: dict[str, list[int]]) -> list[str]:
    """Say why some models have no rank, which must not be read as the last."""
    models: dict[Shortcoming, list[str]] = defaultdict(list)
    for row in rows:
        if row["verdict"] == verdicts.TOO_FEW_MODELS and (kind := shortcoming(study, metric, graphs[row["model"]])):
            models[kind].append(row["model"])
    return [shortcoming_sentence(kind, listed(names), metric) for kind, names in models.items()]

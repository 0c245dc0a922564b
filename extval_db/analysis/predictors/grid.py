"""The paper's predictor: the model graphs nearby on the map."""

from typing import Literal

import numpy as np

from extval_db.analysis.dots import expected_at
from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring.baseline import baseline, smoother_for
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.map import REACH
from extval_db.rows import Row
from extval_db.support.hints import command

FEWEST_DOTS = 5
Shortcoming = Literal["unmeasured", "one place", "few dots"]


def grid_forecast(
    study: Study, metric: Observed, known: Array, asked: Array, model_ids: list[int] | None = None
) -> Forecast:
    """Predict from `model_ids`, or from the study's model graphs."""
    found = _dots(study, model_ids)
    crashed = len(study.crashed(metric, np.array(model_ids or study.model_ids or study.paper_models, dtype=int)))
    if metric.name not in found:
        return Forecast.blank(len(asked), models=0, crashed=crashed)
    dots, graphs = found[metric.name], len(study.columns["n"])
    expected, distance, sources = np.full(graphs, np.nan), np.full(graphs, np.inf), np.full((graphs, FEWEST_DOTS), -1)
    ids = np.concatenate([study.real, study.added])
    ids = ids[np.isin(ids, asked) | np.isin(ids, known)]
    placed = ids[study.placed(ids)]
    if len(placed):
        said = expected_at(dots, study.places(placed))
        expected[placed], distance[placed] = metric.on_scale(said["expected"]), said["distance"]
        sources[placed, : said["nearest"].shape[1]] = said["nearest"]
    return Forecast(
        expected[asked],
        _corrected(study, metric, known, asked, _at_one_size(study, metric, known, expected, sources)),
        reached=distance[asked] <= REACH,
        sources=sources[asked],
        models=dots["graphs"],
        censored_models=dots["censored"],
        crashed_models=crashed,
        too_few_models=shortcoming(study, metric, model_ids) is not None,
        knows_size=study.map_shows_size,
        builds_on_size=True,
    )


def shortcoming(study: Study, metric: Observed, model_ids: list[int] | None = None) -> Shortcoming | None:
    """Say why these model graphs, or the study's, cannot be scored."""
    said = _dots(study, model_ids).get(metric.name)
    if said is None:
        return "unmeasured"
    # What differs between the graphs of one place is chance, which could pass for a trend across the whole map.
    if (model_ids or study.model_ids) and said["extent"] < REACH:
        return "one place"
    return "few dots" if said["dots"] < FEWEST_DOTS else None


def shortcoming_sentence(kind: Shortcoming, models: str, metric: Observed) -> str:
    """Say what the graphs of the named `models` lack, and how to mend that."""
    if kind == "unmeasured":
        return f"The graphs of {models} have no place on the map or no {metric.name}; {command('run')} measures them."
    if kind == "one place":
        return f"The graphs of {models} keep to one place on the map, so they can show no trend."
    return f"A score needs {FEWEST_DOTS} graphs of {models} that differ in a parameter or in size."


def _dots(study: Study, model_ids: list[int] | None) -> dict[str, Row]:
    """One query serves all metrics."""
    ids = model_ids or study.model_ids
    key = "grid", study.map, tuple(ids or ())
    return study.remembered(key, lambda: {row["metric"]: row for row in study.grid_dots(ids)})


def _at_one_size(study: Study, metric: Observed, known: Array, expected: Array, sources: Array) -> Array:
    """Take out what a cost owes to the sizes of the dots, where they differ, as those of ingested graphs may."""
    asked_for = np.where(np.isnan(study.columns["target_n"]), study.columns["n"], study.columns["target_n"])
    dots = np.setdiff1d(sources[known], -1)
    dots = dots[np.isfinite(metric.scored[dots])]
    if metric.is_normalised or len(dots) < FEWEST_DOTS or asked_for[dots].max() <= 2 * asked_for[dots].min():
        return expected
    sizes = np.log(asked_for)
    levelled = metric.scored - np.polyfit(sizes[dots], metric.scored[dots], 1)[0] * (sizes - sizes[dots].mean())
    placed = sources[:, 0] >= 0
    nearest = sources[placed][:, sources.max(axis=0) >= 0]
    result = expected.copy()
    result[placed] = np.median(levelled[nearest], axis=1)
    return result


def _corrected(study: Study, metric: Observed, known: Array, asked: Array, expected: Array) -> Array | None:
    """The grid has one size. So size gives the level, and the grid says how far a place lies above or below it.

    That distance is from what the grid expects of real networks of the same size. No real value goes into it.
    """
    placed = known[~np.isnan(expected[known])]
    if len(placed) < FEWEST_NETWORKS:
        return None
    usual = smoother_for(study, placed).fit(expected[placed])
    excess = expected.copy()
    excess[asked] -= usual.at(study.columns["n"][asked], study.columns["m"][asked])
    excess[placed] = usual.residuals
    return baseline(study, metric, known).expected(study, asked) + excess[asked]


PREDICTOR = Predictor("grid", "the grid", grid_forecast, order=10, is_model=True)

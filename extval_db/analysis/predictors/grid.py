"""The paper's predictor: the model graphs nearby on the map."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring.baseline import baseline, smoother_for
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.catalog.grid import expected_by_grid
from extval_db.graph import Array
from extval_db.map import REACH
from extval_db.rows import Row

FEWEST_DOTS = 5


def grid_forecast(
    study: Study, metric: Observed, known: Array, asked: Array, model_ids: list[int] | None = None
) -> Forecast:
    """Predict from `model_ids`, or from the study's model graphs."""
    model_ids = model_ids or study.model_ids
    key = ("grid", study.map, tuple(model_ids or ()))
    placed, found = study.remembered(key, lambda: _ask_catalog(study, model_ids))
    if metric.name not in found:
        return Forecast.blank(len(asked), models=0)
    said, graphs = found[metric.name], len(study.columns["n"])
    expected, distance, sources = np.full(graphs, np.nan), np.full(graphs, np.inf), np.full((graphs, FEWEST_DOTS), -1)
    if len(placed):
        expected[placed], distance[placed] = metric.on_scale(np.array(said["expected"])), said["distance"]
        sources[placed, : min(said["dots"], FEWEST_DOTS)] = said["nearest"]
    return Forecast(
        expected[asked],
        _corrected(study, metric, known, asked, expected),
        reached=distance[asked] <= REACH,
        sources=sources[asked],
        models=said["graphs"],
        censored_models=said["censored"],
        too_few_models=said["dots"] < FEWEST_DOTS,
    )


def _ask_catalog(study: Study, model_ids: list[int] | None) -> tuple[Array, dict[str, Row]]:
    """One query serves all metrics, and all graphs that are real or new."""
    ids = np.union1d(study.real, study.added)
    placed = ids[study.placed(ids)]
    with study.store.reading() as connection:
        sizes, expected = expected_by_grid(connection, list(study.metrics), model_ids, study.map, study.places(placed))
    by_metric = {row["metric"]: row for row in expected}
    return placed, {row["metric"]: row | by_metric.get(row["metric"], {}) for row in sizes}


def _corrected(study: Study, metric: Observed, known: Array, asked: Array, expected: Array) -> Array | None:
    """The grid has one size. So size gives the level, and the grid says how far a place lies above or below it.

    That distance is from what the grid expects of real networks of the same size. No real value goes into it.
    """
    placed = known[~np.isnan(expected[known])]
    if len(placed) < FEWEST_NETWORKS:
        return None
    smoother = smoother_for(study, placed)
    usual = smoother.fit(expected[placed])
    excess = expected.copy()
    excess[asked] -= smoother.at(usual, study.columns["n"][asked], study.columns["m"][asked])
    excess[placed] = usual.residuals
    return baseline(study, metric, known).expected(study, asked) + excess[asked]


PREDICTOR = Predictor("grid", "the grid", grid_forecast, order=10, is_model=True)

"""The baseline: a smooth function of n and m, fitted on the other real networks."""

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array


def _forecast(study: Study, metric: Observed, known: Array, asked: Array) -> Forecast:
    if len(known) < FEWEST_NETWORKS:
        return Forecast.blank(len(asked))
    size = baseline(study, metric, known)
    return Forecast(size.expected(study, asked), is_flat=size.is_flat(study))


PREDICTOR = Predictor("size", "size alone", _forecast, order=40)

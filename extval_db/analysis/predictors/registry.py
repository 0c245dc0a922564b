"""The predictors, found in the modules of this package."""

import functools

from extval_db.analysis.predictors.spec import Predictor
from extval_db.errors import unknown_name
from extval_db.support.discovery import declared


@functools.cache
def predictors() -> dict[str, Predictor]:
    found = sorted(declared("extval_db.analysis.predictors", "PREDICTOR"), key=lambda one: one.order)
    return {one.name: one for one in found}


def predictor_named(name: str) -> Predictor:
    if not isinstance(name, str) or name not in predictors():
        raise unknown_name("predictor", str(name), predictors())
    return predictors()[name]

"""The unrelated real networks nearby on the map. They show how much the map itself can tell."""

import math

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.map import REACH

_MOST_NEIGHBOURS = 15
_PAIRS_AT_ONCE = 1_000_000


def neighbourhood_size(networks: int) -> int:
    return min(_MOST_NEIGHBOURS, math.isqrt(networks))


def nearest_unrelated(
    points: Array, groups: Array, queries: Array, query_groups: Array, count: int
) -> tuple[Array, Array]:
    """Return the distances and positions of the `count` nearest points of other groups, nearest first.

    Where there are too few, the distance is infinite and the position is -1.
    """
    count = min(count, len(points))
    distances, positions = np.empty((len(queries), count)), np.empty((len(queries), count), dtype=int)
    step = _PAIRS_AT_ONCE // len(points) + 1
    for rows in (slice(start, start + step) for start in range(0, len(queries), step)):
        squared = (queries[rows, 0, None] - points[:, 0]) ** 2 + (queries[rows, 1, None] - points[:, 1]) ** 2
        squared[query_groups[rows, None] == groups] = np.inf
        some = np.argpartition(squared, count - 1, axis=1)[:, :count]
        theirs = np.take_along_axis(squared, some, axis=1)
        order = np.lexsort((some, theirs), axis=1)
        positions[rows], distances[rows] = np.take_along_axis(some, order, 1), np.take_along_axis(theirs, order, 1)
    return np.sqrt(distances), np.where(np.isfinite(distances), positions, -1)


def row_medians(table: Array) -> Array:
    """Return each row's median without its NaNs. Infinite values are ranked, never subtracted."""
    ordered, counts = np.sort(table, axis=1), (~np.isnan(table)).sum(axis=1)
    rows = np.arange(len(table))
    return (ordered[rows, np.maximum(counts - 1, 0) // 2] + ordered[rows, counts // 2]) / 2


def real_forecast(study: Study, metric: Observed, known: Array, asked: Array) -> Forecast:
    pool, placed = known[study.placed(known)], study.placed(asked)
    if len(pool) < 2:
        return Forecast.blank(len(asked))
    count = neighbourhood_size(len(pool))

    def search() -> tuple[Array, Array]:
        # The ends of an interval take more neighbours than the median does.
        places = study.places(pool), study.groups[pool], np.nan_to_num(study.places(asked)), study.groups[asked]
        distances, positions = nearest_unrelated(*places, 2 * count)
        return distances[:, 0], np.where((positions >= 0) & placed[:, None], pool[positions], -1)

    distance, around = study.remembered(("real", study.map, pool.tobytes(), asked.tobytes()), search)
    values = np.where(around >= 0, metric.scored[around], np.nan)
    corrected, samples = None, values
    if len(known) >= FEWEST_NETWORKS:
        size = baseline(study, metric, known)
        excess = np.where(around >= 0, size.residuals(study, around), np.nan)
        at_own_size = size.expected(study, asked)[:, None] + excess
        corrected, samples = row_medians(at_own_size[:, :count]), at_own_size if size.is_raw_cost else values
    expected, sources = row_medians(values[:, :count]), around[:, :count]
    return Forecast(expected, corrected, distance <= REACH, sources, samples, builds_on_size=True)


PREDICTOR = Predictor("real", "other real networks nearby", real_forecast, order=30)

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
_SMALL_GROUP = 50


def neighbourhood_size(networks: int) -> int:
    return min(_MOST_NEIGHBOURS, math.isqrt(networks))


def nearest_unrelated(
    points: Array, groups: Array, queries: Array, query_groups: Array, count: int
) -> tuple[Array, Array]:
    """Return the distances and positions of the `count` nearest points of other groups, nearest first.

    Where there are too few, the distance is infinite and the position is -1.
    """
    from scipy.spatial import KDTree

    count = min(count, len(points))
    distances, positions = np.full((len(queries), count), np.inf), np.full((len(queries), count), -1)

    def index(among: Array) -> tuple[Array, KDTree]:
        return among, KDTree(points[among])

    def search(rows: Array, indexed: tuple[Array, KDTree], wanted: int) -> None:
        among, tree = indexed
        wanted = min(wanted, len(among))
        if not len(rows) or not wanted:
            return
        apart, found = tree.query(queries[rows], range(1, wanted + 1))
        found = among[found]
        apart[groups[found] == query_groups[rows, None]] = np.inf
        order = np.lexsort((found, apart), axis=1)[:, :count]
        distances[rows, : order.shape[1]] = np.take_along_axis(apart, order, 1)
        positions[rows, : order.shape[1]] = np.take_along_axis(found, order, 1)

    # A group is skipped among the answers, which costs the square of its size. The largest get a tree without them.
    labels, sizes = np.unique(groups, return_counts=True)
    is_large = sizes > _SMALL_GROUP
    whole = index(np.arange(len(points)))
    search(np.flatnonzero(~np.isin(query_groups, labels[is_large])), whole, count + _SMALL_GROUP)
    for group, size in zip(labels[is_large].tolist(), sizes[is_large].tolist(), strict=True):
        rows = np.flatnonzero(query_groups == group)
        if size**2 <= len(points):
            search(rows, whole, count + size)
        else:
            search(rows, index(np.flatnonzero(groups != group)), count)
    return distances, np.where(np.isfinite(distances), positions, -1)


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
    reached, knows_size = distance <= REACH, study.map_shows_size
    return Forecast(expected, corrected, reached, sources, samples, knows_size=knows_size, builds_on_size=True)


PREDICTOR = Predictor("real", "other real networks nearby", real_forecast, order=30)

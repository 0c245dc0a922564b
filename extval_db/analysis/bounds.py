"""Keep an expected value to what a graph can have. A fit knows no bounds, and may expect a negative count."""

from collections.abc import Callable, Mapping

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.graph import Array

# Bounds from further properties would do the predictor's work, and hide the misses that those explain.
_SIZES = ("n", "m", "max_degree")


def cost_bounds(study: Study, metric: Observed) -> Callable[[Mapping[str, float]], tuple[float, float]]:
    """Return what gives the least and the greatest value of the metric's column on a graph with these properties."""
    if metric.metric.scale.startswith("exponent") and metric.measure.origin is None:
        floor = 1.0  # the exponent of a count of zero is that of one
    else:
        floor = -np.inf if (study.columns[metric.metric.column] < 0).any() else 0.0

    def bounds(graph: Mapping[str, float]) -> tuple[float, float]:
        lowest, highest = metric.metric.bounds_on(graph)
        return max(lowest, floor), highest

    return bounds


def within_bounds(study: Study, metric: Observed, asked: Array, scored: Array) -> Array:
    """Return the scored values of these graphs, each moved to the nearest that a graph of its size can have."""
    finite, bounds = np.flatnonzero(np.isfinite(scored)), cost_bounds(study, metric)
    sizes = zip(*(study.columns[name][asked[finite]].tolist() for name in _SIZES), strict=True)
    graphs = (dict(zip(_SIZES, values, strict=True)) for values in sizes)
    ends = [[metric.metric.of_cost(end, graph) for end in bounds(graph)] for graph in graphs]
    lowest, highest = metric.on_scale(np.array(ends, dtype=float).reshape(-1, 2)).T
    possible = scored.copy()
    possible[finite] = np.clip(scored[finite], lowest, highest)
    return possible

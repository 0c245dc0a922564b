"""Measure what predictions are made from, on a graph that is not in the catalog."""

from extval_db.analysis.predictors.learned import PROPERTIES
from extval_db.analysis.study import Study
from extval_db.graph import Graph
from extval_db.measures.registry import builtin_measures, compute
from extval_db.measures.spec import Undefined


def describe(study: Study, graph: Graph) -> dict[str, float]:
    """Return the graph's size and properties; for users' metrics, also the built-in ones of about linear time."""
    row: dict[str, float] = {"n": graph.n, "m": graph.m, "avg_degree": 2 * graph.m / graph.n}
    row["max_degree"] = int(graph.degrees.max())
    for_users = any(metric.measure.origin is not None for metric in study.metrics.values())
    hidden = {name for measure in study.measures.values() if measure.origin for name in measure.column_names}
    wanted = [
        measure
        for measure in builtin_measures().values()
        if not hidden & {*measure.column_names}
        if {*PROPERTIES} & {*measure.column_names} or (for_users and measure.metrics and _is_cheap(measure.name))
    ]
    values = compute(graph, *(measure.name for measure in wanted))
    row |= {name: value for name, value in values.items() if not isinstance(value, Undefined)}
    for metric in (metric for measure in wanted for metric in measure.metrics if metric.column in row):
        row[metric.name] = metric.of_cost(row[metric.column], row)
    return row


def _is_cheap(name: str) -> bool:
    measure = builtin_measures()[name]
    return not measure.expensive and all(map(_is_cheap, measure.needs))

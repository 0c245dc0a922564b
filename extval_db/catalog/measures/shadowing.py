"""An own measure may have the name of a built-in one that came with a later release. It then hides that one."""

import dataclasses
import functools

from extval_db.measures.registry import paper_measures
from extval_db.measures.spec import Measure


def steps_aside(measure: Measure) -> bool:
    """The paper's measures never do: the map and the views are made of them."""
    return measure.origin is None and measure.name not in _of_the_paper()


@functools.cache
def _of_the_paper() -> frozenset[str]:
    return frozenset(paper_measures())


def making_room(measures: dict[str, Measure], own: Measure) -> dict[str, Measure]:
    """Return the measures without the built-in ones that `own` hides, and those that need them.

    One of the paper's gives up just the column, as an older catalog may hold a name that it has gained since.
    """
    wanted = {name.lower() for name in (own.name, *own.column_names)}
    left: dict[str, Measure] = {}
    for name, measure in measures.items():
        if measure.origin is not None:
            left[name] = measure
            continue
        clashes = wanted & {one.lower() for one in (name, *measure.column_names)}
        if steps_aside(measure):
            if not clashes and all(need in left for need in measure.needs):
                left[name] = dataclasses.replace(measure, group="") if measure.group.lower() in wanted else measure
        elif clashes:
            left[name] = _without(measure, clashes)
        else:
            left[name] = measure
    return left


def _without(measure: Measure, names: set[str]) -> Measure:
    columns = measure.columns[:1] + tuple(column for column in measure.columns[1:] if column.name not in names)
    kept = {column.name for column in columns}
    metrics = tuple(metric for metric in measure.metrics if metric.column in kept and metric.name not in names - kept)
    return dataclasses.replace(measure, columns=columns, metrics=metrics)

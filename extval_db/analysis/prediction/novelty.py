"""Is a graph unlike all the networks that a prediction was learned from? Their errors then say nothing of its own."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.graph import Array
from extval_db.map import REACH

# By what factor a graph may exceed all known ones. Costs can explode with the degree, and grow steadily with the size.
_SLACK_IN_DEGREE, _SLACK_IN_SIZE = 1.05, 1.25
_SLACK_ON_THE_MAP, _FAR = REACH / 2, 3 * REACH
_NEIGHBOURS = 5


def how_unlike(study: Study, known: Array, new: int) -> str | None:
    """Return in words how the graph `new` lies outside the networks `known`, or None if it does not."""
    ids = np.append(known, new)
    n, m = study.columns["n"][ids], study.columns["m"][ids]
    traits = {
        "denser": (m / n, _SLACK_IN_DEGREE),
        "denser for its size": (m / n**2, _SLACK_IN_SIZE),
        "sparser": (n / m, _SLACK_IN_DEGREE),
        "larger": (m, _SLACK_IN_SIZE),
        "smaller": (1 / m, _SLACK_IN_SIZE),
    }
    if "degeneracy" in study.columns:
        traits["denser in its core"] = study.columns["degeneracy"][ids], _SLACK_IN_DEGREE
    for words, (values, slack) in traits.items():
        if values[-1] > slack * np.fmax.reduce(values[:-1]):  # this skips the networks that lack a value
            return f"{words} than every known network"
    [place], others = study.places(ids[-1:]), study.places(known[study.placed(known)])
    if not len(others):
        return None
    is_outside = (np.abs(place - place.clip(others.min(axis=0), others.max(axis=0))) > _SLACK_ON_THE_MAP).any()
    if is_outside or np.linalg.norm(others - place, axis=1).min() > _FAR:
        return "outside the part of the map that the known networks cover"
    return None


def among_crashes(study: Study, metric: Observed, known: Array, new: int) -> str | None:
    """Say so if the run crashed on most of a graph's neighbours on the map. Nothing was learned from those."""
    crashed = study.crashed(metric, study.chosen)
    tried = np.concatenate([known, crashed])
    distances = np.linalg.norm(study.places(tried) - study.places(np.array([new])), axis=1)
    nearest = tried[np.argsort(distances, kind="stable")[:_NEIGHBOURS]]
    is_among = 2 * np.isin(nearest, crashed).sum() > len(nearest)
    return f"nearest to networks on which the run for {metric.name} crashed" if is_among else None

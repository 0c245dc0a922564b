"""`validity` with automatic axes: which two properties tell most about a metric?"""

import itertools
import math

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.real import nearest_unrelated, neighbourhood_size, real_forecast, row_medians
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.scoring.findings import crash_sentence, doubts_of_size, size_sentence
from extval_db.analysis.scoring.judging import judged, settle_size
from extval_db.analysis.scoring.leads import properties_for
from extval_db.analysis.scoring.omissions import lacking
from extval_db.analysis.statistics import folds_of, spearman
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.errors import ExtvalError
from extval_db.graph import Array
from extval_db.map import PAPER_MAP, Axis, Map, axis_for
from extval_db.rows import Row

_SHOWN = 3
_LEAST_KNOWN = 0.9  # a column must have a value on this share of the networks
_MOST_FOR_CHOOSING = 800


def best_axes(study: Study, metric: Observed) -> list[Row]:
    """Choose pairs on one half of the groups and score them on the other, followed by the paper's pair."""
    known = metric.among(study.chosen)
    half = folds_of(study.groups[known], 2) == 0
    choosing, scoring = known[half], known[~half]
    if min(len(choosing), len(scoring)) < FEWEST_NETWORKS:
        raise ExtvalError(
            f"Choosing axes takes two unrelated halves of {FEWEST_NETWORKS} networks each that have {metric.name}, "
            f"and there are {len(choosing)} and {len(scoring)}."
        )
    choosing = choosing[:: len(choosing) // _MOST_FOR_CHOOSING + 1]
    residuals = baseline(study, metric, choosing).residuals(study, choosing)
    maps = [Map(*pair) for pair in itertools.combinations(_candidates(study, metric, known), 2)]
    best = sorted(maps, key=lambda one: -_promise(study, one, choosing, residuals))[:_SHOWN]
    rows, crashed = [], math.ceil(len(study.crashed(metric, study.chosen)) * len(scoring) / len(known))
    for one in dict.fromkeys([*best, PAPER_MAP]):
        study.map = one
        forecast = real_forecast(study, metric, known, scoring)
        row = judged(study, metric, scoring, forecast, crashed, is_model=False)
        rows.append(row | {"axes": ",".join(one.columns), "predictor": "real", "best": False})
    settle_size(study, metric, scoring, rows)
    finding = [_finding(metric, rows, len(maps)), *doubts_of_size(study, metric, scoring, rows)]
    finding += lacking(study, metric, study.chosen)
    rows[0] |= {"best": rows[0]["verdict"] in verdicts.PREDICTS, "finding": " ".join(finding)}
    return [row | {"crashed": len(study.crashed(metric, study.chosen))} for row in rows]


def _candidates(study: Study, metric: Observed, known: Array) -> list[Axis]:
    """The built-in properties and the columns of users' measures, but none that the metric's own job gave."""
    others = [measure for measure in study.measures.values() if measure.origin and measure.name != metric.measure.name]
    axes = []
    for name in [*properties_for(study, metric), *(column.name for measure in others for column in measure.columns)]:
        values = study.columns.get(name, np.full(len(metric.values), np.nan))[known]
        if np.isfinite(values).mean() >= _LEAST_KNOWN and np.nanmin(values) < np.nanmax(values):
            axes.append(axis_for(name, study.columns[name][study.real]))
    return axes


def _promise(study: Study, on: Map, ids: Array, residuals: Array) -> float:
    """Return how well a network's neighbours on this map predict what size leaves open."""
    points = on.places({name: study.columns[name][ids] for name in on.columns})
    placed = np.isfinite(points.sum(axis=1))
    points, groups, residuals = points[placed], study.groups[ids[placed]], residuals[placed]
    if len(points) < 2:
        return -1.0
    _, positions = nearest_unrelated(points, groups, points, groups, neighbourhood_size(len(points)))
    return spearman(residuals, np.nan_to_num(row_medians(np.where(positions >= 0, residuals[positions], np.nan))))


def _finding(metric: Observed, rows: list[Row], tried: int) -> str:
    best = rows[0]
    if best["verdict"] == verdicts.SIZE_ALONE:
        return size_sentence(metric)
    if best["verdict"] == verdicts.CRASHES:
        return crash_sentence(metric)
    held_out = f"{best['networks']:,} networks that had no part in the choice"
    predicting = [row for row in rows if row["verdict"] in verdicts.PREDICTS]
    if not predicting:
        return f"None of the {tried} pairs of columns is shown to predict {metric.title}, on the {held_out}."
    said = f"Of {tried} pairs of columns, {best['axes'].replace(',', ' and ')} were chosen for {metric.title}. "
    paper = next(row for row in rows if row["axes"] == ",".join(PAPER_MAP.columns))
    if best not in predicting:
        said += f"They are not shown to predict it on the {held_out}. "
        if paper in predicting:
            return f"{said}Heterogeneity and locality do, with {paper['spearman_adjusted']:z.2f} beyond size."
        return f"{said}A runner-up scores better there, which would need further networks to confirm."
    said += f"They reach a rank correlation of {best['spearman_adjusted']:z.2f} beyond size on the {held_out}"
    if paper is not best and paper["spearman_adjusted"] is not None:
        said += f", where heterogeneity and locality reach {paper['spearman_adjusted']:z.2f}"
        if paper["spearman_adjusted"] >= best["spearman_adjusted_low"]:
            said += ". So they are not shown to be the better map"
    return said + "."

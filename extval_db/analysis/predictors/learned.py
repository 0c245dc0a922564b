"""Extremely randomised trees on cheap properties (Geurts, Ernst and Wehenkel, 2006)."""

import numpy as np

from extval_db.analysis.keeping import kept
from extval_db.analysis.observed import Observed, worst_finished
from extval_db.analysis.predictors.forest import Forest, grow
from extval_db.analysis.predictors.spec import Forecast, Predictor
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.statistics import folds_of
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array

PROPERTIES = (
    "heterogeneity", "locality", "n", "avg_degree", "max_degree", "degree_locality", "distance_locality", "clustering",
    "leaf_share", "assortativity", "degeneracy", "avg_distance", "double_sweep_lower",
)  # fmt: skip
_FOLDS, _MOST_TREES, _FEWEST_TREES, _MANY_NETWORKS = 5, 40, 20, 1000  # the trees are per fold
_COUNTS = {"n", "avg_degree", "max_degree", "degeneracy", "louvain_iterations", "cliques_relative"}
_LEAST_KNOWN = 0.8  # of the networks, for a feature to be used
_NAMED, _WORTH_NAMING = 3, 0.05


def features(study: Study, metric: Observed) -> dict[str, Array]:
    """Return what a metric may be learned from, by `network_id`. Nothing that its own measure gives is among it."""
    columns = {name: study.columns[name] for name in PROPERTIES if name in study.columns}
    if metric.measure.origin is not None:
        built_in = [measure for measure in study.measures.values() if measure.origin is None]
        columns |= {one.name: study.columns[one.name] for measure in built_in for one in measure.metrics}
    columns = {name: values for name, values in columns.items() if name not in metric.measure.column_names}
    with np.errstate(divide="ignore", invalid="ignore"):
        # A split is drawn evenly from a feature's range, so counts go in by their logarithm.
        for name in _COUNTS & {*columns}:
            columns[name] = np.log(columns[name])
        longest = columns.pop("double_sweep_lower", None)
        if (distance := columns.pop("avg_distance", None)) is not None:
            log_n = np.log(study.columns["n"])
            columns["avg_distance relative to n"] = np.log(distance) / log_n
            columns["avg_distance relative to random"] = np.log(distance * np.log(study.columns["avg_degree"]) / log_n)
            if longest is not None:
                columns["longest distance relative to average"] = np.log(longest / distance)
    return columns


def _forecast(study: Study, metric: Observed, known: Array, asked: Array) -> Forecast:
    """Each fold's trees learn from the other folds. A known network hears its own fold's trees, and a new one all."""
    names, table = _table(study, metric, known, asked)
    folds = folds_of(study.groups[known], _FOLDS)
    if len(known) < FEWEST_NETWORKS or not names or folds.max() == 0 or not np.isfinite(metric.values[known]).any():
        return Forecast.blank(len(asked))
    level, targets, bound = _targets(study, metric, known, asked)
    fold_of_group = dict(zip(study.groups[known].tolist(), folds.tolist(), strict=True))
    asked_folds = np.array([fold_of_group.get(group, -1) for group in study.groups[asked].tolist()], dtype=int)
    trees = _MOST_TREES if len(known) <= _MANY_NETWORKS else _FEWEST_TREES
    samples, importance = np.full((len(asked), folds.max() + 1, trees), np.nan), np.zeros(len(names))
    for fold in range(folds.max() + 1):
        if (hearing := (asked_folds == fold) | (asked_folds < 0)).any():
            taught = table[known[folds != fold]], targets[folds != fold], trees, fold
            # New graphs come one after another, and have no part in the trees.
            forest = Forest(*kept(grow, *taught)) if len(study.added) else grow(*taught)
            samples[hearing, fold] = forest.answers(table[asked[hearing]])
            importance += forest.gains
    values = samples.reshape(len(asked), -1) + level[:, None]
    expected = np.nanmean(values, axis=1) if len(asked) else np.empty(0)
    if metric.censored[known].any():
        values = np.where(np.sign(metric.over_limit) * (values - bound) > 1e-9, metric.over_limit, values)
        expected[2 * np.isinf(values).sum(axis=1) > (~np.isnan(values)).sum(axis=1)] = metric.over_limit
    strongest = [at for at in np.argsort(-importance)[:_NAMED] if importance[at] > _WORTH_NAMING * importance.sum()]
    by_size = ["size"] if level.any() else []
    named = (*by_size, *(names[at] for at in strongest))
    return Forecast(expected, samples=values, features=named, builds_on_size=bool(by_size))


def _table(study: Study, metric: Observed, known: Array, asked: Array) -> tuple[list[str], Array]:
    """Return the features that most networks have. A gap gets the median; a regular graph, the lowest heterogeneity."""
    usable = {}
    for name, values in features(study, metric).items():
        present = np.isfinite(values)
        if len(known) and present[known].mean() >= _LEAST_KNOWN and (present[asked].any() or name == "heterogeneity"):
            filler = np.min if name == "heterogeneity" else np.median
            usable[name] = np.where(present, values, filler(values[known[present[known]]]))
    return list(usable), np.ascontiguousarray(np.array(list(usable.values()), dtype=np.float32).T)


def _targets(study: Study, metric: Observed, known: Array, asked: Array) -> tuple[Array, Array, float]:
    """Return what size contributes to each asked graph, what the trees are to learn, and the worst finished value.

    Trees cannot go beyond the sizes that they know, so for a raw cost they learn only what size leaves open.
    """
    size, values = baseline(study, metric, known), metric.scored[known]
    bound = worst_finished(values)
    if size.is_raw_cost:
        return size.expected(study, asked), size.fit.residuals, bound
    just_beyond = bound + np.sign(metric.over_limit) * max(0.1 * float(np.std(values[np.isfinite(values)])), 1e-6)
    return np.zeros(len(asked)), np.where(np.isinf(values), just_beyond, values), bound


PREDICTOR = Predictor("learned", "trees learned from other real networks", _forecast, order=50, by_default=False)

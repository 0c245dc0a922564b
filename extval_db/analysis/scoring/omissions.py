"""What a score leaves out or hides, by name: crashes, time-outs, missing twins, and groups that go the other way."""

from collections.abc import Sequence

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring.baseline import beyond_size
from extval_db.analysis.scoring.leads import PROPERTIES
from extval_db.analysis.scoring.scores import left_by_size
from extval_db.analysis.scoring.words import listed, some_of
from extval_db.analysis.statistics import chance_correlation, numbered, spearman
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.models.twins.registry import CONTROL, variants
from extval_db.support import hints
from extval_db.support.ordering import mean_ranks
from extval_db.support.progress import counted

SAYS_LITTLE = "So their success says little."
# The stored properties that a twin is fitted to, by the tolerance of its variant.
_FITTED = {
    "heterogeneity_error": ("heterogeneity",),
    "locality_error": ("locality",),
    "distance_error": ("avg_distance", "degree_locality", "distance_locality", "diameter", "assortativity"),
}
_OF_DEGREES = ("max_degree", "leaf_share")
_OF_ARCS = {"reciprocity": "the reciprocity", "strong_component_relative": "the share of vertices on cycles"}
_SAME_ORDER, _SAME_BEYOND_SIZE = 0.99, 0.95
_MOSTLY = 0.9
_REVERSED, _RISK = -0.3, 0.01


def names_of(study: Study, ids: Array) -> list[str]:
    return sorted(study.names[one] for one in ids.tolist())


def lacking(study: Study, metric: Observed, ids: Array) -> list[str]:
    """Name the real networks that have no value."""
    parts = []
    if len(crashed := study.crashed(metric, ids)):
        parts.append(f"The run crashed on {len(crashed):,} of {len(ids):,} real networks: {_named(study, crashed)}.")
    unmeasured = study.unmeasured(metric, ids)
    if 0 < len(unmeasured) < len(ids):
        parts.append(f"Left out, for lack of a value: {_counted_and_named(study, unmeasured)}.")
    return parts


def time_outs(real: int, models: Sequence[tuple[int, int, str]]) -> list[str]:
    """Count the runs over a limit: the real ones, and for each predictor so many of so many graphs."""
    counts = [counted(real, "real network")] if real else []
    counts += [f"{stopped:,} of {total:,} {noun}" for stopped, total, noun in models if stopped]
    return [f"{listed(counts)} hit a limit, which ranks as the worst outcome."] if counts else []


def of_twins(study: Study, metric: Observed, known: Array, twins: Array, forecast: Forecast) -> list[str]:
    """Name the networks without a usable twin, and those where only one side hit a limit."""
    observed, expected = metric.scored[known], forecast.expected
    has_twin = np.isin(known, twins[:, 0])
    twin_crashed = np.isin(known, twins[np.isin(twins[:, 1], study.crashed(metric, twins[:, 1])), 0])
    cases = {
        "There is no twin of": ~has_twin,
        "The run crashed on the twin of": np.isnan(expected) & twin_crashed,
        "No value is known for the twin of": np.isnan(expected) & has_twin & ~twin_crashed,
        "The twin finished, but the network hit a limit, for": np.isinf(observed) & np.isfinite(expected),
        "The network finished, but its twin hit a limit, for": np.isfinite(observed) & np.isinf(expected),
    }
    if np.isnan(expected).all() and not twin_crashed.any():  # the answer itself says that no twin is measured
        return []
    return [f"{words} {_counted_and_named(study, known[met])}." for words, met in cases.items() if met.any()]


def fitted_to(study: Study, metric: Observed, known: Array, variant: str, forecast: Forecast) -> list[str]:
    """Warn of a cost that only restates what the twins were made to match."""
    finished = np.isfinite(metric.scored[known]) & np.isfinite(forecast.expected)
    ids = known[finished]
    if len(ids) < FEWEST_NETWORKS or variant not in variants():
        return []
    tolerances = variants()[variant].tolerances
    kept = [name for error in tolerances for name in _FITTED.get(error, ())]
    for name in [*kept, *_OF_DEGREES, *_OF_ARCS] if kept else []:
        if name in study.columns and _restates(study, metric, ids, study.columns[name][ids]):
            what = (PROPERTIES | _OF_ARCS).get(name, f"the {name}")
            return [f"This cost goes hand in hand with {what}, which twins are fitted to. {SAYS_LITTLE}"]
    observed = metric.scored[ids]
    is_exact = np.isclose(observed, forecast.expected[finished], rtol=1e-9, atol=0)
    if is_exact.mean() >= _MOSTLY and len(np.unique(observed)) >= _MOSTLY * len(ids):
        return [f"Twins have this cost exactly, as it follows from what they are fitted to. {SAYS_LITTLE}"]
    return []


def _restates(study: Study, metric: Observed, ids: Array, values: Array) -> bool:
    usable = np.isfinite(values)
    if usable.mean() < _MOSTLY or usable.sum() < FEWEST_NETWORKS:
        return False
    ids, values = ids[usable], values[usable]
    if abs(spearman(values, study.columns[metric.metric.column][ids])) >= _SAME_ORDER:
        return True
    if values.min() > 0 and metric.log_floor is not None:
        values = np.log10(values)
    rests = (beyond_size(study, ids, side) for side in (values, metric.scored[ids]))
    return abs(spearman(*rests)) >= _SAME_BEYOND_SIZE


def reversal(study: Study, metric: Observed, known: Array, forecast: Forecast, subject: str) -> list[str]:
    """Warn where a trend holds between groups, collections or tags, and runs the other way inside them."""
    ids, *rests = left_by_size(study, metric, known, forecast)
    observed, expected = map(mean_ranks, rests)
    groupings = {
        "the groups of": [study.names[one] for one in study.groups[ids].tolist()],
        "the collections": [study.value(one, "collection") or "without a name" for one in ids.tolist()],
        "the tags": ["+".join(study.value(one, "tags") or ["none"]) for one in ids.tolist()],
    }
    for kind, labels in groupings.items():
        if names := _reversed_in(labels, observed, expected):
            return [f"The trend of {subject} reverses within {kind} {some_of(names)}, so do not rely on it there."]
    return []


def _reversed_in(labels: list[str], observed: Array, expected: Array) -> list[str]:
    """Return the groups in which the correlation is negative beyond chance, alone or all together."""
    groups, names = numbered(labels), list(dict.fromkeys(labels))
    sizes = np.bincount(groups)
    observed, expected = (side - (np.bincount(groups, side) / sizes)[groups] for side in (observed, expected))
    products, *squares = (np.bincount(groups, one) for one in (observed * expected, observed**2, expected**2))
    with np.errstate(divide="ignore", invalid="ignore"):
        pooled = products.sum() / np.sqrt(squares[0].sum() * squares[1].sum())
        each = products / np.sqrt(squares[0] * squares[1])
    largest_first = np.argsort(-sizes, kind="stable").tolist()
    if _is_reversed(pooled, len(labels) - len(sizes) + 1, _RISK):
        return [names[group] for group in largest_first if each[group] < 0]
    large = [group for group in largest_first if sizes[group] >= FEWEST_NETWORKS]
    return [names[group] for group in large if _is_reversed(each[group], sizes[group], _RISK / len(large))]


def _is_reversed(correlation: float, networks: int, risk: float) -> bool:
    return bool(correlation < min(_REVERSED, -chance_correlation(networks, risk)))


def how_to_get_a_control(study: Study, metric: Observed, known: Array) -> str:
    """Say what is still to do for size twins that have a value."""
    steps = []
    if 2 * np.isin(known, study.twins_of_variant(CONTROL)[:, 0]).sum() < len(known):
        steps.append(f"{hints.command('twin', variant=CONTROL)} makes them")
    if metric.is_imported:
        steps += [f"{hints.command('export')} writes them", f"{hints.command('import_measure')} takes their values"]
    else:
        steps.append(f"{hints.command('run')} measures them")
    return f"Size twins, which share only n and m with a network, would settle it: {listed(steps)}."


def _named(study: Study, ids: Array) -> str:
    return some_of(names_of(study, ids))


def _counted_and_named(study: Study, ids: Array) -> str:
    return f"{counted(len(ids), 'network')} ({_named(study, ids)})"

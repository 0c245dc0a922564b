"""`outliers`: the real networks that a predictor misses most, and how each differs from the graphs behind it."""

from collections.abc import Iterable

import numpy as np

from extval_db.analysis.cheap_properties import properties_of
from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.real import row_medians
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.residuals import BEST, best_model_predictor, compared
from extval_db.analysis.scoring.leads import properties_for
from extval_db.analysis.scoring.words import some_of
from extval_db.analysis.selection import Selection
from extval_db.analysis.statistics import spearman
from extval_db.analysis.study import Study, how_to_get_a_grid
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import counted, notices

COLUMNS = (
    "name", "observed", "expected", "residual", "score", "reached", "reason", "heterogeneity", "locality", "predictor",
    "status", "expects_timeout",
)  # fmt: skip
_BY_RATIO = ("n", "avg_degree", "max_degree", "avg_distance", "degeneracy", "closure", "weak_closure")
_MOST_REASONS = 3
_SOURCES_COMPUTED = 5  # of the graphs behind one prediction, whose lacking properties are computed
_NOTABLE = 0.6  # of the property's standard deviation among the real networks
_LEAST_RELEVANCE = 0.15


def outliers(store: Store, metric: str, selection: Selection, *, against: str | None, limit: int | None) -> Rows:
    """Without `against`, a choice of twins or of a grid says which predictor is meant."""
    if not isinstance(metric, str):
        raise UsageError(f"The metric is one name, not {metric!r}.")
    if limit is not None and limit < 0:
        raise UsageError("The limit cannot be negative.")
    study = Study(store, [metric], selection, narrow=True)
    [observed] = study.metrics.values()
    implied = "twin" if selection.variant else "grid" if selection.models or selection.axes else BEST
    return largest_misses(study, observed, predictor_named(against).name if against else implied, limit)


def largest_misses(study: Study, metric: Observed, against: str, limit: int | None) -> Rows:
    against = best_model_predictor(study, metric) if against == BEST else against
    everyone = compared(study, metric, against, study.real)
    chosen = set(study.chosen.tolist())
    own = [row for row in everyone if row["network_id"] in chosen]
    # A limit on both sides is no miss. A time-out where none was expected is one, of unknown size.
    missed = [row for row in own if row["status"] == "ok" or not row["expects_timeout"]]
    ranked = sorted(missed, key=lambda row: (-abs(row["residual"] or 0), row["status"] == "ok"))
    if not own:
        _explain_none(study, metric, against)
    elif foreseen := len(own) - len(missed):
        notices.info("Not listed: %s that hit a limit as expected.", counted(foreseen, "network"))
    if crashed := [study.names[one] for one in study.crashed(metric, study.chosen).tolist()]:
        notices.info("Not listed: %s whose run crashed (%s).", counted(len(crashed), "network"), some_of(crashed))
    shown = ranked[:limit]
    off = [
        row["network_id"] for row in shown if row["residual"] != 0 or row["status"] != "ok" or row["expects_timeout"]
    ]
    reasons = _reasons(study, metric, everyone, off) if off else {}
    return Rows.from_dicts(COLUMNS, (row | {"reason": reasons.get(row["network_id"], "as expected")} for row in shown))


def _explain_none(study: Study, metric: Observed, against: str) -> None:
    run = hints.command("run")
    if not len(metric.among(study.real)):
        notices.warning("No network of the study set has %s yet. Add some; %s measures them.", metric.name, run)
    elif not len(metric.among(study.chosen)):
        notices.warning("No network that meets the condition has %s.", metric.name)
    elif against == "twin":
        notices.warning("None of these networks has a measured twin: %s, then %s.", hints.command("twin"), run)
    elif against == "grid":
        notices.warning("A residual needs five model configurations with %s. %s", metric.name, how_to_get_a_grid(study))
    else:
        notices.warning("There are too few unrelated real networks with %s to predict it from.", metric.name)


def _reasons(study: Study, metric: Observed, rows: list[Row], wanted: Iterable[int]) -> dict[int, str]:
    """Name the properties in which a network differs much from its sources, the more so if the misses follow them."""
    ids = np.array([row["network_id"] for row in rows])
    width = max(1, *(len(row["source_ids"]) for row in rows))
    sources = np.array([row["source_ids"] + [-1] * (width - len(row["source_ids"])) for row in rows])
    miss = np.array([row["residual"] or 0 for row in rows])
    position = {one: at for at, one in enumerate(ids.tolist())}
    shown = [position[one] for one in wanted]
    known = properties_of(study)
    known.complete(one for at in shown for one in [rows[at]["network_id"], *rows[at]["source_ids"][:_SOURCES_COMPUTED]])
    names = properties_for(study, metric)
    own = {name: known[name][ids[shown]] for name in names}
    theirs = {name: _medians(known[name], sources[shown]) for name in names}
    weights = {}
    for name in names:
        # From stored values alone, so that a reason does not depend on which other networks are listed.
        spread, relevance = _bearing(name, study.columns[name][ids], _medians(study.columns[name], sources), miss)
        weights[name] = _weights(name, own[name], theirs[name], miss[shown], spread, relevance)
    reasons = {}
    for at, network_id in enumerate(ids[shown].tolist()):
        notable = sorted((name for name in names if weights[name][at]), key=lambda name: -weights[name][at])
        phrases = [_phrase(name, own[name][at], theirs[name][at]) for name in notable[:_MOST_REASONS]]
        unknown = [name for name in names if np.isnan(own[name][at] - theirs[name][at])]
        reasons[network_id] = ", ".join(phrases) or _no_reason(names, unknown)
    return reasons


def _no_reason(names: list[str], unknown: list[str]) -> str:
    if not unknown:
        return "no property stands out"
    if unknown == names:
        return "no graphs to compare with"
    return f"none of {len(names) - len(unknown)} properties stands out; unknown: {', '.join(unknown)}"


def _medians(column: Array, sources: Array) -> Array:
    return row_medians(np.where(sources >= 0, column[sources], np.nan))


def _compared(name: str, values: Array) -> Array:
    return np.log2(values) if name in _BY_RATIO else values


def _bearing(name: str, own: Array, theirs: Array, miss: Array) -> tuple[float, float]:
    """Return how much a property varies among the real networks, and how closely the misses follow its differences."""
    own, theirs = _compared(name, own), _compared(name, theirs)
    known = np.isfinite(own - theirs)
    least_spread = 0.5 if name in _BY_RATIO else 0.05
    if not known.any():
        return 2 * least_spread, 0.0
    return max(float(np.std(own[known])), least_spread), spearman((own - theirs)[known], miss[known])


def _weights(name: str, own: Array, theirs: Array, miss: Array, spread: float, relevance: float) -> Array:
    """Return for each network how much a property is worth naming, and 0 where it hardly differs."""
    difference = _compared(name, own) - _compared(name, theirs)
    difference = np.where(np.isfinite(difference), difference, 0)
    size = np.abs(difference) / spread
    explains = difference * relevance * miss > 0
    weights = np.where(size >= _NOTABLE, size * (_LEAST_RELEVANCE + explains * abs(relevance)), 0)
    # Half or twice the degree makes another kind of graph, and most other differences follow from it.
    return np.where(np.abs(difference) >= 1, np.inf, weights) if name == "avg_degree" else weights


def _phrase(name: str, own: float, theirs: float) -> str:
    return f"{'high' if own > theirs else 'low'} {name} {_short(own)} ({_short(theirs)})"


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 9.95 else f"{round(value, 3):.2g}"

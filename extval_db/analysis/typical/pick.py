"""Pick typical networks from a catalog's study set."""

import math
import numbers
from collections.abc import Hashable, Sequence

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.scoring.words import listed, some_of
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.analysis.typical.herding import Allowance
from extval_db.analysis.typical.trial import Feature, Trial, chosen_by, tried
from extval_db.catalog.measures.own_columns import holds_seconds
from extval_db.catalog.questions.study import job_outcomes
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.graph import Array
from extval_db.rows import Row, Rows
from extval_db.support.hints import command, option
from extval_db.support.progress import counted, notices
from extval_db.support.type_checks import require_count

_PROPERTIES = ("n", "m", "avg_degree", "max_degree", "heterogeneity", "locality", "avg_distance", "clustering")
_LEAST_KNOWN_SHARE = 0.5  # of the networks, for a cost to count
_MOST_NETWORKS = 1500  # the work is quadratic in them, and so many random ones have about the mean of all


def pick_typical(
    store: Store, count: int | None, selection: Selection, measures: Sequence[str], budget: float | None
) -> Rows:
    if count is None and budget is None:
        raise UsageError(f"Give the number of networks, or their seconds with {option('budget')}.")
    if count is not None:
        require_count("count", count, 1)
    if budget is not None and (isinstance(budget, bool) or not isinstance(budget, numbers.Real) or not budget > 0):
        raise UsageError(f"{option('budget')} must be a positive number of seconds.")
    study = Study(store, selection=selection)
    columns = list(dict.fromkeys(["name", *study.map.columns, "n", "m", "stands_for", "seconds"]))
    columns += ["error_ratio", "finding"]
    if not len(everyone := study.chosen):
        notices.warning("No network of the study set is chosen.")
        return Rows(tuple(columns), [])
    if count is not None and len(everyone) < count:
        notices.warning("The choice is among %s only.", counted(len(everyone), "network"))
    ids = np.sort(np.random.default_rng(0).permutation(everyone)[: max(_MOST_NETWORKS, 2 * (count or 0))])
    metrics, important = _metrics(study, ids, measures)
    # An axis that is a cost must not stay behind as a property when that cost is held out.
    of_costs = {column for metric in metrics for column in metric.measure.column_names}
    properties = [name for name in dict.fromkeys([*_PROPERTIES, *study.map.columns]) if name not in of_costs]
    features = [Feature(study.columns[name][ids]) for name in properties]
    features += [_feature(metric, ids, metric.name in important) for metric in metrics]
    paid = _paid_measures(metrics, important)
    seconds = _seconds(study, paid)[ids]
    allowance = _allowance(count or len(ids), seconds, budget, paid)
    chosen = chosen_by(features, allowance)
    rows: list[Row] = [
        study.snapshot.row(study.snapshot.positions_by_id[int(ids[at])])
        | {"stands_for": len(everyone) / len(chosen), "seconds": None if np.isnan(seconds[at]) else float(seconds[at])}
        | {"error_ratio": None, "finding": None}
        for at in chosen
    ]
    trial = tried(features, allowance) if len(chosen) < len(ids) else None
    said = [f"The mean over {counted(len(chosen), 'network')} stands for that over {len(everyone):,}."]
    said = said if len(chosen) < len(everyone) else ["These are all the chosen networks."]
    if budget is not None:
        said.append(f"On them, {some_of(paid)} took {seconds[chosen].sum():.3g} of the {budget:g} seconds.")
    if len(chosen) < len(ids):
        said += _trial_in_words(trial, "size" if budget is None else "budget")
    rows[0]["error_ratio"] = trial.error / trial.random_error if trial and trial.random_error else None
    rows[0]["finding"] = " ".join(said)
    return Rows.from_dicts(columns, rows)


def _metrics(study: Study, ids: Array, names: Sequence[str]) -> tuple[list[Observed], set[str]]:
    """Return the metrics that enough networks have, and the names of those that matter most."""
    everything = list(study.metrics.values())
    usable = [
        metric
        for metric in everything
        if np.isfinite(metric.values[ids]).any() and np.mean(~np.isnan(metric.values[ids])) >= _LEAST_KNOWN_SHARE
    ]
    important: set[str] = set()
    for name in names:
        meant = {one.name for one in everything if name in (one.name, one.metric.column, one.measure.name)}
        if not meant:
            raise unknown_name("metric", name, list(study.metrics))
        if meant.isdisjoint(metric.name for metric in usable):
            raise UsageError(
                f"Most of the networks have no value of {name}. {command('run', measures=name)} adds them."
            )
        important |= meant
    return usable, important


def _feature(metric: Observed, ids: Array, is_important: bool) -> Feature:
    """A run that hit its limit counts as the worst that finished."""
    values = metric.scored[ids]
    finished = values[np.isfinite(values)]
    return Feature(np.clip(values, finished.min(), finished.max()), metric.measure.name, _unit(metric), is_important)


def _unit(metric: Observed) -> Hashable:
    """Scaled costs are alike if their scale is, and own ones if their key is too, as that of all times."""
    if metric.measure.origin is None and not metric.is_normalised:
        return None
    key = metric.metric.column.removeprefix(metric.measure.name) if metric.measure.origin else None
    return metric.metric.scale, key, metric.log_floor is None


def _paid_measures(metrics: Sequence[Observed], important: set[str]) -> list[str]:
    """Return the measures whose time a budget is for: those that matter most, else the user's own, else all."""
    named = [metric for metric in metrics if metric.name in important]
    timed = [metric for metric in metrics if not metric.is_imported or _is_imported_time(metric)]
    own = [metric for metric in timed if metric.measure.origin]
    return list(dict.fromkeys(metric.measure.name for metric in named or own or timed or metrics))


def _is_imported_time(metric: Observed) -> bool:
    return metric.is_imported and holds_seconds(metric.measure, metric.metric.column)


def _seconds(study: Study, measures: Sequence[str]) -> Array:
    """Return what one run of each measure took on each network, in all; NaN where a time is lacking."""
    total = np.full_like(study.columns["n"], 0 if measures else np.nan)
    imported = {metric.measure.name: metric for metric in study.metrics.values() if _is_imported_time(metric)}
    with study.store.reading() as connection:
        for measure in measures:
            if times := imported.get(measure):
                total += np.where(np.isnan(times.time_limits), study.columns[times.metric.column], times.time_limits)
                continue
            of_jobs = np.full_like(total, np.nan)
            for job in job_outcomes(connection, measure):
                of_jobs[job["network_id"]] = np.nan if job["seconds"] is None else job["seconds"]
            timed = study.columns.get(f"{measure}_seconds", of_jobs)  # a timed job repeats its run
            total += np.where(np.isnan(timed), of_jobs, timed)
    return total


def _allowance(count: int, seconds: Array, budget: float | None, paid: Sequence[str]) -> Allowance:
    if budget is None or budget == math.inf:
        return Allowance(count, np.zeros(len(seconds)))
    if np.isnan(seconds).all():
        what = listed(paid) or "any cost"
        raise UsageError(f"No network has the time of {what}, so a budget cannot be kept. {command('run')} takes it.")
    if budget < (cheapest := np.nanmin(seconds)):
        raise UsageError(f"No network fits a budget of {budget:g} seconds. The quickest takes {cheapest:.3g}.")
    if unknown := np.count_nonzero(np.isnan(seconds)):
        notices.info("No time is stored for %s, so the picks are among the others.", counted(int(unknown), "network"))
    return Allowance(count, np.nan_to_num(seconds, nan=np.inf), float(budget))


def _trial_in_words(trial: Trial | None, limit: str) -> list[str]:
    if trial is None:
        return [f"How well cannot be told, as no cost is stored to try it on; {command('run')} adds some."]
    said = [
        f"In a trial on {counted(trial.costs, 'cost')}, sets that were chosen alike, but without knowing the cost, "
        f"miss its mean by {trial.error:.2f} standard deviations on average; "
        f"random sets of that {limit} miss it by {trial.random_error:.2f}."
    ]
    if trial.pairs:
        said.append(
            f"They rank {trial.kept:.0%} of {counted(trial.pairs, 'pair')} of like costs as all networks do, "
            f"and random sets {trial.randomly_kept:.0%}."
        )
    if trial.error >= trial.random_error:
        said.append("So these picks are not shown to be better than random ones.")
    return said

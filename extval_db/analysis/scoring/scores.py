"""Score one forecast against the real networks."""

import numpy as np

from extval_db.analysis.observed import Observed, misses
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring.accuracy import accuracy
from extval_db.analysis.scoring.baseline import baseline, beyond_size
from extval_db.analysis.scoring.control import Control, is_enough, rival, size_control
from extval_db.analysis.statistics import CORRELATION_RANGE, ERROR_RANGE, SKILL_RANGE, Resamples
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row
from extval_db.support.ordering import mean_ranks

NEAR_LINEAR = 0.8  # as an exponent
_OF_THE_FIT = 4  # parameters: those of a plane, and the score itself
_FAR_CLOSER = 0.5  # of the size twins' error; averaging many seeds alone would not go below 0.7


def interval_columns(*names: str) -> tuple[str, ...]:
    return tuple(name + end for name in names for end in ("", "_low", "_high"))


PLAIN_SCORES = interval_columns("spearman", "mae", "skill")
ADJUSTED_SCORES = interval_columns("spearman_adjusted", "skill_over_size")
ACCURACY = ("typical_factor", "within_2x")
ALL_SCORES = (*PLAIN_SCORES, *ADJUSTED_SCORES, *ACCURACY, "auc")


def score(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Row:
    """Return the counts and scores of a forecast for the networks `known`, each of which has a value or hit a limit.

    With too few networks there are only counts. `beats_size_twins` is None where they are lacking.
    """
    paired = ~np.isnan(forecast.expected)
    row: Row = dict.fromkeys([*ALL_SCORES, "bias", "underpredicted", "overpredicted", "beats_size_twins"])
    row |= {
        "networks": int(paired.sum()),
        "groups": len(np.unique(study.groups[known[paired]])),
        "reached": float(forecast.reached[paired].mean()) if paired.any() and forecast.reached is not None else None,
        "censored": int(metric.censored[known].sum()),
        "censored_models": forecast.censored_models,
        "crashed_models": forecast.crashed_models,
        "models": forecast.models,
        "scale": "linear" if metric.log_floor is None else "log10",
    }
    if paired.sum() < FEWEST_NETWORKS:
        return row
    is_raw_cost = baseline(study, metric, known).is_raw_cost
    ids, expected = known[paired], forecast.expected[paired]
    observed, draws = metric.scored[ids], resamples(study, ids)
    correlation = draws.spearman(observed, expected)
    if forecast.is_flat and (observed != observed[0]).any():
        correlation = np.zeros(len(correlation))
    row |= draws.with_interval("spearman", correlation, CORRELATION_RANGE)
    row |= _value_scores(draws, observed, expected)
    row |= accuracy(study, metric, ids, forecast.to_compare(is_raw_cost)[paired])
    if np.isfinite(observed).any():
        row |= _over_size(study, metric, known, forecast)
    # A raw cost at another size is too high or too low for that reason alone.
    if forecast.corrected is None or not is_raw_cost:
        row |= _bias(observed, expected)
    if metric.metric.scale.startswith("exponent"):
        row["auc"] = _separation(observed >= NEAR_LINEAR, expected)
    return row


def widened_for_learning(row: Row) -> Row:
    """Where a predictor learns from the scored networks, each counts twice, and resampling sees only once."""
    ranges = {"spearman": CORRELATION_RANGE, "spearman_adjusted": CORRELATION_RANGE, "mae": ERROR_RANGE}
    wider = {}
    for name, possible in (ranges | {"skill": SKILL_RANGE}).items():
        for end in (f"{name}_low", f"{name}_high") if row[name] is not None else ():
            wider[end] = float(np.clip(row[name] + np.sqrt(2) * (row[end] - row[name]), *possible))
    return row | wider


def resamples(study: Study, ids: Array) -> Resamples:
    return study.remembered(("resamples", ids.tobytes()), lambda: Resamples(study.groups[ids]))


def _value_scores(draws: Resamples, observed: Array, expected: Array) -> Row:
    """An error has a size only where both sides finished."""
    finished = np.isfinite(observed) & np.isfinite(expected)
    if not finished.any():
        return {}
    seen, said = np.where(finished, observed, 0), np.where(finished, expected, 0)
    errors, guessing = np.abs(seen - said), np.abs(seen - np.median(seen[finished]))
    mae, skill = draws.mean(errors, finished), draws.skill(errors, guessing, finished)
    row = draws.with_interval("mae", mae, ERROR_RANGE)
    if row["mae"]:  # errors are skewed, so a small sample more often lacks the large ones than it has too many
        _, high = draws.interval(np.log(np.where(mae > 0, mae, np.nan)))
        row["mae_high"] = max(row["mae_high"], float(np.exp(high)))
    return row | draws.with_interval("skill", skill, SKILL_RANGE)


def left_by_size(study: Study, metric: Observed, known: Array, forecast: Forecast) -> tuple[Array, Array, Array]:
    """Return the networks that a forecast covers, and what size leaves of their real and of their expected values.

    The rank correlation of the two is the trend that a verdict rests on.
    """
    paired = ~np.isnan(forecast.expected)
    ids, own = known[paired], forecast.at_size[paired]
    control = size_control(study, metric, known)
    if control and control.is_closer and _is_far_closer(study, metric, control, ids, own):
        # Chance in a size twin is now on both sides. That would pass for a trend, were it not so small.
        moved = misses(own, np.where(control.among(ids), control.values[ids], own))
        own = np.nan_to_num(moved)
    elif forecast.builds_on_size:
        # A fit that held a network out errs away from it, so it would count against a forecast that contains it.
        own = own - baseline(study, metric, known).expected(study, ids)
    real_rest = _keeping_ties(rival(study, metric, known).residuals(study, ids), metric.scored[ids])
    return ids, real_rest, beyond_size(study, ids, own)


def _keeping_ties(residuals: Array, values: Array) -> Array:
    """If most values are equal, only the size fit would order their residuals, and two fits can agree by chance."""
    is_usual = values == np.sort(values)[len(values) // 2]
    return np.where(is_usual, np.median(residuals[is_usual]), residuals) if is_usual.mean() > 0.5 else residuals


def trend_beyond_size(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Array:
    """Return `spearman_adjusted` in each resample."""
    ids, observed, expected = left_by_size(study, metric, known, forecast)
    return resamples(study, ids).spearman(observed, expected)


def _is_far_closer(study: Study, metric: Observed, control: Control, ids: Array, expected: Array) -> bool:
    controlled = control.among(ids)
    own, theirs = np.abs(misses(metric.scored[ids], expected)), np.abs(control.left[ids])
    if own[controlled].sum() >= _FAR_CLOSER * theirs[controlled].sum():
        return False
    draws = resamples(study, ids)
    return draws.surely_positive(draws.mean(theirs - own, controlled))


def _over_size(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Row:
    paired = ~np.isnan(forecast.expected)
    ids, at_size = known[paired], forecast.at_size[paired]
    observed, size = metric.scored[ids], rival(study, metric, known)
    if size.explains_all:  # what a twin would seem to predict is the error of the size fit
        return dict.fromkeys(ADJUSTED_SCORES, 0.0)
    if (observed == observed[0]).all():
        return {}
    if np.array_equal(baseline(study, metric, known).expected(study, ids), at_size):
        return dict.fromkeys(ADJUSTED_SCORES, 0.0)
    draws = resamples(study, ids)
    _, real_rest, expected_rest = left_by_size(study, metric, known, forecast)
    trend = draws.spearman(real_rest, expected_rest)
    # The size fit spends some of the evidence, which resampling its residuals does not see.
    row = draws.with_interval("spearman_adjusted", trend, CORRELATION_RANGE, parameters=_OF_THE_FIT)
    row |= _skill_over_size(study, metric, known, forecast)
    return row | {"beats_size_twins": _beats(study, size_control(study, metric, known), ids, expected_rest)}


def _skill_over_size(study: Study, metric: Observed, known: Array, forecast: Forecast) -> Row:
    """The best function of size errs less than a fit that held networks out, and more than one that saw them all.

    So the interval covers both: in the rival, and in a forecast that builds on the fit.
    """
    paired = ~np.isnan(forecast.expected)
    ids, expected, size = known[paired], forecast.at_size[paired], baseline(study, metric, known)
    observed, draws = metric.scored[ids], resamples(study, ids)

    def skill(said: Array, *rivals: Array) -> Row:
        least = min((np.abs(misses(observed, one)) for one in rivals), key=np.sum)
        return draws.with_interval("skill_over_size", draws.skill(np.abs(misses(observed, said)), least), SKILL_RANGE)

    held_out = _median(observed), rival(study, metric, known).expected(study, ids)
    seen = size.fit.at(study.columns["n"][ids], study.columns["m"][ids])
    rows = [skill(expected, *held_out), skill(expected, *held_out, seen)]
    if forecast.builds_on_size:
        rows.append(skill(expected - size.expected(study, ids) + seen, *held_out))
    ends = [end for row in rows for name, end in row.items() if name != "skill_over_size" and end is not None]
    return rows[0] | {"skill_over_size_low": min(ends), "skill_over_size_high": max(ends)} if ends else rows[0]


def _beats(study: Study, control: Control | None, ids: Array, expected_rest: Array) -> bool | None:
    """Does a forecast follow what the size twins miss? For a cost of n and m alone, that is pure chance."""
    if control is None or not is_enough(study, controlled := ids[control.among(ids)], len(ids)):
        return None
    draws = resamples(study, controlled)
    return draws.surely_positive(draws.spearman(control.left[controlled], expected_rest[control.among(ids)]))


def _median(observed: Array) -> Array:
    return np.full(len(observed), np.sort(observed)[len(observed) // 2])


def _bias(observed: Array, expected: Array) -> Row:
    telling = np.isfinite(observed) | np.isfinite(expected)
    counts = {"underpredicted": int((expected < observed).sum()), "overpredicted": int((expected > observed).sum())}
    if not telling.any() or not np.isfinite(observed).any():
        return counts
    return counts | {"bias": 0.0 - float(np.median(misses(observed, expected)[telling]))}


def _separation(is_high: Array, expected: Array) -> float | None:
    """Return the AUC: how often a high network is expected to be higher than a low one."""
    high, low = int(is_high.sum()), int((~is_high).sum())
    if min(high, low) < FEWEST_NETWORKS:
        return None
    return float((mean_ranks(expected)[is_high].sum() - high * (high + 1) / 2) / (high * low))

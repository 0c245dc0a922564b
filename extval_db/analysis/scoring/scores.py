"""Score one forecast against the real networks."""

import numpy as np

from extval_db.analysis.observed import Observed, up_to_limit
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.scoring.baseline import Baseline, baseline, beyond_size
from extval_db.analysis.statistics import CORRELATION_RANGE, ERROR_RANGE, SKILL_RANGE, Resamples, mean_ranks
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row

NEAR_LINEAR = 0.8  # as an exponent


def interval_columns(*names: str) -> tuple[str, ...]:
    return tuple(name + end for name in names for end in ("", "_low", "_high"))


PLAIN_SCORES = interval_columns("spearman", "mae", "skill")
ADJUSTED_SCORES = interval_columns("spearman_adjusted", "skill_over_size")


def score(study: Study, metric: Observed, ids: Array, forecast: Forecast, size: Baseline | None = None) -> Row:
    """Return the counts and scores of a forecast for the networks `ids`, each of which has a value or hit a limit.

    `size` is the baseline to judge it against, by default the one fitted on `ids`. With too few networks there are
    only counts.
    """
    paired = ~np.isnan(forecast.expected)
    row: Row = dict.fromkeys([*PLAIN_SCORES, *ADJUSTED_SCORES, "bias", "underpredicted", "overpredicted", "auc"])
    row |= {
        "networks": int(paired.sum()),
        "groups": len(np.unique(study.groups[ids[paired]])),
        "reached": float(forecast.reached[paired].mean()) if paired.any() and forecast.reached is not None else None,
        "censored": int(metric.censored[ids].sum()),
        "censored_models": forecast.censored_models,
        "models": forecast.models,
        "scale": "linear" if metric.log_floor is None else "log10",
    }
    if paired.sum() < FEWEST_NETWORKS:
        return row
    size = size or baseline(study, metric, ids)
    ids, expected, at_size = ids[paired], forecast.expected[paired], forecast.at_size[paired]
    observed, draws = metric.scored[ids], resamples(study, ids)
    correlation = draws.spearman(observed, expected)
    if forecast.is_flat:
        correlation = np.where(np.isnan(correlation), np.nan, 0.0)
    row |= draws.with_interval("spearman", correlation, CORRELATION_RANGE)
    row |= _value_scores(draws, observed, expected)
    row |= (
        _over_size(study, size, ids, observed, at_size, forecast.builds_on_size) if np.isfinite(observed).any() else {}
    )
    # A raw cost at another size is too high or too low for that reason alone.
    if forecast.corrected is None or not size.is_raw_cost:
        row |= _bias(observed, expected)
    if metric.metric.scale.startswith("exponent"):
        row["auc"] = _separation(observed >= NEAR_LINEAR, expected)
    return row


def resamples(study: Study, ids: Array) -> Resamples:
    return study.remembered(("resamples", ids.tobytes()), lambda: Resamples(study.groups[ids]))


def misses(observed: Array, expected: Array) -> Array:
    """Return observed less expected. Where one side hit a limit, it is the least miss that is possible."""
    both = np.concatenate([observed, expected])
    seen, said = np.split(up_to_limit(both, observed), 2)
    return np.where(np.isfinite(observed) & np.isfinite(expected), observed - np.nan_to_num(expected), seen - said)


def _value_scores(draws: Resamples, observed: Array, expected: Array) -> Row:
    """An error has a size only where both sides finished."""
    finished = np.isfinite(observed) & np.isfinite(expected)
    if not finished.any():
        return {}
    seen, said = np.where(finished, observed, 0), np.where(finished, expected, 0)
    errors, guessing = np.abs(seen - said), np.abs(seen - np.median(seen[finished]))
    mae, skill = draws.mean(errors, finished), draws.skill(errors, guessing, finished)
    return draws.with_interval("mae", mae, ERROR_RANGE) | draws.with_interval("skill", skill, SKILL_RANGE)


def trend_beyond_size(study: Study, size: Baseline, ids: Array, at_size: Array, builds_on_size: bool) -> Array:
    """Return, for each resample, the rank correlation of what size leaves of the real and of the expected values."""
    # A fit that held a network out errs away from it, so it would count against a forecast that contains it.
    own = at_size - size.expected(study, ids) if builds_on_size else at_size
    return resamples(study, ids).spearman(size.residuals(study, ids), beyond_size(study, ids, own))


def _over_size(study: Study, size: Baseline, ids: Array, observed: Array, at_size: Array, builds_on_size: bool) -> Row:
    if size.explains_all:  # what a twin would seem to predict is the error of the size fit
        return dict.fromkeys(ADJUSTED_SCORES, 0.0)
    if (observed == observed[0]).all():
        return {}
    by_size, draws = size.expected(study, ids), resamples(study, ids)
    if np.array_equal(by_size, at_size):
        return dict.fromkeys(ADJUSTED_SCORES, 0.0)
    correlation = trend_beyond_size(study, size, ids, at_size, builds_on_size)
    size_errors, guessing = (np.abs(misses(observed, other)) for other in (by_size, _median_guess(observed)))
    skill = draws.skill(np.abs(misses(observed, at_size)), min(size_errors, guessing, key=np.sum))
    trend = draws.with_interval("spearman_adjusted", correlation, CORRELATION_RANGE)
    return trend | draws.with_interval("skill_over_size", skill, SKILL_RANGE)


def _median_guess(observed: Array) -> Array:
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

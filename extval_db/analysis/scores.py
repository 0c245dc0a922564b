"""How well predictions agree with observations, with bootstrap intervals, and what to call that."""

import functools

import numpy as np

from extval_db.graph import Array
from extval_db.rows import Row

SCORE_COLUMNS = tuple(score + end for score in ("spearman", "mae", "skill") for end in ("", "_low", "_high"))

TOO_FEW = "too few networks"
VALUES, TREND, WEAK, UNCLEAR, NO_TREND = "predicts values", "predicts trend", "weak trend", "unclear", "no trend"
CONSTANT = "does not vary"
_TREND, _WEAK_TREND, _GOOD_SKILL, _CLEAR_LEAD = 0.5, 0.2, 0.25, 0.1


def agreement(observed: Array, expected: Array) -> Row:
    """Return `spearman`, `mae` and `skill`, each with a 95% percentile interval. An undefined one is None."""
    errors, guessing = np.abs(observed - expected), np.abs(observed - np.median(observed))
    weights = _resamples(len(observed))
    with np.errstate(divide="ignore", invalid="ignore"):
        first, second = _centred_ranks(observed, weights), _centred_ranks(expected, weights)
        products = [np.einsum("ij,ij,ij->i", weights, *pair) for pair in ((first, second), (first,) * 2, (second,) * 2)]
        total_error, total_guessing = np.einsum("kj,ij->ki", np.stack([errors, guessing]), weights)
        draws = {
            "spearman": np.clip(products[0] / np.sqrt(products[1] * products[2]), -1, 1),
            "mae": total_error / len(observed),
            "skill": 1 - total_error / total_guessing,
        }
    scores: Row = dict.fromkeys(SCORE_COLUMNS)
    for name, values in draws.items():
        if np.isfinite(values[0]):
            low, high = np.quantile(values[np.isfinite(values)], [0.025, 0.975])
            scores |= {name: float(values[0]), f"{name}_low": float(low), f"{name}_high": float(high)}
    return scores


@functools.lru_cache(maxsize=4)
def _resamples(count: int) -> Array:
    """Return how often each network (column) is in each resample (row). The first row is the sample itself."""
    # Large samples have narrow intervals, which fewer resamples pin down as well.
    resamples = min(max(500_000 // count, 200), 1000)
    drawn = np.random.default_rng(0).integers(count, size=(resamples + 1, count))
    drawn[0] = np.arange(count)
    cells = drawn + count * np.arange(resamples + 1)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(np.int32)


def _centred_ranks(values: Array, weights: Array) -> Array:
    """Return each value's mean rank in each resample, less the middle rank. One sort serves all resamples."""
    order = np.argsort(values)
    below = np.zeros((len(weights), len(values) + 1), dtype=np.int32)
    np.cumsum(weights.take(order, axis=1), axis=1, out=below[:, 1:])
    first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
    return (below.take(first, axis=1) + below.take(last, axis=1) - len(values)) / 2


def verdict(scores: Row) -> str:
    if scores["skill"] is None:
        return CONSTANT
    if scores["spearman"] is None:
        return NO_TREND
    if scores["spearman_low"] <= 0 or scores["spearman"] < _WEAK_TREND:
        return UNCLEAR if scores["spearman_high"] >= _TREND else NO_TREND
    if scores["spearman"] < _TREND:
        return WEAK
    return VALUES if scores["skill"] >= _GOOD_SKILL and scores["skill_low"] > 0 else TREND


def diagnosis(grid: Row, real: Row) -> str | None:
    """Say why the grid misses the values, from how well real networks at the same place do."""
    if grid["verdict"] not in (TREND, WEAK, NO_TREND) or real["verdict"] not in (VALUES, TREND, WEAK, NO_TREND):
        return None
    clearly_better = real["skill_low"] > max(grid["skill"], 0) and real["skill"] >= grid["skill"] + _CLEAR_LEAD
    if real["verdict"] in (VALUES, TREND) and clearly_better:
        return "the model is off"
    return None if real["verdict"] == VALUES else "two parameters are not enough"

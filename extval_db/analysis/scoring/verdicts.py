"""From scores to a verdict. docs/analysis.md has the same rules as a table."""

from collections.abc import Collection

from extval_db.analysis.scoring.baseline import Baseline
from extval_db.analysis.statistics import FEWEST_GROUPS, chance_correlation
from extval_db.analysis.study import FEWEST_NETWORKS
from extval_db.rows import Row

VALUES, TREND, WEAK, UNCLEAR, NO_TREND = "predicts values", "predicts trend", "weak trend", "unclear", "no trend"
SIZE_ALONE, TIMEOUTS, CONSTANT, BASELINE = "size alone explains it", "too many time-outs", "does not vary", "baseline"
TOO_FEW, TOO_FEW_MODELS = "too few networks", "too few models"
PREDICTS = (VALUES, TREND)
BEST_FIRST = (VALUES, TREND, WEAK, UNCLEAR, NO_TREND)

MOST_TIMEOUTS = 0.5  # beyond that, not even the median is known
CLEAR_TREND, _WEAK_TREND, _GOOD_SKILL, _CLEAR_LEAD = 0.5, 0.2, 0.25, 0.1
_RISK = 0.01
_SIZE_NEARLY_ALL, SIZE_MOST = 0.9, 2 / 3


def verdict(row: Row, *, known: int, own_values: bool = True, too_few_models: bool = False) -> str:
    """Judge one row of `score`, of `known` networks with a value or a time-out.

    Without `own_values`, the predictor is meant to be read after its correction for size only.
    """
    if known >= FEWEST_NETWORKS and too_few_models:
        return TOO_FEW_MODELS
    if row["networks"] < FEWEST_NETWORKS:
        return TOO_FEW
    if row["censored"] > MOST_TIMEOUTS * known or (row["censored_models"] or 0) > MOST_TIMEOUTS * (row["models"] or 0):
        return TIMEOUTS
    if row["skill"] is None and row["skill_over_size"] is None:
        return CONSTANT
    if row["groups"] < FEWEST_GROUPS:
        return TOO_FEW
    trend = row["spearman_adjusted"]
    if trend is None or row["spearman"] is None:
        return NO_TREND
    if trend < max(_WEAK_TREND, chance_correlation(row["groups"], _RISK)) or row["spearman_adjusted_low"] <= 0:
        could_be = max(row["spearman_adjusted_high"], trend + chance_correlation(row["groups"], 0.05))
        return UNCLEAR if could_be >= CLEAR_TREND else NO_TREND
    if trend < CLEAR_TREND:
        return WEAK
    beats_size = _clearly(row, "skill_over_size", _CLEAR_LEAD)
    return VALUES if beats_size and (not own_values or _clearly(row, "skill", _GOOD_SKILL)) else TREND


def _clearly(row: Row, name: str, least: float) -> bool:
    return row[name] is not None and row[name] >= least and row[f"{name}_low"] > 0


def size_explains(size: Baseline, verdicts: Collection[str]) -> bool:
    """Say whether size leaves nothing that matters, given the verdicts of the other predictors."""
    if size.explains_all:
        return True
    if any(said in PREDICTS for said in verdicts):
        return False
    return size.skill >= (_SIZE_NEARLY_ALL if WEAK in verdicts or UNCLEAR in verdicts else SIZE_MOST)


def diagnosis(grid: Row, real: Row, *, is_raw_cost: bool) -> str | None:
    """Say why the grid misses the values, from how well real networks at the same place do."""
    if grid["verdict"] not in (TREND, WEAK, NO_TREND) or real["verdict"] not in (VALUES, TREND, WEAK, NO_TREND):
        return None
    skill = "skill_over_size" if is_raw_cost else "skill"
    if grid[skill] is None or real[skill] is None:
        return None
    clearly_better = real[f"{skill}_low"] > max(grid[skill], 0) and real[skill] >= grid[skill] + _CLEAR_LEAD
    if real["verdict"] in PREDICTS and clearly_better:
        return "the model is off"
    if real["verdict"] == VALUES or (is_raw_cost and grid["verdict"] == TREND):
        return None
    return "two parameters are not enough"

"""From scores to a verdict. docs/analysis.md has the same rules as a table."""

from collections.abc import Collection

from extval_db.analysis.scoring.baseline import Baseline
from extval_db.analysis.statistics import FEWEST_GROUPS, chance_correlation
from extval_db.analysis.study import FEWEST_NETWORKS
from extval_db.rows import Row

VALUES, TREND, TREND_AT_SIZE = "predicts values", "predicts trend", "predicts trend at equal size"
WEAK, UNCLEAR, NO_TREND = "weak trend", "unclear", "no trend"
SIZE_ALONE, CONSTANT, BASELINE = "size alone explains it", "does not vary", "baseline"
TIMEOUTS, CRASHES = "too many time-outs", "too many crashes"
TOO_FEW, TOO_FEW_MODELS = "too few networks", "too few models"
PREDICTS = (VALUES, TREND, TREND_AT_SIZE)
FOLLOWS = (*PREDICTS, WEAK)
BEST_FIRST = (*FOLLOWS, UNCLEAR, NO_TREND)
# The `diagnosis` of a row whose trend may be that of size.
NO_CONTROL, NOT_BEYOND_CONTROL = "size twins are missing", "size twins may do as well"

MOST_TIMEOUTS = 0.5  # beyond that, not even the median is known
MOSTLY_CLOSE = 2 / 3
CLEAR_TREND, _WEAK_TREND, _GOOD_SKILL, _CLEAR_LEAD = 0.5, 0.2, 0.25, 0.1
_RISK = 0.01
_SIZE_NEARLY_ALL, SIZE_MOST = 0.9, 2 / 3
_FEW_CRASHES = 0.025  # these move a trend by about as much as chance does
MOST_CRASHES_FOR_SIZE = 0.1  # size may miss so many networks and still explain a cost


def verdict(row: Row, *, known: int, own_values: bool = True, too_few_models: bool = False) -> str:
    """Judge one row of `score`, of `known` networks with a value or a time-out.

    Without `own_values`, the predictor is meant to be read after its correction for size only.
    """
    unknown = row["crashed_share"]
    if known >= FEWEST_NETWORKS and too_few_models:
        return CRASHES if (row["crashed_models"] or 0) > (row["models"] or 0) else TOO_FEW_MODELS
    if row["networks"] < FEWEST_NETWORKS:
        return CRASHES if unknown and row["networks"] + row["crashed"] >= FEWEST_NETWORKS else TOO_FEW
    if row["censored"] > MOST_TIMEOUTS * known or (row["censored_models"] or 0) > MOST_TIMEOUTS * (row["models"] or 0):
        return TIMEOUTS
    if row["skill"] is None and row["skill_over_size"] is None:
        return CRASHES if unknown > _FEW_CRASHES else CONSTANT
    if row["groups"] < FEWEST_GROUPS:
        return TOO_FEW
    if row["spearman_adjusted"] is None or row["spearman"] is None:
        return NO_TREND
    said = _by_scores(row, own_values)
    return _despite_crashes(row, said, own_values) if unknown else said


def _by_scores(row: Row, own_values: bool) -> str:
    trend = row["spearman_adjusted"]
    if trend < max(_WEAK_TREND, chance_correlation(row["groups"], _RISK)) or row["spearman_adjusted_low"] <= 0:
        could_be = max(row["spearman_adjusted_high"], trend + chance_correlation(row["groups"], 0.05))
        return UNCLEAR if could_be >= CLEAR_TREND else NO_TREND
    if trend < CLEAR_TREND:
        return WEAK
    is_close = (row["within_2x"] or 0) >= MOSTLY_CLOSE
    beats_guessing = not own_values or _clearly(row, "skill", _GOOD_SKILL)
    if is_close and beats_guessing and _clearly(row, "skill_over_size", _CLEAR_LEAD):
        return VALUES
    return TREND if row["spearman"] >= CLEAR_TREND else TREND_AT_SIZE


def _clearly(row: Row, name: str, least: float) -> bool:
    return row[name] is not None and row[name] >= least and row[f"{name}_low"] > 0


def _despite_crashes(row: Row, said: str, own_values: bool) -> str:
    """Keep a verdict only if it holds whatever the crashed runs would have cost. After a few, claim the least."""
    worst, best = (_by_scores(_at_extreme(row, side), own_values) for side in (-1, 1))
    if row["crashed_share"] <= _FEW_CRASHES:
        return worst if said in FOLLOWS else said
    if said in PREDICTS:
        return said if worst == said else CRASHES
    return said if worst == best or (said != WEAK and best not in PREDICTS) else CRASHES


def _at_extreme(row: Row, side: int) -> Row:
    """Return the scores as they would be, had the crashed runs all gone against the predictor (-1) or with it (1).

    They move a rank correlation most from both ends of the order, and leave the others the cube of their share.
    """
    kept = 1 - row["crashed_share"]
    correlations = ("spearman", "spearman_adjusted", "spearman_adjusted_low", "spearman_adjusted_high")
    moved = {name: kept**3 * row[name] + side * (1 - kept**3) for name in correlations}
    return row | moved | {"within_2x": kept * (row["within_2x"] or 0) + (1 - kept) * (side > 0)}


def size_explains(size: Baseline, rows: Collection[Row]) -> bool:
    """Say whether size leaves nothing that matters, given the verdicts of the other predictors."""
    if size.explains_all:
        return True
    said = {row["verdict"] for row in rows}
    if said & {*PREDICTS, CRASHES} or any(row.get("diagnosis") == NO_CONTROL for row in rows):
        return False
    return size.skill >= (_SIZE_NEARLY_ALL if said & {WEAK, UNCLEAR} else SIZE_MOST)


def diagnosis(grid: Row, real: Row, *, is_raw_cost: bool) -> str | None:
    """Say why the grid misses the values, from how well real networks at the same place do."""
    decided = (*FOLLOWS, NO_TREND)
    if grid["verdict"] == VALUES or grid["verdict"] not in decided or real["verdict"] not in decided:
        return None
    skill = "skill_over_size" if is_raw_cost else "skill"
    if grid[skill] is None or real[skill] is None:
        return None
    clearly_better = real[f"{skill}_low"] > max(grid[skill], 0) and real[skill] >= grid[skill] + _CLEAR_LEAD
    if real["verdict"] in PREDICTS and clearly_better:
        return "the model is off"
    if real["verdict"] == VALUES or (is_raw_cost and grid["verdict"] in PREDICTS):
        return None
    return "two parameters are not enough"

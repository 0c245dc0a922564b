"""Score each rung on many networks, and decide which ones suffice."""

from dataclasses import dataclass, replace

import numpy as np

from extval_db.analysis.explaining.rungs import Rung, stored_rungs
from extval_db.analysis.observed import Observed, misses
from extval_db.analysis.predictors.spec import Forecast
from extval_db.analysis.predictors.twin import twin_forecast
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.accuracy import errors_are_tiny
from extval_db.analysis.scoring.baseline import baseline, beyond_size
from extval_db.analysis.scoring.judging import judged, settle_size
from extval_db.analysis.scoring.leads import Lead, leads, properties_for
from extval_db.analysis.scoring.scores import resamples, trend_beyond_size
from extval_db.analysis.statistics import chance_correlation
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row

PREDICTS_FROM = 0.5
_RISK = 0.01
# A rung may trail the best one by the first amount, and by the second if that could be chance.
CLOSE_IN_RANKS, _CLOSE_IN_SKILL = (0.05, 0.2), (0.15, 0.4)
_WELL_BELOW_CEILING = 0.1


@dataclass(frozen=True)
class Ladder:
    rows: list[Row]  # one per rung
    known: int  # the networks that have a value
    score: str = "spearman"  # the column that ranks the rungs
    best: Row | None = None  # None if no rung could be scored
    predicts: bool = False  # whether any rung does
    unexplained: tuple[float, float] | None = None  # one twin's score and the ceiling, if the last rung is well below
    leads: tuple[Lead, ...] = ()
    properties_tried: int = 0

    @property
    def scored(self) -> list[Row]:
        return [row for row in self.rows if row.get("verdict") in (*verdicts.BEST_FIRST, verdicts.SIZE_ALONE)]


def climb(study: Study, metric: Observed) -> Ladder:
    """Score all rungs on the same networks, each as `validity` scores twins."""
    known, rungs = metric.among(study.chosen), stored_rungs(study)
    usable, ids = _common_ground(metric, rungs, known)
    rows = {rung.variant.name: _unscored_row(metric, rung, known) for rung in rungs}
    forecasts = {}
    crashed = len(study.crashed(metric, study.chosen))
    for rung in usable:
        twins = rung.measured(metric, ids)
        forecast = twin_forecast(study, metric, rung.twins(ids), known)
        on_all = twin_forecast(study, metric, rung.twins(known), known)
        forecast = replace(forecast, crashed_models=on_all.crashed_models, lost_to_crashes=on_all.lost_to_crashes)
        forecasts[rung.variant.name] = forecast
        rows[rung.variant.name] |= judged(study, metric, known, forecast, crashed) | _ceiling(study, metric, twins)
        rows[rung.variant.name]["twins"] = len(twins)
    if usable:
        settle_size(study, metric, known, list(rows.values()))
    ladder = Ladder(list(rows.values()), len(known))
    if not (scored := ladder.scored):
        return ladder
    score = "spearman_adjusted" if any(row["verdict"] in verdicts.FOLLOWS for row in scored) else "spearman"
    best = max(scored, key=lambda row: -1 if row[score] is None else row[score])
    ladder = replace(ladder, score=score, best=best, predicts=any(map(_predicts, scored)))
    if ladder.predicts:
        race = _Race(study, metric, known, ids, forecasts, score)
        for row in scored:
            row["suffices"] = race.is_close(row, best) and not _hangs_on_unscored_rungs(ladder, row)
    last = next(rung for rung in usable if rung.variant.name == scored[-1]["variant"])
    if scored[-1]["verdict"] == verdicts.SIZE_ALONE or errors_are_tiny(scored[-1]):
        return ladder
    if not (gap := _gap_to_ceiling(study, metric, last, known, ids)):
        return ladder
    expected = forecasts[last.variant.name].expected[np.isin(known, ids)]
    found = leads(study, metric, ids, expected)
    return replace(ladder, unexplained=gap, leads=tuple(found), properties_tried=len(properties_for(study, metric)))


def _common_ground(metric: Observed, rungs: list[Rung], known: Array) -> tuple[list[Rung], Array]:
    """Return the rungs to score and the networks that all of them cover. The emptiest rung goes until enough do."""
    covered = {rung.variant.name: rung.measured(metric, known)[:, 0] for rung in rungs}
    while covered:
        ids = known[np.all([np.isin(known, some) for some in covered.values()], axis=0)]
        if len(ids) >= FEWEST_NETWORKS:
            return [rung for rung in rungs if rung.variant.name in covered], ids
        del covered[min(covered, key=lambda name: len(set(covered[name].tolist())))]
    return [], known[:0]


def _unscored_row(metric: Observed, rung: Rung, known: Array) -> Row:
    twins = rung.measured(metric, known)
    verdict = verdicts.TOO_FEW if len(known) < FEWEST_NETWORKS else verdicts.TOO_FEW_MODELS
    return rung.blank_row(metric) | {"twins": len(twins), "networks": len(np.unique(twins[:, 0])), "verdict": verdict}


def _predicts(row: Row) -> bool:
    least = max(PREDICTS_FROM, chance_correlation(row["groups"], _RISK))
    return row["verdict"] in verdicts.PREDICTS or (row["spearman"] or 0) >= least


def _hangs_on_unscored_rungs(ladder: Ladder, row: Row) -> bool:
    """An unscored top rung may be perfect, and without the lowest one a plain correlation may be that of size."""
    if row["verdict"] == verdicts.SIZE_ALONE:
        return False
    if ladder.score == "spearman" and ladder.scored[0] is not ladder.rows[0]:
        return True
    return ladder.scored[-1] is not ladder.rows[-1] and row[ladder.score] < 1 - CLOSE_IN_RANKS[0]


class _Race:
    """Compares two rungs on the same resamples of the networks."""

    def __init__(
        self, study: Study, metric: Observed, known: Array, ids: Array, forecasts: dict[str, Forecast], score: str
    ) -> None:
        draws, observed = resamples(study, ids), metric.scored[ids]
        self._draws, self._score = draws, score
        expected = {name: forecast.expected[np.isin(known, ids)] for name, forecast in forecasts.items()}
        if score == "spearman":
            self._ranks = {name: draws.spearman(observed, said) for name, said in expected.items()}
        else:
            self._ranks = {name: trend_beyond_size(study, metric, known, one) for name, one in forecasts.items()}
        self._accuracy = {name: -draws.mean(np.abs(misses(observed, said))) for name, said in expected.items()}

    def is_close(self, row: Row, best: Row) -> bool:
        if row[self._score] is None:
            return False
        own, other = row["variant"], best["variant"]
        if self._trails(best[self._score] - row[self._score], self._ranks[other] - self._ranks[own], CLOSE_IN_RANKS):
            return False
        if self._score == "spearman":
            return True
        skill, best_skill = (max(one["skill_over_size"] or 0, 0) for one in (row, best))
        trails = self._trails(best_skill - skill, self._accuracy[other] - self._accuracy[own], _CLOSE_IN_SKILL)
        return not trails and row["verdict"] != verdicts.NO_TREND

    def _trails(self, gap: float, resampled_gaps: Array, margins: tuple[float, float]) -> bool:
        return gap > margins[1] or (gap > margins[0] and self._draws.surely_positive(resampled_gaps))


def _pairs(metric: Observed, twins: Array) -> tuple[Array, Array, Array]:
    """Return the networks that have two measured twins, and the values of their first and second."""
    _, first, counts = np.unique(twins[:, 0], return_index=True, return_counts=True)
    first = np.sort(first[counts > 1])
    return twins[first, 0], metric.scored[twins[first, 1]], metric.scored[twins[first + 1, 1]]


def _ceiling(study: Study, metric: Observed, twins: Array) -> Row:
    ids, one, other = _pairs(metric, twins)
    if len(ids) < FEWEST_NETWORKS:
        return {}
    draws = resamples(study, ids)
    plain = draws.spearman(one, other)[0]
    adjusted = draws.spearman(beyond_size(study, ids, one), beyond_size(study, ids, other))[0]
    ceilings = {"ceiling": plain, "ceiling_adjusted": adjusted}
    return {name: float(value) for name, value in ceilings.items() if np.isfinite(value)}


def _gap_to_ceiling(study: Study, metric: Observed, rung: Rung, known: Array, ids: Array) -> tuple[float, float] | None:
    """Beyond size, does one twin predict the network clearly worse than it predicts a second twin?"""
    ids, *values = _pairs(metric, rung.measured(metric, ids))
    if len(ids) < FEWEST_NETWORKS:
        return None
    draws, real = resamples(study, ids), baseline(study, metric, known).residuals(study, ids)
    one, other = (beyond_size(study, ids, some) for some in values)
    ceiling = draws.spearman(one, other)
    reached = np.nan_to_num((draws.spearman(real, one) + draws.spearman(real, other)) / 2)
    is_real = ceiling[0] >= max(PREDICTS_FROM, chance_correlation(draws.groups, _RISK))
    if is_real and ceiling[0] - reached[0] > _WELL_BELOW_CEILING and draws.surely_positive(ceiling - reached):
        return float(reached[0]), float(ceiling[0])
    return None

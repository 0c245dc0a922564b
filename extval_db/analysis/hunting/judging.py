"""Whether a hunt has found hard settings, or only lucky samples.

The highest score of a search proves nothing. But if the settings do not matter, each sample is drawn like the random
ones of the first round, however its setting was chosen. So later samples can be tested against those.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.hunting.search import Role
from extval_db.analysis.statistics import beyond_chance
from extval_db.graph import Array
from extval_db.support.ordering import mean_ranks

HARD_REGION = "hard region"
NO_HARD_REGION = "no hard region"
MOSTLY_OVER_LIMIT = "mostly over the limit"
TOO_FEW = "too few samples"
RISK = 0.01  # of claiming a hard region where the settings do not matter
_HARD_FROM = 0.75  # of the way from the usual score to the confirmed one
_SHUFFLES = 4000


@dataclass(frozen=True)
class Judgement:
    verdict: str
    hard: Array  # a truth value for each sample
    usual: float = math.nan  # the median score of the random settings
    confirmed: float = math.nan  # that of the winner, with seeds that had no part in choosing it


def judged(scores: Array, roles: Sequence[Role], least_factor: float | None = None) -> Judgement:
    """A sample that repeats an earlier graph must have the score NaN. `least_factor` is for scores that drift."""
    known, role = ~np.isnan(scores), np.array(roles)
    random, confirming = scores[known & (role == "random")], scores[known & (role == "confirm")]
    none = np.zeros(len(scores), dtype=bool)
    if not len(random) or not len(confirming):
        return Judgement(TOO_FEW, none)
    usual, confirmed = middle(random), middle(confirming)
    if math.isinf(usual):
        return Judgement(MOSTLY_OVER_LIMIT, scores == math.inf, usual, confirmed)
    # Where many random settings hit the limit too, only the many samples of the search can show a lead.
    chances = [_chance_of_lead(later, random) for later in (confirming, scores[known & (role != "random")])]
    leads = confirmed > usual and (least_factor is None or confirmed >= least_factor * usual)
    if leads and any(beyond_chance(chances, RISK)):
        threshold = min(np.quantile(confirming, 0.25, method="lower"), usual + _HARD_FROM * (confirmed - usual))
        hard = (scores >= threshold) & (scores > usual)
        return Judgement(HARD_REGION, hard, usual, confirmed)
    could_tell = math.comb(len(random) + len(confirming), len(random)) >= len(chances) / RISK
    return Judgement(NO_HARD_REGION if could_tell else TOO_FEW, none, usual, confirmed)


def middle(scores: Array) -> float:
    """Return the lower median, which is one of the scores even beside an infinite one."""
    return float(np.quantile(scores, 0.5, method="lower"))


def _chance_of_lead(later: Array, random: Array) -> float:
    """Return how often chance ranks the later scores so high: a permutation test, which is right with ties too."""
    ranks = mean_ranks(np.concatenate([later, random]))
    rng = np.random.default_rng(0)
    sums = np.array([rng.permutation(ranks)[: len(later)].sum() for _ in range(_SHUFFLES)])
    return (1 + np.count_nonzero(sums >= ranks[: len(later)].sum())) / (1 + _SHUFFLES)

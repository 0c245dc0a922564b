"""Where to sample next. A setting is a point of the unit cube, and a higher score is harder.

A score is infinite for a run that hit its limit, and NaN for one that gave no value. Only the order of scores matters.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from extval_db.graph import Array
from extval_db.support.ordering import mean_ranks

Role = Literal["random", "search", "retry", "confirm"]
FEWEST_SAMPLES = 4
_RANDOM_SHARE, _FEWEST_RANDOM = 1 / 4, 8
_CONFIRMING_SHARE, _FEWEST_CONFIRMING = 1 / 15, 4
_RETRIES = 2  # for each finalist
_FINALISTS_SHARE = 1 / 40
_ROUNDS = 8
_SMALLEST_ROUND = 5  # each round costs about a second besides its jobs
_PARENTS = 4
_FIRST_STEP, _LAST_STEP = 0.15, 0.04  # the standard deviation of a mutation, as a share of each range
_EXPLORING_SHARE = 0.2  # of each round
_CANDIDATES = 400
_SMOOTHING = 0.05


@dataclass(frozen=True)
class Round:
    role: Role
    points: Array


class Search:
    """Proposes rounds of settings, the `random_round` first. After each, the caller `tell`s all scores so far.

    The same seed and scores give the same rounds, which is all that resuming needs.
    """

    def __init__(
        self, dimensions: int, samples: int, seed: int, is_valid: Callable[[Array], bool] = lambda point: True
    ) -> None:
        self.points: Array = np.empty((0, dimensions))
        self.roles: list[Role] = []
        self._scores: Array = np.empty(0)
        self._samples, self._is_valid = samples, is_valid
        self._rng = np.random.default_rng(seed)

    def tell(self, scores: Array) -> None:
        self._scores = scores

    def for_the_hardest(self, exploring: float = _EXPLORING_SHARE) -> Iterator[Round]:
        """Mutate the best, try the finalists with new seeds, and the winner with yet others."""
        confirming = max(round(self._samples * _CONFIRMING_SHARE), min(_FEWEST_CONFIRMING, self._samples // 4))
        finalists = int(self._samples * _FINALISTS_SHARE)
        finalists = finalists if finalists > 1 else 0
        sizes = self._round_sizes(spared=confirming + finalists * _RETRIES)
        for size, step in zip(sizes, np.geomspace(_FIRST_STEP, _LAST_STEP, len(sizes)), strict=True):
            yield self._round("search", self._climbing(self._scores, size, step, exploring))
        best = self._best(self._scores, max(finalists, 1))
        winner = best[0]
        if finalists:
            yield self._round("retry", self.points[best].repeat(_RETRIES, axis=0))
            again = _ranks(self._scores)[-finalists * _RETRIES :].reshape(finalists, _RETRIES)
            winner = best[again.mean(axis=1).argmax()]
        yield self._round("confirm", self.points[[winner] * confirming])

    def for_a_range(self, low: float, high: float) -> Iterator[Round]:
        """Sample wherever a score in the range is likely and no sample has one yet."""
        for size in self._round_sizes(spared=0):
            yield self._round("search", self._within(low, high, size))

    def _round(self, role: Role, points: Array) -> Round:
        self.points = np.vstack([self.points, points])
        self.roles += [role] * len(points)
        return Round(role, points)

    def _round_sizes(self, spared: int) -> list[int]:
        left = self._samples - len(self.points) - spared
        rounds = min(max(left // _SMALLEST_ROUND, 1), _ROUNDS)
        return [len(part) for part in np.array_split(np.arange(left), rounds) if len(part)]

    def random_round(self) -> Round:
        """A Latin hypercube: each range is cut into as many parts as there are samples, and each part gets one."""
        count = max(round(self._samples * _RANDOM_SHARE), min(_FEWEST_RANDOM, self._samples // 2))
        parts = self._rng.permuted(np.tile(np.arange(count), (self.points.shape[1], 1)), axis=1).T
        points = (parts + self._rng.random(parts.shape)) / count
        return self._round("random", np.array([one if self._is_valid(one) else self._anywhere() for one in points]))

    def _anywhere(self) -> Array:
        while not self._is_valid(point := self._rng.random(size=(self.points.shape[1],))):
            continue
        return point

    def _candidates(self, count: int) -> Array:
        return np.array([self._anywhere() for _ in range(max(_CANDIDATES, 4 * count))])

    def _best(self, scores: Array, count: int) -> Array:
        """Among equal scores, such as time-outs, the one with the hardest neighbours is the least likely to be luck."""
        ranks = _ranks(scores)
        tied = np.flatnonzero(ranks >= np.sort(ranks)[-count:][0])
        around = [ranks[np.argsort(_distances(self.points, self.points[one]))[:_PARENTS]].mean() for one in tied]
        return tied[np.lexsort((self._rng.random(len(tied)), around, ranks[tied]))[::-1][:count]]

    def _climbing(self, scores: Array, count: int, step: float, exploring: float) -> Array:
        ranks = _ranks(scores)
        known = ranks[~np.isnan(scores)]
        # A sample that merely ties with the easiest shows no way uphill.
        parents = [one for one in self._best(scores, _PARENTS) if len(known) and ranks[one] > known.min()]
        mutating = count - int(count * exploring) if parents else 0
        children = [self._mutated(self.points[parents[at % len(parents)]], step) for at in range(mutating)]
        return np.array([*children, *_farthest(self._candidates(count), self.points, count - mutating)])

    def _mutated(self, parent: Array, step: float) -> Array:
        while not self._is_valid(child := np.clip(self._rng.normal(parent, step), 0, 1)):
            step /= 2
        return child

    def _within(self, low: float, high: float, count: int) -> Array:
        from scipy.interpolate import RBFInterpolator  # slow to import

        known = ~np.isnan(self._scores)
        scores = self._scores[known]
        is_above = (scores > high) | np.isposinf(scores)
        easier, harder = np.count_nonzero(scores < low), np.count_nonzero(is_above)
        if len(scores) in (easier, harder):
            uphill = self._scores if easier else -self._scores
            return self._climbing(uphill, count, _FIRST_STEP, _EXPLORING_SHARE)
        candidates = self._candidates(count)
        expected = RBFInterpolator(self.points[known], mean_ranks(scores), kernel="linear", smoothing=_SMOOTHING)
        ranks = expected(candidates)
        misses = np.maximum(easier + 0.5 - ranks, ranks - (len(scores) - harder + 0.5))
        likely = candidates[np.argsort(misses)[: max(np.count_nonzero(misses <= 0) // 2, 2 * count)]]
        return np.array(_farthest(likely, self.points, count))


def _ranks(scores: Array) -> Array:
    return mean_ranks(np.where(np.isnan(scores), -np.inf, scores))


def _distances(points: Array, point: Array) -> Array:
    return np.linalg.norm(points - point, axis=1)


def _farthest(candidates: Array, taken: Array, count: int) -> list[Array]:
    """Choose candidates one by one, each as far as can be from the points taken and from those chosen before."""
    gaps = np.array([_distances(taken, candidate).min() for candidate in candidates])
    chosen = []
    for _ in range(count):
        chosen.append(candidates[gaps.argmax()])
        gaps = np.minimum(gaps, _distances(candidates, chosen[-1]))
    return chosen

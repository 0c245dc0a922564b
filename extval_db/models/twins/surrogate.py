"""Choose the next settings to try, when each trial is costly and noisy: a Gaussian process on a rough guess."""

from collections.abc import Callable

import numpy as np

from extval_db.graph import Array
from extval_db.models.randomness import derive_key, uniforms

_LENGTH = 0.5  # how far a setting can move before the guess's error is another one
_PRIOR_VARIANCE = 2.0  # the `_covariance` of a setting with itself
_PROPOSALS = 128
_STEPS = (1, 0.4, 0.2, 0.1, 0.04)

# Each takes and returns one row per trial.
Rowwise = Callable[[Array], Array]


class Surrogate:
    """Learns by how much `guess` misses the outcomes of the trials so far.

    `doubt` is the usual size of that miss for each outcome, and `noise` the share of it that is chance.
    """

    def __init__(self, guess: Rowwise, doubt: Array, noise: float) -> None:
        self._guess, self._doubt, self._noise = guess, doubt, noise
        self._tried: list[Array] = []
        self._misses: list[Array] = []

    def learn(self, settings: Array, outcome: Array) -> None:
        self._tried.append(settings)
        self._misses.append(outcome - self._guess(settings[None])[0])
        tried = np.array(self._tried)
        self._inverse = np.linalg.inv(_covariance(tried, tried) + self._noise**2 * np.eye(len(tried)))

    def expect(self, settings: Array, luck: Array) -> Array:
        """Return the likely outcomes, moved by `luck` standard deviations."""
        if not self._tried:
            return self._guess(settings)
        shared = _covariance(settings, np.array(self._tried))
        weights = shared @ self._inverse
        likely = self._guess(settings) + weights @ np.array(self._misses)
        if not luck.any():
            return np.asarray(likely)
        variance = _PRIOR_VARIANCE - (weights * shared).sum(axis=1)
        return np.asarray(likely + luck * np.sqrt(np.maximum(variance, 0)).reshape(-1, 1) * self._doubt)


def minimise(cost: Rowwise, start: Array, key: int) -> Array:
    """Return settings from 0 to 1 of low cost, from random proposals in ever smaller steps around the best so far."""
    best = start
    for step in _STEPS:
        key = derive_key(key)
        moves, chosen = uniforms(key, 2 * _PROPOSALS * len(start)).reshape(2, _PROPOSALS, -1)
        moves = (2 * moves - 1) * step * (chosen < 0.5)
        moves[0] = 0
        proposals = np.clip(best + moves, 0, 1)
        best = proposals[np.argmin(cost(proposals))]
    return best


def _covariance(some: Array, others: Array) -> Array:
    """Matérn 3/2, and a constant for what the guess misses everywhere."""
    squares = (some**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * some @ others.T
    apart = np.sqrt(3 * np.maximum(squares, 0)) / _LENGTH / 2
    return np.asarray(1 + (1 + apart) * np.exp(-apart))

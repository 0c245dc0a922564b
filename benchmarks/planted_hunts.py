"""Hunts over planted scores, with no graph and no catalog."""

from collections.abc import Callable

import numpy as np

from extval_db.analysis.hunting.judging import Judgement, judged
from extval_db.analysis.hunting.search import Search
from extval_db.graph import Array

Truth = Callable[[Array, np.random.Generator], Array]  # gives the scores of some points
SAMPLES, DIMENSIONS = 120, 3


def peak(seed: int, width: float = 0.1) -> Callable[[Array], Array]:
    """Return a bell of height 1 at a random place, whose standard deviation is this share of each range."""
    top = np.random.default_rng([seed, 1]).uniform(0.1, 0.9, DIMENSIONS)
    return lambda points: np.exp(-np.sum((points - top) ** 2, axis=1) / (2 * width**2))


# The settings do not matter for any of these.
NOISES: dict[str, Truth] = {
    "normal noise": lambda points, rng: rng.normal(size=len(points)),
    "heavy-tailed noise": lambda points, rng: rng.pareto(0.7, len(points)),
    "a time-out on one graph in five": lambda points, rng: np.where(rng.random(len(points)) < 0.2, np.inf, 1.0),
}


def hunted(truth: Truth, seed: int, within: tuple[float, float] | None = None) -> tuple[Search, Array]:
    search, rng = Search(DIMENSIONS, SAMPLES, seed), np.random.default_rng([seed, 2])
    scores = truth(search.random_round().points, rng)
    search.tell(scores)
    for one in search.for_a_range(*within) if within else search.for_the_hardest():
        scores = np.append(scores, truth(one.points, rng))
        search.tell(scores)
    return search, scores


def concluded(truth: Truth, seed: int) -> Judgement:
    search, scores = hunted(truth, seed)
    return judged(scores, search.roles)


def on_a_peak(seed: int, noise: float = 0, width: float = 0.1) -> tuple[float, Judgement]:
    """Return the true height at the setting that the hunt names. `noise` is the deviation of a score's logarithm."""
    height = peak(seed, width)
    search, scores = hunted(lambda points, rng: height(points) * rng.lognormal(0, noise, len(points)), seed)
    return float(height(search.points[-1:])[0]), judged(scores, search.roles)


def with_a_threshold(points: Array, rng: np.random.Generator) -> Array:
    """Seconds that span six powers of ten, with a time limit of 30 that half of all settings hit."""
    seconds = 30 * 10 ** (4 * (points[:, 0] - 0.5) + 2 * (points[:, 1] - 0.5) + rng.normal(0, 0.1, len(points)))
    return np.where(seconds > 30, np.inf, seconds)

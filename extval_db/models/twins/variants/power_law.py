"""The paper's GIRG on the torus, with the network's size, heterogeneity and locality."""

import functools
import itertools
import math

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array, Graph
from extval_db.models.recipe import Recipe
from extval_db.models.twins.locality_search import HOTTEST, search_locality
from extval_db.models.twins.structure import Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Variant

_STEEPEST = 0.99  # decay of the weights, just above β = 2
_CLOSE_IN_SHAPE = [0.015, 0.015, 0.02]
# The heterogeneity that a decay of the weights gives at n = 50,000 and degree 10, continued at both ends.
_DECAY_BY_LOG_SPREAD = ([-2, -0.5, -0.4, -0.18, 0.14, 0.62, 0.92, 3], [-3, 0, 0.2, 0.345, 0.5, 0.71, 0.91, 2.5])


class _Family:
    """Size, degree and β are adjusted until the largest component fits."""

    lowest, highest = 0.3, 0.83
    peaks: tuple[float, ...] = ()

    def __init__(self, wanted: Structure, dimension: int) -> None:
        self._dimension = dimension
        self._wanted = _shape(wanted.degrees)
        self._n, self._degree = float(wanted.n), max(wanted.avg_degree, 3)
        self._decay = min(float(np.interp(self._wanted[2], *_DECAY_BY_LOG_SPREAD)), _STEEPEST)  # 1 / (β − 1)

    def sample(self, setting: float, key: int) -> Draft:
        temperature = float(np.interp(setting, [self.lowest, 0.58, 0.72, self.highest], [HOTTEST, 0.7, 0.5, 0]))
        temperature = round(temperature, 4)
        draws: list[tuple[float, int, Recipe, Graph]] = []
        for seed in itertools.count(key):
            n = round(self._n)
            beta = round(1 + 1 / self._decay, 3) if self._decay > 0.001 else math.inf
            recipe = Recipe(
                "girg", n, min(round(self._degree, 3), n - 1), beta, temperature, self._dimension, seed=seed
            )
            try:
                graph = recipe.sample()
            except UsageError:  # a tiny graph can come out with no edge
                continue
            shape = _shape(graph.degrees)
            misfit = float(np.abs((shape - self._wanted) / _CLOSE_IN_SHAPE).max())
            draws.append((misfit, seed, recipe, graph))
            self._adjust(shape)
            if misfit < 1 or len(draws) == 4:
                break
        _, _, recipe, graph = min(draws)
        return Draft(graph, "girg", {"n": recipe.n}, recipe.beta, temperature, self._dimension, "torus", recipe.degree)

    def _adjust(self, shape: Array) -> None:
        missing_n, missing_degree, _ = self._wanted - shape
        wanted_n = math.exp(self._wanted[0])
        if math.exp(shape[0]) < 0.25 * self._n:
            self._degree *= 1.2  # too sparse for a giant component
        else:
            self._n = min(max(self._n * math.exp(missing_n), wanted_n), 3 * wanted_n)
            self._degree = max(self._degree * math.exp(missing_degree), 1)
        wanted_decay, decay = np.interp([self._wanted[2], shape[2]], *_DECAY_BY_LOG_SPREAD)
        self._decay = min(max(self._decay + wanted_decay - decay, 0), _STEEPEST)


def _shape(degrees: Array) -> Array:
    """Return the logarithms of n, the average degree, and the degrees' coefficient of variation."""
    mean = degrees.mean()
    return np.array([math.log(len(degrees)), math.log(mean), math.log10(max(degrees.std() / mean, 0.01))])


VARIANT = Variant(
    name="power_law",
    keeps="size, heterogeneity and locality",
    fit=functools.partial(search_locality, "power_law", _Family),
    tolerances=SAME_PLACE,
)

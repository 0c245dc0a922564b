"""The variants of twins, each a family of graphs with one setting that runs from no locality to the most.

A setting is roughly the locality that it gives, which makes a good first guess and keeps the search short.
"""

import itertools
import math
from dataclasses import asdict, dataclass
from typing import Protocol

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array, Graph
from extval_db.models.recipe import Recipe
from extval_db.models.twins.degree_girg import Wiring, sample_degree_girg

_HOTTEST = 0.9999
_STEEPEST = 0.99  # decay of the weights, just above β = 2


@dataclass(frozen=True)
class Candidate:
    """A sampled graph, and the parameters behind it."""

    graph: Graph
    beta: float | None
    temperature: float
    dimension: int
    ground_space: str
    target_degree: float
    parameters: dict[str, float]


class Family(Protocol):
    lowest: float
    highest: float
    peaks: tuple[float, ...]  # settings that can be more local than the highest

    def sample(self, setting: float, key: int) -> Candidate: ...


# Settings in between these are interpolated.
_HEAT_FIRST = {
    -0.2: Wiring(_HOTTEST, chung_lu_share=1, bipartiteness=1),
    0.0: Wiring(_HOTTEST, chung_lu_share=1),
    0.3: Wiring(_HOTTEST),
    0.58: Wiring(0.7),
    0.72: Wiring(0.45),
    0.8: Wiring(),
    0.95: Wiring(clumping=1),
}
_TRIANGLES_FIRST = {
    0.0: Wiring(_HOTTEST, chung_lu_share=1, bipartiteness=1),
    0.25: Wiring(_HOTTEST, bipartiteness=1),
    0.42: Wiring(0.6, bipartiteness=1),
    0.48: Wiring(bipartiteness=1),
    0.62: Wiring(bipartiteness=0.75),
    0.78: Wiring(),
    0.95: Wiring(clumping=1),
}


class DegreeFamily:
    """GIRGs held to the network's degrees."""

    peaks: tuple[float, ...] = (0.81, 0.84, 0.87)  # where there are hubs, a little clumping does more than a lot

    def __init__(self, graph: Graph, dimension: int) -> None:
        self._dimension = dimension
        self._degrees = np.sort(graph.degrees)[::-1].astype(float)
        # Independent edges give a variance of at least the mean. Far less is the mark of a mesh or a road map, which
        # has short edges even where it has few triangles.
        self._path = _TRIANGLES_FIRST if self._degrees.var() < 0.7 * self._degrees.mean() else _HEAT_FIRST
        self.lowest, self.highest = min(self._path), max(self._path)

    def sample(self, setting: float, key: int) -> Candidate:
        stops = [asdict(wiring) for wiring in self._path.values()]
        values = {
            name: round(float(np.interp(setting, list(self._path), [stop[name] for stop in stops])), 4)
            for name in stops[0]
        }
        graph = sample_degree_girg(self._degrees, Wiring(**values), self._dimension, key)
        temperature = values.pop("temperature")
        return Candidate(graph, None, temperature, self._dimension, "square", float(self._degrees.mean()), values)


class PowerLawFamily:
    """The paper's GIRGs on the torus. Size, degree and β are adjusted until the largest component fits."""

    lowest, highest = 0.3, 0.83
    peaks: tuple[float, ...] = ()

    def __init__(self, graph: Graph, dimension: int) -> None:
        self._dimension = dimension
        self._wanted = _shape(graph)
        self._n, self._degree = float(graph.n), max(2 * graph.m / graph.n, 3)
        self._decay = min(float(np.interp(self._wanted[2], *_DECAY_BY_LOG_SPREAD)), _STEEPEST)  # 1 / (β − 1)

    def sample(self, setting: float, key: int) -> Candidate:
        temperature = float(np.interp(setting, [self.lowest, 0.58, 0.72, self.highest], [_HOTTEST, 0.7, 0.5, 0]))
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
            shape = _shape(graph)
            draws.append((float(np.abs((shape - self._wanted) / [0.015, 0.015, 0.02]).max()), seed, recipe, graph))
            self._adjust(shape)
            if draws[-1][0] < 1 or len(draws) == 4:
                break
        _, _, recipe, graph = min(draws)
        return Candidate(graph, recipe.beta, temperature, self._dimension, "torus", recipe.degree, {"n": recipe.n})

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


# The heterogeneity that a decay of the weights gives at n = 50,000 and degree 10, continued at both ends.
_DECAY_BY_LOG_SPREAD = ([-2, -0.5, -0.4, -0.18, 0.14, 0.62, 0.92, 3], [-3, 0, 0.2, 0.345, 0.5, 0.71, 0.91, 2.5])


def _shape(graph: Graph) -> Array:
    """Return the logarithms of n, the average degree, and the degrees' coefficient of variation."""
    mean = 2 * graph.m / graph.n
    return np.array([math.log(graph.n), math.log(mean), math.log10(max(graph.degrees.std() / mean, 0.01))])

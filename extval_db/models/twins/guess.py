"""What a setting of the dials will give, before any trial: rules of thumb, and a small neural net that corrects them.

`python -m scripts.fit_twin_guess` fits the net, and must be run again after a change to the wiring or the rules.
"""

import functools
import json
import math
from importlib import resources

import numpy as np

from extval_db.graph import Array
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.sketch import outcome
from extval_db.models.twins.structure import Structure

TABLE = "twin_guess.json"


class Guess:
    """Its methods take a row of dials for each trial. They need only point the right way: trials correct them."""

    def __init__(self, wanted: Structure, outline: Outline, regularity: float) -> None:
        degrees, trees = outline.degrees.astype(float), outline.trees
        self._n, self._avg_degree, self._regularity = len(degrees), float(degrees.mean()), regularity
        self._degree_at_an_edge = float((degrees**2).sum() / degrees.sum())
        self._log_edges = math.log(wanted.m)
        self._in_cliques = float(1 - outline.loose_degrees.sum() / degrees.sum())
        self._way_through_trees = float(2 * (trees.depth.sum() + trees.leaves @ (trees.depth + 1)) / trees.n)
        sizes = [self._n, self._avg_degree, self._degree_at_an_edge, degrees[0], 1 + self._way_through_trees]
        self.traits = np.array([*np.log(sizes), self._in_cliques, regularity, *outcome(wanted)[:3]])

    def __call__(self, dials: Array) -> Array:
        table = _table()
        signal = _tanh(dials @ table["dials"] + self._first_bias)
        signal = _tanh(signal @ table["second"] + table["second_bias"])
        return np.asarray(self.by_rules(dials) + signal @ table["last"] + table["last_bias"])

    @functools.cached_property
    def _first_bias(self) -> Array:
        table = _table()
        # The net knows nothing of networks beyond those that it was fitted to.
        traits = np.clip(self.traits, table["lowest"], table["highest"])
        return np.asarray(traits @ table["traits"] + table["first_bias"])

    def by_rules(self, dials: Array) -> Array:
        heat, shortcuts, clumping, bipartiteness, loosening, stretch, depth = dials.T
        n, degree, regularity = self._n, self._degree_at_an_edge, self._regularity
        geometric = 1 - shortcuts**3
        length, dimension = stretch**1.5, 2 + depth

        by_chance = min(degree**2 / self._avg_degree / n, 0.6) / 2
        cold = 0.68 * (1 - 1.7 / max(degree, 1.8)) * (1 - 0.17 * regularity) * (1 - 0.17 * depth + 0.12 * length)
        local = cold * (1 - 0.87 * heat**1.45) * geometric**2 * (1 - 0.2 * loosening)
        local += clumping * (0.76 * (1 - 1.5 / max(degree, 1.6)) - local) * 0.75
        triangles = (local + by_chance * (1 - local)) * (1 - bipartiteness) ** 0.65
        triangles += self._in_cliques * (0.9 - triangles)

        branching = max(degree - 1, 1.05)
        random = math.log(1.3 + max(math.log(n / self._avg_degree), 0) / math.log(branching) * 1.1)
        across = np.log(0.95 * (n / degree**1.5 * self._avg_degree**0.5) ** (1 / dimension))
        along = np.minimum(across + length * math.log(n) * (1 - 1 / dimension) - 0.4, math.log(n / degree**1.5))
        room = np.logaddexp(4 * np.maximum(across, along), 4 * random) / 4 - random + 0.2
        room = room * (1 - 0.2 * bipartiteness) + 0.2 * length + 0.6 * loosening * (1 - regularity)
        order = np.exp(-3.5 * heat**1.7 - 3 * shortcuts**1.3)
        distance = np.exp(random + room * order + 0.15 * clumping) + self._way_through_trees

        scattered = 1 - (1 - 0.45 * heat**2.5) * geometric * (1 - 0.25 * bipartiteness * np.exp(-room * order))
        detours = (1 - 0.25 / branching) * (1 - 0.85 * scattered * (1 - 0.7 * clumping))
        detours += self._in_cliques * (1 - detours)
        return np.column_stack([triangles, detours, np.log(distance), np.full(len(dials), self._log_edges)])


def _tanh(values: Array) -> Array:
    """Twice as quick as numpy's."""
    return np.asarray(1 - 2 / (np.exp(2 * values) + 1))


@functools.cache
def _table() -> dict[str, Array]:
    text = resources.files("extval_db.data").joinpath(TABLE).read_text(encoding="utf-8")
    return {name: np.array(values) for name, values in json.loads(text).items()}

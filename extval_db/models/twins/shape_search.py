"""Find the `Shape` at which a network's outline gives both parts of its locality and its average distance."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.dials import DIALS, LONGEST, Dials, snapped
from extval_db.models.twins.guess import Guess
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.sketch import outcome, sketched_outcome
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.surrogate import Surrogate, minimise
from extval_db.models.twins.wiring.shaped_girg import Shape, ShapedGirg

# For each of the four numbers of an `outcome`:
_DOUBT = np.array([0.05, 0.08, 0.18, 0.005])  # how far the guess usually misses
_GOOD_ENOUGH = np.array([0.03, 0.05, 0.04, 0.03])
_GOOD_LOCALITY = 0.025

# Within these, a trial is likely to stay within the variant's tolerances once it is measured in full.
_SAFE_LOCALITY, _SAFE_DISTANCE, _SAFE_HETEROGENEITY = 0.046, 0.09, 0.1
_UNCLEAR_DISTANCE = (0.05, 0.1)  # misses at which a sketch is too rough to tell
_PLAINNESS = 2.0
_EDGES_TO_DRAW = 100_000
_FEWEST_DRAWS, _MOST_DRAWS = 10, 20  # for a network that is never reached
_LENIENCE = 2.5  # by how much more misfit will do at the last draw than at the first
_DRAWS_PER_STREAM = 4


@dataclass(frozen=True)
class Trial:
    dials: Array
    shape: Shape
    graph: Graph
    outcome: Array
    misfit: float  # up to 1 for a twin that needs no further fitting
    is_safe: bool

    @property
    def badness(self) -> tuple[bool, float]:
        return not self.is_safe, self.misfit


class ShapeSearch:
    def __init__(self, wanted: Structure, outline: Outline) -> None:
        self._wanted, self._goal = wanted, outcome(wanted)
        self._model, self._dials = ShapedGirg(outline), Dials(wanted, outline)
        self.guess = Guess(wanted, outline, self._dials.regularity)
        self.surrogate = Surrogate(self.guess, _DOUBT, noise=0.07 + 6 / math.sqrt(wanted.m))

    def best(self, key: int, start: Shape | None = None) -> Trial:
        """Return the best of a few trials, the first of which has the shape `start`, if that is given."""
        best: Trial | None = None
        draws = min(max(_EDGES_TO_DRAW // self._wanted.m, _FEWEST_DRAWS), _MOST_DRAWS)
        for draw in range(draws):
            if start is not None and draw == 0:
                dials = self._dials.of(start)
            else:
                dials = self.next_dials(best, draw, derive_key(key, "dials", draw))
            # One stream of random numbers makes the outcomes smooth in the dials. A small graph may need other luck.
            trial = self.draw(dials, derive_key(key, draw // _DRAWS_PER_STREAM))
            if best is None or trial.badness < best.badness:
                best = trial
            if best.is_safe and best.misfit <= 1 + _LENIENCE * draw / draws:
                break
        assert best is not None
        return best

    def draw(self, dials: Array, key: int) -> Trial:
        """Make a trial, and learn from it."""
        shape = self._dials.shape(dials)
        graph = self._model.sample(shape, key)
        found = sketched_outcome(graph, self._is_unclear)
        self.surrogate.learn(dials, found)
        misfit = math.sqrt(self._squared_misfit(found[None])[0] / 2)
        return Trial(dials, shape, graph, found, misfit, self._is_safe(graph, found))

    def next_dials(self, best: Trial | None, draw: int, key: int) -> Array:
        # While nothing fits, hope that what has not been tried errs on the wanted side.
        luck = np.zeros_like(self._goal)
        if best is not None and draw > 2 and draw % 2:
            hope = min(draw / 8, 1) * 2 * uniforms(key, 1)[0]
            luck = hope * np.sign(self._goal - best.outcome)
        plainness = _PLAINNESS / (1 + draw / 2)

        # A network that is hard to reach gives up the two parts of its locality for their mean.
        strictness = 1 / (1 + max(draw - 2, 0) / 2)

        def cost(dials: Array) -> Array:
            dials = snapped(dials)
            misfit = self._squared_misfit(self.surrogate.expect(dials, luck), strictness)
            return np.asarray(misfit + plainness * dials @ self._dials.costs)

        starts = [np.zeros(len(DIALS)) if best is None else best.dials]
        if luck.any():
            starts.append(LONGEST if luck[2] > 0 and draw % 4 == 3 else uniforms(key + 1, len(DIALS)))
        found = snapped(np.array([minimise(cost, start, key) for start in starts]))
        return np.asarray(np.round(found[np.argmin(cost(found))], 4))

    def _is_unclear(self, distance: float) -> bool:
        lowest, highest = _UNCLEAR_DISTANCE
        return bool(lowest < abs(distance / math.exp(self._goal[2]) - 1) < highest)

    def _is_safe(self, graph: Graph, found: Array) -> bool:
        misses = found - self._goal
        if abs(misses[:2].mean()) > _SAFE_LOCALITY or abs(math.expm1(misses[2])) > _SAFE_DISTANCE:
            return False
        errors = Errors.between(Structure.of_degrees(graph), self._wanted)
        return errors.size("heterogeneity_error") <= _SAFE_HETEROGENEITY

    def _squared_misfit(self, outcomes: Array, strictness: float = 1) -> Array:
        misses = outcomes - self._goal
        locality = (misses[:, 0] + misses[:, 1]) / 2
        weights = np.array([strictness, strictness, 1, 1])
        return np.asarray((misses / _GOOD_ENOUGH) ** 2 @ weights + (locality / _GOOD_LOCALITY) ** 2)

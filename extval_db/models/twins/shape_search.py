"""Find the `Shape` at which a network's degrees give both parts of its locality and its average distance."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.surrogate import Surrogate, minimise
from extval_db.models.twins.wiring.shaped_girg import HOTTEST, Shape, sample_shaped_girg

# The search moves seven dials. Each has its range, and what a full turn costs on a network with hubs and on a mesh.
# Many settings give the same three numbers, and the costs choose the plainest of them.
_DIALS = {
    "heat": (0, 1, 0, 1),
    "shortcuts": (0, 1, 3, 3),
    "clumping": (0, 1, 3, 6),
    "bipartiteness": (0, 1, 1, 0),
    "mixing": (-1, 0.15, 3, 6),  # more would reach the distance with a core of hubs that real networks lack
    "stretch": (0, 1, 1, 0.6),
    "depth": (0, 1, 3, 0.6),
}
_LOWEST, _HIGHEST, _COST_WITH_HUBS, _COST_ON_A_MESH = np.array(list(_DIALS.values()), float).T
_COST_PER_TRIANGLE = 20
_PLAINNESS = 2.0
_STRONGEST_MIXING = 2.0

# The outcomes are degree locality, distance locality and the logarithm of the average distance.
_DOUBT = np.array([0.07, 0.12, 0.25])
_GOOD_ENOUGH = np.array([0.03, 0.05, 0.04])
_GOOD_LOCALITY = 0.025
_EDGES_TO_DRAW = 1_000_000
_FEWEST_DRAWS, _MOST_DRAWS = 14, 48


@dataclass(frozen=True)
class Trial:
    dials: Array
    shape: Shape
    graph: Graph
    structure: Structure
    misfit: float  # up to 1 for a twin that needs no further fitting


def search_shape(wanted: Structure, key: int, start: Shape | None = None) -> Trial:
    """Return the best of a few trials. From the shape of an earlier search, `start`, it takes fewer."""
    network = _Network(wanted)
    surrogate = Surrogate(network.guess, _DOUBT, noise=0.05 + 6 / math.sqrt(wanted.m))
    draws = min(max(_EDGES_TO_DRAW // wanted.m, _FEWEST_DRAWS), _MOST_DRAWS)
    best: Trial | None = None
    for draw in range(draws if start is None else draws // 2):
        if start is not None and draw == 0:
            dials = network.dials(start)
        else:
            dials = network.next_dials(surrogate, best, draw, derive_key(key, "dials", draw))
        # One stream of random numbers makes the outcomes smooth in the dials. A small graph may need other luck.
        trial = network.draw(dials, derive_key(key, draw // 6))
        surrogate.learn(dials, _outcome(trial.structure))
        if best is None or trial.misfit < best.misfit:
            best = trial
        if best.misfit <= 1 + draw / draws:
            break
    assert best is not None
    return best


def _outcome(structure: Structure) -> Array:
    return np.array(
        [structure.degree_locality or 0, structure.distance_locality or 0, math.log(structure.avg_distance or 1)]
    )


class _Network:
    """What the dials mean for one network."""

    def __init__(self, wanted: Structure) -> None:
        self._wanted, self._goal = wanted, _outcome(wanted)
        degrees = wanted.degrees.astype(float)
        self._degree_at_an_edge = float((degrees**2).sum() / degrees.sum())
        # Degrees that vary little are the mark of a mesh or a road map, whose vertices keep their distance.
        self._regularity = float(np.interp(degrees.std() / degrees.mean(), [0.1, 0.45, 0.6], [1, 0.5, 0]))
        meshiness = min(2 * self._regularity, 1)
        self._costs = meshiness * _COST_ON_A_MESH + (1 - meshiness) * _COST_WITH_HUBS
        # Thinning dense spots at random multiplies their cliques, so only a lack of triangles asks for it.
        self._costs[list(_DIALS).index("bipartiteness")] += _COST_PER_TRIANGLE * self._goal[0] * (1 - meshiness)

    def shape(self, dials: Array) -> Shape:
        heat, shortcuts, clumping, bipartiteness, mixing, stretch, depth = dials.tolist()
        return Shape(
            dimension=3 if depth > 0.5 else 2,
            stretch=round(self._wanted.n ** (stretch**1.5), 3),
            regularity=round(self._regularity, 3),
            temperature=round(HOTTEST * heat, 4),
            chung_lu_share=round(shortcuts**3, 6),
            clumping=round(clumping, 4),
            bipartiteness=round(bipartiteness, 4),
            mixing=round(_STRONGEST_MIXING * mixing, 4),
        )

    def dials(self, shape: Shape) -> Array:
        heat, shortcuts = shape.temperature / HOTTEST, shape.chung_lu_share ** (1 / 3)
        mixing, stretch = shape.mixing / _STRONGEST_MIXING, math.log(shape.stretch, self._wanted.n) ** (2 / 3)
        return np.array([heat, shortcuts, shape.clumping, shape.bipartiteness, mixing, stretch, shape.dimension - 2])

    def draw(self, dials: Array, key: int) -> Trial:
        shape = self.shape(dials)
        graph = sample_shaped_girg(self._wanted.degrees, shape, key)
        structure = Structure.of(graph)
        errors = Errors.between(structure, self._wanted)
        wrong_degrees = max(errors.size("heterogeneity_error") / 0.06, errors.size("degree_error") / 0.03)
        [wrong_structure] = self._squared_misfit(_outcome(structure)[None])
        misfit = math.sqrt(wrong_structure / 2 + min(wrong_degrees, 3) ** 2 / 2)
        return Trial(dials, shape, graph, structure, misfit)

    def next_dials(self, surrogate: Surrogate, best: Trial | None, draw: int, key: int) -> Array:
        # While nothing fits, hope that what has not been tried errs on the wanted side.
        is_exploring = draw % 2 == 1
        luck = np.zeros_like(self._goal)
        if best is not None and is_exploring:
            hope = min(draw / 8, 1) * 2 * uniforms(key, 1)[0]
            luck = hope * np.sign(self._goal - _outcome(best.structure))
        plainness = _PLAINNESS / (1 + draw / 4)

        def cost(dials: Array) -> Array:
            dials = _snapped(dials)
            turned = np.abs(dials) @ self._costs
            return np.asarray(self._squared_misfit(surrogate.expect(dials, luck)) + plainness * turned)

        starts = [0.3 * _HIGHEST, np.append(0.3 * _HIGHEST[:-1], 1)] if best is None else [best.dials]
        if best is not None and is_exploring:
            starts.append(_LOWEST + uniforms(key + 1, len(_LOWEST)) * (_HIGHEST - _LOWEST))
        found = _snapped(np.array([minimise(cost, start, (_LOWEST, _HIGHEST), key) for start in starts]))
        return np.round(found[np.argmin(cost(found))], 4)

    def _squared_misfit(self, outcomes: Array) -> Array:
        misses = outcomes - self._goal
        locality = misses[:, :2].mean(axis=1)
        return np.asarray(((misses / _GOOD_ENOUGH) ** 2).sum(axis=1) + (locality / _GOOD_LOCALITY) ** 2)

    def guess(self, dials: Array) -> Array:
        """Return the outcomes by rules of thumb. They need only point the right way: the trials correct them."""
        heat, shortcuts, clumping, bipartiteness, mixing, stretch, depth = dials.T
        n, degree = self._wanted.n, self._degree_at_an_edge
        geometric = 1 - shortcuts**3
        length, dimension = stretch**1.5, 2 + depth
        mixed = np.abs(mixing) * (1 - self._regularity)

        by_chance = min(degree**2 / self._wanted.avg_degree / n, 0.6) / 2
        cold = 0.68 * (1 - 1.7 / max(degree, 1.8)) * (1 - 0.17 * self._regularity) * (1 - 0.17 * depth + 0.12 * length)
        local = cold * (1 - 0.87 * heat**1.45) * geometric**2 * (1 - 0.3 * mixed)
        local += clumping * (0.76 * (1 - 1.5 / max(degree, 1.6)) - local) * 0.75
        triangles = (local + by_chance * (1 - local)) * (1 - bipartiteness) ** 0.65

        branching = max(degree - 1, 1.05)
        random = math.log(1.3 + math.log(n / self._wanted.avg_degree) / math.log(branching) * 1.1)
        across = np.log(0.95 * (n / degree**1.5 * self._wanted.avg_degree**0.5) ** (1 / dimension))
        along = np.minimum(across + length * math.log(n) * (1 - 1 / dimension) - 0.4, math.log(n / degree**1.5))
        room = np.logaddexp(4 * np.maximum(across, along), 4 * random) / 4 - random + 0.2
        room = room * (1 - 0.2 * bipartiteness) + 0.2 * length + 0.8 * np.maximum(-mixing, 0) * (1 - self._regularity)
        order = np.exp(-3.5 * heat**1.7 - 3 * shortcuts**1.3)
        distance = random + room * order + (0.45 * np.maximum(mixing, 0) * (1 - self._regularity) + 0.15 * clumping)

        scattered = 1 - (1 - 0.45 * heat**2.5) * geometric * (1 - 0.25 * bipartiteness * np.exp(-room * order))
        detours = (1 - 0.25 / branching) * (1 - 0.85 * scattered * (1 - 0.7 * clumping))
        return np.column_stack([triangles, detours, distance])


def _snapped(dials: Array) -> Array:
    """The box has two dimensions or three."""
    return np.column_stack([dials[:, :-1], dials[:, -1] > 0.5])

"""The dials that the search for a `Shape` turns, and what they mean for one network."""

import math

import numpy as np

from extval_db.graph import Array
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.structure import Structure
from extval_db.models.twins.wiring.shaped_girg import HOTTEST, Shape

# Each dial runs from 0 to 1. These are the costs of a full turn on a network with hubs, and on a mesh.
# Many settings give the same outcomes, and the costs choose the plainest of them.
_COSTS = {
    "heat": (0, 1),
    "shortcuts": (2, 3),
    "clumping": (4, 6),
    "bipartiteness": (1, 0),
    "loosening": (10, 4),
    "stretch": (1, 0.6),
    "depth": (3, 0.6),
}
DIALS = tuple(_COSTS)
LONGEST = np.array([name in ("loosening", "stretch") for name in DIALS], float)
_COSTS_WITH_HUBS, _COSTS_ON_A_MESH = np.array(list(_COSTS.values()), float).T
_COST_PER_TRIANGLE = 20
_STRONGEST_MIXING = 2.0
# Heat is free up to this many common neighbours of an edge's ends, and costs 1 for each so many more.
_HARMLESS_OVERLAP, _OVERLAP_PER_COST = 25, 2


class Dials:
    def __init__(self, wanted: Structure, outline: Outline) -> None:
        self._places = max(int(outline.cliques.max()) + 1, 2)
        # Degrees that vary little are the mark of a mesh or a road map, whose vertices keep their distance.
        variation = wanted.degrees.std() / wanted.avg_degree
        self.regularity = float(np.interp(variation, [0.1, 0.45, 0.6], [1, 0.5, 0]))
        meshiness = min(2 * self.regularity, 1)
        self.costs = meshiness * _COSTS_ON_A_MESH + (1 - meshiness) * _COSTS_WITH_HUBS

        # Thinning dense spots at random multiplies their cliques, so only a lack of triangles asks for it.
        triangles = wanted.degree_locality or 0
        overlap = triangles * float(outline.loose_degrees.mean())
        crowding = max(overlap - _HARMLESS_OVERLAP, 0) / _OVERLAP_PER_COST
        self.costs[DIALS.index("bipartiteness")] += _COST_PER_TRIANGLE * triangles * (1 - meshiness) + crowding
        self.costs[DIALS.index("heat")] += crowding

    def shape(self, dials: Array) -> Shape:
        heat, shortcuts, clumping, bipartiteness, loosening, stretch, depth = dials.tolist()
        # In a mesh, like degrees are joined because they lie together. Scattered, they would make shortcuts.
        blending = min(max(2 * loosening, 2 * self.regularity - 0.8), 1)
        return Shape(
            dimension=3 if depth > 0.5 else 2,
            stretch=round(self._places ** (stretch**1.5), 3),
            regularity=round(self.regularity, 3),
            temperature=round(HOTTEST * heat, 4),
            chung_lu_share=round(shortcuts**3, 6),
            clumping=round(clumping, 4),
            bipartiteness=round(bipartiteness, 4),
            blending=round(blending, 4),
            mixing=round(0 - _STRONGEST_MIXING * loosening, 4),
        )

    def of(self, shape: Shape) -> Array:
        heat, shortcuts = shape.temperature / HOTTEST, shape.chung_lu_share ** (1 / 3)
        loosening, stretch = -shape.mixing / _STRONGEST_MIXING, math.log(shape.stretch, self._places) ** (2 / 3)
        return np.array([heat, shortcuts, shape.clumping, shape.bipartiteness, loosening, stretch, shape.dimension - 2])


def snapped(dials: Array) -> Array:
    """The box has two dimensions or three."""
    return np.column_stack([dials[:, :-1], dials[:, -1] > 0.5])

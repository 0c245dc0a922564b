"""A GIRG that is held to the network's degrees, with both parts of its locality, its average distance and diameter."""

from dataclasses import asdict
from typing import Any

from extval_db.graph import Graph
from extval_db.models.randomness import derive_key
from extval_db.models.twins.shape_search import search_shape
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Request, Variant
from extval_db.models.twins.wiring.fringe import with_diameter
from extval_db.models.twins.wiring.shaped_girg import Shape, sample_shaped_girg

_TOLERANCES = SAME_PLACE | {"distance_error": 0.1}


def _fit(request: Request) -> Draft:
    wanted = request.wanted
    key = derive_key("twin", "distances", request.seed, wanted.n, wanted.m)
    guide: dict[str, Any] = dict(request.guide or {})
    if wanted.diameter is None:
        # At another size the distance is not known, so it is left to the model that fits the network.
        shape = Shape(**guide)
        return _draft(sample_shaped_girg(wanted.degrees, shape, key), shape)
    best = search_shape(wanted, key, Shape(**guide) if guide else None)
    if (graph := with_diameter(best.graph, wanted.diameter, derive_key(key, "fringe"))) is not best.graph:
        structure = Structure.of(graph)
        if _shortfall(structure, wanted) <= _shortfall(best.structure, wanted):
            return _draft(graph, best.shape, structure)
    return _draft(best.graph, best.shape, best.structure)


def _shortfall(structure: Structure, wanted: Structure) -> float:
    """The diameter is never worth a miss in the rest. This is 1 for all twins that are within the tolerances."""
    errors = Errors.between(structure, wanted)
    return max(1, *(errors.size(name) / most for name, most in _TOLERANCES.items()))


def _draft(graph: Graph, shape: Shape, structure: Structure | None = None) -> Draft:
    return Draft(graph, "girg", asdict(shape), None, shape.temperature, shape.dimension, "square", structure=structure)


VARIANT = Variant(
    name="distances",
    keeps="degrees, locality and distances",
    fit=_fit,
    tolerances=_TOLERANCES,
    rank=40,
    guided=True,
    warm_up=lambda request: sample_shaped_girg(request.wanted.degrees, Shape(), 1),
    seconds=lambda m: 0.15 + 1.5e-5 * m,
)

"""A GIRG that is held to the network's outline, with both parts of its locality, its average distance and diameter."""

from dataclasses import asdict
from typing import Any

from extval_db.graph import Graph
from extval_db.models.randomness import derive_key
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.shape_search import ShapeSearch, Trial
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Request, Variant
from extval_db.models.twins.wiring.fringe import with_diameter
from extval_db.models.twins.wiring.shaped_girg import Shape, ShapedGirg, sample_shaped_girg

_TOLERANCES = SAME_PLACE | {"distance_error": 0.1, "degree_error": 0.03}
_CLEARLY_NEARER = 1.5
# Up to these, a second search costs little, and holes in a clique do little harm.
_SMALL_NETWORK, _SMALL_CLIQUE = 20_000, 30  # edges, vertices


def _fit(request: Request) -> Draft:
    wanted = request.wanted
    key = derive_key("twin", "distances", request.seed, wanted.n, wanted.m)
    assert wanted.outline is not None
    start = _guiding_shape(request)
    if wanted.diameter is None:
        # At another size the distance is not known, so it is left to the model that fits the network.
        assert start is not None
        return _draft(ShapedGirg(wanted.outline).sample(start, key), start)
    best = _best_trial(wanted, wanted.outline, key, start)
    graph = with_diameter(best.graph, wanted.diameter, derive_key(key, "fringe"))
    structure = Structure.of(graph)
    if graph is not best.graph and _shortfall(structure, wanted) > 1:
        unmoved = Structure.of(best.graph)
        if _shortfall(unmoved, wanted) < _shortfall(structure, wanted):
            return _draft(best.graph, best.shape, unmoved)
    return _draft(graph, best.shape, structure)


def _best_trial(wanted: Structure, outline: Outline, key: int, start: Shape | None) -> Trial:
    """Scattered cliques and kinds can keep a long network short. Then its degrees alone may reach it."""
    best = ShapeSearch(wanted, outline).best(key, start)
    if best.is_safe or wanted.m > _SMALL_NETWORK or outline.clique_sizes.max() > _SMALL_CLIQUE:
        return best
    plain = ShapeSearch(wanted, Outline.plain(wanted.degrees)).best(key)
    return plain if plain.is_safe or _CLEARLY_NEARER * plain.misfit < best.misfit else best


def _guiding_shape(request: Request) -> Shape | None:
    if not request.guide:
        return None
    guide: dict[str, Any] = dict(request.guide)
    if guide.keys() != asdict(Shape()).keys():  # the stored twin is of an earlier model
        guide = dict(_fit(Request(request.original, request.original, 1)).parameters)
    return Shape(**guide)


def _shortfall(structure: Structure, wanted: Structure) -> float:
    """The diameter is never worth a miss in the rest. This is 1 for all twins that are within the tolerances."""
    errors = Errors.between(structure, wanted)
    return max(1, *(errors.size(name) / most for name, most in _TOLERANCES.items()))


def _draft(graph: Graph, shape: Shape, structure: Structure | None = None) -> Draft:
    return Draft(graph, "girg", asdict(shape), None, shape.temperature, shape.dimension, "square", structure=structure)


VARIANT = Variant(
    name="distances",
    keeps="degrees, locality, distances, trees and cliques",
    fit=_fit,
    tolerances=_TOLERANCES,
    rank=40,
    guided=True,
    outlined=True,
    warm_up=lambda request: sample_shaped_girg(request.wanted.degrees, Shape(), 1),
    seconds=lambda m: 0.05 + 6e-6 * m,
)

"""A GIRG that is held to the network's degrees, with both parts of its locality and its average distance."""

from dataclasses import asdict
from typing import Any

from extval_db.graph import Graph
from extval_db.models.randomness import derive_key
from extval_db.models.twins.shape_search import search_shape
from extval_db.models.twins.structure import Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Request, Variant
from extval_db.models.twins.wiring.shaped_girg import Shape, sample_shaped_girg


def _fit(request: Request) -> Draft:
    wanted = request.wanted
    key = derive_key("twin", "distances", request.seed, wanted.n, wanted.m)
    guide: dict[str, Any] = dict(request.guide or {})
    if wanted.avg_distance is None:
        # At another size the distance is not known, so it is left to the model that fits the network.
        shape = Shape(**guide)
        return _draft(sample_shaped_girg(wanted.degrees, shape, key), shape)
    best = search_shape(wanted, key, Shape(**guide) if guide else None)
    return _draft(best.graph, best.shape, best.structure)


def _draft(graph: Graph, shape: Shape, structure: Structure | None = None) -> Draft:
    return Draft(graph, "girg", asdict(shape), None, shape.temperature, shape.dimension, "square", structure=structure)


VARIANT = Variant(
    name="distances",
    keeps="degrees, locality and distances",
    fit=_fit,
    tolerances=SAME_PLACE | {"distance_error": 0.1},
    rank=40,
    guided=True,
    warm_up=lambda request: sample_shaped_girg(request.wanted.degrees, Shape(), 1),
    seconds=lambda m: 0.15 + 1.5e-5 * m,
)

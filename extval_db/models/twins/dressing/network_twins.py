"""Fit a twin to a whole network: its graph first, then its directions, then its weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from extval_db.extras import PLAIN, Array, Extras
from extval_db.graph import Graph
from extval_db.handover import HandOver, Numbering
from extval_db.measures.weighted.properties import reciprocated_share, reciprocity
from extval_db.models.randomness import derive_key
from extval_db.models.twins.dressing.reweightings import Reweighting
from extval_db.models.twins.fitting import NoTwin, Twin, fit_control, fit_twin, require_a_twin
from extval_db.models.twins.registry import CONTROL, variant_named
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import Draft


@dataclass(frozen=True)
class NetworkTwin(Twin):
    extras: Extras = PLAIN
    reciprocity_error: float | None = None

    @property
    def network_hash(self) -> str:
        return self.extras.network_hash(self.graph.hash)


def fit_network_twin(
    real: HandOver,
    variant: str,
    seed: int = 1,
    scale: float = 1.0,
    guide: Mapping[str, float] | None = None,
    *,
    is_control: bool = False,
) -> NetworkTwin:
    """As `fit_twin`. Without sides, the twin's graph is the same as if the network had no extras."""
    key = _key(real, variant, seed, scale)
    if isinstance(chosen := variant_named(variant), Reweighting):
        return _reweighted(real, chosen, scale, key)
    sides = None
    if real.extras.sides is not None:
        twin, sides = _two_sided(real.graph, real.extras.sides, variant, scale, key, is_control)
    else:
        twin = fit_control(real.graph, seed) if is_control else fit_twin(real.graph, variant, seed, scale, guide)
    dressed = dressed_twin(real, twin.graph, sides, variant, seed, scale)
    error = reciprocity_error(real.extras, real.graph.m, dressed)
    return NetworkTwin(twin.draft, twin.errors, twin.reached, dressed.extras, error)


def reciprocity_error(real: Extras, edges: int, twin: HandOver) -> float | None:
    """`edges` counts those of the real network."""
    return None if real.arcs is None else reciprocity(twin) - reciprocated_share(len(real.arcs[0]), edges)


def _key(real: HandOver, variant: str, seed: int, scale: float) -> int:
    return derive_key("extras", variant, seed, float(scale), real.graph.n, real.graph.m)


def dressed_twin(real: HandOver, graph: Graph, sides: Array | None, variant: str, seed: int, scale: float) -> HandOver:
    """Give a twin's graph directions and weights. A control keeps only reciprocity, acyclicity and the values."""
    if real.extras.arcs is None and real.extras.weights is None:
        return HandOver(graph, Extras(sides=sides))
    from extval_db.models.twins.dressing import directions, weights  # with scipy, which plain networks need not load

    key = _key(real, variant, seed, scale)
    both_sides = None if sides is None or real.extras.sides is None else (sides, real.extras.sides)
    counterparts = None if variant == CONTROL else Numbering(real.graph.degrees, both_sides).counterparts(graph)
    ways = arcs = dealt = None
    if real.is_directed:
        ways = directions.directed_like(real, graph, counterparts, derive_key(key, "directions"))
        arcs = directions.arcs_of(graph, ways)
    if real.extras.weights is not None:
        dealt = weights.weighted_like(real, graph, ways, counterparts, derive_key(key, "weights"))
    return HandOver(graph, Extras(arcs, dealt, sides))


def _two_sided(graph: Graph, sides: Array, name: str, scale: float, key: int, is_control: bool) -> tuple[Twin, Array]:
    from extval_db.models.twins.dressing.two_sided import fit_two_sided

    variant, structure_of = variant_named(name), Structure.of_degrees if is_control else Structure.of
    original = structure_of(graph)
    require_a_twin(variant, original, scale)
    wanted = original if scale == 1 else original.scaled(scale)
    made = fit_two_sided(graph, sides, wanted, variant, key, keeps_degrees=name != CONTROL)
    errors = Errors.between(made.draft.structure or structure_of(made.draft.graph), wanted)
    errors = replace(errors, locality_error=None) if is_control else errors
    return Twin(made.draft, errors, variant.reaches(errors, scaled=scale != 1)), made.sides


def _reweighted(real: HandOver, variant: Reweighting, scale: float, key: int) -> NetworkTwin:
    if real.extras.weights is None:
        raise NoTwin("it has no weights")
    if scale != 1:
        raise NoTwin("the graph itself cannot be scaled")
    extras = replace(real.extras, weights=variant.reweigh(real.extras.weights, key))
    draft = Draft(Graph(real.graph.indptr, real.graph.indices), "reweighted")
    return NetworkTwin(draft, Errors(0.0, 0.0, 0.0, 0.0, 0.0), True, extras, 0.0 if real.is_directed else None)

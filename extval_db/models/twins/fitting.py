"""Fit a twin of any variant to one graph, and say how near it came."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Graph
from extval_db.models.twins.registry import CONTROL, DEFAULT, variant_named
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import Draft, Request, Variant

_FEWEST_SCALED_VERTICES = 10


class NoTwin(UsageError):
    """The variant is not defined for this graph."""


@dataclass(frozen=True)
class Twin:
    """The closest graph found, whether or not it has `reached` the network."""

    draft: Draft
    errors: Errors
    reached: bool

    @property
    def graph(self) -> Graph:
        return self.draft.graph


def fit_twin(
    graph: Graph, variant: str = DEFAULT, seed: int = 1, scale: float = 1.0, guide: Mapping[str, float] | None = None
) -> Twin:
    """Return a random graph that keeps some of the structure of `graph`, at `scale` times its size.

    `guide` holds the parameters of the graph's first twin of this variant. It saves time and changes nothing.
    """
    chosen = variant_named(variant)
    original = Structure.of(graph, outlined=chosen.outlined)
    require_a_twin(chosen, original, scale)
    if not chosen.guided or (seed, scale) == (1, 1):
        guide = None
    elif guide is None:
        guide = chosen.fit(Request(original, original, 1)).parameters
    wanted = original if scale == 1 else original.scaled(scale)
    draft = chosen.fit(Request(wanted, original, seed, guide))
    errors = Errors.between(draft.structure or Structure.of(draft.graph), wanted)
    return Twin(draft, errors, chosen.reaches(errors, scaled=scale != 1))


def require_a_twin(variant: Variant, original: Structure, scale: float) -> None:
    if variant.keeps_locality and original.locality is None:
        raise NoTwin("a tree or complete graph has no locality to fit")
    if scale != 1 and scale * original.n < _FEWEST_SCALED_VERTICES:
        raise NoTwin(f"at this scale it would have fewer than {_FEWEST_SCALED_VERTICES} vertices")


def fit_control(graph: Graph, seed: int = 1) -> Twin:
    """Return the `size` twin, without measuring its locality and distances, which takes longer than the draw."""
    chosen, original = variant_named(CONTROL), Structure.of_degrees(graph)
    draft = chosen.fit(Request(original, original, seed))
    errors = replace(Errors.between(Structure.of_degrees(draft.graph), original), locality_error=None)
    return Twin(draft, errors, chosen.reaches(errors))


def warm_up(variant: str) -> None:
    """Compile or load a variant's kernels, so that no fit's limit pays for that."""
    edges = np.array([(u, v) for u in range(60) for v in range(u + 1, min(u + 3 + u % 3, 60))])
    chosen = variant_named(variant)
    structure = Structure.of(Graph.from_sorted_edges(60, edges[:, 0], edges[:, 1]), outlined=chosen.outlined)
    (chosen.warm_up or chosen.fit)(Request(structure, structure, 1))

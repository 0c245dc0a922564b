"""Weights and directions for the graph of any built-in model. They leave the graph as it is."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from extval_db.errors import unknown_name
from extval_db.models.model import Parameter, Value, probability

if TYPE_CHECKING:
    from extval_db.extras import Array, Extras, Pairs
    from extval_db.normalise import Normalised

_USUAL_RECIPROCITY = 0.2
_KINDS = ("uniform", "exponential", "geometric")


def _kind(parameter: str, value: Any) -> str:
    if value not in _KINDS:
        raise unknown_name("kind of weights", str(value), _KINDS)
    return str(value)


EXTRA_PARAMETERS = (
    Parameter("weights", None, "uniform, exponential, or geometric for the distance between the ends", _kind),
    Parameter("reciprocity", None, "Direct the edges, so that this share of the arcs have their reverse", probability),
)


def usual_extras(needs: Collection[str]) -> dict[str, Any]:
    """Return parameters that give a model graph these of weights and directions."""
    weights = {"weights": "exponential"} if "weights" in needs else {}
    return weights | ({"reciprocity": _USUAL_RECIPROCITY} if "directions" in needs else {})


class Space(NamedTuple):
    """What decides, with the graph's key, where a model puts its vertices."""

    model: str
    n: int
    dimension: int | None
    is_torus: bool


def random_extras(parameters: Mapping[str, Value], space: Space, made: "Normalised", key: int) -> "Extras":
    """`key` is that of the graph. At reciprocity 1, only differing weights would keep a network directed."""
    import numpy as np

    from extval_db.extras import gather
    from extval_db.models.randomness import derive_key, uniforms

    graph, kind, reciprocity = made.graph, parameters.get("weights"), parameters.get("reciprocity")
    tails, heads = graph.edges()
    if reciprocity is not None:
        is_flipped = uniforms(derive_key(key, "directions"), graph.m) < 0.5
        tails, heads = np.where(is_flipped, heads, tails), np.where(is_flipped, tails, heads)
        count = round(graph.m * float(reciprocity) / (2 - float(reciprocity)))  # each such edge is two arcs
        both = np.argsort(uniforms(derive_key(key, "two-way"), graph.m), kind="stable")[:count]
        tails, heads = np.concatenate([tails, heads[both]]), np.concatenate([heads, tails[both]])
    weights = None
    if kind == "geometric":
        weights = _lengths(space, key, (made.kept[tails], made.kept[heads]))
    elif kind is not None:
        drawn = uniforms(derive_key(key, "edge weights"), len(tails))
        weights = drawn if kind == "uniform" else -np.log(drawn)
    return gather(graph.n, tails, heads, np.arange(graph.n), weights=weights, directed=reciprocity is not None).extras


def _lengths(space: Space, key: int, ends: "Pairs") -> "Array":
    """Return Euclidean distances in the model's space. A model that has none gets random points in the unit square."""
    import numpy as np

    from extval_db.models.samplers import geometric, girg

    if space.model == "watts-strogatz":
        points, wraps = np.arange(space.n)[:, None] / space.n, True
    elif space.model == "geometric":
        points, wraps = geometric.positions(space.n, key), space.is_torus
    else:
        points, wraps = girg.random_positions(space.n, space.dimension or 2, key), space.is_torus
    gaps = np.abs(points[ends[0]] - points[ends[1]])
    lengths = np.linalg.norm(np.minimum(gaps, 1 - gaps) if wraps else gaps, axis=1)
    return np.asarray(lengths.round(12))  # so that equal steps round a ring are equal

"""What an own measure gets of the worker's graph: a function its arguments, and a program its placeholders."""

import inspect
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from extval_db.catalog.measures.origins import FunctionOrigin
from extval_db.handover import HandOver
from extval_db.own.measures.needs import array_arguments
from extval_db.readers.text.writing import integer_scale

if TYPE_CHECKING:
    import igraph

_INTEGER_FORMATS = ("metis", "dimacs-sp", "dimacs-max")
_masters: "WeakKeyDictionary[HandOver, igraph.Graph]" = WeakKeyDictionary()


def function_arguments(
    function: Callable[..., Any], origin: FunctionOrigin, given: HandOver, parameters: Collection[str]
) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """Return the positional and the named ones. They are copies, so that a function may do with them as it likes."""
    if origin.takes != "csr":
        if given not in _masters:
            _masters[given] = given.to_igraph()
        return (_masters[given].copy(),), {}
    indptr, indices, weights = given.csr
    further = list(inspect.signature(function).parameters.values())[2:]
    free = [one for one in further if one.name not in (*parameters, "seed")]
    required = [one.name for one in free if one.default is one.empty]
    names = array_arguments(origin.needs, required, [one.name for one in free])
    arrays: dict[str, Any] = {"weights": weights, "sides": given.extras.sides}
    return (indptr.copy(), indices.copy()), {name: arrays[need].copy() for need, name in names.items()}


def placeholders(given: HandOver, graph_format: str) -> dict[str, int]:
    graph, extras = given.graph, given.extras
    found = {"n": graph.n, "m": graph.m if extras.arcs is None else len(extras.arcs[0])}
    if extras.weights is not None:
        found["scale"] = integer_scale(extras.weights) if graph_format in _INTEGER_FORMATS else 1
    if extras.sides is not None:
        found["left"] = given.left
    return found

"""Measuring one graph without a catalog."""

import math
import os
from typing import TYPE_CHECKING, Any

from extval_db.errors import InputError, UsageError
from extval_db.measures.spec import Metric, Undefined

if TYPE_CHECKING:
    from extval_db.graph import Graph
    from extval_db.handover import HandOver

Value = int | float | Undefined


def compute(graph: Any, *names: str) -> dict[str, Value]:
    """Compute built-in measures on one graph: in this process, with default parameters and no time limit.

    Most take near-linear time. The diameter can take O(nm), and the clique measures exponential time.

    Args:
        graph: A `Graph`, what `read_graph` returns, or anything that `Catalog.add` takes, such as an igraph or networkx
            graph, a sparse matrix or a list of pairs. Its largest component is measured, without loops or repeats.
        names: Measures, groups, columns or metrics. Without a name, all that apply are computed.

    Returns:
        The columns of these measures and of those that they need, and each metric that was named. A value that does not
        exist on this graph is an `Undefined`, which holds the reason.

    Raises:
        UsageError: A name is unknown, or an argument has the wrong type.
        InputError: The object holds no edge between two different vertices.

    >>> compute([(0, 1), (1, 2), (2, 0), (2, 3)], "degeneracy")
    {'degeneracy': 2}
    >>> compute(nx.petersen_graph(), "vc_kernel_relative", "heterogeneity")
    {'vc_kernel': 10, 'heterogeneity': Undefined(reason='the graph is regular'), 'vc_kernel_relative': 1.0}
    """
    from extval_db.measures import registry

    for name in names:
        if not isinstance(name, str):
            raise UsageError(f"Each name must be a str and an argument of its own, not {type(name).__name__}.")
    known = registry.builtin_measures()
    wanted = registry.named(names, known)
    given = _handed_over(graph)
    values = registry.compute(given, *wanted)
    metrics = [metric for name in wanted for metric in known[name].metrics if metric.name in names]
    return values | {metric.name: _scaled(metric, values[metric.column], given.graph) for metric in metrics}


def _handed_over(graph: Any) -> "HandOver":
    from extval_db.graph import Graph
    from extval_db.handover import HandOver, Recast
    from extval_db.readers import Network, from_object

    if isinstance(graph, HandOver):
        return graph
    if isinstance(graph, Graph):
        return HandOver(graph)
    if isinstance(graph, Network):
        return Recast(graph.extras).of(graph.graph)
    if isinstance(graph, str | os.PathLike):
        raise UsageError("Expected a graph, not a path or a name. `read_graph(path)` reads a file.")
    looks_like_edges = any(hasattr(graph, trait) for trait in ("__iter__", "get_edgelist", "columns", "__array__"))
    if isinstance(graph, bytes | dict) or not looks_like_edges:
        raise UsageError(f"Expected a graph, a sparse matrix or pairs of vertices, not {type(graph).__name__}.")
    try:
        return _handed_over(from_object(graph, "graph"))
    except InputError as error:
        raise InputError(error.cause) from None


def _scaled(metric: Metric, value: Value, graph: "Graph") -> Value:
    """Return what the `networks` view shows for the metric."""
    if isinstance(value, Undefined) or metric.scale in ("linear", "log"):
        return value
    size = graph.n if metric.scale.endswith("_n") else graph.m
    if metric.scale.startswith("relative"):
        return value / size
    return math.log(max(value, 1), size) if size > 1 else Undefined("the graph has a single edge")

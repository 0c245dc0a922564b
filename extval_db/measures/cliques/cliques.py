"""Maximal cliques, the clique number, and the kernel that it leaves for colouring."""

import math
from collections.abc import Mapping

import numpy as np

from extval_db.graph import Graph
from extval_db.measures.cliques.counting import TOO_MANY, count_maximal_cliques
from extval_db.measures.cliques.largest import largest_clique_size
from extval_db.measures.neighbourhoods.cores import core_numbers
from extval_db.measures.spec import Column, Measure, Metric, Undefined, Values


def maximal_cliques(graph: Graph) -> Values:
    """Return the number of cliques that no vertex extends."""
    count = count_maximal_cliques(graph)
    return {"maximal_cliques": count if count < TOO_MANY else Undefined("the count does not fit in 64 bits")}


def clique_number(graph: Graph) -> Values:
    """Return ω, the size of a largest clique."""
    return {"clique_number": largest_clique_size(graph)}


def coloring(graph: Graph, clique_number: int) -> Values:
    """Return the size of the ω-core: what is left to colour once vertices of degree below ω are set aside."""
    return {"coloring_kernel": int(np.count_nonzero(core_numbers(graph) >= clique_number))}


def _size_bounds(graph: Mapping[str, float]) -> tuple[float, float]:
    if graph.get("clustering") == 0:  # no triangle
        return 2, 2
    by_edges = math.floor((1 + math.sqrt(1 + 8 * graph["m"])) / 2)
    return 3 if "clustering" in graph else 2, min(graph.get("degeneracy", graph["max_degree"]) + 1, by_edges)


def _count_bounds(graph: Mapping[str, float]) -> tuple[float, float]:
    """The cliques cover all edges. The upper bound is that of Eppstein, Löffler and Strash (2010)."""
    size = _size_bounds(graph)[1]
    degeneracy = min(graph.get("degeneracy", graph["max_degree"]), 120)  # beyond that, the count has no 64-bit value
    most = graph["m"] if size == 2 else graph["n"] * 3 ** (degeneracy / 3)
    return math.ceil(2 * graph["m"] / (size * (size - 1))), most


MEASURES = (
    Measure(
        name="maximal_cliques",
        version=1,
        meaning="How many maximal cliques there are",
        columns=(Column("maximal_cliques", "BIGINT", "Number of maximal cliques", "cliques"),),
        compute=maximal_cliques,
        group="cliques",
        metrics=(
            Metric(
                "cliques_relative",
                "maximal_cliques",
                "relative_m",
                "Maximal cliques per edge",
                plotted_up_to=1,
                title="the number of maximal cliques",
                bounds=_count_bounds,
            ),
        ),
        expensive=2,
    ),
    Measure(
        name="clique_number",
        version=1,
        meaning="How large a clique can be",
        columns=(Column("clique_number", "BIGINT", "Size of a largest clique", "vertices"),),
        compute=clique_number,
        group="cliques",
        metrics=(
            Metric(
                "clique_number_exponent",
                "clique_number",
                "exponent_n",
                "Clique number as a power of n",
                title="the clique number",
                bounds=_size_bounds,
            ),
        ),
        expensive=True,
    ),
    Measure(
        name="coloring",
        version=1,
        meaning="What the low-degree rule for colouring leaves",
        columns=(Column("coloring_kernel", "BIGINT", "Size of the k-core, with k the clique number", "vertices"),),
        compute=coloring,
        group="cliques",
        needs=("clique_number",),
        metrics=(
            Metric(
                "coloring_exponent",
                "coloring_kernel",
                "exponent_n",
                "Colouring kernel as a power of n",
                title="the colouring kernel",
                bounds=lambda graph: (0, graph["n"]),
            ),
        ),
    ),
)

"""What the degrees alone tell: heterogeneity, leaves and degeneracy."""

import math
from collections.abc import Mapping

import numpy as np

from extval_db.graph import Graph
from extval_db.measures.neighbourhoods.cores import core_numbers
from extval_db.measures.spec import Column, Measure, Metric, Undefined, Values


def heterogeneity(graph: Graph) -> Values:
    """Return log10 of the degrees' standard deviation over their mean, with the population variance."""
    degrees = graph.degrees
    if degrees.min() == degrees.max():
        return {"heterogeneity": Undefined("the graph is regular")}
    return {"heterogeneity": math.log10(degrees.std() / degrees.mean())}


def leaf_share(graph: Graph) -> Values:
    """Return the share of vertices of degree 1."""
    return {"leaf_share": int(np.count_nonzero(graph.degrees == 1)) / graph.n}


def degeneracy(graph: Graph) -> Values:
    """Return the largest k for which a subgraph has minimum degree k."""
    return {"degeneracy": int(core_numbers(graph)[0])}


def _bounds(graph: Mapping[str, float]) -> tuple[float, float]:
    """A graph of degeneracy k has fewer than kn edges, and at least k(k + 1)/2."""
    return graph["m"] // graph["n"] + 1, min(graph["max_degree"], math.floor((math.sqrt(1 + 8 * graph["m"]) - 1) / 2))


MEASURES = (
    Measure(
        name="heterogeneity",
        version=1,
        meaning="How much the degrees vary",
        columns=(Column("heterogeneity", "DOUBLE", "log10 of the degrees' standard deviation over their mean"),),
        compute=heterogeneity,
        group="degrees",
    ),
    Measure(
        name="leaf_share",
        version=1,
        meaning="How many vertices have a single neighbour",
        columns=(Column("leaf_share", "DOUBLE", "Share of vertices of degree 1"),),
        compute=leaf_share,
        group="leaf_share",
    ),
    Measure(
        name="degeneracy",
        version=1,
        meaning="How dense the densest core is",
        columns=(Column("degeneracy", "BIGINT", "Largest core number", "neighbours"),),
        compute=degeneracy,
        group="degeneracy",
        metrics=(
            Metric(
                "degeneracy_exponent",
                "degeneracy",
                "exponent_n",
                "Degeneracy as a power of n",
                title="the degeneracy",
                bounds=_bounds,
            ),
        ),
    ),
)

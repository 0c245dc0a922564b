"""What the degrees alone tell: heterogeneity and degeneracy."""

import math
from collections.abc import Mapping

from extval_db.graph import Graph
from extval_db.measures.neighbourhoods.ranking import core_numbers
from extval_db.measures.spec import Column, Measure, Metric, Undefined, Values


def heterogeneity(graph: Graph) -> Values:
    """Return log10 of the degrees' standard deviation over their mean, with the population variance."""
    degrees = graph.degrees
    if degrees.min() == degrees.max():
        return {"heterogeneity": Undefined("the graph is regular")}
    return {"heterogeneity": math.log10(degrees.std() / degrees.mean())}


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

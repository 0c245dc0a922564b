"""Properties of the weights and the directions. Each can be an axis of the map."""

import math

import numpy as np

from extval_db.handover import HandOver
from extval_db.measures.handed import GROUP, HandedMeasure
from extval_db.measures.spec import Column, Undefined, Values
from extval_db.support.ordering import mean_ranks


def reciprocity(given: HandOver) -> float:
    return reciprocated_share(len(given.pairs[0]), given.graph.m)


def reciprocated_share(arcs: int, edges: int) -> float:
    """Return the share of the arcs whose reverse is there too. An edge has one arc, or two such."""
    return 2 * (arcs - edges) / arcs


def _weights(given: HandOver) -> Values:
    weights, degrees, (sources, targets) = given.weights, given.graph.degrees, given.pairs
    if weights.min() == weights.max():  # only opposite arcs differed
        return dict.fromkeys(["weight_spread", "weight_degree_correlation"], Undefined("all edges weigh the same"))
    scaled = weights / np.abs(weights).max()  # so that no square overflows
    products = degrees[sources] * degrees[targets]
    correlation: float | Undefined = Undefined("all edges have the same product of degrees")
    if products.min() < products.max():
        correlation = float(np.corrcoef(mean_ranks(weights), mean_ranks(products))[0, 1])
    return {"weight_spread": math.log10(scaled.std() / np.abs(scaled).mean()), "weight_degree_correlation": correlation}


MEASURES = (
    HandedMeasure(
        name="weight_spread",
        version=1,
        meaning="How uneven the weights are, and where the heavy ones lie",
        columns=(
            Column("weight_spread", "DOUBLE", "log10 of the weights' standard deviation over their mean magnitude"),
            Column(
                "weight_degree_correlation",
                "DOUBLE",
                "Rank correlation of an edge's weight with the product of its ends' degrees",
            ),
        ),
        compute=_weights,
        group=GROUP,
        extras=("weights",),
    ),
    HandedMeasure(
        name="reciprocity",
        version=1,
        meaning="How many arcs go both ways",
        columns=(Column("reciprocity", "DOUBLE", "Share of the arcs whose reverse is there too"),),
        compute=lambda given: {"reciprocity": reciprocity(given)},
        group=GROUP,
        extras=("directions",),
    ),
)

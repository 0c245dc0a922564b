"""The largest strong component."""

from extval_db.handover import HandOver
from extval_db.measures.handed import GROUP, HandedMeasure
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT
from extval_db.measures.spec import Column, Metric, Values


def _largest(given: HandOver) -> Values:
    return {"strong_component": max(given.to_igraph().connected_components("strong").sizes())}


MEASURES = (
    HandedMeasure(
        name="strong_component",
        version=1,
        meaning="How many vertices can all reach each other",
        columns=(Column("strong_component", "BIGINT", "Size of the largest strong component", "vertices"),),
        compute=_largest,
        group=GROUP,
        extras=("directions",),
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "strong_component_relative",
                "strong_component",
                "relative_n",
                "Share of the vertices in the largest strong component",
                title="the largest strong component",
                bounds=lambda graph: (1, graph["n"]),
            ),
        ),
        expensive=1,
    ),
)

"""What is left when a problem is split at the cut vertices (Hopcroft and Tarjan, 1973)."""

from extval_db.graph import Graph
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of
from extval_db.measures.spec import Column, Measure, Metric, Values


def largest_block(graph: Graph) -> Values:
    """Return the number of vertices in the largest biconnected component. A bridge is one of two vertices."""
    import igraph

    # The base class gives a spanning tree of each component, and spares the Python objects of a vertex cover.
    trees = igraph.GraphBase.biconnected_components(igraph_of(graph), False)
    return {"largest_block": max(map(len, trees)) + 1}


MEASURES = (
    Measure(
        name="biconnected",
        version=1,
        meaning="What is left when the graph is split at its cut vertices",
        columns=(Column("largest_block", "BIGINT", "Size of the largest biconnected component", "vertices"),),
        compute=largest_block,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "largest_block_relative",
                "largest_block",
                "relative_n",
                "Share of vertices in the largest biconnected component",
                title="the largest biconnected component",
                bounds=lambda graph: (2, 2) if graph["m"] < graph["n"] else (3, graph["n"]),
            ),
        ),
        expensive=1,  # like the rest of the group, with which it shares a copy of the graph
    ),
)

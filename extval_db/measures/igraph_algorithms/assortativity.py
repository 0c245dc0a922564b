"""Whether hubs link to hubs (Newman, 2002)."""

from extval_db.graph import Graph
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of
from extval_db.measures.spec import Column, Measure, Undefined, Values


def assortativity(graph: Graph) -> Values:
    """Return the Pearson correlation between the degrees at the two ends of an edge."""
    if graph.degrees.min() == graph.degrees.max():
        return {"assortativity": Undefined("the graph is regular")}
    # igraph subtracts sums of squares. Centred degrees keep their digits on a graph that is nearly regular.
    degrees = graph.degrees.astype(float)
    centred = degrees - (degrees**2).sum() / degrees.sum()
    correlation = igraph_of(graph).assortativity(centred.tolist(), directed=False)
    return {"assortativity": min(1.0, max(-1.0, correlation))}


MEASURES = (
    Measure(
        name="assortativity",
        version=1,
        meaning="Whether vertices are adjacent to others of like degree",
        columns=(Column("assortativity", "DOUBLE", "Correlation of the degrees at an edge's ends, from -1 to 1"),),
        compute=assortativity,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        expensive=1,  # like the rest of the group, with which it shares a copy of the graph
    ),
)

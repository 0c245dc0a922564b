"""Whether a minimum s–t cut is more than the edges at one of its ends."""

import numpy as np

from extval_db.graph import Graph
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of
from extval_db.measures.spec import Column, Measure, Metric, Values


def hub_cut(graph: Graph) -> Values:
    """Return the fewest edges that part the two vertices of highest degree; on a tie, those with the lowest numbers.

    Between random vertices the cut is nearly always the smaller degree, so it would take many flows to learn anything.
    """
    first, second = np.argsort(-graph.degrees, kind="stable")[:2].tolist()
    cut = round(igraph_of(graph).maxflow_value(second, first))
    return {"hub_cut": cut, "hub_cut_relative": cut / int(graph.degrees[second])}


_MEANING = "Minimum cut between the two vertices of highest degree, over the smaller degree"
MEASURES = (
    Measure(
        name="hub_cut",
        version=1,
        meaning="How well the two vertices of highest degree are connected",
        columns=(
            Column("hub_cut", "BIGINT", "Minimum cut between the two vertices of highest degree", "edges"),
            Column("hub_cut_relative", "DOUBLE", _MEANING),
        ),
        compute=hub_cut,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "hub_cut_relative",
                "hub_cut_relative",
                "linear",
                _MEANING,
                title="the relative cut between two hubs",
                higher_is_better=True,  # at 1, the edges at one end are a minimum cut
                lowest=0,
                highest=1,
            ),
        ),
        expensive=1,
    ),
)

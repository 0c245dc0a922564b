"""The maximum flow between two hubs, with the weights as capacities."""

import numpy as np

from extval_db.handover import HandOver
from extval_db.measures.handed import GROUP, NEGATIVE_WEIGHTS, HandedMeasure
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT
from extval_db.measures.spec import Column, Metric, Values


def _hub_flow(given: HandOver) -> Values:
    """The hubs are the two vertices of highest degree; on a tie, those with the lowest numbers."""
    if given.weights.min() < 0:
        return {"hub_flow": NEGATIVE_WEIGHTS, "hub_flow_relative": NEGATIVE_WEIGHTS}
    first, second = np.argsort(-given.graph.degrees, kind="stable")[:2].tolist()
    flow = float(given.to_igraph().maxflow_value(second, first, "weight"))
    # In the weights' own unit, twins would be credited with knowing that unit.
    return {"hub_flow": flow, "hub_flow_relative": flow and flow / float(given.weights.mean())}


_MEANING = "Maximum flow between the two vertices of highest degree"
MEASURES = (
    HandedMeasure(
        name="hub_flow",
        version=1,
        meaning="How much can flow between the two vertices of highest degree",
        columns=(
            Column("hub_flow", "DOUBLE", _MEANING),
            Column("hub_flow_relative", "DOUBLE", f"{_MEANING}, over the mean weight"),
        ),
        compute=_hub_flow,
        group=GROUP,
        extras=("weights",),
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "hub_flow_relative",
                "hub_flow_relative",
                "log",
                f"{_MEANING}, over the mean weight",
                title="the relative flow between two hubs",
                higher_is_better=True,
                lowest=0,
            ),
        ),
        expensive=1,
    ),
)

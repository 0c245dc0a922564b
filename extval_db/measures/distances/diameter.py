"""The diameter, and the number of searches that iFUB takes to find it (Crescenzi et al., 2013)."""

import numpy as np

from extval_db.graph import Graph
from extval_db.measures.distances.breadth_first import layout_of
from extval_db.measures.distances.periphery import periphery_of
from extval_db.measures.distances.sweeps import four_sweep
from extval_db.measures.spec import Column, Measure, Metric, Values


def _ifub_searches(graph: Graph, root: int, diameter: int) -> int:
    """Count the searches of iFUB from a slot that the four sweep has searched, without running them.

    The bound never exceeds the diameter, so every vertex beyond half of it is visited. The next visit is the last,
    unless the bound is still too low; then the last is the first one to a vertex of largest eccentricity.
    """
    distance = four_sweep(graph).distances[root]
    outer = 2 * distance > diameter
    certain = 1 + int(outer.sum()) + 1
    if diameter % 2:  # one end of a longest path is in the outer layers
        return certain
    layout = layout_of(graph)
    last_layer = layout.slot[2 * distance[layout.slot] == diameter]
    further_visits = np.where(outer, 0, len(last_layer) - 1)
    further_visits[last_layer] = np.arange(len(last_layer))
    return certain + periphery_of(graph).lowest_rank(further_visits, diameter)


def _diameter(graph: Graph) -> Values:
    return {"diameter": periphery_of(graph).diameter()}


def _ifub_hd(graph: Graph, diameter: int) -> Values:
    return {"ifub_hd_bfs": _ifub_searches(graph, four_sweep(graph).first.start, diameter)}


def _ifub_4sweep(graph: Graph, diameter: int) -> Values:
    return {"ifub_4sweep_bfs": 4 + _ifub_searches(graph, four_sweep(graph).second.middle, diameter)}


MEASURES = (
    Measure(
        name="diameter",
        version=1,
        meaning="The exact diameter",
        columns=(Column("diameter", "BIGINT", "Largest distance between two vertices", "hops"),),
        compute=_diameter,
        group="ifub",
        expensive=True,
    ),
    Measure(
        name="ifub_hd",
        version=1,
        meaning="Cost of the iFUB diameter algorithm, rooted at a vertex of highest degree",
        columns=(Column("ifub_hd_bfs", "BIGINT", "Searches of iFUB from a vertex of highest degree", "searches"),),
        compute=_ifub_hd,
        group="ifub",
        needs=("diameter",),
        metrics=(
            Metric(
                "ifub_hd_exponent",
                "ifub_hd_bfs",
                "exponent_n",
                "x such that iFUB from a vertex of highest degree takes n^x searches",
                ground_space="square",
                title="the cost of iFUB from a hub",
                bounds=lambda graph: (2, graph["n"] + 1),
            ),
        ),
        expensive=True,
    ),
    Measure(
        name="ifub_4sweep",
        version=1,
        meaning="Cost of the iFUB diameter algorithm, rooted at the middle of a four sweep",
        columns=(Column("ifub_4sweep_bfs", "BIGINT", "Searches of a four sweep and iFUB from its middle", "searches"),),
        compute=_ifub_4sweep,
        group="ifub",
        needs=("diameter",),
        metrics=(
            Metric(
                "ifub_4sweep_exponent",
                "ifub_4sweep_bfs",
                "exponent_n",
                "x such that iFUB from the middle of a four sweep takes n^x searches",
                ground_space="square",
                title="the cost of iFUB after four sweeps",
                bounds=lambda graph: (6, graph["n"] + 5),
            ),
        ),
        expensive=True,
    ),
)

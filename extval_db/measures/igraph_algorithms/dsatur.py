"""How many colours the DSatur heuristic needs (Brélaz, 1979)."""

from collections.abc import Mapping

from extval_db.graph import Graph
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of
from extval_db.measures.spec import Column, Measure, Metric, Values


def dsatur_coloring(graph: Graph) -> list[int]:
    """Return each vertex's colour. The next vertex is always one whose neighbours have the most different colours."""
    return igraph_of(graph).vertex_coloring_greedy("dsatur")


def _colors(graph: Graph, degeneracy: int) -> Values:
    colors = max(dsatur_coloring(graph)) + 1
    # Colouring in reverse order of peeling never needs more than degeneracy + 1.
    return {"dsatur_colors": colors, "dsatur_relative": colors / (degeneracy + 1)}


def _bounds(graph: Mapping[str, float]) -> tuple[float, float]:
    """A greedy colouring takes from the clique number to the highest degree + 1 colours."""
    fewest, most = graph.get("clique_number", 2), graph["max_degree"] + 1
    return fewest / (graph.get("degeneracy", graph["max_degree"]) + 1), most / (graph.get("degeneracy", 1) + 1)


_MEANING = "DSatur's colours over degeneracy + 1, which colouring by degeneracy guarantees"
MEASURES = (
    Measure(
        name="dsatur",
        version=1,
        meaning="How many colours the DSatur heuristic needs",
        columns=(
            Column("dsatur_colors", "BIGINT", "Colours that DSatur uses", "colours"),
            Column("dsatur_relative", "DOUBLE", _MEANING),
        ),
        compute=_colors,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        needs=("degeneracy",),
        metrics=(
            Metric(
                "dsatur_relative",
                "dsatur_relative",
                "linear",
                _MEANING,
                title="the ratio of DSatur's colours to degeneracy + 1",
                lowest=0,
                bounds=_bounds,
            ),
        ),
        expensive=1,  # like the rest of the group, with which it shares a copy of the graph
    ),
)

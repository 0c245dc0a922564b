"""Find the place on the map of a graph that is not in the catalog."""

from extval_db.graph import Graph
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined


def place_on_map(graph: Graph) -> tuple[float | None, float | None]:
    """Return the heterogeneity and the locality, with None for an undefined one."""
    values = compute(graph, "heterogeneity", "locality")
    heterogeneity, locality = (
        None if isinstance(value, Undefined) else value for value in (values["heterogeneity"], values["locality"])
    )
    return heterogeneity, locality

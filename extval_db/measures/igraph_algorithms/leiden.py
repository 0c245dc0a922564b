"""How good a partition the Leiden algorithm finds (Traag, Waltman and van Eck, 2019)."""

from extval_db.graph import Graph
from extval_db.measures.distances.sampling import check_seed
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of, seeded
from extval_db.measures.spec import Column, Measure, Metric, Values


def leiden_communities(graph: Graph, seed: int) -> list[int]:
    """Return each vertex's community after one round over all levels. A second adds about 1% of modularity."""
    with seeded(seed):
        return igraph_of(graph).community_leiden("modularity", n_iterations=1).membership


def _modularity(graph: Graph, seed: int) -> Values:
    return {"leiden_modularity": igraph_of(graph).modularity(leiden_communities(graph, seed))}


_MEANING = "Modularity of the communities that one round of Leiden finds"
MEASURES = (
    Measure(
        name="leiden",
        version=2,
        meaning="How clear the communities are that the Leiden algorithm finds",
        columns=(Column("leiden_modularity", "DOUBLE", _MEANING),),
        compute=_modularity,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "leiden_modularity",
                "leiden_modularity",
                "linear",
                _MEANING,
                title="Leiden's modularity",
                higher_is_better=True,
                lowest=-0.5,
                highest=1,
            ),
        ),
        parameters={"seed": 0},
        check_parameters=check_seed,
        expensive=1,
    ),
)

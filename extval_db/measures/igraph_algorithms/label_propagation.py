"""How good a partition fast label propagation finds (Traag and Šubelj, 2023)."""

from extval_db.graph import Graph
from extval_db.measures.distances.sampling import check_seed
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT, GROUP, igraph_of, seeded
from extval_db.measures.spec import Column, Measure, Metric, Values


def propagated_labels(graph: Graph, seed: int) -> list[int]:
    """Return each vertex's label, once each has one that is commonest among its neighbours."""
    import igraph

    with seeded(seed):  # only the base class takes a variant
        return igraph.GraphBase.community_label_propagation(igraph_of(graph), variant="fast")


def _modularity(graph: Graph, seed: int) -> Values:
    return {"label_propagation_modularity": igraph_of(graph).modularity(propagated_labels(graph, seed))}


_MEANING = "Modularity of the communities that label propagation finds; 0 if one label takes over"
MEASURES = (
    Measure(
        name="label_propagation",
        version=1,
        meaning="How clear the communities are that label propagation finds",
        columns=(Column("label_propagation_modularity", "DOUBLE", _MEANING),),
        compute=_modularity,
        group=GROUP,
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "label_propagation_modularity",
                "label_propagation_modularity",
                "linear",
                _MEANING,
                title="label propagation's modularity",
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

import igraph

import extval_db


@extval_db.measure(scale="relative_n")
def leaves(graph: igraph.Graph) -> int:
    """Vertices of degree 1."""
    return graph.degree().count(1)

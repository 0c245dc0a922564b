"""Call one of igraph's generators, seeded."""

from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.measures.igraph_algorithms.handover import seeded

BYTES_PER_EDGE = 240  # igraph hands over a tuple for each


def igraph_edges(generator: str, key: int, **arguments: Any) -> tuple[Array, Array]:
    """Return the edges of `igraph.Graph.<generator>(**arguments)`."""
    import igraph

    with seeded(key):
        graph = getattr(igraph.Graph, generator)(**arguments)
    pairs = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]

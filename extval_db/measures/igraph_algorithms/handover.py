"""How a measure gets its igraph graph, and its random numbers."""

import contextlib
import random
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

from extval_db.graph import Graph, per_graph

if TYPE_CHECKING:
    import igraph

GROUP = "igraph"
# Together these measures take several times the time and memory of all the paper's, and each runs on one core.
EDGE_LIMIT = 1_000_000
_GENERATOR_IN_USE = threading.RLock()  # igraph has one generator for all threads


@per_graph
def igraph_of(graph: Graph) -> "igraph.Graph":
    """Return the copy that these measures share, so never change it."""
    return graph.to_igraph()


@contextlib.contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Make igraph's random choices repeatable, and leave the state of Python's `random` as it was.

    igraph cannot say which generator it has, so afterwards it is back on its default, the module `random`.
    """
    import igraph

    with _GENERATOR_IN_USE:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)

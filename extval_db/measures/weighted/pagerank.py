"""How many power iterations PageRank takes. igraph solves a linear system instead, and counts nothing."""

import math

import numpy as np

from extval_db.handover import HandOver
from extval_db.measures.handed import GROUP, HandedMeasure
from extval_db.measures.igraph_algorithms.handover import EDGE_LIMIT
from extval_db.measures.spec import Column, Metric, Values

DAMPING, TOLERANCE = 0.85, 1e-8
# The change is at most 2 at first, and shrinks at least by the damping.
_MOST_ITERATIONS = 1 + math.ceil(math.log(TOLERANCE / 2, DAMPING))


def _iterations(given: HandOver) -> Values:
    """From equal ranks, until they change by less than the tolerance in sum. A sink gives its rank to all."""
    n, (tails, heads) = given.graph.n, given.pairs
    share = DAMPING / np.maximum(np.bincount(tails, minlength=n), 1)
    ranks, change, iterations = np.full(n, 1 / n), math.inf, 0
    while change >= TOLERANCE:
        passed_on = np.bincount(heads, (ranks * share)[tails], n)
        following = passed_on + (1 - passed_on.sum()) / n
        ranks, change = following, np.abs(following - ranks).sum()
        iterations += 1
    return {"pagerank_iterations": iterations}


_MEANING = "Power iterations until PageRank, with damping 0.85, changes by less than 1e-8"
MEASURES = (
    HandedMeasure(
        name="pagerank",
        version=1,
        meaning="How fast PageRank converges",
        columns=(Column("pagerank_iterations", "BIGINT", _MEANING, "iterations"),),
        compute=_iterations,
        group=GROUP,
        extras=("directions",),
        default_edge_limit=EDGE_LIMIT,
        metrics=(
            Metric(
                "pagerank_iterations",
                "pagerank_iterations",
                "log",
                _MEANING,
                title="the number of PageRank's iterations",
                lowest=1,
                highest=_MOST_ITERATIONS,
            ),
        ),
        expensive=1,
    ),
)

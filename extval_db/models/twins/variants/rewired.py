"""A connected random graph with exactly the network's degrees, by the method of Viger and Latapy (2005)."""

import warnings

import numpy as np

from extval_db.measures.igraph_algorithms.handover import seeded
from extval_db.models.randomness import derive_key
from extval_db.models.twins.variant import SAME_SIZE, Draft, Request, Variant
from extval_db.models.twins.wiring.shaped_girg import Shape, sample_shaped_girg
from extval_db.normalise import normalise


def _fit(request: Request) -> Draft:
    import igraph

    wanted, degrees = request.wanted, request.wanted.degrees
    key = derive_key("twin", "rewired", request.seed, wanted.n, wanted.m)
    if wanted.m < wanted.n - 1 or not igraph.is_graphical(degrees.tolist()):
        # No connected graph has these degrees, which were scaled. Take those of one that comes near.
        degrees = sample_shaped_girg(degrees, Shape(chung_lu_share=1), key).degrees
    with seeded(key), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Cannot shuffle")  # a star, say, is the only graph with its degrees
        edges = np.array(igraph.Graph.Degree_Sequence(degrees.tolist(), method="vl").get_edgelist())
    return Draft(normalise(len(degrees), edges[:, 0], edges[:, 1]).graph, "configuration")


VARIANT = Variant(
    name="rewired", keeps="every degree", fit=_fit, tolerances=SAME_SIZE | {"heterogeneity_error": 0.1}, rank=20
)

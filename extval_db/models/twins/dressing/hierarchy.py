"""Rank a twin's vertices so that arcs from lower to higher ranks give each about the in-degree that it should have."""

import numpy as np

from extval_db.extras import Array
from extval_db.graph import Graph
from extval_db.handover import random_order
from extval_db.kernels.jit import lean_kernel
from extval_db.models.randomness import derive_key, uniform
from extval_db.support.ordering import ranks_in, stable_order


def ranks_for(graph: Graph, in_degrees: Array, temperatures: Array, key: int) -> Array:
    """Start from the order by the wanted share of arcs in, and anneal with a sweep at each temperature."""
    mixed = random_order(graph.n, key, "ties")
    ranks = ranks_in(mixed[stable_order((in_degrees / graph.degrees)[mixed])]).astype(float)
    lower, higher = graph.edges()
    excess = np.bincount(np.where(ranks[lower] < ranks[higher], higher, lower), minlength=graph.n) - in_degrees
    for sweep, temperature in enumerate(temperatures.tolist()):
        _sweep(graph.indptr, graph.indices, ranks, excess, temperature, derive_key(key, sweep))
        ranks = ranks_in(stable_order(ranks)).astype(float)
    return ranks


@lean_kernel
def _sweep(indptr: Array, indices: Array, ranks: Array, excess: Array, temperature: float, key: int) -> None:
    """Offer each vertex a rank beside a neighbour, by Metropolis's rule on the squares of the `excess` in-degrees."""
    for vertex in range(len(ranks)):
        neighbours, old = indices[indptr[vertex] : indptr[vertex + 1]], ranks[vertex]
        new = ranks[neighbours[int(uniform(key + 3 * vertex) * len(neighbours))]] + uniform(key + 3 * vertex + 1) - 0.5
        gain, rise = 0, 0.0
        for other in neighbours:
            passed = (1 if ranks[other] < new else 0) - (1 if ranks[other] < old else 0)
            gain += passed
            rise += passed * (passed - 2 * excess[other])
        rise += gain * (gain + 2 * excess[vertex])
        if rise < -temperature * np.log(uniform(key + 3 * vertex + 2)):
            for other in neighbours:
                excess[other] -= (1 if ranks[other] < new else 0) - (1 if ranks[other] < old else 0)
            excess[vertex] += gain
            ranks[vertex] = new

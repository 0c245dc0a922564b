"""Direct a twin's edges so that it has its network's reciprocity, and each vertex the arcs of its counterpart."""

import numpy as np

from extval_db.extras import Array, Pairs, arc_keys, edge_keys, pairs_of
from extval_db.graph import Graph
from extval_db.handover import HandOver, random_order
from extval_db.kernels.jit import kernel
from extval_db.models.randomness import derive_key, uniform, uniforms

# An edge's way, as one of its ends sees it. The other end sees `BOTH` too, or else the opposite.
OUT, BOTH, IN = 0, 1, 2
_TEMPERATURES = np.geomspace(1, 0.02, 60)  # one for each sweep of the annealing
_RECIPROCITY_WEIGHT = 0.5  # of the squared miss in the number of two-way edges, beside that in a degree


def ways_of(given: HandOver) -> Array:
    """Return the way of each edge, as its lower end sees it."""
    tails, heads = given.pairs
    edges = np.searchsorted(arc_keys(*given.graph.edges()), edge_keys(tails, heads))
    return BOTH + np.bincount(edges, np.where(tails < heads, -1, 1)).astype(np.int64)


def arcs_of(graph: Graph, ways: Array) -> Pairs:
    lower, higher = graph.edges()
    return pairs_of(
        np.sort(np.concatenate([arc_keys(lower, higher)[ways != IN], arc_keys(higher, lower)[ways != OUT]]))
    )


def ways_by_vertex(graph: Graph, ways: Array) -> Array:
    """Return a row for each vertex, with its number of edges of each way."""
    lower, higher = (ends.astype(np.int64) for ends in graph.edges())
    cells = np.concatenate([3 * lower + ways, 3 * higher + IN - ways])
    return np.bincount(cells, minlength=3 * graph.n).reshape(-1, 3)


def directed_like(real: HandOver, graph: Graph, counterparts: Array | None, key: int) -> Array:
    """Return the way of each edge of `graph`. A vertex with another degree than its counterpart keeps its shares."""
    real_ways = ways_of(real)
    # One edge stays one-way, or the twin would be undirected.
    two_way = min(round(graph.m * float(np.mean(real_ways == BOTH))), graph.m - 1)
    ways = np.where(uniforms(derive_key(key, "start"), graph.m) < 0.5, OUT, IN)
    ways[random_order(graph.m, key)[:two_way]] = BOTH
    if counterparts is None:
        return ways
    shares = ways_by_vertex(real.graph, real_ways) / real.graph.degrees[:, None]
    excess = ways_by_vertex(graph, ways) - shares[counterparts] * graph.degrees[:, None]
    surplus, edges = 0, graph.edges()
    for sweep, temperature in enumerate(_TEMPERATURES.tolist()):
        surplus = _sweep(*edges, ways, excess, surplus, temperature, derive_key(key, sweep))
    if (ways == BOTH).all():
        ways[0] = OUT
    return ways


@kernel
def _sweep(lower: Array, higher: Array, ways: Array, excess: Array, surplus: int, temperature: float, key: int) -> int:
    """Offer each edge another way, by Metropolis's rule on the squares of the `excess` and of the `surplus`.

    Those are by how much each vertex's ways, and the number of two-way edges, exceed what is wanted.
    """
    for edge in range(len(ways)):
        u, v, old = lower[edge], higher[edge], ways[edge]
        new = (old + (1 if uniform(key + 2 * edge) < 0.5 else 2)) % 3
        step = (1 if new == BOTH else 0) - (1 if old == BOTH else 0)
        rise = 2 + excess[u, new] - excess[u, old] + excess[v, IN - new] - excess[v, IN - old]
        rise += _RECIPROCITY_WEIGHT * step * (2 * surplus + step) / max(1, len(ways) // 100)
        if rise < -temperature * np.log(uniform(key + 2 * edge + 1)):
            excess[u, old] -= 1
            excess[u, new] += 1
            excess[v, IN - old] -= 1
            excess[v, IN - new] += 1
            ways[edge] = new
            surplus += step
    return surplus

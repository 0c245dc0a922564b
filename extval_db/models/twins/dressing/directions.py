"""Direct a twin's edges so that it has its network's reciprocity and cycles, and each vertex its counterpart's arcs."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from extval_db.extras import Array, Pairs, arc_keys, edge_keys, pairs_of
from extval_db.graph import Graph
from extval_db.handover import HandOver, random_order
from extval_db.kernels.jit import lean_kernel
from extval_db.models.randomness import derive_key, uniform, uniforms
from extval_db.models.twins.dressing.hierarchy import ranks_for
from extval_db.support.ordering import stable_order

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
    """Return the way of each edge of `graph`. A vertex with another degree than its counterpart keeps its shares.

    Only such a share of the edges as lie on the network's cycles are free to close one. The others follow a ranking.
    """
    real_ways, (lower, higher) = ways_of(real), graph.edges()
    on_cycles, component_sizes = _cycles(real)
    # One edge stays one-way, or the twin would be undirected.
    two_way = min(round(graph.m * float(np.mean(real_ways == BOTH))), graph.m - 1)
    if counterparts is None:
        return _at_random(graph, two_way, key) if on_cycles else _upwards(graph, random_order(graph.n, key))
    shares = ways_by_vertex(real.graph, real_ways) / real.graph.degrees[:, None]
    wanted = shares[counterparts] * graph.degrees[:, None]
    ranks = ranks_for(graph, wanted[:, IN] + wanted[:, BOTH] / 2, _TEMPERATURES, derive_key(key, "ranks"))
    ways, sizes = _upwards(graph, ranks), component_sizes[counterparts]
    # An arc that goes back far would close large cycles, so that is left to the counterparts of large components.
    reach = np.abs(ranks[lower] - ranks[higher]) / sizes[lower] / sizes[higher]
    free = np.sort(stable_order(reach)[: round(graph.m * on_cycles)])
    ways[free[random_order(len(free), key)[:two_way]]] = BOTH
    excess = ways_by_vertex(graph, ways) - wanted
    surplus, ends, annealed = 0, (lower[free], higher[free]), ways[free]
    for sweep, temperature in enumerate(_TEMPERATURES.tolist()):
        surplus = _sweep(*ends, annealed, excess, surplus, temperature, derive_key(key, sweep))
    ways[free] = annealed
    if (ways == BOTH).all():
        ways[0] = OUT
    return ways


def _cycles(given: HandOver) -> tuple[float, Array]:
    """Return the share of the edges that lie on a cycle, and for each vertex the size of its strong component."""
    (tails, heads), n = given.pairs, given.graph.n
    _, components = connected_components(coo_array((np.ones(len(tails)), (tails, heads)), (n, n)), connection="strong")
    lower, higher = given.graph.edges()
    return float(np.mean(components[lower] == components[higher])), np.bincount(components)[components]


def _upwards(graph: Graph, ranks: Array) -> Array:
    lower, higher = graph.edges()
    return np.where(ranks[lower] < ranks[higher], OUT, IN)


def _at_random(graph: Graph, two_way: int, key: int) -> Array:
    ways = np.where(uniforms(derive_key(key, "start"), graph.m) < 0.5, OUT, IN)
    ways[random_order(graph.m, key)[:two_way]] = BOTH
    return ways


@lean_kernel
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

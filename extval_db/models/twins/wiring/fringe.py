"""Give a graph another diameter by moving a few edges at its far ends. Every degree stays as it is.

The average distance says little about the fringe of a network: a few long tails, or none, decide its diameter.
"""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.breadth_first import layout_of
from extval_db.measures.distances.sweeps import four_sweep
from extval_db.models.randomness import derive_key, uniforms
from extval_db.normalise import normalise

# How many moves in a row may bring the diameter no nearer. Small graphs can afford more.
_EDGES_TO_VISIT = 40_000
_LEAST_PATIENCE, _MOST_PATIENCE = 6, 16
_MOVES_PER_PATIENCE = 4


def swept_diameter(graph: Graph) -> int:
    """Return the lower bound of a four sweep, which is nearly always the diameter."""
    sweeps = four_sweep(graph)
    return max(sweeps.first.lower, sweeps.second.lower)


def with_diameter(graph: Graph, diameter: int, key: int) -> Graph:
    """Return a graph with the same degrees whose diameter is as near to this one as a few moves bring it."""
    nearest, last_gain = graph.n, 0
    patience = min(max(_EDGES_TO_VISIT // graph.m, _LEAST_PATIENCE), _MOST_PATIENCE)
    for move in range(min(_MOVES_PER_PATIENCE * patience, graph.n // 10)):
        excess = swept_diameter(graph) - diameter
        if abs(excess) < nearest:
            nearest, last_gain = abs(excess), move
        if not excess or move - last_gain >= patience:
            break
        shortening = _rehung if move % 2 else _shortened
        change = _lengthened if excess < 0 else shortening
        if (edges := change(graph, abs(excess), derive_key(key, move))) is None:
            continue
        moved = normalise(graph.n, *edges).graph
        if (moved.n, moved.m) == (graph.n, graph.m) and abs(swept_diameter(moved) - diameter) <= abs(excess):
            graph = moved
    return graph


def _distances(graph: Graph, vertex: int) -> Array:
    layout = layout_of(graph)
    return layout.distances(int(layout.slot[vertex]))[layout.slot]


def _one_of(candidates: Array, key: int) -> int:
    return int(candidates[int(uniforms(key, 1)[0] * len(candidates))])


def _far_end(graph: Graph, key: int) -> tuple[int, Array]:
    """Return either end of a longest path, and the distances from the other."""
    away = _distances(graph, int(graph.degrees.argmax()))
    for sweep in range(1 + int(2 * uniforms(derive_key(key, "side"), 1)[0])):
        away = _distances(graph, _one_of(np.flatnonzero(away == away.max()), derive_key(key, sweep)))
    return _one_of(np.flatnonzero(away == away.max()), derive_key(key, "end")), away


def _lengthened(graph: Graph, steps: int, key: int) -> tuple[Array, Array] | None:
    """Take vertices of degree 2 out of their paths, and put them before the farthest leaf."""
    leaves, links = np.flatnonzero(graph.degrees == 1), np.flatnonzero(graph.degrees == 2)
    if not len(leaves) or not len(links):
        return None
    _, away = _far_end(graph, key)
    leaf = int(leaves[away[leaves].argmax()])
    stem = int(graph.indices[graph.indptr[leaf]])
    used, bypasses = {leaf, stem}, []
    tail: list[int] = []
    for link in links[np.argsort(uniforms(derive_key(key, "links"), len(links)), kind="stable")].tolist():
        one, other = graph.indices[graph.indptr[link] : graph.indptr[link] + 2].tolist()
        if link not in used and not {one, other} & {leaf, *tail} and other not in _neighbours(graph, one):
            used |= {link, one, other}
            tail.append(link)
            bypasses.append((one, other))
            if 2 * len(tail) >= steps:
                break
    if not tail:
        return None
    sources, targets = graph.edges()
    kept = ~np.isin(sources, [leaf, *tail]) & ~np.isin(targets, [leaf, *tail])
    added = np.array([*bypasses, *zip([stem, *tail], [*tail, leaf], strict=True)])
    return np.append(sources[kept], added[:, 0]), np.append(targets[kept], added[:, 1])


def _shortened(graph: Graph, steps: int, key: int) -> tuple[Array, Array] | None:
    """Take a vertex of degree 2 out of a tail, and put it on a random edge. With no such vertex, try the other way."""
    end, _ = _far_end(graph, key)
    around = _neighbours(graph, end)
    if len(around) > 1 or graph.degrees[link := int(around[0])] != 2:
        return _rehung(graph, steps, key)
    sources, targets = graph.edges()
    kept = (sources != link) & (targets != link)
    split = _one_of(np.flatnonzero(kept), derive_key(key, "split"))
    kept[split] = False
    added = np.array([_neighbours(graph, link), (sources[split], link), (link, targets[split])])
    return np.append(sources[kept], added[:, 0]), np.append(targets[kept], added[:, 1])


def _rehung(graph: Graph, steps: int, key: int) -> tuple[Array, Array] | None:
    """Swap the ends of an edge at a far end with those of an edge a little further in."""
    end, away = _far_end(graph, key)
    inwards = min(steps + 2 + int(3 * uniforms(derive_key(key, "depth"), 1)[0]), int(away[end]) // 2)
    is_inner = (_distances(graph, end) <= inwards + 2) & (away <= away[end] - inwards)
    sources, targets = graph.edges()
    if not len(inner := np.flatnonzero(is_inner[sources] & is_inner[targets])):
        return None
    # The edges near the end are taken to be a tail, and one of them is moved with all that hangs on it.
    for step in range(int(min(steps, inwards - 1) * uniforms(derive_key(key, "cut"), 1)[0])):
        around = _neighbours(graph, end)
        end = _one_of(around[away[around] < away[end]], derive_key(key, "step", step))
    around = _neighbours(graph, end)
    stem = around[away[around].argmin()]
    outer = int(np.argmax((sources == min(end, stem)) & (targets == max(end, stem))))
    chosen = _one_of(inner, derive_key(key, "inner"))
    nearer, farther = sorted([sources[chosen], targets[chosen]], key=lambda vertex: away[vertex])
    sources, targets = sources.copy(), targets.copy()
    sources[[outer, chosen]], targets[[outer, chosen]] = (end, stem), (nearer, farther)
    return sources, targets


def _neighbours(graph: Graph, vertex: int) -> Array:
    return graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]

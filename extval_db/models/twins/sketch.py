"""Estimates of the numbers that steer a `distances` fit, at a fraction of the cost of measuring them."""

import math
from collections.abc import Callable

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.distances.avg_distance import average_distance
from extval_db.measures.distances.breadth_first import search, unsigned_arrays
from extval_db.measures.distances.periphery import has_diameter_two
from extval_db.measures.locality.cycles import cycle_edge_count
from extval_db.measures.locality.detour_edges import DetourEdges, Picked
from extval_db.measures.locality.detour_search import detour_lengths
from extval_db.measures.locality.triangles import degree_locality
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.structure import Structure
from extval_db.support.ordering import stable_order

_EXACT_UP_TO = 1000  # vertices
_SOURCES = 12
_DETOURS = 600


def outcome(structure: Structure) -> Array:
    """Return the degree locality, the distance locality, and the logarithms of the average distance and of m."""
    sizes = np.log([structure.avg_distance or 1, structure.m])
    return np.array([structure.degree_locality or 0, structure.distance_locality or 0, *sizes])


def sketched_outcome(graph: Graph, is_unclear: Callable[[float], bool] = lambda distance: False) -> Array:
    """Estimate the `outcome` of a graph. The average distance is measured in full where its estimate `is_unclear`."""
    graph = Graph(graph.indptr, graph.indices)  # so that what the measures keep does not travel with it
    if graph.n <= _EXACT_UP_TO or is_unclear(distance := _sketched_distance(graph)):
        distance = average_distance(graph)
    sizes = np.log([distance, graph.m])
    non_edges = math.comb(graph.n, 2) - graph.m
    if graph.m < graph.n or not non_edges:
        return np.array([0, 0, *sizes])
    room = distance + (distance - 1) * graph.m / non_edges - 2
    is_flat = room <= 0 or (distance < 2.1 and has_diameter_two(graph))
    distance_locality = 0 if is_flat else max(1 - _sketched_excess(graph) / room, 0)
    return np.array([degree_locality(graph)["degree_locality"], distance_locality, *sizes])


def _sketched_distance(graph: Graph) -> float:
    """Search from a few vertices that are spread evenly from the most central to the most remote."""
    arrays = unsigned_arrays(graph)
    from_hub, order = search(*arrays, int(graph.degrees.argmax()))
    from_end, order = search(*arrays, order[-1])
    from_other_end, order = search(*arrays, order[-1])
    from_middle, _ = search(*arrays, int(np.argmin(np.maximum(from_end, from_other_end) * 2 * graph.n + from_hub)))
    is_long = from_end.max() > 4 * math.log2(graph.n)
    remoteness = (from_middle if is_long else from_hub).astype(float)
    # The neighbours' mean tells apart the vertices of one layer.
    remoteness += np.add.reduceat(remoteness[graph.indices], graph.indptr[:-1]) / graph.degrees
    remoteness += 1 / graph.degrees
    places = ((np.arange(_SOURCES) + 0.5) / _SOURCES * graph.n).astype(np.int64)
    sources = stable_order(remoteness)[places]
    means = np.array([search(*arrays, source)[0].sum(dtype=np.int64) for source in sources]) / (graph.n - 1)
    # The sources miss the farthest few, and each step outwards adds about one to a vertex's distances.
    return float(means.mean() + (0 if is_long else from_hub.mean() - from_hub[sources].mean()))


def _sketched_excess(graph: Graph) -> float:
    """Estimate by how much the mean detour exceeds 2."""
    edges = DetourEdges.of(graph)
    picked = edges.picked()
    if not (total := int(picked.weight.sum(dtype=np.int64))):
        return 0
    chance = np.minimum(1, picked.weight * (_DETOURS / total)) if len(picked.weight) > 2 * _DETOURS else None
    weights = picked.weight.astype(float)
    if chance is not None:
        is_drawn = uniforms(derive_key("detours"), len(chance)) < chance
        picked, weights = Picked(*(column[is_drawn] for column in picked)), (weights / chance)[is_drawn]
    lengths = detour_lengths(*edges.without_bridges(), picked)
    return float(np.average(lengths - 2, weights=weights)) * total / cycle_edge_count(graph)

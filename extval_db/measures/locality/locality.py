"""Locality: how much closer the two ends of an edge are, without that edge, than other vertices."""

from extval_db.graph import Graph
from extval_db.measures.distances.periphery import has_diameter_two
from extval_db.measures.spec import Column, Measure, Undefined, Values

_COLUMNS = (
    Column(
        "distance_locality_uncapped",
        "DOUBLE",
        "1 if every detour has length 2, 0 if detours are as long as the distances of non-adjacent pairs",
    ),
    Column("distance_locality", "DOUBLE", "distance_locality_uncapped, but not below 0"),
    Column("locality", "DOUBLE", "Mean of degree_locality and distance_locality, from 0 to 1"),
)


def _locality(
    graph: Graph, degree_locality: float | Undefined, avg_detour: float | Undefined, avg_distance: float, **_: object
) -> Values:
    non_edges = graph.n * (graph.n - 1) // 2 - graph.m
    if isinstance(degree_locality, Undefined) or isinstance(avg_detour, Undefined):
        return _undefined("the graph is a tree, so every edge is a bridge")
    if not non_edges:
        return _undefined("the graph is complete, so no pair is non-adjacent")
    non_edge_distance = avg_distance + (avg_distance - 1) * graph.m / non_edges
    # At diameter 2 that distance is exactly 2, but rounding or sampling can leave it a little above.
    if non_edge_distance <= 2 or has_diameter_two(graph):
        uncapped = 0.0
    else:
        uncapped = 1 - (avg_detour - 2) / (non_edge_distance - 2)
    capped = max(uncapped, 0.0)
    return {
        "distance_locality_uncapped": uncapped,
        "distance_locality": capped,
        "locality": (degree_locality + capped) / 2,
    }


def _undefined(reason: str) -> Values:
    return {column.name: Undefined(reason) for column in _COLUMNS}


MEASURES = (
    Measure(
        name="locality",
        version=1,
        meaning="Locality, from common neighbours and detours",
        columns=_COLUMNS,
        compute=_locality,
        group="locality",
        needs=("degree_locality", "detour", "avg_distance"),
    ),
)

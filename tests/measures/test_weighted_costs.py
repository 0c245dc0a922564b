"""The costs on weights, directions and sides, against slow and obvious oracles."""

import heapq
import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

from extval_db import Graph, Undefined, compute
from extval_db.extras import Extras
from extval_db.handover import HandOver
from extval_db.measures.weighted.dijkstra import _cost, _Search, chosen_ends
from tests.support import random_network

WEIGHTED, DIRECTED, TWO_SIDED = 1, 2, 4


def networks(kind):
    return pytest.mark.parametrize("given", [random_network(8 * seed + kind, 45) for seed in range(12)])


def as_networkx(given):
    graph = nx.DiGraph() if given.is_directed else nx.Graph()
    graph.add_nodes_from(range(given.graph.n))
    graph.add_weighted_edges_from(zip(*(part.tolist() for part in (*given.pairs, given.weights)), strict=True))
    return graph


def entries_scanned(graph, start, end):
    labels, queues, settled = [{start: 0}, {end: 0}], [[(0, start)], [(0, end)]], [set(), set()]
    best, scanned = math.inf, 0
    for side in itertools.cycle([0, 1]):
        for queue, done in zip(queues, settled, strict=True):
            while queue[0][1] in done:
                heapq.heappop(queue)
        if queues[0][0][0] + queues[1][0][0] >= best:
            assert best == nx.dijkstra_path_length(graph, start, end)
            return scanned
        distance, u = heapq.heappop(queues[side])
        settled[side].add(u)
        for v, edge in graph[u].items():
            scanned += 1
            if distance + edge["weight"] < labels[side].get(v, math.inf):
                labels[side][v] = distance + edge["weight"]
                heapq.heappush(queues[side], (labels[side][v], v))
                best = min(best, labels[side][v] + labels[1 - side].get(v, math.inf))


@networks(WEIGHTED)
def test_weighted_measures(given):
    graph, values = as_networkx(given), compute(given, "weighted")
    pairs = itertools.combinations(chosen_ends(given, 0), 2)
    assert values["bidijkstra_cost"] == pytest.approx(np.mean([entries_scanned(graph, *pair) for pair in pairs]))
    hubs = sorted(graph, key=lambda v: -graph.degree(v))[:2]
    assert values["hub_flow"] == nx.maximum_flow_value(graph, *hubs, capacity="weight")
    assert values["weight_spread"] == pytest.approx(math.log10(given.weights.std() / given.weights.mean()))
    products = [graph.degree(u) * graph.degree(v) for u, v in zip(*given.pairs, strict=True)]
    assert values["weight_degree_correlation"] == pytest.approx(spearmanr(products, given.weights).statistic)


def test_an_edge_of_weight_zero_is_an_edge():
    path = Graph.from_sorted_edges(4, np.arange(3), np.arange(1, 4))
    given = HandOver(path, Extras(weights=np.array([1.0, 0.0, 1.0])))
    graph = as_networkx(given)
    searches = [
        _Search(given, end, np.array([nx.dijkstra_path_length(graph, end, v) for v in graph]))
        for end in chosen_ends(given, 0)
    ]
    scanned = np.mean([_cost(*pair) for pair in itertools.combinations(searches, 2)])
    assert compute(given, "bidijkstra")["bidijkstra_cost"] == scanned


@networks(DIRECTED)
def test_directed_measures(given):
    graph, values = as_networkx(given), compute(given, "weighted")
    assert values["reciprocity"] == pytest.approx(nx.reciprocity(graph))
    assert values["strong_component"] == max(map(len, nx.strongly_connected_components(graph)))
    tolerance = 1e-8 / len(graph)
    nx.pagerank(graph, tol=tolerance, max_iter=values["pagerank_iterations"])
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(graph, tol=tolerance, max_iter=values["pagerank_iterations"] - 1)


def matching_phases(graph, left):
    mate = {}

    def augments(u, steps, layers, seen):
        seen.add(u)
        for v in sorted(graph[u]):
            onward = mate.get(v)
            is_next = steps and onward in layers[-steps] and onward not in seen
            if (onward is None and not steps) or (is_next and augments(onward, steps - 1, layers, seen)):
                mate[u], mate[v] = v, u
                return True
        return False

    for phases in itertools.count():
        layers = [{u for u in range(left) if u not in mate}]
        while all(v in mate for u in layers[-1] for v in graph[u]):
            layers.append({mate[v] for u in layers[-1] for v in graph[u]}.difference(*layers))
            if not layers[-1]:
                return phases
        seen = set()
        for u in sorted(layers[0]):
            augments(u, len(layers) - 1, layers, seen)


@networks(TWO_SIDED)
def test_matching(given):
    graph, values = as_networkx(given), compute(given, "matching")
    assert values["matching_size"] == len(nx.max_weight_matching(graph))
    assert values["matching_phases"] == matching_phases(graph, given.left)


def test_what_does_not_apply_is_undefined_and_only_shown_when_named():
    given = random_network(WEIGHTED)
    signed = HandOver(given.graph, Extras(weights=given.weights - 5))
    assert compute(signed, "bidijkstra") == {"bidijkstra_cost": Undefined("some weights are negative")}
    assert compute(given, "reciprocity") == {"reciprocity": Undefined("it is undirected")}
    assert "reciprocity" not in compute(nx.path_graph(3))

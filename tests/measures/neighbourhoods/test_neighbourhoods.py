"""Each neighbourhood measure against a slow, direct reading of its definition."""

import itertools
import random

import networkx as nx
import pytest

from tests.measures.oracles import ORACLES, check
from tests.support import graph_of, random_graph, to_networkx


def with_hubs(seed):
    """A sparse graph in which a few vertices are adjacent to many others."""
    rng = random.Random(seed)
    n = rng.randint(30, 90)
    edges = list(nx.gnm_random_graph(n, rng.randint(n // 2, 2 * n), seed).edges)
    for hub in range(n, n + rng.randint(1, 4)):
        edges += [(hub, v) for v in rng.sample(range(hub), rng.randint(n // 3, n))]
    return graph_of(edges)


def subdivided(graph, seed):
    """The graph with some edges stretched into chains, and with a few rings that hang on by a vertex or a bridge."""
    rng = random.Random(seed)
    fresh, result, share = itertools.count(graph.n), nx.Graph(), rng.random()
    for u, v in to_networkx(graph).edges:
        nx.add_path(result, [u, *itertools.islice(fresh, rng.randint(1, 3) * (rng.random() < share)), v])
    for v in rng.sample(range(graph.n), 2):
        ring = list(itertools.islice(fresh, rng.randint(3, 7)))
        nx.add_cycle(result, ring)
        result.add_edge(v, ring[0]) if rng.random() < 0.5 else nx.add_cycle(result, [v, next(fresh), ring[0]])
    return graph_of(result.edges)


@pytest.mark.parametrize("name", ORACLES)
def test_random_graphs(name):
    for seed in range(48):
        check(name, random_graph(seed))


@pytest.mark.parametrize("name", ORACLES)
def test_graphs_with_hubs(name):
    for seed in range(12):
        check(name, with_hubs(seed))


@pytest.mark.parametrize("name", ORACLES)
def test_every_connected_graph_of_up_to_six_vertices(name):
    for shape in nx.graph_atlas_g()[2:209]:
        if nx.is_connected(shape):
            check(name, graph_of(shape.edges))


def test_detours_along_chains_and_past_hubs():
    for seed in range(60):
        check("detour", subdivided(random_graph(seed, 30), seed))
        check("detour", subdivided(with_hubs(seed), seed))


@pytest.mark.parametrize("name", ["louvain", "louvain_standard"])
def test_louvain_on_graphs_that_take_many_sweeps(name):
    for seed in range(6):
        check(name, graph_of(nx.gnm_random_graph(1200, 1200 * (2 + seed), seed).edges))


@pytest.mark.parametrize("name", ["closure", "weak_closure", "dominance"])
def test_dense_graphs(name):
    for seed in range(0, 12, 3):
        check(name, graph_of(nx.gnp_random_graph(90, 0.2 + seed / 15, seed).edges))
        check(name, graph_of(nx.random_geometric_graph(120, 0.15 + seed / 30, seed=seed).edges))

"""Each neighbourhood measure against a slow, direct reading of its definition."""

import collections
import itertools
import math
import random
import statistics

import networkx as nx
import pytest

from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from tests.support import graph_of, neighbours, random_graph, to_networkx


def cycle_edges(graph):
    bridges = set(map(frozenset, nx.bridges(graph)))
    return [edge for edge in graph.edges if frozenset(edge) not in bridges]


def mean(values):
    values = list(values)
    return statistics.fmean(values) if values else None


def slow_heterogeneity(graph):
    degrees = [degree for _, degree in graph.degree]
    return math.log10(statistics.pstdev(degrees) / mean(degrees)) if len(set(degrees)) > 1 else None


def slow_degree_locality(graph):
    return mean(
        len(nx.common_neighbors(graph, u, v)) / (min(len(graph[u]), len(graph[v])) - 1) for u, v in cycle_edges(graph)
    )


def slow_detour(graph):
    lengths = []
    for edge in cycle_edges(graph):
        graph.remove_edge(*edge)
        lengths.append(nx.shortest_path_length(graph, *edge))
        graph.add_edge(*edge)
    return mean(lengths)


def slow_clustering(graph):
    return mean(value for v, value in nx.clustering(graph).items() if len(graph[v]) >= 2)


def most_shared(around, v):
    return max((len(around[v] & around[w]) for w in around if w != v and w not in around[v]), default=0)


def neighbour_sets(graph):
    return {v: set(graph[v]) for v in sorted(graph)}


def remove(around, v):
    for w in around.pop(v):
        around[w].remove(v)


def slow_closure(graph):
    around = neighbour_sets(graph)
    return 1 + max(most_shared(around, v) for v in around)


def slow_weak_closure(graph):
    around, c = neighbour_sets(graph), 1
    while around:
        before = len(around)
        for v in list(around):
            if most_shared(around, v) < c:
                remove(around, v)
        c += len(around) == before
    return c


def slow_dominance(graph):
    around = neighbour_sets(graph)
    while dominating := [u for u in around if any(around[v] - {u} <= around[u] for v in around[u])]:
        remove(around, dominating[0])
    return max((len(part) for part in nx.connected_components(graph.subgraph(around)) if len(part) > 1), default=0)


def slow_louvain(graph, published):
    around, m = [sorted(graph[v]) for v in sorted(graph)], len(graph.edges)
    cluster, volume = list(range(len(around))), [len(others) for others in around]
    for sweeps in itertools.count(1):
        before = list(cluster)
        for u, others in enumerate(around):
            own, degree = cluster[u], len(others)
            links = collections.Counter(cluster[v] for v in others)
            volume[own] -= degree
            if published:
                gains = {c: links[c] - degree / m * (volume[c] or degree) for c in [own, *links]}
            else:
                gains = {c: 2 * m * links[c] - degree * volume[c] for c in [own, *links]}
            cluster[u] = max(gains, key=gains.get)
            volume[cluster[u]] += degree
        if cluster == before:
            return sweeps


def slow_clique_number(graph):
    return max(map(len, nx.find_cliques(graph)))


ORACLES = {
    "heterogeneity": ("heterogeneity", slow_heterogeneity),
    "degeneracy": ("degeneracy", lambda graph: max(nx.core_number(graph).values())),
    "degree_locality": ("degree_locality", slow_degree_locality),
    "detour": ("avg_detour", slow_detour),
    "clustering": ("clustering", slow_clustering),
    "closure": ("closure", slow_closure),
    "weak_closure": ("weak_closure", slow_weak_closure),
    "dominance": ("vc_kernel", slow_dominance),
    "louvain": ("louvain_iterations", lambda graph: slow_louvain(graph, published=True)),
    "louvain_standard": ("louvain_iterations_standard", lambda graph: slow_louvain(graph, published=False)),
    "maximal_cliques": ("maximal_cliques", lambda graph: sum(1 for _ in nx.find_cliques(graph))),
    "clique_number": ("clique_number", slow_clique_number),
    "coloring": ("coloring_kernel", lambda graph: len(nx.k_core(graph, slow_clique_number(graph)))),
}


def check(name, graph):
    column, oracle = ORACLES[name]
    value, expected = compute(graph, name)[column], oracle(to_networkx(graph))
    if expected is None:
        assert isinstance(value, Undefined)
    else:
        assert type(value) is type(expected)
        assert value == pytest.approx(expected, rel=1e-12), neighbours(graph)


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
    for seed in range(160):
        check(name, random_graph(seed))


@pytest.mark.parametrize("name", ORACLES)
def test_graphs_with_hubs(name):
    for seed in range(30):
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

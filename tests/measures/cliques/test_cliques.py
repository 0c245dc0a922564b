"""Clique counts and sizes where the shortcuts matter: wide bitsets, products, the memo and overflow."""

import itertools
import random

import networkx as nx
import pytest

from extval_db.measures.cliques import counting as clique_count
from extval_db.measures.cliques import problems as clique_problems
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from tests.support import graph_of


def cliques(graph):
    values = compute(graph, "maximal_cliques", "clique_number")
    return values["maximal_cliques"], values["clique_number"]


def listed(graph):
    sizes = list(map(len, graph.to_igraph().maximal_cliques()))
    return len(sizes), max(sizes)


def dense_graphs():
    for seed in range(24):
        rng = random.Random(seed)
        yield graph_of(nx.gnp_random_graph(rng.randint(30, 44), rng.uniform(0.65, 0.93), seed).edges)
        yield graph_of(nx.random_geometric_graph(rng.randint(50, 90), rng.uniform(0.5, 0.7), seed=seed).edges)


def complete_without(n, missing):
    return graph_of(sorted(set(itertools.combinations(range(n), 2)) - {tuple(sorted(edge)) for edge in missing}))


def test_dense_graphs():
    for graph in dense_graphs():
        assert cliques(graph) == listed(graph)


def test_counts_do_not_depend_on_the_room_for_them(monkeypatch):
    monkeypatch.setattr(clique_count, "_FIRST_STACK_WORDS", 4)
    monkeypatch.setattr(clique_count, "_MEMO_WORDS", 64)
    monkeypatch.setattr(clique_problems, "_BATCH_ROWS", 1)
    for graph in dense_graphs():
        assert cliques(graph) == listed(graph)


@pytest.mark.parametrize("n", [64, 65, 66, 67, 70, 128, 129, 130, 132, 200, 270])
def test_neighbourhoods_around_the_word_boundaries(n):
    rng = random.Random(n)
    odd_ones = rng.sample(range(n), 30)
    for missing in (0, 1, 25, 70):
        graph = complete_without(n, [rng.sample(odd_ones, 2) for _ in range(missing)])
        assert cliques(graph) == listed(graph)


def test_large_sparse_neighbourhoods():
    graph = graph_of(nx.gnp_random_graph(400, 0.25, 1).edges)
    assert compute(graph, "degeneracy")["degeneracy"] > 64
    assert cliques(graph) == listed(graph)


def test_the_complement_of_a_cycle_has_a_perrin_number_of_cliques():
    perrin = [3, 0, 2]
    while len(perrin) <= 120:
        perrin.append(perrin[-2] + perrin[-3])
    assert cliques(complete_without(120, nx.cycle_graph(120).edges)) == (perrin[120], 60)


def test_moon_moser_graphs_up_to_and_past_64_bits():
    assert cliques(graph_of(nx.complete_multipartite_graph(*[3] * 39).edges)) == (3**39, 39)
    for parts in (40, 41, 70):
        count, size = cliques(graph_of(nx.complete_multipartite_graph(*[3] * parts).edges))
        assert (count, size) == (Undefined("the count does not fit in 64 bits"), parts)

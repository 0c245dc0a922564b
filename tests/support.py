"""Graphs and files that many tests use."""

import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.extras import gather
from extval_db.handover import HandOver
from extval_db.normalise import normalise

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data is not beside the checkout")


def graph_of(edges):
    pairs = np.array(list(edges))
    return normalise(int(pairs.max()) + 1, pairs[:, 0], pairs[:, 1]).graph


def neighbours(graph):
    return [graph.indices[graph.indptr[v] : graph.indptr[v + 1]].tolist() for v in range(graph.n)]


def to_networkx(graph):
    return nx.Graph(dict(enumerate(neighbours(graph))))


def random_graph(seed, max_n=60):
    """A small connected graph. Seeds cycle through shapes that stress different shortcuts."""
    rng = random.Random(seed)
    n = rng.randint(6, max_n)
    shapes = [
        lambda: nx.gnm_random_graph(n, rng.randint(n, 3 * n), seed),
        lambda: nx.gnp_random_graph(min(n, 30), rng.uniform(0.4, 0.95), seed),
        lambda: nx.random_geometric_graph(n, rng.uniform(1.3, 2.2) / n**0.5, seed=seed),
        lambda: nx.powerlaw_cluster_graph(n, rng.randint(1, 4), rng.random(), seed),
        lambda: nx.random_labeled_tree(n, seed=seed),
        lambda: nx.grid_2d_graph(3 + seed % 4, max(3, n // 5), periodic=rng.random() < 0.5),
        lambda: nx.bipartite.random_graph(n // 3, n - n // 3, rng.uniform(0.15, 0.6), seed),
        lambda: nx.newman_watts_strogatz_graph(n, 2, 0.1, seed),
    ]
    shape = shapes[seed % len(shapes)]()
    number = dict(zip(shape, rng.sample(range(len(shape)), len(shape)), strict=True))
    return graph_of([(number[u], number[v]) for u, v in shape.edges] or [(0, 1)])


def random_network(seed, max_n=25):
    """Return a hand-over. Of every eight seeds, each has another choice among weights, directions and sides."""
    weighted, directed, two_sided = seed & 1, seed & 2, seed & 4
    dice = np.random.default_rng(seed)
    n = int(dice.integers(8, max_n))
    left = int(dice.integers(3, n - 2))
    ranges = [(0, left), (left, n)] if two_sided else [(0, n), (0, n)]
    pairs = np.column_stack([dice.integers(*one, 2 * n) for one in ranges])
    sources, targets = dice.permuted(pairs, axis=1).T
    weights = dice.integers(1, 40, 2 * n) / 4 if weighted else None
    sides = np.arange(n) >= left if two_sided else None
    made = normalise(n, sources, targets)
    found = gather(n, sources, targets, made.kept, weights=weights, directed=directed, repeated="min", sides=sides)
    return HandOver(made.graph, found.extras)


def add_network(catalog, name, given):
    with catalog.writing() as connection:
        add_entries(connection, [Entry(given.graph, name, extras=given.extras)])

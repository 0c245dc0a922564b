import networkx as nx
import numpy as np
import pytest

from extval_db.models.samplers.girg import girg_edges, random_positions
from extval_db.models.samplers.weights import girg_scale, weights_for_degrees
from extval_db.models.twins.wiring import degree_girg
from extval_db.models.twins.wiring.degree_matching import match_degrees
from tests.support import random_graph


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_matched_edges_are_simple_connected_and_never_too_many(seed, share):
    graph, rng = random_graph(seed), np.random.default_rng(seed)
    pairs = rng.permutation(np.column_stack(np.triu_indices(graph.n, 1)))
    pairs = pairs[: int(share * len(pairs))]
    sources, targets = match_degrees(graph.degrees, pairs[:, 0], pairs[:, 1], np.arange(graph.n))
    result = nx.Graph(zip(sources.tolist(), targets.tolist(), strict=True))
    assert len(result) == graph.n
    assert nx.is_connected(result)
    assert result.number_of_edges() == len(sources) <= graph.m


@pytest.mark.parametrize("seed", range(16))
def test_a_graph_offered_first_is_kept(seed):
    graph, rng = random_graph(seed), np.random.default_rng(seed)
    own = set(zip(*graph.edges(), strict=True))
    pairs = sorted(zip(*np.triu_indices(graph.n, 1), strict=True), key=lambda pair: (pair not in own, rng.random()))
    assert set(zip(*match_degrees(graph.degrees, *np.array(pairs).T, np.arange(graph.n)), strict=True)) == own


def test_matching_undoes_a_greedy_choice():
    # A path spans the vertices. Then 1–4 takes the last free ends of both, which 1–3 and 0–4 need.
    path, tempting, needed = [(0, 1), (1, 2), (2, 3), (3, 4)], [(1, 4)], [(1, 3), (0, 4)]
    sources, targets = np.array(path + tempting + needed).T
    chosen = match_degrees(np.array([2, 3, 2, 3, 2]), sources, targets, np.arange(5))
    assert set(zip(*chosen, strict=True)) == set(path + needed)


def test_hubs_get_the_weights_that_their_degrees_need():
    degrees = np.concatenate([[1500.0, 600.0], np.full(1998, 4.0)])
    weights = weights_for_degrees(degrees, 0.5)
    edges = girg_edges(weights, random_positions(2000, 2, 1), girg_scale(weights, degrees.mean(), 0.5, 2), 0.5, 1)
    assert np.bincount(np.concatenate(edges))[:2] == pytest.approx(degrees[:2], rel=0.1)


def test_clumps_around_one_hub_stay_small(monkeypatch):
    candidates = []

    def counting(degrees, sources, targets, tour):
        candidates.append(len(sources))
        return match_degrees(degrees, sources, targets, tour)

    monkeypatch.setattr(degree_girg, "match_degrees", counting)
    n = 4000
    degrees = np.concatenate([[n - 1.0, n - 1.0], np.full(n - 2, 2.0)])
    assert degree_girg.sample_degree_girg(degrees, degree_girg.Wiring(clumping=1), 2, 1).n == n
    assert candidates[0] < 25 * n

"""Renumbering keeps a network as it is, and is fair."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

from extval_db.extras import PLAIN, gather
from extval_db.handover import HandOver, Numbering, Recast, shuffled
from extval_db.models import Recipe
from extval_db.models.twins.fitting import fit_twin
from tests.support import random_network


def by_stored_numbers(given):
    stored = np.arange(given.graph.n) if given.stored_numbers is None else given.stored_numbers
    ends = [tuple(pair) for pair in stored[np.column_stack(given.pairs)].tolist()]
    weights = [None] * len(ends) if given.extras.weights is None else given.extras.weights.tolist()
    right = None if given.extras.sides is None else set(stored[given.extras.sides].tolist())
    return dict(zip(ends if given.is_directed else map(frozenset, ends), weights, strict=True)), right


@pytest.mark.parametrize("seed", range(24))
def test_renumbering_keeps_the_network_and_all_its_forms_agree(seed):
    given = random_network(seed)
    again = shuffled(shuffled(given, 0), 1)
    assert by_stored_numbers(again) == by_stored_numbers(given)
    assert again.graph.hash == type(again.graph).from_sorted_edges(again.graph.n, *again.graph.edges()).hash
    copy, (indptr, indices, weights) = again.to_igraph(), again.csr
    assert [copy.neighbors(v, "out") for v in range(copy.vcount())] == [
        some.tolist() for some in np.split(indices, indptr[1:-1])
    ]
    if weights is not None:
        tails = np.repeat(np.arange(copy.vcount()), np.diff(indptr))
        assert copy.es[copy.get_eids(np.column_stack([tails, indices]).tolist())]["weight"] == weights.tolist()
    if again.extras.sides is not None:
        assert copy.vs["type"] == sorted(copy.vs["type"])


def test_opposite_arcs_give_the_smaller_weight_and_repeats_need_a_rule():
    pairs = np.array([0, 1, 1, 1]), np.array([1, 0, 2, 2])

    def gathered(weights, **rules):
        return gather(3, *pairs, np.arange(3), weights=np.array(weights), **rules)

    assert gathered([7, 3, 5, 5], directed=True).extras.only(["weights"]).weights.tolist() == [3, 5]
    assert gathered([7, 3, 5, 6], directed=True).extras.held == ("directions",)
    assert gathered([7, 3, 5, 6], repeated="max").extras.weights.tolist() == [7, 6]
    assert (gathered([7, 3, 5, 6]).disagreeing, gathered([2, 2, 2, 2]).extras.held) == (2, ())
    both_ways = gather(3, np.array([0, 1, 1, 2]), np.array([1, 0, 2, 1]), np.arange(3), directed=True)
    assert both_ways.is_symmetric
    assert both_ways.extras.network_hash("abc") == "abc"


def greedy_cover(graph):
    cover = set()
    for u, v in zip(*graph.edges(), strict=True):
        if not {u, v} & cover:
            cover.add(u)
    return len(cover)


def greedy_colours(graph):
    copy = nx.Graph(zip(*graph.edges(), strict=True))
    return max(nx.greedy_color(copy, lambda graph, _: sorted(graph)).values()) + 1


@pytest.mark.parametrize("order", ["random", "hubs first", "hubs last"])
def test_an_algorithm_that_takes_vertices_in_order_fares_on_a_twin_as_on_its_network(order):
    """The network is itself a random graph with given degrees, so the truth is that its twin is no different."""
    model = fit_twin(Recipe("chung_lu", 3000, 12, beta=2.3).sample(), "rewired", seed=2).graph
    ranks = {"random": None, "hubs first": np.arange(model.n, 0, -1), "hubs last": np.arange(model.n)}[order]
    real = Recast(PLAIN, Numbering(ranks)).of(model).graph
    twin = fit_twin(real, "rewired").graph
    fair = Recast(PLAIN, Numbering(real.degrees)).of(twin).graph
    assert fair.degrees.tolist() == real.degrees.tolist()
    assert greedy_cover(fair) == pytest.approx(greedy_cover(real), rel=0.03)
    assert greedy_colours(fair) == pytest.approx(greedy_colours(real), rel=0.2)
    if order != "hubs first":  # as it is stored
        assert greedy_cover(twin) < 0.85 * greedy_cover(real)


@pytest.mark.parametrize("n", [300, 3000])
def test_a_twin_of_another_size_follows_its_network_and_a_model_graph_nothing(n):
    graph = Recipe("chung_lu", n, 8, beta=2.5).sample()
    like, at_random = (Recast(PLAIN, Numbering(one)).of(graph).graph for one in (np.arange(1000), None))
    assert spearmanr(np.arange(graph.n), like.degrees).statistic > 0.98
    assert abs(spearmanr(np.arange(graph.n), at_random.degrees).statistic) < 3 / np.sqrt(graph.n)
    assert shuffled(HandOver(graph), 0).graph.hash != shuffled(HandOver(graph), 1).graph.hash

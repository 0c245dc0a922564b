"""Twins of networks with weights, directions and sides. The truths are planted."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from extval_db import ReadOptions
from extval_db.extras import Extras, gather
from extval_db.handover import HandOver
from extval_db.measures.weighted.properties import reciprocity
from extval_db.models import Recipe
from extval_db.models.twins.dressing.network_twins import fit_network_twin
from extval_db.models.twins.dressing.weights import shared_neighbours
from extval_db.normalise import normalise
from tests.support import add_network, neighbours, random_graph, random_network


@pytest.fixture(scope="module")
def graph():
    return Recipe("chung_lu", 600, 10, beta=2.5).sample()


@pytest.mark.parametrize("seed", range(5))
def test_shared_neighbours(seed):
    lists = neighbours(small := random_graph(seed))
    assert shared_neighbours(small).tolist() == [
        len(set(lists[u]) & set(lists[v])) for u, v in zip(*small.edges(), strict=True)
    ]


def test_weights_keep_their_values_and_their_places(graph):
    def with_degrees(given):
        return spearmanr(given.graph.degrees[np.column_stack(given.pairs)].prod(axis=1), given.weights).statistic

    def lightest_tree(given):
        return given.weights[given.to_igraph().spanning_tree("weight", return_tree=False)].sum()

    dice = np.random.default_rng(0)
    by_vertex = graph.degrees * dice.lognormal(0, 1, graph.n)
    real = HandOver(graph, Extras(weights=by_vertex[np.column_stack(graph.edges())].prod(axis=1)))
    twin, control = (HandOver((one := fit_network_twin(real, name)).graph, one.extras) for name in ("rewired", "size"))
    assert np.array_equal(np.sort(twin.weights), np.sort(real.weights))
    assert with_degrees(twin) == pytest.approx(with_degrees(real), abs=0.1)
    assert lightest_tree(twin) == pytest.approx(lightest_tree(real), rel=0.25)
    assert abs(with_degrees(control)) < 0.07


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_arcs_keep_the_reciprocity_and_the_degrees(graph, share):
    dice = np.random.default_rng(1)
    place, ends = dice.permutation(graph.n), np.column_stack(graph.edges())
    forward = np.take_along_axis(ends, np.argsort(place[ends], axis=1), axis=1)
    pairs = np.concatenate([forward, forward[dice.random(graph.m) < share, ::-1]])
    extras = gather(graph.n, *pairs.T, np.arange(graph.n), weights=dice.random(len(pairs)), directed=True).extras
    real = HandOver(graph, extras)
    fitted = fit_network_twin(real, "rewired")
    twin = HandOver(fitted.graph, fitted.extras)
    assert fitted.reciprocity_error == reciprocity(twin) - reciprocity(real) == pytest.approx(0, abs=0.02)
    for own, theirs in zip(twin.pairs, real.pairs, strict=True):
        degrees = [np.sort(np.bincount(some, minlength=graph.n)) for some in (own, theirs)]
        assert np.abs(degrees[0] - degrees[1]).sum() < 0.1 * len(theirs)


def citations(graph, mutual):
    """Each paper cites older ones, but for some pairs of about one age that cite each other."""
    age, ends = np.random.default_rng(3).permutation(graph.n), np.column_stack(graph.edges())
    forward = np.take_along_axis(ends, np.argsort(age[ends], axis=1), axis=1)
    closest = np.argsort(np.ptp(age[ends], axis=1))[:mutual]
    pairs = np.concatenate([forward, forward[closest, ::-1]])
    return HandOver(graph, gather(graph.n, *pairs.T, np.arange(graph.n), directed=True).extras)


@pytest.mark.parametrize(("variant", "scale"), [("size", 1), ("rewired", 1), ("distances", 1), ("distances", 2)])
def test_a_twin_of_an_acyclic_network_is_acyclic(graph, variant, scale):
    twin = fit_network_twin(citations(graph, 0), variant, scale=scale)
    assert HandOver(twin.graph, twin.extras).to_igraph().is_dag()


def test_a_twin_of_a_nearly_acyclic_network_has_only_small_cycles(graph):
    twin = fit_network_twin(citations(graph, 10), "rewired")
    assert 2 <= max(HandOver(twin.graph, twin.extras).to_igraph().connected_components("strong").sizes()) <= 10


@pytest.mark.parametrize("variant", ["size", "rewired", "distances"])
def test_a_two_sided_twin_keeps_its_sides(variant):
    dice = np.random.default_rng(2)
    made = normalise(500, (200 * dice.random(900) ** 3).astype(int), dice.integers(200, 500, 900))
    real = HandOver(made.graph, Extras(sides=made.kept >= 200))
    twin = fit_network_twin(real, variant)
    assert twin.reached
    assert np.array_equal(twin.extras.sides, real.extras.sides)
    for side in () if variant == "size" else (real.extras.sides, ~real.extras.sides):
        assert sorted(twin.graph.degrees[side]) == sorted(real.graph.degrees[side])


@pytest.mark.parametrize("seed", range(1, 24))
@pytest.mark.parametrize("scale", [1, 3])
def test_a_small_twin_is_a_well_formed_network(seed, scale):
    real = random_network(seed)
    twin = fit_network_twin(real, "rewired", scale=scale)
    given, n = HandOver(twin.graph, twin.extras), twin.graph.n
    assert twin.extras.held == real.extras.held
    assert normalise(n, *given.pairs).graph.hash == twin.graph.hash
    rules = {"weights": twin.extras.weights, "directed": given.is_directed, "sides": twin.extras.sides}
    assert gather(n, *given.pairs, np.arange(n), **rules).extras.hashes == twin.extras.hashes


def test_a_stored_twin_gains_what_its_network_gains(catalog, tmp_path):
    given, file = random_network(1), tmp_path / "net.txt"
    np.savetxt(file, np.column_stack([*given.pairs, given.weights]), "%g")
    catalog.ingest(file)
    [name] = catalog.twin(variant="rewired", jobs=1).column("name")
    catalog.run("degeneracy", jobs=1)
    catalog.ingest(file, options=ReadOptions(weight=3))
    assert [(row["name"], row["status"]) for row in catalog.twin(variant="rewired", jobs=1)] == [(name, "extended")]
    assert catalog.twin(variant="rewired", jobs=1).column("status") == ["unchanged"]
    add_network(catalog, "plain", HandOver(random_graph(0)))
    done = catalog.run(["weighted", "degeneracy"], names=["net", name], jobs=1)
    assert set(done.column("measure")) == {"weight_spread", "bidijkstra", "hub_flow"}
    assert done.column("status") == 6 * ["ok"]
    assert not catalog.run("weighted", dry_run=True)
    counts = {row["measure"]: (row["ok"], row["undefined"], row["missing"]) for row in catalog.status()}
    assert counts["bidijkstra"] == (2, 1, 0)
    assert "pagerank" not in counts
    assert {"hub_flow_relative", "pagerank_iterations"} & {*catalog.snapshot().declared} == {"hub_flow_relative"}
    assert "bidijkstra_cost" not in catalog.show("plain").column("column")

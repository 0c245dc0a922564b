"""Weights and directions of model graphs."""

import math

import pytest
from scipy.stats import kstest

from extval_db import UsageError
from extval_db.measures.weighted.properties import reciprocity
from extval_db.models import Recipe


@pytest.mark.parametrize(("kind", "law"), [("uniform", "uniform"), ("exponential", "expon")])
def test_weights_follow_their_law_and_leave_the_graph_as_it_is(kind, law):
    given = Recipe("er", 500, parameters={"weights": kind, "reciprocity": 0.4}).sample_network()
    assert given.graph.hash == Recipe("er", 500).sample().hash
    assert kstest(given.weights, law).pvalue > 0.01
    assert reciprocity(given) == pytest.approx(0.4, abs=0.001)


@pytest.mark.parametrize("ground_space", ["torus", "square"])
def test_geometric_weights_are_lengths_in_the_model_s_space(ground_space):
    lengths = {"weights": "geometric"}
    disks = Recipe("geometric", 500, ground_space=ground_space, parameters=lengths).sample_network()
    assert disks.weights.max() == pytest.approx(math.sqrt(10 / 499 / math.pi), rel=0.01)
    assert (
        Recipe("girg", 500, beta=25, ground_space=ground_space, parameters=lengths).sample_network().weights.max() < 0.2
    )


def test_each_weighting_is_a_network_on_one_graph(catalog):
    rows = catalog.generate("er", n=50, weights=["none", "uniform"], reciprocity=[None, 0], jobs=1)
    assert rows.column("name")[-1] == "er-n50-k10-weights_uniform-reciprocity0-s1"
    kinds = catalog.list(columns="weighted, arcs = m").tuples
    assert kinds == [(False, None), (False, True), (True, None), (True, True)]
    assert len(catalog.run("degeneracy", dry_run=True)) == 1
    with pytest.raises(UsageError, match="Did you mean uniform"):
        catalog.generate("er", weights="unifrom")


def test_watts_strogatz_moves_one_end():
    degrees = Recipe("watts-strogatz", 5000, 10, parameters={"rewiring": 1}).sample().degrees
    assert (degrees.min(), degrees.mean()) == (5, 10)
    assert degrees.var() == pytest.approx(5, rel=0.1)

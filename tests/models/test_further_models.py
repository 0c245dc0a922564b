"""Barabási–Albert, Watts–Strogatz, geometric graphs and R-MAT, against what theory says of them."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extval_db.models import Recipe, grid
from extval_db.models.randomness import uniforms
from extval_db.models.samplers.rmat import rmat_edges


def test_barabasi_albert_has_the_known_degree_distribution():
    degrees = Recipe("barabasi-albert", 20_000, 6).sample().degrees
    for k in (3, 4, 5, 8):
        assert (degrees == k).mean() == pytest.approx(2 * 3 * 4 / (k * (k + 1) * (k + 2)), abs=0.012)


def test_barabasi_albert_takes_any_degree_and_power():
    uniform, linear, steep = (one.sample() for one in grid("barabasi-albert", n=3000, degree=5, power=[0, 1, 2]))
    assert 2 * linear.m / linear.n == pytest.approx(5, abs=0.01)
    assert 2 * uniform.degrees.max() < linear.degrees.max() < steep.degrees.max() / 5


@pytest.mark.parametrize("rewiring", [0, 0.1, 0.5, 1])
def test_watts_strogatz_moves_that_share_of_the_edges(rewiring):
    sampler = Recipe("watts-strogatz", 100).definition.sampler
    sources, targets = sampler(4000, 1, degree=6, rewiring=rewiring)
    apart = np.abs(sources - targets)
    assert len(apart) == 12_000
    assert (np.minimum(apart, 4000 - apart) > 3).mean() == pytest.approx(rewiring, abs=0.015)


def test_geometric_graphs_have_the_known_clustering():
    torus, square = (one.sample() for one in grid("geometric", n=3000, degree=20, ground_space=["torus", "square"]))
    assert torus.to_igraph().transitivity_undirected() == pytest.approx(1 - 3 * 3**0.5 / (4 * np.pi), abs=0.01)
    assert 0.93 * torus.m < square.m < 0.985 * torus.m


@pytest.mark.parametrize("degree", [50, 150, 180, 199])
def test_dense_geometric_graphs_have_the_degree_asked_for(degree):
    assert Recipe("geometric", 200, degree).sample().m / 100 == pytest.approx(degree, rel=0.03)


def test_rmat_defaults_are_those_of_graph500():
    assert Recipe("rmat", 1024).values == {"degree": 2 * 16, "a": 0.57, "b": 0.19, "c": 0.19}


def test_rmat_draws_from_the_kronecker_power():
    initiator = np.array([[0.5, 0.25], [0.15, 0.1]])
    counts = np.zeros((8, 8))
    np.add.at(counts, rmat_edges(8, 200_000, 0.5, 0.25, 0.15, key=1), 1)
    expected = 200_000 * np.kron(initiator, np.kron(initiator, initiator))
    assert (np.abs(counts - expected) < 4 * np.sqrt(expected)).all()


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(2, 70), st.lists(st.floats(0, 1), min_size=3, max_size=3), st.integers(0, 2**60))
def test_rmat_halves_ranges_of_any_length(n, cuts, key):
    a, b, c = np.diff([0, *sorted(cuts)]).tolist()
    draws, expected = iter(uniforms(key + 1, 200)), []
    for _ in range(20):
        ranges = [range(n), range(n)]
        while max(map(len, ranges)) > 1:
            draw = next(draws)
            quadrant = sum(draw >= limit for limit in itertools.accumulate([a, b, c]))
            for axis, half in enumerate(divmod(quadrant, 2)):
                middle = (len(ranges[axis]) + 1) // 2
                ranges[axis] = (ranges[axis][middle:] if half else ranges[axis][:middle]) or ranges[axis]
        expected.append([ranges[0][0], ranges[1][0]])
    assert np.column_stack(rmat_edges(n, 20, a, b, c, key)).tolist() == expected


def test_rmat_numbers_do_not_give_away_degrees():
    graph = Recipe("rmat", 4096).sample()
    assert abs(np.corrcoef(np.arange(graph.n), graph.degrees)[0, 1]) < 0.05

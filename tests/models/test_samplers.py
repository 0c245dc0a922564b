"""The samplers against the models' definitions, evaluated on all pairs."""

import collections
import itertools
import math

import numpy as np
import pytest
from scipy import stats

from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.samplers.chung_lu import chung_lu_edges
from extval_db.models.samplers.erdos_renyi import erdos_renyi_edges
from extval_db.models.samplers.girg import girg_edges, random_positions
from extval_db.models.samplers.weights import girg_scale, power_law_weights


def girg_probabilities(weights, positions, temperature):
    """The paper's formula on the torus, for the pairs u < v."""
    u, v = np.triu_indices(len(weights), 1)
    apart = np.abs(positions[u] - positions[v])
    volume = np.minimum(apart, 1 - apart).max(axis=1) ** positions.shape[1]
    ratio = np.minimum(weights[u] * weights[v] / weights.sum() / volume, 1)
    return ratio ** (1 / temperature) if temperature else (ratio == 1).astype(float)


def girg_case(n, beta, temperature, dimension, torus, degree=8):
    """Return a sampler on fixed positions, and the probabilities that it should have."""
    weights, positions = power_law_weights(n, beta), random_positions(n, dimension, n)
    scale = girg_scale(weights, degree, temperature, dimension)
    shrink = 1 if torus else 0.5
    paper_weights = weights * scale * weights.sum() * shrink**dimension
    return (
        lambda key: girg_edges(weights, positions, scale, temperature, key, torus=torus),
        girg_probabilities(paper_weights, positions * shrink, temperature),
    )


def pair_counts(n, samples):
    sources, targets = np.concatenate([np.array(sample, np.int64) for sample in samples], axis=1)
    assert (sources != targets).all()
    counts = np.bincount(np.minimum(sources, targets) * n + np.maximum(sources, targets), minlength=n * n)
    return counts.reshape(n, n)[np.triu_indices(n, 1)]


def assert_frequencies(n, sampler, probabilities, rounds=200):
    counts = pair_counts(n, [sampler(derive_key(round_)) for round_ in range(rounds)])
    direct = np.random.default_rng(1).binomial(rounds, probabilities)
    assert (counts[probabilities == 1] == rounds).all()
    # No single pair is off ...
    seen = (counts > 0) | (probabilities > 0.01)
    law = stats.binom(rounds, probabilities[seen])
    assert np.minimum(law.cdf(counts[seen]), law.sf(counts[seen] - 1)).min() > 1e-9
    # ... and neither are the pairs of one magnitude together, against the formula or an all-pairs sampler.
    band = np.log2(np.maximum(probabilities, 1e-6)).astype(int) * -1
    spread = np.sqrt(np.bincount(band, rounds * probabilities * (1 - probabilities))) + 0.5
    assert (np.abs(np.bincount(band, counts - rounds * probabilities)) < 4.5 * spread).all()
    assert (np.abs(np.bincount(band, counts - direct)) < 4.5 * math.sqrt(2) * spread).all()


@pytest.mark.parametrize("torus", [True, False])
@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("n", "beta"), [(2, 3), (11, 2.5), (60, math.inf), (700, 2.1), (1100, 25)])
def test_threshold_girg_is_exact(n, beta, dimension, torus):
    sampler, probabilities = girg_case(n, beta, 0, dimension, torus, degree=min(8, n / 2))
    assert np.array_equal(pair_counts(n, [sampler(1)]), probabilities)


@pytest.mark.parametrize(
    ("n", "beta", "temperature", "dimension", "torus", "degree"),
    [
        (400, 2.1, 0.9999, 2, True, 8),
        (600, 25, 0.7, 2, True, 4),
        (600, 3, 0.4, 2, False, 8),
        (400, 2.5, 0.01, 2, True, 8),
        (300, 2.5, 0.8, 1, True, 6),
        (300, math.inf, 0.9, 1, False, 2),
        (700, 4, 0.9, 3, True, 3),
        (500, 25, 0.9, 4, False, 1),
        (1100, 25, 0.95, 5, True, 1),
        (20, 2.5, 0.5, 2, True, 15),
    ],
)
def test_girg_edge_probabilities(n, beta, temperature, dimension, torus, degree):
    assert_frequencies(n, *girg_case(n, beta, temperature, dimension, torus, degree))


def test_dense_girg_outgrows_its_first_buffer():
    sampler, probabilities = girg_case(200, 25, 0, 2, True, degree=150)
    assert np.array_equal(pair_counts(200, [sampler(1)]), probabilities)


@pytest.mark.parametrize("beta", [2.1, 3, math.inf])
@pytest.mark.parametrize("temperature", [0, 1e-9, 0.5, 0.9999])
@pytest.mark.parametrize("degree", [3, 150])
def test_scale_gives_the_expected_degree(beta, temperature, degree):
    weights = power_law_weights(300, beta)
    u, v = np.triu_indices(300, 1)
    x = np.minimum(1, 2**3 * girg_scale(weights, degree, temperature, 3) * weights[u] * weights[v])
    adjacent = (x - temperature * x ** (1 / temperature)) / (1 - temperature) if temperature else x
    assert 2 * adjacent.sum() / 300 == pytest.approx(degree, rel=5e-4)


@pytest.mark.parametrize(("beta", "degree"), [(2.1, 10), (3, 2), (math.inf, 120)])
def test_chung_lu_edge_probabilities(beta, degree):
    weights = power_law_weights(200, beta)
    weights *= degree / weights.mean()
    u, v = np.triu_indices(200, 1)
    probabilities = np.minimum(1, weights[u] * weights[v] / weights.sum())
    assert_frequencies(200, lambda key: chung_lu_edges(weights, key), probabilities)


def test_chung_lu_keeps_every_edge_of_a_lucky_draw():
    sizes = {len(chung_lu_edges(np.ones(4), derive_key(seed))[0]) for seed in range(2000)}
    assert sizes >= {0, 1, 2, 3, 4, 5}


@pytest.mark.parametrize("m", [1, 2, 3, 4, 5])
def test_erdos_renyi_draws_every_graph_equally_often(m):
    graphs = collections.Counter(
        frozenset(zip(*erdos_renyi_edges(4, m, derive_key(seed)), strict=True)) for seed in range(600)
    )
    assert set(graphs) == set(map(frozenset, itertools.combinations(itertools.combinations(range(4), 2), m)))
    assert stats.chisquare(list(graphs.values())).pvalue > 1e-4


def test_stream_is_splitmix64():
    published = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]  # its first outputs for seed 0
    assert uniforms(1, 3).tolist() == [((word >> 12) + 0.5) / 2**52 for word in published]

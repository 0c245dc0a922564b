import networkx as nx
import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from extval_db.models import Recipe
from extval_db.models.samplers.girg import girg_edges, random_positions
from extval_db.models.samplers.weights import girg_scale, weights_for_degrees
from extval_db.models.twins import degree_girg
from extval_db.models.twins.degree_matching import match_degrees
from extval_db.models.twins.fitting import VARIANTS, fit_twin
from tests.support import graph_of, random_graph


def measure(graph):
    values = compute(graph, "heterogeneity", "locality")
    return tuple(
        None if isinstance(values[name], Undefined) else values[name] for name in ("heterogeneity", "locality")
    )


def twin_of(graph, **options):
    heterogeneity, locality = measure(graph)
    return fit_twin(graph, heterogeneity=heterogeneity, locality=locality, measure=measure, **options)


def from_networkx(shape):
    return graph_of(nx.convert_node_labels_to_integers(shape).edges)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("beta", "temperature"), [(2.1, 0), (2.3, 0.6), (3, 0), (3, 0.9999), (25, 0.7)])
def test_twin_of_a_girg_is_close(variant, beta, temperature):
    graph = Recipe("girg", 2000, 10, beta, temperature).sample()
    twin = twin_of(graph, variant=variant)
    wanted, achieved = measure(graph), measure(twin.graph)
    assert (twin.heterogeneity, twin.locality) == achieved
    assert twin.heterogeneity_error == achieved[0] - wanted[0] == pytest.approx(0, abs=0.05)
    assert twin.locality_error == achieved[1] - wanted[1] == pytest.approx(0, abs=0.02)
    assert twin.n_error == twin.graph.n / graph.n - 1 == pytest.approx(0, abs=0.03)
    assert twin.degree_error == pytest.approx(twin.graph.degrees.mean() / graph.degrees.mean() - 1)
    assert abs(twin.degree_error) <= 0.03
    assert twin.reached
    assert twin.variant == variant


def test_power_law_twin_recovers_the_parameters():
    twin = twin_of(Recipe("girg", 5000, 10, 2.8, 0.7).sample(), variant="power-law")
    assert twin.beta == pytest.approx(2.8, abs=0.1)
    assert twin.temperature == pytest.approx(0.7, abs=0.04)


@pytest.mark.parametrize(
    "shape",
    [
        nx.grid_2d_graph(20, 20),
        nx.triangular_lattice_graph(16, 30),
        nx.gnm_random_graph(1500, 1200, seed=1),
        nx.bipartite.random_graph(60, 600, 0.05, seed=1),
    ],
    ids=["grid", "mesh", "sparse", "bipartite"],
)
def test_degrees_reach_what_a_power_law_cannot(shape):
    graph = from_networkx(shape)
    twin = twin_of(graph)
    assert twin.reached
    assert (twin.variant, twin.beta, twin.graph.n) == ("degrees", None, graph.n)
    assert abs(twin.degree_error) < 0.03
    assert not twin_of(graph, variant="power_law").reached


def test_only_the_degrees_and_the_seed_decide():
    shape = nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1)
    rewired = shape.copy()
    nx.connected_double_edge_swap(rewired, 200, seed=1)
    hashes = [
        fit_twin(from_networkx(each), heterogeneity=0.0, locality=0.5, measure=measure, seed=seed).graph.hash
        for each, seed in [(shape, 1), (rewired, 1), (shape, 2)]
    ]
    assert hashes[0] == hashes[1] != hashes[2]


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    "shape", [nx.cycle_graph(4), nx.cycle_graph(60), nx.petersen_graph(), nx.wheel_graph(40), nx.turan_graph(20, 10)]
)
def test_odd_graphs_get_a_twin_with_honest_errors(variant, shape):
    graph = from_networkx(shape)
    twin = twin_of(graph, variant=variant)
    close = [
        wanted is achieved or (None not in (wanted, achieved) and abs(wanted - achieved) <= tolerance)
        for wanted, achieved, tolerance in zip(measure(graph), measure(twin.graph), (0.1, 0.05), strict=True)
    ]
    assert twin.reached == all(close)


def test_wrong_calls_are_refused():
    with pytest.raises(UsageError, match="trees"):
        twin_of(from_networkx(nx.path_graph(9)))
    with pytest.raises(UsageError, match="Did you mean degrees"):
        twin_of(from_networkx(nx.wheel_graph(9)), variant="degree")
    with pytest.raises(UsageError, match="seed"):
        twin_of(from_networkx(nx.wheel_graph(9)), seed=-1)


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

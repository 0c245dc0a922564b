import itertools

import networkx as nx
import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.measures.registry import compute
from extval_db.models import Recipe
from extval_db.models.twins.fitting import NoTwin, fit_twin
from extval_db.models.twins.structure import Structure
from tests.support import graph_of


def from_networkx(shape):
    return graph_of(nx.convert_node_labels_to_integers(shape).edges)


@pytest.mark.parametrize("variant", ["degrees", "distances", "power_law"])
@pytest.mark.parametrize(("beta", "temperature"), [(2.1, 0), (2.3, 0.6), (3, 0), (3, 0.9999), (25, 0.7)])
def test_twin_of_a_girg_is_close(variant, beta, temperature):
    twin = fit_twin(Recipe("girg", 2000, 10, beta, temperature).sample(), variant)
    assert twin.errors.size("heterogeneity_error") <= 0.05
    assert twin.errors.size("locality_error") <= (0.035 if variant == "distances" else 0.02)
    assert twin.errors.size("n_error") <= 0.03
    assert twin.errors.size("degree_error") <= 0.03
    assert twin.reached


def test_power_law_twin_recovers_the_parameters():
    draft = fit_twin(Recipe("girg", 5000, 10, 2.8, 0.7).sample(), "power-law").draft
    assert draft.beta == pytest.approx(2.8, abs=0.1)
    assert draft.temperature == pytest.approx(0.7, abs=0.04)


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
    twin = fit_twin(graph, "degrees")
    assert twin.reached
    assert (twin.draft.beta, twin.graph.n) == (None, graph.n)
    assert abs(twin.errors.degree_error) < 0.03
    assert not fit_twin(graph, "power_law").reached


@pytest.mark.parametrize(
    "shape",
    [nx.grid_2d_graph(6, 150), nx.grid_graph([7, 7, 40]), nx.connected_watts_strogatz_graph(1500, 8, 0.05, seed=1)],
    ids=["strip", "beam", "small world"],
)
def test_distances_are_kept_where_locality_alone_misses_them(shape):
    graph = from_networkx(shape)
    assert fit_twin(graph, "degrees").errors.size("distance_error") > 0.1
    twin = fit_twin(graph, "distances")
    assert twin.reached
    achieved, wanted = (compute(each, "locality") for each in (twin.graph, graph))
    for part in ("degree_locality", "distance_locality"):
        assert achieved[part] == pytest.approx(wanted[part], abs=0.08)


def test_a_twin_of_overlapping_cliques_has_about_as_many_maximal_ones():
    rng = np.random.default_rng(1)
    papers = [range(70), range(40, 100), *(rng.choice(900, size) for size in rng.integers(2, 7, 500))]
    graph = graph_of(pair for authors in papers for pair in itertools.combinations(map(int, authors), 2))
    real, twin = (compute(each, "maximal_cliques")["maximal_cliques"] for each in (graph, fit_twin(graph).graph))
    assert real / 5 < twin < 5 * real


def test_the_parameters_of_an_earlier_model_guide_nothing():
    graph = from_networkx(nx.powerlaw_cluster_graph(200, 3, 0.5, seed=1))
    earlier = {"dimension": 3, "stretch": 90, "regularity": 0, "temperature": 0.1, "chung_lu_share": 0.5}
    earlier |= {"clumping": 0, "bipartiteness": 0, "mixing": 0.3}
    assert fit_twin(graph, scale=2, guide=earlier).graph.hash == fit_twin(graph, scale=2).graph.hash


def test_rewiring_keeps_every_degree_and_loses_the_locality():
    graph = Recipe("girg", 1000, 8, 2.6, 0).sample()
    twin = fit_twin(graph, "rewired")
    assert sorted(twin.graph.degrees) == sorted(graph.degrees)
    assert twin.errors.locality_error < -0.4


@pytest.mark.parametrize("shape", [nx.path_graph(2), nx.star_graph(30), nx.path_graph(50), nx.complete_graph(12)])
def test_only_the_variants_that_keep_locality_need_it(shape):
    graph = from_networkx(shape)
    for variant in ("size", "rewired"):
        twin = fit_twin(graph, variant)
        assert (twin.graph.n, twin.graph.m, twin.reached) == (graph.n, graph.m, True)
    with pytest.raises(NoTwin, match="tree or complete graph"):
        fit_twin(graph, "distances")


@pytest.mark.parametrize("scale", [0.2, 1.5, 3])
def test_scaling_keeps_the_distribution_of_the_degrees(scale):
    structure = Structure.of(Recipe("girg", 2000, 10, 3.5, 0.5).sample())
    scaled = structure.scaled(scale)
    assert scaled.n == round(scale * structure.n)
    assert scaled.avg_degree == pytest.approx(structure.avg_degree, rel=0.01)
    assert scaled.degrees.std() == pytest.approx(structure.degrees.std(), rel=0.05)


def test_wrong_calls_are_refused():
    wheel = from_networkx(nx.wheel_graph(30))
    with pytest.raises(UsageError, match="Did you mean degrees"):
        fit_twin(wheel, "degree")
    with pytest.raises(UsageError, match="by its name"):
        fit_twin(wheel, 3)
    with pytest.raises(NoTwin, match="fewer than 10 vertices"):
        fit_twin(wheel, scale=0.1)

import networkx as nx
import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.measures.distances.avg_distance import average_distance
from extval_db.measures.registry import builtin_measures, compute
from extval_db.measures.spec import Undefined
from tests.support import graph_of, random_graph, to_networkx

ESTIMATORS = ["weighted", "uncorrected", "uniform"]


def test_exact_value():
    for seed in range(80):
        graph = random_graph(seed)
        assert average_distance(graph) == pytest.approx(nx.average_shortest_path_length(to_networkx(graph)), rel=1e-12)


@pytest.mark.parametrize("n", [3, 10, 11])
def test_cycles(n):
    cycle = nx.cycle_graph(n)
    assert average_distance(graph_of(cycle.edges)) == pytest.approx(nx.average_shortest_path_length(cycle))


def test_auto_is_exact_up_to_2000_vertices_and_weighted_above():
    assert average_distance(graph_of(nx.path_graph(2000).edges)) == pytest.approx(2001 / 3, rel=1e-12)
    longer = graph_of(nx.path_graph(2001).edges)
    assert average_distance(longer) == average_distance(longer, "weighted") != average_distance(longer, "exact")


@pytest.mark.parametrize("method", ESTIMATORS)
def test_estimates_centre_on_the_exact_value_and_depend_on_the_seed_alone(method):
    graph = graph_of(nx.newman_watts_strogatz_graph(1500, 4, 0.05, seed=1).edges)
    estimates = [average_distance(graph, method, 200, seed) for seed in range(60)]
    assert np.mean(estimates) == pytest.approx(average_distance(graph, "exact"), rel=0.02)
    assert len(set(estimates)) > 40
    assert average_distance(graph_of(np.column_stack(graph.edges())), method, 200, 7) == estimates[7]


def test_the_correction_lowers_the_spread():
    graph = graph_of(nx.gnm_random_graph(1500, 6000, seed=1).edges)
    corrected, uncorrected = (
        np.std([average_distance(graph, method, 100, seed) for seed in range(30)]) for method in ESTIMATORS[:2]
    )
    assert corrected < uncorrected / 4


@pytest.mark.parametrize("method", ESTIMATORS[:2])
def test_a_sample_of_every_vertex_is_exact(method):
    graph = random_graph(3)
    assert average_distance(graph, method, 1000) == pytest.approx(average_distance(graph, "exact"), rel=1e-12)


@pytest.mark.parametrize("method", ESTIMATORS)
def test_one_sample_is_enough_for_a_value(method):
    assert all(0 < average_distance(random_graph(0), method, 1, seed) < 100 for seed in range(30))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"method": "wieghted"}, "Did you mean weighted"), ({"samples": 0}, "samples must"), ({"seed": -1}, "seed must")],
)
def test_bad_parameters_are_refused(arguments, message):
    with pytest.raises(UsageError, match=message):
        average_distance(random_graph(0), **arguments)


def test_locality_follows_the_distances_of_non_adjacent_pairs():
    checked = 0
    for seed in range(80):
        graph = random_graph(seed)
        distances = nx.floyd_warshall_numpy(to_networkx(graph))
        if graph.m < graph.n or distances.max() == 1:
            continue
        values, apart = compute(graph, "locality"), distances[distances > 1].mean()
        uncapped = 1 - (values["avg_detour"] - 2) / (apart - 2) if apart > 2 else 0
        assert values["distance_locality_uncapped"] == pytest.approx(uncapped)
        assert values["distance_locality"] == pytest.approx(max(uncapped, 0))
        assert values["locality"] == pytest.approx((values["degree_locality"] + max(uncapped, 0)) / 2)
        checked += 1
    assert checked > 50


@pytest.mark.parametrize(("shape", "reason"), [(nx.path_graph(5), "tree"), (nx.complete_graph(5), "complete")])
def test_locality_is_undefined(shape, reason):
    values = compute(graph_of(shape.edges), "locality")
    for column in builtin_measures()["locality"].columns:
        assert isinstance(values[column.name], Undefined)
        assert reason in values[column.name].reason


@pytest.mark.parametrize(
    "edges", [[*nx.star_graph(5000).edges, (1, 2)], nx.complete_bipartite_graph(2, 5000).edges], ids=["star", "no hub"]
)
def test_an_estimate_above_two_does_not_hide_diameter_two(edges):
    values = builtin_measures()["locality"].compute(
        graph_of(edges), degree_locality=0.5, avg_detour=2.0, avg_distance=2.01
    )
    assert values == {"distance_locality_uncapped": 0, "distance_locality": 0, "locality": 0.25}

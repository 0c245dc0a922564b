import csv

import networkx as nx
import numpy as np
import pytest

from extval_db.measures.distances import many_searches, periphery
from extval_db.measures.distances.breadth_first import layout_of
from extval_db.measures.distances.landmarks import uncovered_partners
from extval_db.measures.registry import builtin_measures, compute
from extval_db.readers import read_graph
from tests.measures.oracles import all_distances, slow_values
from tests.support import SHARED, graph_of, needs_shared, random_graph

TOPICS = ("sweeps", "ifub_hd", "ifub_4sweep")


def larger_graph(seed):
    """Big enough for several rounds of landmarks, and of shapes where the sweeps leave most vertices open."""
    rng = np.random.default_rng(seed)
    n = 2 * int(rng.integers(100, 400))
    if seed % 5 == 0:
        return graph_of(rng.integers(n, size=(int(n * rng.uniform(2, 12)), 2)))
    if seed % 5 == 1:
        return graph_of(nx.random_regular_graph(int(rng.integers(3, 7)), n, seed).edges)
    if seed % 5 == 2:
        return graph_of(nx.newman_watts_strogatz_graph(n, 2, rng.uniform(0, 0.05), seed).edges)
    if seed % 5 == 3:
        return graph_of(rng.integers(n // 2, size=(int(n**1.5 * rng.uniform(0.4, 0.9)), 2)))
    points = rng.random((n, 2))
    gaps = np.abs(points[:, None] - points)
    return graph_of(np.argwhere(np.minimum(gaps, 1 - gaps).max(axis=2) < 1.6 / n**0.5))


def test_small_graphs_match_the_plain_algorithms():
    for seed in range(400):
        graph = random_graph(seed)
        assert compute(graph, *TOPICS) == slow_values(graph), seed


@pytest.mark.parametrize("seed", range(40))
def test_larger_graphs_match_the_plain_algorithms(seed):
    graph = larger_graph(seed)
    assert compute(graph, *TOPICS) == slow_values(graph)


@pytest.mark.parametrize(
    "shape",
    [
        nx.path_graph(2),
        nx.path_graph(3),
        nx.complete_graph(40),
        nx.star_graph(700),
        nx.cycle_graph(300),
        nx.cycle_graph(301),
        nx.complete_bipartite_graph(3, 600),
        nx.convert_node_labels_to_integers(nx.hypercube_graph(8)),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(21, 23, periodic=True)),
        nx.lollipop_graph(30, 200),
    ],
    ids=str,
)
def test_special_shapes(shape):
    graph = graph_of(shape.edges)
    assert compute(graph, *TOPICS) == slow_values(graph)


@pytest.mark.parametrize("name", ["ifub_hd", "ifub_4sweep"])
def test_ifub_is_right_on_a_graph_that_has_not_computed_its_diameter(name):
    for make, seed in [(larger_graph, seed) for seed in range(15)] + [(random_graph, seed) for seed in range(200)]:
        graph = make(seed)
        expected = slow_values(graph)
        values = builtin_measures()[name].compute(graph, diameter=int(expected["diameter"]))
        assert values == {f"{name}_bfs": expected[f"{name}_bfs"]}, seed


def test_distances_beyond_sixteen_bits():
    n = 70_001
    cycle = np.column_stack([np.arange(n), (np.arange(n) + 1) % n])
    values = compute(graph_of(np.vstack([cycle, [[5, 7]]])), "ifub_hd")
    assert values["diameter"] == (n - 1) // 2


def test_diameter_two_is_decided_exactly():
    graphs = [random_graph(seed) for seed in range(200)] + [larger_graph(seed) for seed in range(3, 80, 5)]
    expected = [all_distances(graph).max() == 2 for graph in graphs]
    assert set(expected[200:]) == {True, False}
    assert [periphery.has_diameter_two(graph) for graph in graphs] == expected


@pytest.mark.parametrize("cost", [0, 10**6], ids=["bit-parallel", "one by one"])
@pytest.mark.parametrize("seed", range(10))
def test_many_searches(monkeypatch, seed, cost):
    monkeypatch.setattr(many_searches, "batch_cost", lambda layout: cost)
    graph, rng = larger_graph(seed), np.random.default_rng(seed)
    layout = layout_of(graph)
    distance = all_distances(graph)[np.ix_(layout.vertex, layout.vertex)]
    sources = rng.permutation(graph.n)[: graph.n if seed % 2 else rng.integers(1, graph.n)]
    watched, columns = rng.permutation(graph.n)[:50], int(rng.integers(len(sources) + 1))
    found = many_searches.search_from(layout, sources, watched, columns)
    assert np.array_equal(found.eccentricity, distance[sources].max(axis=1))
    assert np.array_equal(many_searches.search_from(layout, sources).distance_sum, distance[sources].sum(axis=1))
    assert np.array_equal(found.farthest, distance[sources].max(axis=0))
    assert np.array_equal(found.table, distance[np.ix_(watched, sources[:columns])])


@pytest.mark.parametrize("seed", range(10))
def test_landmarks_clear_exactly_the_vertices_whose_pairs_are_covered(seed):
    distance, rng = all_distances(larger_graph(seed)), np.random.default_rng(seed)
    table = np.ascontiguousarray(distance[:, rng.permutation(len(distance))[:32]], np.int16)
    worst = np.array([(row + table).min(axis=1).max() for row in table])
    limit, asked = int(np.median(worst)), np.flatnonzero(rng.random(len(table)) < 0.8)
    cleared = uncovered_partners(table, asked, limit, 10**6) == 0
    assert np.flatnonzero(cleared).tolist() == [v for v in asked if worst[v] <= limit]
    hurried = uncovered_partners(table, asked, limit, 8) == 0
    assert not (hurried & ~cleared).any()


@needs_shared
@pytest.mark.parametrize("file", ["erdos_renyi", "girg_square_b25_t0", "girg_square_b3.9_t0.88", "chung_lu_b2.1"])
def test_published_values(file):
    with (SHARED / "models" / "expected.csv").open() as lines:
        expected = next(row for row in csv.DictReader(lines) if row["file"] == f"{file}.txt.gz")
    graph = read_graph(SHARED / "models" / "files" / expected["file"]).graph
    counts = compute(graph, *TOPICS)
    assert counts == {name: int(expected[name]) for name in counts}
    values = compute(graph, "locality")
    assert values["avg_distance"] == pytest.approx(float(expected["avg_distance"]), rel=0.05)
    assert values["locality"] == pytest.approx(float(expected["locality"]), abs=0.005)

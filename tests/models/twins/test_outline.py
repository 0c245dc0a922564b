import collections
import itertools

import networkx as nx
import numpy as np
import pytest

from extval_db.measures.registry import compute
from extval_db.models import Recipe
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.sketch import outcome, sketched_outcome
from extval_db.models.twins.structure import Structure
from extval_db.models.twins.wiring.shaped_girg import Shape, ShapedGirg
from extval_db.models.twins.wiring.whole_cliques import clique_edges, whole_cliques
from tests.support import graph_of, random_graph, to_networkx


def with_trees_and_cliques(seed):
    """A random graph, with cliques that share two vertices with it, and trees."""
    graph, rng = nx.random_regular_graph(4, 200, seed=seed), np.random.default_rng(seed)
    for size, shared in zip([30, 14, 7, 5, 5, 4], itertools.count(0, 2)):
        members = [shared, shared + 1, *range(len(graph), len(graph) + size - 2)]
        graph.add_edges_from(itertools.combinations(members, 2))
    core = len(graph)
    graph.add_edges_from((0, leaf) for leaf in range(core + 150, core + 153))  # so that there is one hub
    for vertex in range(core, core + 150):
        graph.add_edge(vertex, int(rng.choice([*range(20, 60), *range(core, vertex)])))
    return graph_of(graph.edges)


def tree_layers(graph):
    """The oracle: how many vertices of each degree lie at each distance from the 2-core."""
    graph = to_networkx(graph)
    layers = list(nx.bfs_layers(graph, list(nx.k_core(graph, 2))))
    return [collections.Counter(graph.degree[vertex] for vertex in layer) for layer in layers[1:]]


@pytest.mark.parametrize("seed", range(40))
def test_whole_cliques_are_cliques_and_miss_none(seed):
    graph = random_graph(seed)
    plain = to_networkx(graph)
    triangles = np.array([nx.triangles(plain, vertex) for vertex in range(graph.n)])
    numbers = whole_cliques(graph, triangles, graph.degrees)
    pairs = {(u, v) for u, v in itertools.combinations(range(graph.n), 2) if numbers[u] == numbers[v]}
    assert sorted(zip(*clique_edges(numbers), strict=True)) == sorted(pairs)
    assert all(plain.has_edge(*pair) for pair in pairs)
    closed = {vertex: {vertex, *plain[vertex]} for vertex in plain}
    assert all(numbers[u] == numbers[v] for u, v in plain.edges if closed[u] == closed[v])
    whole = [members for members in closed.values() if all(members <= closed[vertex] for vertex in members)]
    assert np.bincount(numbers).max() >= max(map(len, whole), default=1)


@pytest.mark.parametrize("seed", range(3))
def test_a_hot_twin_still_has_the_trees_and_the_whole_cliques(seed):
    graph = with_trees_and_cliques(seed)
    twin = ShapedGirg(Outline.of(graph)).sample(Shape(temperature=0.9, chung_lu_share=0.5), seed)
    assert np.abs(twin.degrees - np.sort(graph.degrees)[::-1]).sum() <= 4
    assert tree_layers(twin) == tree_layers(graph)
    sizes = sorted(map(len, nx.find_cliques(to_networkx(twin))), reverse=True)
    assert sizes[:5] == [30, 14, 7, 5, 5]


@pytest.mark.parametrize("seed", range(3))
def test_the_numbering_of_the_network_does_not_reach_the_twin(seed):
    graph = with_trees_and_cliques(seed)
    numbers = np.random.default_rng(seed).permutation(graph.n)
    renumbered = graph_of(numbers[np.column_stack(graph.edges())].tolist())
    assert len({ShapedGirg(Outline.of(each)).sample(Shape(), 1).hash for each in (graph, renumbered)}) == 1


@pytest.mark.parametrize("aim", ["min", "max"])
def test_the_assortativity_is_kept(aim):
    plain, rng = nx.barabasi_albert_graph(500, 4, seed=1), np.random.default_rng(1)
    edges = list(plain.edges)
    for one, other in rng.integers(len(edges), size=(6000, 2)):
        a, b, c, d = sorted([*edges[one], *edges[other]], key=plain.degree)
        swapped = [(a, b), (c, d)] if aim == "max" else [(a, d), (b, c)]
        if len({a, b, c, d}) == 4 and not any(plain.has_edge(*edge) for edge in swapped):
            plain.remove_edges_from([edges[one], edges[other]])
            plain.add_edges_from(swapped)
            edges[one], edges[other] = swapped
    graph = graph_of(plain.edges)
    twin = ShapedGirg(Outline.of(graph)).sample(Shape(chung_lu_share=1), 1)
    wanted, achieved = (compute(each, "assortativity")["assortativity"] for each in (graph, twin))
    assert abs(wanted) > 0.15
    assert achieved == pytest.approx(wanted, abs=0.08)


@pytest.mark.parametrize("scale", [0.5, 1.7, 4])
def test_a_scaled_outline_has_as_many_more_trees_and_cliques(scale):
    graph = with_trees_and_cliques(1)
    outline, n = Outline.of(graph), round(scale * graph.n)
    scaled = outline.scaled(scale, n)
    twin = ShapedGirg(scaled).sample(Shape(temperature=0.5), 1)
    assert twin.n == n
    assert twin.m == pytest.approx(scale * graph.m, rel=0.15)
    assert (twin.degrees == 1).sum() == pytest.approx(scale * (graph.degrees == 1).sum(), rel=0.15)
    if scale == 4:
        assert (scaled.clique_sizes == 30).sum() == 4 * 30


@pytest.mark.parametrize("seed", range(60))
def test_any_graph_with_a_cycle_gives_a_connected_graph_with_all_vertices(seed):
    graph = random_graph(seed)
    if graph.m < graph.n:
        graph = graph_of([*to_networkx(graph).edges, *itertools.combinations([0, graph.n, graph.n + 1], 2)])
    outline, shape = Outline.of(graph), Shape(2, 1 + seed, seed % 3 / 2, seed % 4 / 4, bipartiteness=seed % 2)
    twin = ShapedGirg(outline).sample(shape, seed)
    assert twin.n == graph.n
    assert twin.m <= graph.m
    assert ShapedGirg(outline.scaled(2.5, 5 * graph.n // 2)).sample(shape, seed).n == 5 * graph.n // 2


@pytest.mark.parametrize(("beta", "temperature"), [(2.2, 0.5), (3, 0.9), (25, 0), (25, 0.6)])
def test_a_sketch_is_near_the_measured_values(beta, temperature):
    graph = Recipe("girg", 3000, 8, beta, temperature).sample()
    assert sketched_outcome(graph) == pytest.approx(outcome(Structure.of(graph)), abs=0.04)


def test_a_draw_that_runs_out_of_candidates_is_made_again_with_more():
    graph = Recipe("girg", 500, 40, beta=25, temperature=0).sample()
    assert ShapedGirg(Outline.of(graph)).sample(Shape(clumping=0.8), 1).m >= 0.995 * graph.m

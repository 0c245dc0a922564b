import networkx as nx
import pytest

from extval_db.measures.registry import compute
from extval_db.models.twins.wiring.fringe import swept_diameter, with_diameter
from tests.support import graph_of


def with_tails(seed):
    graph = nx.gnm_random_graph(600, 1000, seed=seed)
    nx.add_path(graph, [max(graph, key=graph.degree), *range(600, 612)])
    return graph_of(graph.edges)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", [-5, -1, 1, 6])
def test_the_diameter_changes_and_little_else(seed, change):
    graph = with_tails(seed)
    wanted = graph.to_igraph().diameter() + change
    moved = with_diameter(graph, wanted, seed)
    assert moved.to_igraph().diameter() == wanted
    assert moved.degrees.tolist() == graph.degrees.tolist()
    before, after = (compute(one, "avg_distance")["avg_distance"] for one in (graph, moved))
    assert after == pytest.approx(before, rel=0.06)


@pytest.mark.parametrize("shape", [nx.cycle_graph(80), nx.path_graph(80), nx.star_graph(80), nx.complete_graph(30)])
@pytest.mark.parametrize("wanted", [1, 200])
def test_a_graph_whose_degrees_fix_its_diameter_keeps_it(shape, wanted):
    graph = graph_of(shape.edges)
    moved = with_diameter(graph, wanted, 1)
    assert (moved.n, moved.m, swept_diameter(moved)) == (graph.n, graph.m, nx.diameter(shape))

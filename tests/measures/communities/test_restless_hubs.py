import random

import networkx as nx
import pytest
from hypothesis import given

from extval_db.measures.communities import louvain, restless_hubs
from extval_db.measures.registry import compute
from tests.measures.oracles import check
from tests.measures.strategies import graphs, seeded
from tests.support import graph_of


@pytest.fixture(params=[1e9, 0], ids=["to the end", "giving up"])
def at_once(monkeypatch, request):
    monkeypatch.setattr(louvain, "_MANY_SWEEPS", 1)
    monkeypatch.setattr(restless_hubs, "_FEWEST_EDGES", 0)
    monkeypatch.setattr(restless_hubs, "_FREE_PASSES", request.param)


@seeded
@given(graphs())
def test_sparse_sweeps_make_the_same_moves(at_once, graph):
    check("louvain", graph)
    check("louvain_standard", graph)


@pytest.mark.parametrize("hubs", [1, 2, 3])
def test_sparse_graphs_with_hubs(at_once, hubs):
    for shape in (nx.cycle_graph(150), nx.grid_2d_graph(12, 12), nx.random_labeled_tree(150, seed=1)):
        edges, n = list(nx.convert_node_labels_to_integers(shape).edges), len(shape)
        number = random.Random(hubs).sample(range(n + hubs), n + hubs)
        edges += [(n + hub, v) for hub in range(hubs) for v in range(hub * 20, n)]
        check("louvain", graph_of((number[u], number[v]) for u, v in edges))


def test_a_wheel_takes_few_passes_over_its_edges(monkeypatch):
    monkeypatch.setattr(restless_hubs, "_FEWEST_EDGES", 0)
    wheel, passes, sweep = graph_of(nx.wheel_graph(3000).edges), [], louvain._sweep
    monkeypatch.setattr(louvain, "_sweep", lambda *arguments: passes.append(1) or sweep(*arguments))
    count = compute(wheel, "louvain")["louvain_iterations"]
    assert len(passes) <= 128 < 1400 < count
    monkeypatch.setattr(louvain, "_MANY_SWEEPS", wheel.n**2)
    assert compute(wheel, "louvain") == {"louvain_iterations": count}

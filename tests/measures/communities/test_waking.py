import networkx as nx
import pytest
from hypothesis import given

from extval_db.measures.communities import louvain
from extval_db.measures.registry import compute
from tests.measures.oracles import check
from tests.measures.strategies import graphs, seeded
from tests.support import graph_of


@pytest.mark.parametrize("allowance", [3, 20, 10**9])
@seeded
@given(graph=graphs())
def test_any_mix_of_waking_and_drift_makes_the_same_moves(monkeypatch, allowance, graph):
    def always(search, sweep=louvain._Sweeps.sweep):
        moved = sweep(search)
        search._allowance = allowance
        search._rings = louvain._rings_of(search.cluster)
        return moved

    with monkeypatch.context() as patch:
        patch.setattr(louvain._Sweeps, "sweep", always)
        check("louvain", graph)
        check("louvain_standard", graph)


def test_on_a_random_graph_most_vertices_sleep_through_most_sweeps(monkeypatch):
    graph, results, sweep = graph_of(nx.gnm_random_graph(20_000, 100_000, 1).edges), [], louvain._sweep
    monkeypatch.setattr(louvain, "_sweep", lambda *arguments: results.append(sweep(*arguments)) or results[-1])
    [count] = compute(graph, "louvain").values()
    assert sum(offers for _, offers, _ in results) < graph.n * count / 3
    monkeypatch.setattr(louvain, "_WAKING_COST", 10**9)
    assert compute(graph, "louvain") == {"louvain_iterations": count}

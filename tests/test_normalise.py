import networkx as nx
import numpy as np
import pytest

from extval_db.errors import InputError
from extval_db.graph import Graph
from extval_db.normalise import normalise
from tests.support import graph_of, neighbours, random_graph


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_networkx(seed):
    rng = np.random.default_rng(seed)
    sources, targets = rng.integers(0, 30, (2, 10 + seed))
    simple = nx.Graph((u, v) for u, v in zip(sources.tolist(), targets.tolist(), strict=True) if u != v)
    component = sorted(max(nx.connected_components(simple), key=lambda part: (len(part), -min(part))))
    result = normalise(30, sources, targets)
    assert result.kept.tolist() == component
    assert neighbours(result.graph) == [sorted(component.index(w) for w in simple[v]) for v in component]
    assert result.loops_dropped == (sources == targets).sum()
    assert (
        result.input_edges == simple.number_of_edges() == len(sources) - result.loops_dropped - result.repeats_dropped
    )


def test_hash_ignores_edge_order_but_not_numbering():
    assert graph_of([(0, 1), (1, 2)]).hash == graph_of([(2, 1), (1, 0), (0, 1)]).hash != graph_of([(0, 1), (0, 2)]).hash


@pytest.mark.parametrize("seed", range(8))
def test_edges_rebuild_the_graph(seed):
    graph = random_graph(seed)
    assert Graph.from_sorted_edges(graph.n, *graph.edges()).hash == graph.hash
    assert graph.to_igraph().get_adjlist() == neighbours(graph)


@pytest.mark.parametrize(("edges", "cause"), [([(1, 1)], "self-loops"), ([(0, 5)], "outside"), ([(-1, 0)], "outside")])
def test_refuses(edges, cause):
    with pytest.raises(InputError, match=cause):
        normalise(3, *np.array(edges).T)

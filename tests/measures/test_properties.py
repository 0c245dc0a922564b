"""Each kernel against its oracle on generated graphs, by the route for small graphs and by that for large ones."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from extval_db.graph import Graph
from extval_db.measures.distances.breadth_first import layout_of
from extval_db.measures.distances.search import search_costs
from extval_db.measures.locality.cycles import labelled_tree
from extval_db.measures.locality.detour_edges import DetourEdges
from extval_db.measures.neighbourhoods.cores import peeling
from extval_db.measures.neighbourhoods.ranking import by_core, by_degree
from extval_db.measures.registry import compute
from tests.measures.oracles import ORACLES, all_distances, check, slow_costs, slow_values
from tests.measures.strategies import graphs, seeded
from tests.support import neighbours, to_networkx

pytestmark = pytest.mark.usefixtures("either_size")


@seeded
@given(graphs())
def test_neighbourhood_measures(graph):
    for name in ORACLES:
        check(name, graph)


@seeded
@given(graphs())
def test_distances_sweeps_and_ifub(graph):
    distances, layout = all_distances(graph), layout_of(graph)
    assert np.array_equal([layout.distances(slot)[layout.slot] for slot in layout.slot], distances)
    mean = {"avg_distance": distances.sum() / (graph.n * (graph.n - 1))}
    assert compute(graph, "sweeps", "ifub_hd", "ifub_4sweep", "avg_distance") == slow_values(graph) | mean


@seeded
@given(graphs(), st.integers(0), st.integers(0))
def test_search_costs(graph, s, t):
    assert search_costs(graph, s % graph.n, t % graph.n) == slow_costs(neighbours(graph), s % graph.n, t % graph.n)


@seeded
@given(graphs())
def test_peeling_gives_each_vertex_its_core_and_few_lower_neighbours(graph):
    order, cores = peeling(graph)
    assert dict(zip(order.tolist(), cores.tolist(), strict=True)) == nx.core_number(to_networkx(graph))
    indptr, _, split = by_core(graph)
    assert (split - indptr[:-1] <= cores).all()


@seeded
@given(graphs())
def test_one_search_stands_for_all_edges_on_the_same_cycles(graph):
    ranked = to_networkx(Graph(*by_degree(graph)[:2]))
    bridges = set(map(frozenset, nx.bridges(ranked)))
    _, parent, label = labelled_tree(graph)
    assert {frozenset((v, parent[v])) for v in range(1, graph.n) if not label[v]} == bridges
    classes = []
    for u, v, weight in zip(*DetourEdges.of(graph).picked(), strict=True):
        cut = set(map(frozenset, nx.bridges(nx.restricted_view(ranked, [], [(u, v)])))) - bridges
        assert weight == 1 + len(cut)
        classes += [frozenset((u, v)), *cut]
    bare = {frozenset(edge) for edge in ranked.edges if not nx.common_neighbors(ranked, *edge)} - bridges
    assert (len(classes), set(classes)) == (len(bare), bare)


@seeded
@given(graphs())
def test_edges_round_trip(graph):
    assert Graph.from_sorted_edges(graph.n, *graph.edges()).hash == graph.hash
    assert graph.to_igraph().get_adjlist() == neighbours(graph)

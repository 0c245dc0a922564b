"""Each of igraph's measures against networkx, or against what its algorithm guarantees."""

import dataclasses
import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given

from extval_db.measures.igraph_algorithms.dsatur import dsatur_coloring
from extval_db.measures.igraph_algorithms.label_propagation import propagated_labels
from extval_db.measures.igraph_algorithms.leiden import leiden_communities
from extval_db.measures.registry import builtin_measures, compute, paper_measures
from extval_db.measures.spec import Undefined
from tests.measures.strategies import graphs, seeded
from tests.support import graph_of, to_networkx

GROUP = [name for name, measure in builtin_measures().items() if measure.group == "igraph"]


def parts(labels):
    return list(nx.utils.groups(dict(enumerate(labels))).values())


@seeded
@given(graphs())
def test_assortativity(graph):
    value = compute(graph, "assortativity")["assortativity"]
    if nx.is_regular(to_networkx(graph)):
        assert value == Undefined("the graph is regular")
    else:
        assert value == pytest.approx(nx.degree_assortativity_coefficient(to_networkx(graph)), abs=1e-9)


@seeded
@given(graphs())
def test_largest_block(graph):
    assert compute(graph, "biconnected") == {
        "largest_block": max(map(len, nx.biconnected_components(to_networkx(graph))))
    }


@seeded
@given(graphs())
def test_hub_cut(graph):
    plain = to_networkx(graph)
    first, second = sorted(plain, key=lambda v: (-len(plain[v]), v))[:2]
    cut = nx.edge_connectivity(plain, first, second)
    assert compute(graph, "hub_cut") == {"hub_cut": cut, "hub_cut_relative": cut / len(plain[second])}


@seeded
@given(graphs())
def test_dsatur_colours_properly_and_greedily_and_two_colours_suffice_where_they_can(graph):
    plain, colors, values = to_networkx(graph), dsatur_coloring(graph), compute(graph, "dsatur")
    for v in plain:
        assert colors[v] == min(set(range(graph.n)) - {colors[w] for w in plain[v]})
    assert values["dsatur_colors"] == len(set(colors))
    assert (values["dsatur_colors"] == 2) == nx.is_bipartite(plain)
    assert values["dsatur_relative"] == len(set(colors)) / (1 + max(nx.core_number(plain).values()))


def test_dsatur_goes_by_saturation_and_not_by_degree():
    crown = [(2 * u, 2 * v + 1) for u in range(9) for v in range(9) if u != v]  # nine colours in order of degree
    assert compute(graph_of(crown), "dsatur")["dsatur_colors"] == 2


@seeded
@given(graphs())
def test_each_propagated_label_is_a_commonest_one_around_its_vertex(graph):
    plain, labels = to_networkx(graph), propagated_labels(graph, 0)
    for v in plain:
        around = Counter(labels[w] for w in plain[v])
        assert around[labels[v]] == max(around.values())
    [value] = compute(graph, "label_propagation").values()
    assert value == pytest.approx(nx.community.modularity(plain, parts(labels)), abs=1e-12)


@seeded
@given(graphs())
def test_leiden_s_communities_are_connected_and_about_as_good_as_louvain_s(graph):
    plain, found = to_networkx(graph), parts(leiden_communities(graph, 0))
    assert all(nx.is_connected(plain.subgraph(part)) for part in found)
    [value] = compute(graph, "leiden").values()
    assert value == pytest.approx(nx.community.modularity(plain, found), abs=1e-12)
    assert value > nx.community.modularity(plain, nx.community.louvain_communities(plain, seed=0)) - 0.05


@pytest.mark.parametrize("name", ["leiden", "label_propagation"])
def test_the_seed_alone_decides_and_python_s_generator_is_left_alone(name):
    graph, state = graph_of(nx.random_geometric_graph(400, 0.08, seed=1).edges), random.getstate()
    first, again, other = (builtin_measures()[name].compute(graph, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert random.getstate() == state


def test_the_group_is_no_part_of_the_paper():
    assert len(GROUP) >= 6
    assert not set(GROUP) & set(paper_measures())


def test_on_a_large_graph_the_group_runs_only_when_it_is_named(catalog, monkeypatch, caplog):
    for name in GROUP:
        monkeypatch.setitem(
            builtin_measures(), name, dataclasses.replace(builtin_measures()[name], default_edge_limit=9)
        )
    catalog.add(nx.cycle_graph(9), "small")
    catalog.add(nx.cycle_graph(10), "large")

    def planned(*measures):
        return {row["name"] for row in catalog.run(*measures, dry_run=True) if row["measure"] in GROUP}

    with caplog.at_level("INFO", "extval_db"):
        assert (planned(), planned("igraph")) == ({"small"}, {"small", "large"})
    assert f"Leaving out {len(GROUP)} jobs on large graphs" in caplog.text
    missing = {row["measure"]: row["missing"] for row in catalog.status()}
    assert (missing["leiden"], missing["search"]) == (1, 2)
    notes = {row["column"]: row["note"] for row in catalog.show("large")}
    assert notes["assortativity"] == "above 9 edges, computed only when it is named"

import itertools

import networkx as nx
import numpy as np
import pytest

from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.intake import duplicates
from extval_db.intake.canonical_forms import canonical_digest, colour_digest
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.processes.worker import CallFailed
from tests.support import graph_of, random_graph, to_networkx


def shuffled(graph, seed):
    return nx.relabel_nodes(graph, dict(enumerate(np.random.default_rng(seed).permutation(len(graph)).tolist())))


def edge_list(graph):
    return len(graph), *graph_of(graph.edges).edges()


@pytest.fixture
def cubic(catalog):
    """Eight cubic graphs and a copy of the third, none of them compared yet."""
    graphs = [nx.random_regular_graph(3, 100, seed) for seed in range(8)]
    graphs.append(shuffled(graphs[2], 0))
    with catalog.writing() as connection:
        add_entries(connection, [Entry(graph_of(graph.edges), f"cubic{at}") for at, graph in enumerate(graphs)])
    return catalog


@pytest.fixture
def forms(monkeypatch):
    """The names of the graphs whose canonical form was asked for."""
    asked, form = [], DuplicateFinder._form
    monkeypatch.setattr(DuplicateFinder, "_form", lambda self, graph: asked.append(graph["name"]) or form(self, graph))
    return asked


def test_duplicates_need_more_than_equal_degrees(catalog):
    prism, bipartite = nx.circular_ladder_graph(3), nx.complete_bipartite_graph(3, 3)
    graphs = {"prism": prism, "k33": bipartite, "copy": shuffled(prism, 1)}
    assert [catalog.add(graph, name)["status"] for name, graph in graphs.items()] == ["added", "added", "duplicate"]
    assert catalog.list().column("duplicate_of") == [None, None, "prism"]


def test_all_small_graphs_have_forms_of_their_own():
    graphs = [graph for graph in nx.graph_atlas_g() if 1 < len(graph) <= 6 and nx.is_connected(graph)]
    digests = [canonical_digest(*edge_list(graph)) for graph in graphs]
    assert len(set(digests)) == len(graphs) == 142
    assert digests == [canonical_digest(*edge_list(shuffled(graph, 3))) for graph in graphs]


@pytest.mark.parametrize("seed", range(24))
def test_forms_agree_with_networkx(seed):
    first = to_networkx(random_graph(seed, max_n=12))
    second = first.copy()
    if seed % 2 and nx.density(first) < 0.8:
        nx.connected_double_edge_swap(second, 2, seed=seed)
    one, other = edge_list(first), edge_list(shuffled(second, seed))
    assert (canonical_digest(*one) == canonical_digest(*other)) == nx.is_isomorphic(first, second)
    assert colour_digest(*one) == colour_digest(*edge_list(shuffled(first, seed)))


def test_each_form_is_found_once_with_progress(cubic, forms):
    shown = []
    with DuplicateFinder(cubic, progress=lambda share, text: shown.append(text)) as finder:
        assert list(finder.link().values()) == ["cubic2"]
    assert "looking for copies: cubic8" in shown
    assert cubic.add(nx.random_regular_graph(3, 100, 99), "later")["status"] == "added"
    assert forms == [*(f"cubic{at}" for at in range(9)), "later"]
    assert len(cubic.check()) == 0


def test_an_interrupted_search_goes_on_where_it_stopped(cubic, forms):
    def interrupt(share, text):
        if len(forms) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), DuplicateFinder(cubic, progress=interrupt) as finder:
        finder.link()
    with DuplicateFinder(cubic) as finder:
        assert list(finder.link().values()) == ["cubic2"]
    assert forms == [f"cubic{at}" for at in range(9)]


def test_forms_of_another_igraph_are_found_anew(cubic, monkeypatch):
    with DuplicateFinder(cubic) as finder:
        finder.link()
    cubic.sql("UPDATE graphs SET canonical_digest = 'bliss-0.1:' || id", write=True)
    assert cubic.add(shuffled(nx.random_regular_graph(3, 100, 5), 1), "later")["status"] == "duplicate"


def test_an_undecided_graph_stays_in_the_study_and_is_not_tried_again(cubic, forms, monkeypatch, caplog):
    class TooSlow:
        alive = True

        def call(self, function, *arguments, timeout=None, memory=None):
            if timeout:
                raise CallFailed("timeout", "stopped")

        def close(self):
            pass

    monkeypatch.setattr(duplicates, "WorkerProcess", TooSlow)
    assert cubic.add(nx.random_regular_graph(3, 100, 98), "next")["status"] == "added"
    cubic.add(nx.random_regular_graph(3, 100, 99), "last")
    assert "cubic8 and cubic0 may be isomorphic" in caplog.text
    assert all(cubic.list().column("in_study"))
    assert all(first != second for first, second in itertools.combinations(forms, 2))

import networkx as nx
import pytest

from extval_db.catalog.graphs.edges import load_many
from extval_db.measures.registry import paper_measures
from extval_db.runner.job import StoredGraph
from extval_db.runner.measuring.bundle import Bundle
from extval_db.runner.measuring.job import BuiltInJob
from extval_db.runner.worker import LocalWorker
from tests.support import random_graph


@pytest.fixture
def performed(monkeypatch):
    """The labels of the jobs that reach a worker."""
    labels, run = [], LocalWorker.run

    def watched(worker, job, packed):
        labels.append(job.label)
        return run(worker, job, packed)

    monkeypatch.setattr(LocalWorker, "run", watched)
    monkeypatch.setattr("extval_db.runner.measuring.bundle._LEAST_SECONDS", 60)
    return labels


def test_a_small_graph_is_loaded_and_sent_once_for_all_rounds(filled, performed, monkeypatch):
    loaded = []

    def load(connection, graphs):
        loaded.extend(graphs)
        return load_many(connection, graphs)

    monkeypatch.setattr("extval_db.runner.job_queue._EDGES_PER_LOAD", 1)
    monkeypatch.setattr("extval_db.runner.job_queue.load_many", load)
    rows = filled.run(paper_measures(), jobs=1)
    assert len(rows) == 3 * len(paper_measures())
    assert min(rows.column("seconds")) > 0
    assert (performed, len(loaded)) == (["measures"] * 3, 3)


def test_the_jobs_of_a_stopped_bundle_run_alone_with_the_same_values(filled, performed, monkeypatch):
    measures = ["coloring", "maximal_cliques"]
    filled.run(measures, names="g0", jobs=1)
    performed.clear()
    monkeypatch.setattr("extval_db.runner.measuring.bundle._LEAST_SECONDS", 1e-9)
    monkeypatch.setattr("extval_db.runner.measuring.bundle._EDGES_PER_SECOND", 1e18)
    rows = filled.run(measures, names="g0", again=True, jobs=1)
    assert performed == ["measures", "clique_number", "coloring", "maximal_cliques"]
    assert set(rows.column("status")) == {"ok"}
    assert not any(rows.column("differs"))


def test_one_hard_graph_ends_the_tries_at_later_rounds(catalog, performed):
    for n in (400, 410):  # the search for their largest cliques would take years
        catalog.add(nx.gnp_random_graph(n, 0.9, seed=1), f"dense{n}")
    rows = catalog.run(["heterogeneity", "clique_number"], timeout=0.2, jobs=1)
    assert rows.column("status") == ["ok", "ok", "timeout", "timeout"]
    assert performed == ["measures", "heterogeneity", "clique_number", "clique_number"]


def test_a_bundle_leaves_out_a_measure_that_fails_and_those_that_need_it():
    graph = random_graph(0)
    stored = StoredGraph("g", graph.hash, graph.n, graph.m)
    parameters = {"clique_number": {"unknown": 1}, "coloring": {}, "degeneracy": {}}
    bundle = Bundle(stored, [BuiltInJob(stored, *job) for job in parameters.items()])
    assert list(bundle.run(graph)) == ["degeneracy"]

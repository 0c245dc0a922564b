import dataclasses
import math
import subprocess
import sys
import weakref

import networkx as nx
import pytest

from extval_db import Graph, Undefined, UsageError, compute
from extval_db.catalog.graphs.edges import load_many
from extval_db.measures.handed import extras_needed
from extval_db.measures.registry import builtin_measures
from tests.support import random_graph


def jobs(rows):
    return {(row["name"], row["measure"]) for row in rows}


def test_only_what_is_missing_is_computed(filled, monkeypatch):
    plain = [name for name, measure in builtin_measures().items() if not extras_needed(measure)]
    assert len(filled.run(dry_run=True)) == len(filled.run(jobs=1)) == 3 * len(plain)
    for row in filled.list():
        direct = compute(filled.graph(row["name"]))
        assert {key: row[key] for key in direct} == {
            key: None if isinstance(value, Undefined) else value for key, value in direct.items()
        }
        assert row["bibfs_exponent"] == pytest.approx(math.log(row["bibfs_cost"], row["m"]))
        assert row["coloring_exponent"] == pytest.approx(math.log(max(row["coloring_kernel"], 1), row["n"]))
        assert row["cliques_relative"] == row["maximal_cliques"] / row["m"]
    assert not filled.run()

    filled.add(random_graph(3), "g3")
    assert jobs(filled.run(jobs=1)) == {("g3", name) for name in plain}

    detour = builtin_measures()["detour"]
    monkeypatch.setitem(builtin_measures(), "detour", dataclasses.replace(detour, version=detour.version + 1))
    assert {row["measure"] for row in filled.status() if row["missing"]} == {"detour", "locality"}
    assert jobs(filled.run(jobs=1)) == {(f"g{at}", name) for at in range(4) for name in ("detour", "locality")}
    assert len(filled.sql("FROM results")) == 4 * len(plain)


def test_cheap_measures_of_all_graphs_come_first(filled):
    order = filled.run(["heterogeneity", "maximal_cliques"], dry_run=True).column("measure")
    assert order == ["heterogeneity"] * 3 + ["maximal_cliques"] * 3


def test_a_dense_graph_waits_with_its_expensive_measures_and_an_easy_one_does_not(catalog):
    catalog.add(nx.complete_graph(70), "dense")
    catalog.add(nx.cycle_graph(3000), "ring")
    order = catalog.run(["heterogeneity", "clique_number"], dry_run=True).column("name")
    assert order == ["dense", "ring", "ring", "dense"]


def test_a_worker_does_without_duckdb():
    code = "import sys, extval_db.runner.in_worker, extval_db.runner.measuring.job; sys.exit('duckdb' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_undefined_values_are_null_with_a_reason(catalog):
    catalog.add(nx.path_graph(5), "path")
    catalog.run("locality")
    notes = {row["column"]: row["note"] for row in catalog.show("path") if row["value"] is None}
    assert "tree" in notes["locality"]
    assert notes["coloring_exponent"] == "not computed yet"


def test_a_time_out_costs_one_value_and_is_retried_only_on_request(catalog):
    catalog.add(nx.gnp_random_graph(400, 0.9, seed=1), "dense")
    assert catalog.run("weak_closure", timeout=None).column("status") == ["ok"]
    rows = catalog.run("coloring", timeout=0.2, jobs=1)  # the search would take years
    assert [row[1:3] for row in rows.tuples] == [("clique_number", "timeout"), ("coloring", "timeout")]

    def planned(**limits):
        return catalog.run("coloring", dry_run=True, **limits).column("measure")

    assert planned(timeout=0.2) == planned(timeout=0.1) == []
    assert (
        planned(timeout=3) == planned(timeout=None) == planned(timeout=0.1, retry=True) == ["clique_number", "coloring"]
    )


def test_parameters_are_kept_and_earlier_results_come_back(filled):
    filled.run("avg_distance", jobs=1)
    exact = filled.list().column("avg_distance")
    assert len(filled.run("avg_distance", parameters={"avg_distance.method": "uniform"}, jobs=1)) == 3
    assert not filled.run("avg_distance")
    assert filled.list().column("avg_distance") != exact
    assert not filled.run("avg_distance", parameters={"avg_distance.method": "auto"})
    assert filled.list().column("avg_distance") == exact


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"measures": "diamter"}, "diameter"),
        ({"names": "g9"}, "g0"),
        ({"timeout": 0}, "positive"),
        ({"timeout": "1"}, "positive"),
        ({"jobs": 1.5}, "whole number"),
        ({"where": 1}, "text"),
        ({"parameters": ["a=1"]}, "dict"),
        ({"scheduler": 8786}, "address"),
        ({"memory": "much"}, "size"),
        ({"parameters": {"avg_distance.samples": "many"}}, "400"),
        ({"parameters": {"avg_distance.method": "guess"}}, "weighted"),
    ],
)
def test_wrong_calls(filled, call, message):
    with pytest.raises(UsageError, match=message):
        filled.run(**call)


@pytest.mark.parametrize(("workers", "most_held"), [(1, 2), (2, 4)])  # those at work or just done, and the next
def test_graphs_are_loaded_as_they_are_needed(filled, monkeypatch, workers, most_held):
    held, most = weakref.WeakValueDictionary(), []

    def load(connection, graphs):
        loaded = load_many(connection, graphs)
        held.update({graph_id: edges[1] for graph_id, edges in loaded.items()})
        most.append(len(held))
        return loaded

    for seed in range(3, 8):
        filled.add(random_graph(seed), f"g{seed}")
    monkeypatch.setattr("extval_db.runner.job_queue._EDGES_PER_LOAD", 1)
    monkeypatch.setattr("extval_db.runner.job_queue.load_many", load)
    assert len(filled.run("heterogeneity", jobs=workers)) == len(most) == 8
    assert max(most) <= most_held


def test_graphs_that_share_a_query_keep_their_own_edges(filled):
    filled.generate("er", n=5000, degree=10)
    filled.sql("CREATE OR REPLACE TABLE edges AS FROM edges ORDER BY hash(source, target)", write=True)
    with filled.reading() as connection:
        graphs = connection.execute("SELECT id, n, m FROM graphs WHERE id != 2").fetchall()
        loaded = load_many(connection, graphs)
    hashes = {row["graph_id"]: row["hash"] for row in filled.list("graph_id != 2")}
    assert {graph_id: Graph.from_sorted_edges(*edges).hash for graph_id, edges in loaded.items()} == hashes


def test_a_run_with_nothing_to_do_imports_nothing_heavy(filled, tmp_path):
    filled.run("heterogeneity", jobs=1)
    command = [sys.executable, "-X", "importtime", "-m", "extval_db", "run", "--measure", "heterogeneity"]
    lines = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr.splitlines()
    assert "Nothing to compute." in lines
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "duckdb" in imported
    assert not imported & {"numba", "scipy", "igraph", "altair", "textual", "distributed", "pandas"}


def test_again_repeats_what_is_stored_and_adds_only_what_is_named(filled):
    filled.run("degeneracy", names="g0", jobs=1)
    assert jobs(filled.run(again=True, dry_run=True)) == {("g0", "degeneracy")}
    assert len(filled.run("degeneracy", again=True, dry_run=True)) == 3

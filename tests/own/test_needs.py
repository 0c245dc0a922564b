"""What own measures get: fair numbers, and the weights, directions and sides that they need."""

import dataclasses
import gzip
import shutil
import sys

import networkx as nx
import numpy as np
import pytest

import extval_db
from extval_db import ReadOptions, UsageError
from extval_db.analysis.study import Study
from extval_db.handover import HandOver
from tests.support import ROOT, add_network, random_network

SCRIPT = """
import numpy as np

def total(graph):
    return sum(graph.es["weight"])

def from_arrays(indptr, indices, data, sides):
    return {"entries": len(indices), "total": data.sum(), "right": sides.sum()}

def slope(indptr, indices):
    return np.corrcoef(np.arange(len(indptr) - 1), np.diff(indptr))[0, 1]
"""
WEIGHTED, ALL_THREE = random_network(1), random_network(7)


@pytest.fixture
def script(tmp_path):
    (tmp_path / "mine.py").write_text(SCRIPT)
    return tmp_path / "mine.py"


@pytest.fixture
def mixed(catalog):
    doubled = dataclasses.replace(WEIGHTED.extras, weights=2 * WEIGHTED.extras.weights)
    add_network(catalog, "plain", HandOver(WEIGHTED.graph))
    add_network(catalog, "once", WEIGHTED)
    add_network(catalog, "twice", HandOver(WEIGHTED.graph, doubled))
    add_network(catalog, "all", ALL_THREE)
    return catalog


def column(catalog, name):
    return dict(catalog.list(columns=f"name, {name}").tuples)


def test_a_result_belongs_to_what_its_measure_needs(mixed, script, tmp_path):
    mixed.add_measure(f"{script}:total", needs="weights")
    mixed.add_measure(f"{script}:from_arrays", needs="sides,weights,directions")
    mixed.add_measure(f"{script}:slope")
    done = mixed.run(["total", "from_arrays", "slope"], jobs=1)
    once, smaller = WEIGHTED.extras.weights.sum(), ALL_THREE.extras.only(["weights"]).weights.sum()
    assert column(mixed, "total") == {"plain": None, "once": once, "twice": 2 * once, "all": smaller}
    [row] = mixed.list(names="all", columns="from_arrays_entries, from_arrays_total, from_arrays_right").tuples
    assert row == (len(ALL_THREE.pairs[0]), ALL_THREE.extras.weights.sum(), ALL_THREE.extras.sides.sum())
    said = {(row["name"], row["measure"]): (row["status"], row["message"]) for row in done}
    assert said["plain", "total"] == ("undefined", "it has no weights")
    assert said["once", "from_arrays"] == ("undefined", "it is undirected, and it has no sides")
    assert done.column("measure").count("slope") == 2
    assert None not in column(mixed, "slope").values()
    assert not mixed.run(["total", "from_arrays", "slope"], dry_run=True)
    other = extval_db.open(tmp_path / "other.duckdb")
    other.merge(mixed.path)
    assert column(other, "total") == column(mixed, "total")


def test_a_program_gets_whole_weights_and_their_scale(mixed):
    adding = "awk -v scale={scale} '$1 == \"a\" { sum += $4 } END { print sum / scale / 2 }' {graph}"
    mixed.add_command("length", adding, graph_format="dimacs", needs="weights")
    below_zero = dataclasses.replace(WEIGHTED.extras, weights=WEIGHTED.extras.weights - 5)
    add_network(mixed, "signed", HandOver(WEIGHTED.graph, below_zero))
    mixed.add_command("cut", "wc -l {graph}", graph_format="metis", needs="weights", timed=True)
    mixed.run("length", jobs=1)
    assert column(mixed, "length")["once"] == WEIGHTED.extras.weights.sum()
    assert column(mixed, "length")["signed"] == below_zero.weights.sum()
    [refused] = mixed.run("cut", names="signed", jobs=1)
    assert (refused["status"], refused["message"]) == ("undefined", "in the format metis, weights must be positive")


def test_needs_that_cannot_be_met_are_refused_at_once(catalog, script):
    with pytest.raises(UsageError, match="metis cannot hold directions"):
        catalog.add_command("walk", [sys.executable, "{graph}"], graph_format="metis", needs="directions")
    with pytest.raises(UsageError, match="Did you mean weights"):
        catalog.add_measure(f"{script}:total", needs="weight")
    with pytest.raises(UsageError, match="indptr, indices, weights"):
        catalog.add_measure(f"{script}:slope", needs="weights")


def test_twins_and_model_graphs_are_numbered_fairly_for_measures_and_export(catalog, script, tmp_path):
    grown = nx.barabasi_albert_graph(400, 3, seed=1)
    catalog.add([(399 - u, 399 - v) for u, v in grown.edges], "hubs-last")
    [twin] = catalog.twin(variant="rewired", jobs=1).column("name")
    [model] = catalog.generate("chung_lu", n=400, beta=2.5, jobs=1).column("name")
    catalog.add_measure(f"{script}:slope")
    catalog.add_measure(f"{script}:slope", name="shuffled", shuffle=True, seeds=3)
    catalog.run(["slope", "shuffled"], jobs=1)
    slopes = column(catalog, "slope")
    assert slopes[twin] == slopes["hubs-last"] > 0.4
    assert abs(slopes[model]) < 0.15
    by_seed = catalog.sql("SELECT value FROM seed_values WHERE measure = 'shuffled'").column("value")
    assert len(set(by_seed)) == 9
    assert np.abs(by_seed).max() < 0.2
    for format in ("edgelist", "metis"):
        catalog.export(tmp_path / "twin", twin, format=format)
        assert extval_db.read_graph(tmp_path / "twin").graph.hash == catalog.hand_over(twin).graph.hash
    assert catalog.hand_over(twin).graph.degrees.tolist() == catalog.graph("hubs-last").degrees.tolist()


def test_earlier_results_on_generated_graphs_are_due_again_but_stay_stored(catalog):
    with gzip.open(ROOT / "tests/released/format-2.duckdb.gz") as packed, catalog.path.open("wb") as file:
        shutil.copyfileobj(packed, file)
    counts = catalog.sql("""
        SELECT kind = 'real' OR coalesce(definition ->> '$.origin.kind', 'imported') = 'imported' AS stays,
            count(*) AS stored, count(results.status) AS shown
        FROM jobs JOIN measures ON measures.name = jobs.measure AND measures.signature = jobs.signature
        JOIN first_names USING (graph_id) LEFT JOIN results USING (network_id, measure)
        GROUP BY ALL ORDER BY stays
    """)
    due, staying = counts
    assert due["stored"] > due["shown"] == 0
    assert staying["stored"] == staying["shown"]
    [name, *_] = catalog.list("kind != 'real' AND greedy_colors IS NOT NULL").column("name")
    snapshot = Study(catalog).snapshot
    assert snapshot.columns["greedy_colors"][snapshot.positions[name]] is None
    scored = catalog.sql("SELECT value, status FROM metric_values WHERE metric = 'greedy_colors' AND name = ?", [name])
    assert scored.tuples == [(None, "missing")]


def test_imported_values_of_two_weightings_stay_apart(catalog, tmp_path):
    def imported(text):
        (tmp_path / "runs.csv").write_text(f"name,steps\n{text}")
        catalog.import_measure(tmp_path / "runs.csv", name="solver")
        return sorted(catalog.sql("SELECT name, value FROM metric_values WHERE metric LIKE 'solver%'").tuples)

    add_network(catalog, "plain", HandOver(WEIGHTED.graph))
    imported("plain,1\n")
    add_network(catalog, "once", WEIGHTED)
    assert catalog.list(names="once", columns="solver").tuples == [(None,)]
    assert imported("once,2\n") == [("once", 2), ("plain", 1)]
    assert imported("plain,3\nonce,4\n") == [("once", 4), ("plain", 3)]


def test_an_imported_value_stays_when_its_network_gains_weights(catalog, tmp_path):
    (tmp_path / "a.txt").write_text("1 2 5\n2 3 7\n")
    (tmp_path / "b.wel").write_text("1 2 1\n2 3 2\n")
    catalog.ingest(tmp_path / "a.txt")
    catalog.import_measure([{"name": "a", "cut": 4}])
    catalog.ingest(tmp_path / "b.wel")
    assert catalog.ingest(tmp_path / "a.txt", options=ReadOptions(weight="3")).column("status") == ["extended"]
    assert catalog.sql("SELECT name, cut FROM networks ORDER BY name").tuples == [("a", 4), ("b", None)]


def test_a_merge_keeps_imported_values_with_their_weights(catalog, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    for one, name, network, cut in [(catalog, "plain", HandOver(WEIGHTED.graph), 1), (other, "once", WEIGHTED, 2)]:
        add_network(one, name, network)
        one.import_measure([{"name": name, "cut": cut}])
    for _ in range(2):
        assert "conflict" not in catalog.merge(other.path).column("status")
        assert catalog.sql("SELECT name, value FROM metric_values WHERE metric = 'cut' ORDER BY 2").tuples == [
            ("plain", 1),
            ("once", 2),
        ]


def test_a_cost_that_few_networks_can_have_is_scored_only_when_named(mixed):
    assert "hub_flow_relative" not in Study(mixed).metrics
    assert list(Study(mixed, "hub_flow").metrics) == ["hub_flow_relative"]

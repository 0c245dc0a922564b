"""Two networks on one graph, in a catalog whose network ids differ from its graph ids."""

import gzip
import shutil
from pathlib import Path

import duckdb
import networkx as nx
import pytest

import extval_db
from extval_db.catalog.graphs.storing import Entry, add_entries

SHOWN = "name, aliases, tags, hash, twin_of, degeneracy"


@pytest.fixture(scope="module")
def _planted(tmp_path_factory):
    catalog = extval_db.open(tmp_path_factory.mktemp("networks") / "extval.duckdb")
    catalog.add(nx.karate_club_graph(), "plain", tags="first")
    graph = catalog.graph("plain")
    with catalog.writing() as connection:
        add_entries(connection, [Entry(graph, name, stored_hash="other weights") for name in ("weighted", "alias")])
    catalog.add(nx.cycle_graph(30), "ring")
    catalog.tag("second", "alias")
    catalog.twin("weighted", variant="size", jobs=1)
    catalog.run("degeneracy", jobs=1)
    return catalog.path


@pytest.fixture
def pair(catalog, _planted):
    shutil.copy(_planted, catalog.path)
    return catalog


def shown(catalog):
    return catalog.list(columns=SHOWN, order_by="name").tuples


def behind_its_back(catalog, statement):
    with duckdb.connect(catalog.path) as plain:
        plain.execute(statement)


def test_each_has_its_own_row_and_they_share_results(pair):
    assert pair.list(columns="name, network_id, graph_id, aliases, tags, twin_of").tuples == [
        ("plain", 1, 1, [], ["first"], None),
        ("weighted", 2, 1, ["alias"], ["second"], None),
        ("ring", 3, 2, [], [], None),
        ("weighted-twin-size", 4, 3, [], [], "weighted"),
    ]
    results = "SELECT network_id, graph_id FROM results WHERE measure = 'degeneracy'"
    assert pair.sql(results).tuples == [(1, 1), (2, 1), (3, 2), (4, 3)]
    assert [row["ok"] for row in pair.status() if row["measure"] == "degeneracy"] == [3]
    assert {row["column"]: row["value"] for row in pair.show("alias")}["tags"] == ["second"]
    assert pair.graph("ring").n == 30
    assert pair.tag("second", ["plain", "ring"]).column("tags") == [["first", "second"], ["second"]]
    pair.tag("second", "plain", remove=True)
    assert pair.list("'second' IN tags").column("name") == ["weighted", "ring"]


def test_a_twin_is_of_a_network(pair):
    assert pair.sql("SELECT real_network_id, real_graph_id, network_id, graph_id FROM twins").tuples == [(2, 1, 4, 3)]
    assert pair.twin(["plain", "alias"], variant="size", dry_run=True).column("status") == ["missing", "unchanged"]
    pair.twin(["plain", "weighted"], variant="size", seed=2, jobs=1)
    assert pair.sql("SELECT twin_of FROM twins WHERE seed = 2").column("twin_of") == ["plain", "weighted"]


def test_a_graph_goes_with_its_last_network(pair):
    assert pair.remove("plain").column("name") == ["plain"]
    assert pair.list(names="alias", columns="name, tags, degeneracy").tuples == [("weighted", ["second"], 4)]
    assert len(pair.check()) == 0
    assert pair.remove("alias").column("name") == ["weighted", "weighted-twin-size"]
    for table in ("edges", "jobs", "stored_networks"):
        assert pair.sql(f"SELECT DISTINCT graph_id FROM {table}").tuples == [(2,)]
    assert len(pair.check()) == 0


def test_reclassifying_one_leaves_the_other(pair):
    pair.reclassify("theirs", "alias")
    assert pair.list("kind = 'real'").column("name") == ["plain", "ring"]


def test_merge_keeps_them_apart(pair, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    other.add(nx.cycle_graph(30), "ring")
    other.merge(pair.path)
    assert shown(other) == shown(pair)
    assert other.sql("SELECT twin_of, real_network_id FROM twins").tuples == [("weighted", 3)]
    assert set(other.merge(pair.path).column("status")) == {"unchanged"}
    assert len(other.check()) == 0


def test_a_rescue_keeps_them_apart(pair, tmp_path):
    right = shown(pair)
    behind_its_back(pair, "DELETE FROM stored_networks WHERE network_id = 2")
    findings = pair.check(rescue=tmp_path / "new.duckdb")
    assert [(row["status"], row["part"]) for row in findings] == [("damaged", "stored_networks")]
    assert shown(extval_db.open(tmp_path / "new.duckdb")) == right


def test_references_to_networks(pair, tmp_path):
    right = shown(pair)
    pair.sql("DELETE FROM stored_networks WHERE network_id = 3; INSERT INTO tags VALUES (1, 'x', 9)", write=True)
    findings = pair.check(rescue=tmp_path / "new.duckdb")
    assert {(row["name"], row["status"], row["part"]) for row in findings} == {
        ("ring", "damaged", "stored_networks"),
        (None, "lost", "tags"),
    }
    rescued = extval_db.open(tmp_path / "new.duckdb")
    assert shown(rescued) == right
    assert len(rescued.check()) == 0


def test_an_upgrade_vouches_for_no_earlier_damage(catalog, tmp_path):
    released = Path(__file__).parents[1] / "released" / "format-2.duckdb.gz"
    catalog.path.write_bytes(gzip.decompress(released.read_bytes()))
    whole = extval_db.open(shutil.copy(catalog.path, tmp_path / "whole.duckdb"))
    assert whole.sql("FROM networks WHERE network_id <> graph_id").tuples == []
    assert len(whole.check()) == 0
    behind_its_back(catalog, "UPDATE tags SET tag = 'synthetic'; UPDATE names SET source = '?' WHERE name = 'friends'")
    assert shown(catalog) != shown(whole)
    findings = catalog.check(rescue=tmp_path / "new.duckdb")
    assert {(row["status"], row["part"]) for row in findings} == {("damaged", "tags"), ("damaged", "names")}
    assert extval_db.open(tmp_path / "new.duckdb").list() == whole.list()

"""Directions, weights and sides in the catalog: ingesting again, two weightings, merging, checking and rescuing."""

import gzip

import duckdb
import pytest

from extval_db import Catalog, ReadOptions
from extval_db.catalog.graphs.storing import extras
from tests.support import ROOT

ROADS = "from,to,km,minutes\na,b,1,9\nb,a,2,9\nb,c,3,7\nc,d,4,5\nd,a,5,6\na,c,6,8\n"
BY_KM = ReadOptions(weight="km", directed=True)


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "roads.csv").write_text(ROADS)
    return tmp_path / "roads.csv"


@pytest.fixture
def store(tmp_path):
    return Catalog(tmp_path / "one.duckdb")


def networks(store):
    rows = store.sql("SELECT name, arcs, weighted FROM networks ORDER BY name")
    return [tuple(row.values()) for row in rows]


def test_ingesting_again_extends_the_network(store, roads):
    [first] = store.ingest(roads, tags="mine")
    assert "km or minutes could be a weight" in first["message"]
    assert "repeated" not in first["message"]
    assert store.ingest(roads, options=BY_KM, dry_run=True).column("status") == ["extended"]
    assert networks(store) == [("roads", None, False)]
    assert store.ingest(roads, options=ReadOptions(directed=True)).column("status") == ["extended"]
    [last] = store.ingest(roads, options=BY_KM)
    assert (last["name"], last["status"]) == ("roads", "extended")
    assert "kept 6 arcs and the weights in column km" in last["message"]
    assert store.ingest(roads).column("status") == ["unchanged"]
    assert networks(store) == [("roads", 6, True)]
    assert store.sql("SELECT network_id, tags FROM networks")[0] == {"network_id": 1, "tags": ["mine"]}
    assert any("kept 6 arcs" in row["note"] for row in store.show("roads") if row["column"] == "reading")
    assert not store.check()


@pytest.mark.parametrize("version", [1, 2])
def test_a_network_of_an_earlier_format_keeps_its_results_and_twins(version, tmp_path):
    path = tmp_path / "old.duckdb"
    path.write_bytes(gzip.decompress((ROOT / f"tests/released/format-{version}.duckdb.gz").read_bytes()))
    store = Catalog(path)
    name = store.sql(
        "SELECT name FROM networks WHERE kind = 'real' ORDER BY name IN (SELECT twin_of FROM networks) DESC"
    )[0]["name"]
    query = "SELECT name, twin_of, tags, n, diameter FROM networks ORDER BY name"
    before = store.sql(query).tuples
    triples = [(u, v, u + v) for u, v in zip(*store.graph(name).edges(), strict=True)]
    assert store.add(triples, name, weight=3)["status"] == "extended"
    assert store.sql("SELECT name FROM networks WHERE weighted").column("name") == [name]
    after = store.sql(query).tuples
    assert all(row in after for row in before)
    assert not store.check()


def test_aliases_part_when_their_weights_differ(store, roads, tmp_path):
    other, copy = tmp_path / "other.csv", tmp_path / "same.csv"
    other.write_text(ROADS.replace("c,d,4", "c,d,40"))
    copy.write_text(ROADS)
    assert store.ingest([roads, other, copy]).column("status") == ["added", "alias", "alias"]
    assert store.ingest([roads, other, copy], options=BY_KM).column("status") == ["extended"] * 3
    assert networks(store) == [("other", 6, True), ("roads", 6, True)]
    assert [extras(store, name).weights.sum() for name in ("roads", "same", "other")] == [21, 21, 57]
    assert store.sql("SELECT count(*) AS graphs FROM graphs")[0]["graphs"] == 1
    assert not store.check()


def test_two_weightings_are_two_networks(store, roads, tmp_path):
    store.ingest(roads, options=BY_KM)
    [second] = store.ingest(roads, options=ReadOptions(weight="minutes"))
    assert second["status"] == "added"
    assert "the graph of roads" in second["message"]
    assert [extras(store, name).weights.sum() for name in ("roads", second["name"])] == [21, 35]
    merged = Catalog(tmp_path / "merged.duckdb")
    merged.merge(store.path)
    assert networks(merged) == networks(store) == [("roads", 6, True), (second["name"], None, True)]


def test_a_file_that_lost_its_weights_is_a_new_version(store, roads):
    roads.write_text(ROADS.replace("minutes", "weight"))
    store.ingest(roads)
    roads.write_text(ROADS)
    assert "the source has changed" in store.ingest(roads)[0]["message"]
    assert networks(store) == [("roads", None, False), ("roads@1", None, True)]


def test_the_study_counts_a_graph_once(store):
    ring = [(v, (v + 1) % 30, v) for v in range(30)]
    store.add(ring, "rising", weight=3)
    store.add([(u, v, -weight) for u, v, weight in ring], "falling", weight=3)
    assert store.sql("SELECT name, in_study FROM networks").tuples == [("rising", True), ("falling", False)]


def test_weights_that_cannot_be_kept_are_told_of_although_nothing_changes(store, roads):
    store.ingest(roads)
    [again] = store.ingest(roads, options=ReadOptions(weight="km"))
    assert again["status"] == "unchanged"
    assert "`repeated`" in again["message"]


def test_a_rescue_keeps_whole_weights_and_the_graph_of_damaged_ones(store, roads, tmp_path):
    store.ingest(roads, options=BY_KM)
    store.ingest(roads, name="times", options=ReadOptions(weight="minutes"))
    with duckdb.connect(store.path) as connection:
        connection.execute("UPDATE arcs SET weight = 99 WHERE weight = 1")
    [finding] = store.check(rescue=tmp_path / "rescued.duckdb")
    assert (finding["name"], finding["status"], finding["part"]) == ("roads", "lost", "arcs")
    rescued = Catalog(tmp_path / "rescued.duckdb")
    assert networks(rescued) == [("roads", None, False), ("times", None, True)]
    assert rescued.ingest(roads, options=BY_KM).column("status") == ["extended"]
    assert not rescued.check()

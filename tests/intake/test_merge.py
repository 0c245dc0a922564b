import json

import duckdb

import extval_db
from extval_db.catalog.graphs.own_models import OwnModel, save_model
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.catalog.measures.shadowing import making_room
from extval_db.catalog.views import refresh_views
from extval_db.measures.spec import Column, Measure
from tests.catalog.damaging import format_1_copy
from tests.support import random_graph


def test_merge_joins_and_reports_conflicts(filled, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    other.add([("x", "y"), ("y", "z")], "g0", tags="theirs", collection="far")
    other.add(random_graph(1), "g1")
    other.add(random_graph(2), "second-name")
    other.generate("er", n=60, degree=4)
    other.run("degeneracy")
    filled.run("degeneracy", names="g1")
    right = filled.list(names="g1")[0]["degeneracy"]
    other.sql("UPDATE jobs SET counts = MAP {'degeneracy': 99} WHERE graph_id = 2", write=True)
    before = other.path.read_bytes()

    rows = filled.merge(other.path)
    assert [(row["name"], row["status"], row["results"]) for row in rows][:4] == [
        ("g0-2", "added", 1),
        ("g1", "unchanged", 0),
        ("g1", "conflict", None),
        ("second-name", "alias", 1),
    ]
    assert rows[2]["message"] == f"degeneracy is {right} here and 99 there"
    merged = {row["name"]: row for row in filled.list()}
    assert merged["g1"]["degeneracy"] == right
    assert [merged["g0-2"][key] for key in ("degeneracy", "tags", "collection")] == [1, ["theirs"], "far"]
    assert filled.labels("g0-2").tolist() == ["x", "y", "z"]
    assert filled.generate("er", n=60, degree=4).column("status") == ["unchanged"]
    assert filled.run("degeneracy", dry_run=True).column("name") == ["g0"]
    assert set(filled.merge(other.path).column("status")) == {"unchanged", "conflict"}
    assert other.path.read_bytes() == before


def test_other_parameters_are_a_conflict(filled, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    other.add(random_graph(0), "g0")
    other.run("search", parameters={"search.pairs": 5})
    assert [row["name"] for row in filled.merge(other.path) if row["status"] == "conflict"] == ["search"]
    assert filled.list(names="g0")[0]["bfs_cost"] is None


def test_twins_of_other_seeds_are_added(filled, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    other.merge(filled.path)
    fits = (
        "INSERT INTO twin_fits (graph_id, network_id, variant, seed, status) "
        "VALUES (1, 1, 'degrees', 1, ?), (1, 1, 'degrees', ?, 'ok')"
    )
    filled.sql(fits, ["timeout", 2], write=True)
    other.sql(fits, ["ok", 3], write=True)
    for _ in range(2):
        filled.merge(other.path)
        assert filled.sql("SELECT seed, status FROM twin_fits ORDER BY seed").tuples == [
            (1, "ok"),
            (2, "ok"),
            (3, "ok"),
        ]


def test_format_1_is_merged_and_stays_as_it_is(catalog, tmp_path):
    old = format_1_copy(tmp_path / "old.duckdb")
    before = old.read_bytes()
    assert set(catalog.merge(old).column("status")) <= {"added", "alias"}
    assert old.read_bytes() == before
    query = "SELECT name, hash, tags, aliases, duplicate_of, locality, diameter FROM networks ORDER BY name"
    assert catalog.sql(query) == extval_db.open(old).sql(query)
    assert len(catalog.check()) == 0


def test_of_a_damaged_catalog_the_whole_part_is_merged(filled, extval, tmp_path):
    with duckdb.connect(filled.path) as plain:
        plain.execute("DELETE FROM edges WHERE graph_id = 2 AND source = 0")
    done = extval("merge", filled.path, "--db", "new.duckdb", "-f", "json", status=1)
    assert {row["name"]: row["status"] for row in json.loads(done.stdout)} == {
        "g0": "added",
        "g1": "lost",
        "g2": "added",
    }
    assert "`extval check --db" in done.stderr
    assert extval_db.open(tmp_path / "new.duckdb").list().column("name") == ["g0", "g2"]


def test_own_models_and_a_measure_with_the_name_of_a_later_built_in_come_along(filled, tmp_path):
    origin = FunctionOrigin(str(tmp_path / "mine.py"), function="mine")
    column = Column("assortativity", "DOUBLE", "Mine")
    own = Measure("assortativity", 1, "Mine", (column,), compute=None, origin=origin.stored())
    with filled.writing() as connection:
        save_model(connection, OwnModel("mine", "", {}, [], origin))
        refresh_views(connection, making_room(stored_measures(connection), own) | {own.name: own})
    merged = extval_db.open(tmp_path / "merged.duckdb")
    assert set(merged.merge(filled.path).column("status")) == {"added"}
    assert merged.measures()["assortativity"].meaning == "Mine"
    assert merged.sql("SELECT name FROM own_models").column("name") == ["mine"]

import extval_db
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

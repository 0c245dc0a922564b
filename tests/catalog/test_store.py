import errno
import fcntl
import os
import subprocess
import sys

import duckdb
import numpy as np
import pytest

import extval_db
from extval_db import CatalogError, UsageError
from extval_db.catalog import store
from extval_db.catalog.migrations import latest_format


def test_reading_never_creates_a_catalog(catalog):
    for read in (catalog.list, catalog.status, catalog.run, lambda: catalog.sql("SELECT 1", write=True)):
        with pytest.raises(CatalogError, match="no catalog"):
            read()
    assert not list(catalog.path.parent.iterdir())


def test_plain_duckdb_reads_edges_and_views(filled):
    sources, targets = filled.graph("g1").edges()
    with duckdb.connect(filled.path, read_only=True) as plain:
        edges = plain.sql("SELECT e.source, target FROM edges e JOIN networks USING (graph_id) WHERE name = 'g1'")
        assert sorted(edges.fetchall()) == list(zip(sources.tolist(), targets.tolist(), strict=True))


def test_every_column_has_a_comment(filled):
    columns = filled.sql("SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal")
    assert len(columns) > 100
    assert [row for row in columns if not row["comment"]] == []


def test_newer_format_is_refused_untouched(filled):
    filled.sql(f"INSERT INTO format VALUES ({latest_format() + 1}, '99.0')", write=True)
    before = filled.path.read_bytes()
    for use in (lambda c: c.list(), lambda c: c.add([(0, 1)], "edge"), lambda c: c.run()):
        with pytest.raises(CatalogError, match=r"99\.0"):
            use(extval_db.open(filled.path))
    assert filled.path.read_bytes() == before


def test_other_files_are_refused_untouched(tmp_path):
    text, database = tmp_path / "notes.duckdb", tmp_path / "other.duckdb"
    text.write_text("not a database\n" * 1000)
    with duckdb.connect(database) as other:
        other.execute("CREATE TABLE accounts (id INTEGER)")
    for path in (text, database):
        before = path.read_bytes()
        with pytest.raises(CatalogError):
            extval_db.open(path).add([(0, 1)], "edge")
        assert path.read_bytes() == before


def test_a_held_file_is_named_and_waited_for(filled):
    program = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", program, filled.path], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        with pytest.raises(CatalogError, match="Another program"):
            extval_db.open(filled.path, wait=0.1).list()
        holder.stdin.close()
        assert len(filled.list()) == 3


def test_sql_is_read_only_unless_asked(filled):
    with pytest.raises(UsageError, match="write=True"):
        filled.sql("INSERT INTO tags VALUES (1, 'x', 1)")
    filled.sql("INSERT INTO tags VALUES (1, 'x', 1)", write=True)
    assert filled.list(columns="tags")[0] == {"tags": ["x"]}


@pytest.mark.parametrize("where", ["true); DELETE FROM graphs; SELECT (1", "localty > 1", "n >"])
def test_wrong_conditions_are_usage_errors(filled, where):
    with pytest.raises(UsageError):
        filled.remove(where=where)
    assert len(filled.list()) == 3


def test_a_syntax_error_quotes_the_condition(filled):
    with pytest.raises(UsageError, match="WHERE n >"):
        filled.list("n >")


def test_damaged_edges_never_reach_a_kernel(filled):
    filled.sql("UPDATE edges SET target = 1000000 WHERE graph_id = 1", write=True)
    with pytest.raises(CatalogError, match="damaged"):
        filled.graph("g0")


def test_study_set(catalog):
    def ring(n, step=1):
        return [(v * step % n, (v + 1) * step % n) for v in range(n)]

    catalog.add(ring(22), "sparse")
    catalog.add(ring(21), "density-one-tenth")
    catalog.add(ring(22, 3), "copy")
    catalog.add(ring(30)[1:], "tree")
    catalog.add(ring(31), "made", tags="synthetic")
    catalog.generate("er", n=300, degree=4)
    assert catalog.list("in_study").column("name") == ["sparse"]
    catalog.remove("sparse")
    assert catalog.list("in_study").column("name") == ["copy"]


def test_remove_leaves_nothing_behind(catalog):
    catalog.add([("a", "b"), ("b", "c")], "gone", tags="t")
    catalog.run("heterogeneity")
    assert catalog.remove("gone", dry_run=True).column("name") == catalog.remove("gone").column("name") == ["gone"]
    for table in ("graphs", "edges", "names", "labels", "tags", "jobs"):
        assert not catalog.sql(f"FROM {table}")


def test_tags_and_names_stay_text(catalog):
    name = "x'); DROP TABLE names; -- \"</script>"
    catalog.add(np.array([[0, 1]]), name)
    assert catalog.tag([name, "b"], name)[0] == {"name": name, "tags": ["b", name]}
    assert catalog.tag(name, name, remove=True)[0]["tags"] == ["b"]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOTSUP])
@pytest.mark.parametrize("names_the_cause", [True, False])
def test_a_file_system_without_locks_is_named_at_once(filled, tmp_path, monkeypatch, number, names_the_cause):
    def refuse_duckdb(path, *settings):
        cause = os.strerror(number) if names_the_cause else "Conflicting lock is held"
        raise duckdb.IOException(f'IO Error: Could not set lock on file "{path}": {cause}')

    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(duckdb, "connect", refuse_duckdb)
    monkeypatch.setattr(store, "attach", refuse_duckdb)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    old, new = extval_db.open(filled.path, wait=5), extval_db.open(tmp_path / "new.duckdb", wait=5)
    for use in (old.list, old.check, lambda: old.add([(0, 1)], "edge"), lambda: new.add([(0, 1)], "edge")):
        with pytest.raises(CatalogError, match="does not support file locks"):
            use()


WRONG_CALLS = {
    "list": [{"where": 3}, {"names": 3}, {"columns": [1]}, {"order_by": 1}, {"limit": "3"}, {"limit": -1}],
    "summary": [{"where": True}, {"where": "name = '\udcff'"}],
    "status": [{"where": ["n > 1"]}],
    "sql": [{"query": None}, {"query": "SELECT ?", "parameters": 3}, {"query": "SELECT 1", "write": "no"}],
    "preview": [{"query": 1}, {"query": "SELECT 1", "limit": None}, {"query": "SELECT 1", "stop": True}],
    "graph": [{"name": 0}],
    "labels": [{"name": ["g0"]}],
    "tag": [{"tags": 1, "names": "g0"}, {"tags": "\udcff", "names": "g0"}, {"tags": "x", "where": 1}],
    "remove": [{"names": [None]}, {"names": "g0", "dry_run": "yes"}],
    "merge": [{"other": None}, {"other": "x", "progress": True}],
    "export": [{"path": 1}, {"path": "x", "format": 1}],
    "check": [{"rescue": True}, {"deep": "no"}, {"sample": 0}, {"timeout": "long"}],
}


def test_a_wrong_type_is_a_usage_error(filled):
    for method, calls in WRONG_CALLS.items():
        for arguments in calls:
            with pytest.raises(UsageError):
                getattr(filled, method)(**arguments)
    assert len(filled.list()) == 3


def test_a_read_lets_go_of_the_file_and_may_hold_another_read(filled):
    with filled.reading() as outer:
        assert len(filled.list()) == 3
        assert outer.execute("SELECT count(*) FROM networks").fetchall() == [(3,)]
    with pytest.raises(UsageError):
        filled.list("no_such_column > 0")
    with duckdb.connect(filled.path) as writer:
        writer.execute("SELECT 1")
        with pytest.raises(CatalogError, match="its own DuckDB connection"):
            filled.list()
    filled.tag("later", "g0")
    assert filled.list("list_contains(tags, 'later')").column("name") == ["g0"]

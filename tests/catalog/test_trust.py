"""Nothing in someone else's catalog changes an answer, and no query writes over a catalog."""

import re
import shutil

import duckdb
import pytest

import extval_db
from extval_db import UsageError
from extval_db.catalog.sqltext import packaged
from extval_db.catalog.storage import schema
from extval_db.catalog.storage.overwriting import refuse_overwriting

EDITS = {
    "view": "CREATE OR REPLACE VIEW first_names AS SELECT * REPLACE ('forged' AS name) FROM names",
    "table in its place": "CREATE TABLE t AS SELECT * REPLACE ('forged' AS name) FROM names;"
    "DROP VIEW first_names; ALTER TABLE t RENAME TO first_names",
    "our macro": "CREATE OR REPLACE MACRO on_scale(value, log_floor) AS 0",
    "built-in function": "CREATE MACRO MEDIAN(x) AS max(x) + 1; CREATE MACRO duckdb_functions() AS TABLE SELECT 1",
}
QUESTION = "SELECT min(name), median(n), on_scale(7, NULL) FROM networks"


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_definition_is_found_and_changes_no_answer(single, edit):
    with duckdb.connect(single.path) as connection:
        connection.execute(EDITS[edit])
    assert set(single.check().column("part")) == {"views"}
    assert single.sql(QUESTION).tuples == [("ring", 5, 7)]
    assert not single.check()


def test_a_file_that_cannot_be_written_is_read_through_a_mended_copy(single):
    single.sql(f"{EDITS['view']}; {EDITS['built-in function']}", write=True)
    single.path.chmod(0o444)
    assert single.sql(QUESTION).tuples == [("ring", 5, 7)]
    assert single.check()


def test_a_sound_catalog_from_elsewhere_is_not_written(single, tmp_path, monkeypatch):
    single.sql("CREATE VIEW mine AS FROM networks; CREATE MACRO twice(x) AS 2 * x", write=True)
    monkeypatch.setenv("EXTVAL_CACHE", str(tmp_path / "another user"))
    monkeypatch.setattr(schema, "_remembered", set())
    before = single.revision()
    assert extval_db.open(single.path).sql("SELECT twice(n) FROM mine").tuples == [(10,)]
    assert single.revision() == before
    assert not single.check()


def test_what_was_built_here_is_not_built_again_to_compare(catalog, monkeypatch):
    catalog.add([(0, 1)], "edge")
    monkeypatch.delattr("extval_db.catalog.views.edited_parts")
    assert extval_db.open(catalog.path).list(columns="name").tuples == [("edge",)]


def test_no_query_writes_over_a_catalog(single, tmp_path):
    other = shutil.copy(single.path, tmp_path / "it's.db")
    before = single.path.read_bytes()
    for query in [
        f"COPY networks TO '{single.path}'",
        f"""SELECT 'é'; copy (SELECT 'to') /* */ to "{other}" (FORMAT csv)""",
        f"EXPLAIN ANALYZE COPY (SELECT 1) TO '{single.path}.wal'",
        f"COPY (SELECT 1) TO ('{single.path.parent}' || '/extval.duckdb')",
        f"COPY (SELECT 1 AS a, 2) TO '{tmp_path}' (PARTITION_BY a, OVERWRITE)",
        f"SET profiling_output = '{single.path}'",
    ]:
        for ask in (single.sql, single.preview, single.query):
            with pytest.raises(UsageError, match="catalog"):
                ask(query)
    with pytest.raises(UsageError, match="write over the catalog"):
        refuse_overwriting("COPY networks TO ?", [str(other)])
    assert single.path.read_bytes() == other.read_bytes() == before


def test_other_files_can_be_written_and_read(single, tmp_path):
    for _ in range(2):
        single.sql(f"COPY (SELECT name AS copy, n FROM networks) TO '{tmp_path}/out.csv' (HEADER)")
    assert single.sql(f"FROM read_csv('{tmp_path}/out.csv')").tuples == [("ring", 5)]


def test_a_condition_is_true_or_false(single):
    with pytest.raises(UsageError, match="true or false"):
        single.remove(where="n")
    with pytest.raises(UsageError, match="true or false"):
        single.snapshot().matching("n")
    assert len(single.list("n > 1 -- a remark")) == 1


def test_the_views_keep_to_what_the_oldest_duckdb_reads():
    """DuckDB 2 stores these as calls of functions that 1.5 lacks. `make floor-check` asks 1.5 itself."""
    text = re.sub("--.*", "", "".join(script.read_text() for script in packaged("views")))
    assert not re.findall(r"(?i)\b(?:if|ifnull)\s*\(", text)

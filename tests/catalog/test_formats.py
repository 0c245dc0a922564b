"""Catalogs of an earlier format, or with the views of an earlier release."""

import duckdb
import pytest

import extval_db
from extval_db import CatalogError
from extval_db.catalog.migrations import latest_format
from tests.catalog.damaging import blocks_of, bytes_of, flip, format_1_copy, start_of


def format_of(path):
    with duckdb.connect(path, read_only=True) as plain:
        return plain.sql("SELECT max(version) FROM format").fetchall()[0][0]


def test_reading_upgrades_format_1(catalog):
    format_1_copy(catalog.path)
    assert "assortativity" in catalog.list().columns
    assert format_of(catalog.path) == latest_format()
    assert len(catalog.check()) == 0


def test_a_read_only_file_of_format_1_stays_readable(catalog, tmp_path):
    before = format_1_copy(catalog.path).read_bytes()
    catalog.path.chmod(0o444)
    assert catalog.list() == extval_db.open(format_1_copy(tmp_path / "writable.duckdb")).list()
    assert catalog.graph(catalog.list()[0]["name"]).hash == catalog.list()[0]["hash"]
    assert catalog.status()
    assert bytes_of(catalog.path) == [before]


def test_a_damaged_file_is_not_migrated(catalog):
    [block, *_] = blocks_of(format_1_copy(catalog.path), "edges")
    flip(catalog.path, start_of(block) + 9)
    before = bytes_of(catalog.path)
    with pytest.raises(CatalogError, match="is damaged"):
        catalog.list()
    assert bytes_of(catalog.path) == before


@pytest.mark.parametrize("mode", [0o644, 0o444])
def test_outdated_views_are_rebuilt_on_read(filled, mode):
    right = filled.list()
    with duckdb.connect(filled.path) as plain:
        plain.execute("CREATE OR REPLACE VIEW networks AS SELECT 1 AS old")
        plain.execute("""UPDATE settings SET value = '"of an earlier release"' WHERE key LIKE 'views%'""")
    filled.path.chmod(mode)
    assert extval_db.open(filled.path).list() == right

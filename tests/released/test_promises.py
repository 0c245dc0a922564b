"""What was released keeps working. Never edit the files beside this one to make a test pass."""

import gzip
import json
from pathlib import Path

import duckdb
import pytest

import extval_db
from extval_db.catalog.migrations import latest_format
from scripts.pin_interface import PINNED, interface

HERE = Path(__file__).parent


def test_the_documented_interface_is_whole_and_pinned():
    pinned, offered = set(PINNED.read_text(encoding="utf-8").splitlines()), interface()
    assert pinned - offered == set(), "released names are gone"
    assert offered - pinned == set(), "run `python -m scripts.pin_interface`"


@pytest.mark.parametrize("version", range(1, latest_format() + 1))
def test_a_catalog_of_each_format_opens_whole(catalog, version):
    catalog.path.write_bytes(gzip.decompress((HERE / f"format-{version}.duckdb.gz").read_bytes()))
    with duckdb.connect(catalog.path, read_only=True) as plain:
        assert plain.sql("SELECT max(version) FROM format").fetchall() == [(version,)]
    for query, rows in json.loads((HERE / f"format-{version}.json").read_text(encoding="utf-8")).items():
        assert json.loads(extval_db.format_rows(catalog.sql(query), "json")) == rows, query
    for row in catalog.list():
        assert catalog.graph(row["name"]).hash == row["hash"]
    catalog.add([(0, 1), (1, 2)], "later")
    catalog.run("diameter")
    assert None not in catalog.list().column("diameter")

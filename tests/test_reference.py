"""The whole pipeline against the values of the paper authors' programs."""

import csv
import runpy

import extval_db
from extval_db import ReadOptions
from tests.support import SHARED, needs_shared


@needs_shared
def test_small_reference_networks(catalog):
    with (SHARED / "networks" / "expected.csv").open(encoding="utf-8") as file:
        expected = [row for row in csv.DictReader(file) if int(row["m"]) < 20_000]
    catalog.ingest(
        [SHARED / "networks" / "files" / row["file"] for row in expected], options=ReadOptions(one_mode=True)
    )
    catalog.run(jobs=1)
    found = csv.DictReader(extval_db.format_rows(catalog.list(), "csv").splitlines())
    wrong, checked = runpy.run_path(SHARED / "compare.py")["differences"](list(found), expected)
    assert wrong == []
    assert checked > 3000

"""The oldest DuckDB that the project allows. `make floor-check` installs it and runs this."""

import os
import subprocess
import sys

import pytest

FLOOR = os.environ.get("EXTVAL_TEST_FLOOR")
pytestmark = pytest.mark.skipif(not FLOOR, reason="make floor-check installs the oldest DuckDB")
ON_THE_FLOOR = """
import sys, duckdb, extval_db
assert duckdb.__version__.startswith("1.5.")
with duckdb.connect(sys.argv[1], read_only=True) as plain:  # as in a notebook, where nothing rebuilds the views
    for (view,) in plain.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall():
        plain.execute(f"FROM {view}").fetchall()
catalog = extval_db.open(sys.argv[1])
for size in (3, 4):
    with open("ring.txt", "w") as file:
        file.writelines(f"{v} {(v + 1) % size}\\n" for v in range(size))
    catalog.ingest("ring.txt", tags="round")
catalog.import_measure([{"graph": "g0", "seconds": 1.5}])
for query in extval_db.named_queries().column("name"):
    catalog.sql(query)
assert not catalog.check()
"""


def test_each_version_reads_what_the_other_wrote(filled, tmp_path):
    environment = os.environ | {"PYTHONPATH": FLOOR}
    subprocess.run([sys.executable, "-c", ON_THE_FLOOR, filled.path], env=environment, cwd=tmp_path, check=True)
    assert not filled.check()
    assert filled.list("retired OR seconds = 1.5").column("name") == ["g0", "ring@1"]

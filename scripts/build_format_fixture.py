"""Write a small catalog of the latest format to `tests/released/`, with the answers that it must always give.

It starts from the fixture of the format before, so it keeps that one's own measures and models, and adds to it. Run
`python -m scripts.build_format_fixture` before a release that brings a format. A fixture that exists is left alone.
"""

import gzip
import json
import os
import sys
import tempfile
from pathlib import Path

import igraph

import extval_db
from extval_db.catalog.migrations import latest_format

RELEASED = Path(__file__).parents[1] / "tests" / "released"
NEW_QUERIES = [
    "SELECT name, network_id, graph_id FROM networks ORDER BY name",
    "SELECT name, network_id, real_network_id FROM twins ORDER BY name",
    "SELECT network_id, network_hash FROM stored_networks ORDER BY network_id",
    "SELECT name, arcs, weighted, two_sided, retired, superseded_by, domain FROM networks ORDER BY name",
    "SELECT count(*) AS arcs, sum(weight) AS weight FROM arcs",
    "SELECT name, measure, status, machine FROM results WHERE name LIKE 'roads%' ORDER BY ALL",
    "SELECT name, n, m, bidijkstra_cost FROM networks WHERE name LIKE 'roads%' ORDER BY name",
]
ROADS = "from,to,weight\noak,elm,2\nelm,fir,3\nfir,oak,5\n"


def add_to(catalog: extval_db.Catalog) -> None:
    """Let this release write a row to each table that it has changed."""
    for name in ("karate", "karate-again"):
        catalog.add(igraph.Graph.Famous("Zachary"), name, tags="small")
    catalog.twin("karate", variant="size", jobs=1)
    catalog.run("diameter", where="name LIKE 'karate%'", jobs=1)
    catalog.add([(0, 0), (0, 1), (1, 1)], "sides", bipartite=True)
    file, metadata = catalog.path.with_name("roads.csv"), catalog.path.with_name("metadata.csv")
    metadata.write_text("name,domain\nroads,transport\n", encoding="utf-8")
    for content in (ROADS, f"{ROADS}fir,yew,7\n"):
        file.write_text(content, encoding="utf-8")
        catalog.ingest(file, options=extval_db.ReadOptions(directed=True), metadata=metadata)
        catalog.run(["diameter", "bidijkstra"], names="roads", jobs=1)
    catalog.sql("UPDATE names SET source = 'roads.csv' WHERE name LIKE 'roads%'", write=True)
    catalog.sql("UPDATE jobs SET host = 'example'", write=True)


def answers(catalog: extval_db.Catalog, queries: list[str]) -> str:
    """Return JSON with a line for each row."""
    parts = []
    for query in dict.fromkeys(queries):
        rows = json.loads(extval_db.format_rows(catalog.sql(query), "json"))
        lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
        parts.append(f"  {json.dumps(query)}: [\n{lines}\n  ]")
    return "{\n" + ",\n".join(parts) + "\n}\n"


def main() -> None:
    os.environ["EXTVAL_MACHINE"] = "example"
    earlier, latest = (RELEASED / f"format-{version}" for version in (latest_format() - 1, latest_format()))
    fixture = latest.with_suffix(".duckdb.gz")
    if fixture.exists():
        sys.exit(f"{fixture} exists. If its format is not released yet, delete it and run this again.")
    queries = [*json.loads(earlier.with_suffix(".json").read_text(encoding="utf-8")), *NEW_QUERIES]
    with tempfile.TemporaryDirectory() as folder:
        draft, compact = Path(folder, "draft.duckdb"), Path(folder, "compact.duckdb")
        draft.write_bytes(gzip.decompress(earlier.with_suffix(".duckdb.gz").read_bytes()))
        add_to(extval_db.open(draft))
        # A copy has no free blocks, in which this machine's name could linger.
        if findings := extval_db.open(draft).check(rescue=compact):
            sys.exit(f"The catalog is not sound: {findings[0]['message']}")
        fixture.write_bytes(gzip.compress(compact.read_bytes(), mtime=0))
        latest.with_suffix(".json").write_text(answers(extval_db.open(compact), queries), encoding="utf-8")


if __name__ == "__main__":
    main()

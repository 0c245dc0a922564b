"""A file of 100 million edges, from `ingest` to its place on the map. The target is five minutes and 8 GB."""

import duckdb

from benchmarks.support import extval, scratch_catalog, show, wrong_values

# Half of the edges join near numbers, so that the graph has some locality, and all come in no order.
_EDGES = """
    SELECT u, (CASE WHEN i % 2 = 0 THEN u + 1 + hash(i, 2) % 50 ELSE hash(i, 3) END) % {n} AS v
    FROM (SELECT i, hash(i) % {n} AS u FROM range({m}) AS rows(i))
"""


def main(edges: int = 100_000_000) -> None:
    with scratch_catalog() as warm, scratch_catalog() as catalog:
        for store, count in [(warm, 3_000_000), (catalog, edges)]:  # the first fills the kernel cache
            file = store.path.with_name("edges.txt")
            duckdb.sql(_EDGES.format(n=count // 10, m=count)).write_csv(str(file), sep=" ", header=False)
            steps = {"ingest": ("ingest", file), "run": ("run", "--measure", "heterogeneity,locality")}
            used = {step: extval(store, *arguments) for step, arguments in steps.items()}
        if catalog.list()[0]["locality"] is None:
            wrong_values.append("the largest graph has no place on the map")
    show(f"A file of {edges:,} edges", ({"step": step, **vars(usage)} for step, usage in used.items()))

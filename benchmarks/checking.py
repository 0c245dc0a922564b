"""Storing, loading and checking one graph of 100 million edges. The target for `check` is 30 seconds."""

import sys

import numpy as np

import extval_db
from benchmarks.support import extval, scratch_catalog, set_up, show, usage_of
from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.graph import Graph

_EDGES_PER_VERTEX = 5


def _scattered(edges: int) -> Graph:
    """A path, and from each vertex four edges to random later ones: the worst case for caches and compression."""
    n = edges // _EDGES_PER_VERTEX + 10
    chance, vertices = np.random.default_rng(0), np.arange(n, dtype=np.int32)
    quarter = np.maximum((n - 2 - vertices) // 4, 1)
    targets = np.empty((n, _EDGES_PER_VERTEX), np.int32)
    targets[:, 0] = vertices + 1
    for at in range(4):
        targets[:, at + 1] = vertices + 2 + at * quarter + chance.integers(quarter, dtype=np.int32)
    exists = targets < n
    return Graph.from_sorted_edges(n, np.repeat(vertices, exists.sum(axis=1)), targets[exists])


def store(path: str, edges: int) -> None:
    graph = _scattered(edges)
    with extval_db.open(path).writing() as connection:
        add_entries(connection, [Entry(graph, "large")])


def main(edges: int = 100_000_000) -> None:
    with scratch_catalog() as catalog:
        path = str(catalog.path)
        usages = {
            "build and store": usage_of("-c", f"from benchmarks.checking import store; store({path!r}, {edges})"),
            "load": usage_of("-c", f"import extval_db; extval_db.open({path!r}).graph('large')"),
            "check": extval(catalog, "check"),
        }
        [row] = catalog.list(columns="m")
        title = f"One graph of {row['m']:,} edges, in a file of {catalog.path.stat().st_size / 1e6:,.0f} MB"
    show(title, [{"step": step, **vars(usage)} for step, usage in usages.items()])


if __name__ == "__main__":
    set_up()
    main(*map(int, sys.argv[1:]))

import networkx as nx
import pytest

from extval_db import ExtvalError
from extval_db.measures.distances.avg_distance import average_distance

RUNS = "SELECT method, samples, seed, estimate FROM distance_estimates"


def test_runs_are_jobs_that_are_stored_once_and_keep_to_limits(catalog):
    catalog.add(grid := nx.grid_2d_graph(9, 7), "grid")
    with pytest.raises(ExtvalError, match="4 runs failed, such as exact on grid: stopped after"):
        catalog.estimators("grid", repeats=1, samples=5, jobs=1, timeout=1e-9)
    assert not catalog.sql(RUNS)

    said = []
    rows = catalog.estimators("grid", repeats=2, samples=5, jobs=1, progress=lambda share, text: said.append(text))
    assert said[-1].startswith("7/7 runs")
    assert rows.column("exact") == pytest.approx([nx.average_shortest_path_length(grid)] * 3)
    graph = catalog.graph("grid")
    for method, samples, seed, estimate in catalog.sql(RUNS).tuples:
        assert estimate == average_distance(graph, method, samples or 1, seed or 0)
    assert catalog.estimators("grid", repeats=1, samples=5).column("repeats") == [1] * 3
    assert len(catalog.sql(RUNS)) == 7

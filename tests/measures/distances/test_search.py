import csv
import itertools

import numpy as np
import pytest

from extval_db import ReadOptions
from extval_db.errors import UsageError
from extval_db.measures.distances.search import search_costs
from extval_db.measures.registry import builtin_measures
from extval_db.readers import read_graph
from tests.measures.oracles import slow_costs
from tests.support import SHARED, graph_of, needs_shared, neighbours, random_graph


def test_costs_match_the_plain_searches():
    for seed in range(160):
        graph = random_graph(seed)
        for s, t in [(0, 0), *np.random.default_rng(seed).integers(graph.n, size=(15, 2)).tolist()]:
            assert search_costs(graph, s, t) == slow_costs(neighbours(graph), s, t), (seed, s, t)


@pytest.mark.parametrize("seed", range(8))
def test_many_pairs_approach_the_mean_over_all_pairs(seed):
    graph = random_graph(seed, max_n=25)
    adjacent = neighbours(graph)
    exact = np.mean([slow_costs(adjacent, s, t) for s in range(graph.n) for t in range(graph.n)], axis=0)
    values = builtin_measures()["search"].compute(graph, pairs=100_000, seed=seed)
    assert list(values.values()) == pytest.approx(exact[1:], rel=0.015)


def test_the_seed_fixes_the_pairs():
    first, again, other = (builtin_measures()["search"].compute(random_graph(0), 100, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("vertex", [-1, 3, 1.0, "1", True])
def test_a_vertex_outside_the_graph_is_refused(vertex):
    with pytest.raises(UsageError, match="t must be a whole number from 0 to 2"):
        search_costs(graph_of([(0, 1), (1, 2)]), 0, vertex)


@pytest.mark.parametrize(("pairs", "seed"), [(0, 0), (1.5, 0), (10, -1), (10, None)])
def test_bad_parameters_are_refused(pairs, seed):
    with pytest.raises(UsageError, match="must be a whole number"):
        builtin_measures()["search"].check_parameters(pairs=pairs, seed=seed)


@needs_shared
def test_published_pairs():
    with (SHARED / "networks" / "search_pairs.csv").open() as lines:
        rows = list(csv.DictReader(lines))
    assert rows
    for file, pairs in itertools.groupby(rows, lambda row: row["file"]):
        graph = read_graph(next((SHARED / "networks").glob(f"*/{file}")), options=ReadOptions(one_mode=True)).graph
        for row in pairs:
            costs = search_costs(graph, int(row["s"]), int(row["t"]))._asdict()
            assert costs == {name: int(row[name]) for name in costs}, row

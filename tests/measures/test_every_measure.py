"""What every built-in measure promises, and that a new one is one file."""

import json
import math
import os

import networkx as nx
import numpy as np
import pytest

from extval_db.catalog.measures.definitions import signatures
from extval_db.graph import Graph
from extval_db.handover import HandOver
from extval_db.kernels import threads
from extval_db.measures.handed import extras_needed
from extval_db.measures.registry import builtin_measures, compute
from extval_db.measures.spec import Measure, Undefined
from tests.support import graph_of, random_graph, random_network

every_measure = pytest.mark.parametrize("measure", builtin_measures().values(), ids=builtin_measures())
SHAPES = [nx.path_graph(2), nx.path_graph(3), nx.cycle_graph(3), nx.cycle_graph(9), nx.star_graph(9), nx.wheel_graph(9)]


def some_graphs():
    return [graph_of(shape.edges) for shape in [*SHAPES, nx.complete_graph(6)]] + list(map(random_graph, range(8)))


def test_no_name_means_two_things():
    columns = [name for measure in builtin_measures().values() for name in measure.column_names]
    assert len(columns) == len(set(columns))
    for name, measure in builtin_measures().items():
        assert name not in columns or name in measure.column_names


@every_measure
def test_it_describes_itself(measure):
    assert all(part.meaning for part in (measure, *measure.columns, *measure.metrics))
    for metric in measure.metrics:
        assert metric.title
        assert metric.column in [column.name for column in measure.columns]
        assert metric.bounds or metric.lowest is not None
    assert Measure.from_definition(json.loads(json.dumps(measure.definition()))).definition() == measure.definition()
    if measure.parameters:
        measure.check_parameters(**measure.parameters)


@every_measure
def test_values_have_their_type_and_keep_their_bounds(measure):
    with_extras = [random_network(seed) for seed in range(7, 64, 8)]
    for given in with_extras if extras_needed(measure) else map(HandOver, some_graphs()):
        graph = given.graph
        values = compute(given, measure.name, "clustering", "degeneracy", "clique_number")
        for column in measure.columns:
            value = values[column.name]
            assert type(value) in (Undefined, {"BIGINT": int, "DOUBLE": float}[column.type])
            assert value.reason if isinstance(value, Undefined) else math.isfinite(value)
        size = {"n": graph.n, "m": graph.m, "max_degree": int(graph.degrees.max())}
        known = size | {name: value for name, value in values.items() if not isinstance(value, Undefined)}
        for metric in measure.metrics:
            for low, high in (metric.bounds_on(size), metric.bounds_on(known)):
                assert low <= known[metric.column] <= high, (metric.name, known)


@every_measure
def test_values_depend_neither_on_threads_nor_on_what_ran_before(measure, as_if_large, monkeypatch):
    for graph in map(random_graph, range(4)):
        untouched = Graph(graph.indptr.copy(), graph.indices.copy())
        after_all = compute(graph, *builtin_measures())
        assert np.array_equal(graph.indptr, untouched.indptr) and np.array_equal(graph.indices, untouched.indices)
        with monkeypatch.context() as patch:
            patch.setattr(threads, "_budget", 1)
            assert compute(untouched, measure.name).items() <= after_all.items()


@pytest.mark.parametrize("name", ["detour", "avg_distance", "search", "maximal_cliques", "clustering"])
def test_long_measures_tell_how_far_they_are(name, as_if_large):
    threads.set_thread_budget(1)
    with threads.watched() as gauge:
        compute(random_graph(0), name)
    assert 0.95 < gauge.share <= 1


def test_results_of_the_first_release_keep_their_keys():
    keys = signatures(builtin_measures())
    assert (keys["detour"], keys["locality"]) == ("4a9db3bd818421a7", "8b92a17a140b8a4f")


ONE_FILE = """
from extval_db.measures.spec import Column, Measure, Metric

MEASURES = (
    Measure(
        name="odd",
        version=1,
        meaning="Vertices of odd degree",
        columns=(Column("odd_vertices", "BIGINT", "Vertices of odd degree"),),
        compute=lambda graph: {"odd_vertices": int((graph.degrees % 2).sum())},
        metrics=(Metric("odd_relative", "odd_vertices", "relative_n", "Their share"),),
    ),
)
"""


def test_a_new_measure_is_one_file(catalog, extval, tmp_path, monkeypatch):
    catalog.add(nx.path_graph(8), "path")
    (added := tmp_path / "added").mkdir()
    (added / "odd.py").write_text(ONE_FILE)
    (site := tmp_path / "site").mkdir()  # reaches the workers too
    (site / "sitecustomize.py").write_text(f"import extval_db.measures as found; found.__path__.append({str(added)!r})")
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    extval("run", "--measure", "odd", "--jobs", 1)
    listed = extval("list", "--columns", "odd_vertices, odd_relative", "--format", "json").stdout
    assert json.loads(listed) == [{"odd_vertices": 2, "odd_relative": 0.25}]

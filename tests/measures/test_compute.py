import igraph
import networkx as nx
import numpy as np
import pytest

import extval_db
from extval_db import compute
from extval_db.errors import InputError, UsageError
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Undefined
from tests.support import graph_of

KITE = nx.krackhardt_kite_graph()


@pytest.mark.parametrize(
    "given",
    [
        KITE,
        nx.MultiDiGraph([*KITE.edges, (0, 0), (1, 0), (20, 21)]),
        igraph.Graph(list(KITE.edges)),
        nx.to_scipy_sparse_array(KITE),
        list(KITE.edges),
        np.array(KITE.edges),
        [(f"v{u}", f"v{v}") for u, v in KITE.edges],
    ],
    ids=["networkx", "with extras", "igraph", "sparse", "pairs", "array", "labels"],
)
def test_any_graph_gives_the_same_values(given):
    assert compute(given).items() >= compute(graph_of(KITE.edges)).items()


def test_what_read_graph_returns_is_taken(tmp_path):
    nx.write_edgelist(KITE, tmp_path / "kite.txt", data=False)
    assert compute(extval_db.read_graph(tmp_path / "kite.txt"), "diameter") == {"diameter": 4}


def test_names_are_measures_groups_columns_or_metrics():
    assert compute(KITE, "dominance") == compute(KITE, "vc_kernel")
    assert set(compute(KITE, "cliques")) == {"maximal_cliques", "clique_number", "coloring_kernel"}
    plain = [one for one in builtin_measures().values() if one.group != "weighted"]
    assert set(compute(KITE)) == {column.name for one in plain for column in one.columns}


def test_values_and_metrics_are_those_of_a_catalog(catalog):
    metrics = [metric.name for measure in builtin_measures().values() for metric in measure.metrics]
    for name, graph in {"kite": KITE, "edge": nx.path_graph(2)}.items():
        catalog.add(graph, name)
    catalog.run(jobs=1)
    for row in catalog.list():
        values = compute(catalog.graph(row["name"]), *builtin_measures(), *metrics)
        assert set(metrics) <= set(values)
        for name, value in values.items():
            assert row[name] == (None if isinstance(value, Undefined) else pytest.approx(value)), name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((KITE, "diamter"), "Did you mean diameter"),
        ((KITE, ["diameter"]), "an argument of its own"),
        (("kite.txt",), "read_graph"),
        ((None,), "not NoneType"),
        ((3,), "not int"),
        (({0: [1]},), "not dict"),
    ],
)
def test_a_wrong_call_is_a_usage_error(arguments, message):
    with pytest.raises(UsageError, match=message):
        compute(*arguments)


@pytest.mark.parametrize("given", [[], [(1, 1)], nx.empty_graph(3)])
def test_a_graph_without_an_edge_is_an_input_error(given):
    with pytest.raises(InputError, match="edge"):
        compute(given)

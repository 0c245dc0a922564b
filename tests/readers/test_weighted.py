"""Real files with weights, directions and sides, whose values come from separate parsers."""

import csv

import igraph
import pytest

from extval_db.readers import Network, ReadOptions, Skipped, read_graph, read_path
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def _cases(folder):
    path = SHARED / folder / "expected.csv"
    rows = list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
    return pytest.mark.parametrize("case", rows, ids=[row["file"] for row in rows])


def _options(flags):
    words = [flag.split() for flag in flags.split("--")[1:]]
    return ReadOptions(**{name: values[0] if values else True for name, *values in words})


@_cases("weighted")
def test_values_with_the_flags(case):
    network = read_graph(SHARED / "weighted/files" / case["file"], _options(case["flags"]))
    graph, extras = network.graph, network.extras
    found = {"n": graph.n, "m": graph.m}
    if extras.arcs:
        arcs = igraph.Graph(graph.n, list(zip(*extras.arcs, strict=True)), directed=True)
        found |= {"arcs": arcs.ecount(), "strong": max(arcs.connected_components().sizes())}
    if (weights := extras.only(["weights"]).weights) is not None:
        edges = igraph.Graph(graph.n, list(zip(*graph.edges(), strict=True)))
        tree = edges.spanning_tree(weights.tolist(), return_tree=False)
        found |= {"weight_sum": weights.sum(), "spanning_tree": weights[tree].sum()}
    columns = ("n", "m", "arcs", "strong", "weight_sum", "spanning_tree")
    assert found == pytest.approx({name: float(case[name]) for name in columns if case[name]}, rel=1e-8)


@_cases("weighted")
def test_the_graph_without_flags_or_a_refusal_that_names_them(case):
    wanted = _options(case["flags"])
    if wanted.bipartite:
        pytest.skip("the file cannot show that it has two id spaces")
    [outcome] = [one for one in read_path(SHARED / "weighted/files" / case["file"]) if not isinstance(one, Skipped)]
    if isinstance(outcome, Network):
        assert (outcome.graph.n, outcome.graph.m) == (int(case["n"]), int(case["m"]))
    else:
        assert repr(wanted.columns) in outcome.reason or ",".join(wanted.columns) in outcome.reason


@_cases("misread")
def test_files_that_were_read_as_another_graph(case):
    outcomes = list(read_path(SHARED / "misread/cases" / case["file"]))
    sizes = [(str(one.graph.n), str(one.graph.m)) for one in outcomes if isinstance(one, Network)]
    if sizes or case["outcome"] == "ok":
        assert sizes == list(zip(case["n"].split("|"), case["m"].split("|"), strict=True))

"""From networks to the closing sentence, with real twins and costs whose cause is known."""

import shutil

import networkx as nx
import numpy as np
import pytest

import extval_db
from extval_db.errors import UsageError

COSTS = """
import math, random
import igraph
import extval_db

@extval_db.measure()
def planted(graph: igraph.Graph):
    return {
        "size": graph.ecount() * math.log(graph.vcount()),
        "degrees": sum(degree**2 for degree in graph.degree()),
        "locality": 100 * extval_db.compute(graph, "locality")["locality"],
        "distances": graph.average_path_length(),
        "nothing": random.Random(str(graph.get_edgelist())).random(),
    }
"""
VARIANTS = ["size", "rewired", "degrees", "distances"]


def network(seed):
    """Size, hubs, locality and length vary independently: a weighted geometric graph in a strip, partly rewired."""
    rng = np.random.default_rng(seed)
    n, length, tail = int(rng.integers(120, 320)), 60 ** rng.uniform(), rng.uniform(0, 0.6)
    points, weights = rng.uniform(size=(n, 2)) * [length, 1], rng.uniform(size=n) ** -tail
    remoteness = ((points[:, None] - points) ** 2).sum(axis=2) / np.outer(weights, weights)
    np.fill_diagonal(remoteness, np.inf)
    graph = nx.from_numpy_array(remoteness <= np.quantile(remoteness, rng.uniform(6, 10) / n))
    nx.add_path(graph, np.argsort(points[:, 0]).tolist()[::3])
    if swaps := int(graph.number_of_edges() * max(rng.uniform(-0.6, 0.7), 0) ** 2):
        nx.double_edge_swap(graph, swaps, 100 * swaps, seed=seed)
    return graph


@pytest.fixture(scope="module")
def ladder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ladder")
    (folder / "planted.py").write_text(COSTS)
    catalog = extval_db.open(folder / "ladder.duckdb")
    for seed in range(36):
        catalog.add(network(seed), f"net{seed}")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXTVAL_CONFIG", str(folder / "config"))
        catalog.add_measure(folder / "planted.py")
        catalog.run("planted", jobs=1)
        catalog.explain("planted_size", compute=True, jobs=1)
    return catalog


@pytest.mark.parametrize(
    ("cost", "first", "sentence"),
    [
        ("size", "size", "Size alone explains"),
        ("degrees", "rewired", "Twins that keep every degree predict"),
        ("locality", "degrees", "Twins that keep degrees and locality predict"),
        ("distances", "distances", "Twins that keep degrees, locality, distances, trees and cliques predict"),
        ("nothing", None, "Chance decides"),
    ],
)
def test_each_planted_cost_is_explained_rightly(ladder, cost, first, sentence):
    rows = ladder.explain(f"planted_{cost}")
    assert rows.column("variant") == VARIANTS
    assert [row["variant"] for row in rows if row["suffices"]] == (VARIANTS[VARIANTS.index(first) :] if first else [])
    assert sentence in rows[-1]["finding"]
    assert "Something else" not in rows[-1]["finding"]
    assert (rows[-1]["ceiling"] > 0.5) == (first is not None)
    assert rows.column("missing") == [0] * 4


def test_a_rung_scores_as_in_validity(ladder):
    [twin] = ladder.validity("planted_distances", variant="degrees", predictors="twin")
    rung = ladder.explain("planted_distances")[2]
    for column in ("spearman", "skill", "spearman_adjusted", "networks"):
        assert rung[column] == pytest.approx(twin[column])


def test_scaled_twins_change_no_score(ladder, catalog):
    shutil.copy(ladder.path, catalog.path)
    before = catalog.explain("planted_distances").tuples
    assert catalog.twin("net1", variant="size", scale=2, jobs=1).column("status") == ["added"]
    assert catalog.explain("planted_distances").tuples == before


def test_one_network_is_offered_computed_and_drawn(catalog, extval, tmp_path):
    catalog.add(nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(3, 120)), "strip")
    before = catalog.path.read_bytes()
    offer = extval("explain", "bibfs_cost", "strip")
    assert "20 twins are missing" in offer.stderr
    assert "--compute" in offer.stderr
    assert "cannot be told" in offer.stdout
    assert catalog.path.read_bytes() == before

    done = extval("explain", "bibfs_cost", "strip", "--compute", "--jobs", "1", "--plot", "ladder.json")
    assert "missing" not in done.stderr
    assert "as an exponent of m" in " ".join(done.stdout.split())
    assert "on strip?" in (tmp_path / "ladder.json").read_text()
    rows = catalog.explain("bibfs_exponent", "strip")
    assert rows.column("twins") == [5] * 4
    assert [rows[rung]["suffices"] for rung in (0, 1, 3)] == [False, False, True]
    assert rows[0]["low"] <= rows[0]["expected"] <= rows[0]["high"] < rows[0]["observed"]


def test_a_tree_has_only_the_lower_rungs(catalog):
    catalog.add(nx.balanced_tree(3, 4), "tree")
    rows = catalog.explain("bibfs_exponent", "tree", seeds=3, compute=True, jobs=1)
    assert (rows.column("twins"), rows.column("missing")) == ([3, 3, 0, 0], [0] * 4)
    assert "no measured degrees or distances twins: a tree" in rows[-1]["finding"]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["plantedd_size"], {}, "Did you mean planted_size"),
        ([["planted_size"]], {}, "one metric"),
        (["planted_size", "nett1"], {}, "Did you mean net1"),
        (["planted_size", "net1-twin-size"], {}, "not a real network"),
        (["planted_size", "net1"], {"where": "n > 1"}, "cannot be used with one network"),
        (["planted_size"], {"seeds": 0}, "seeds"),
        (["planted_size"], {"plot": "ladder.txt"}, "must end in"),
    ],
)
def test_wrong_calls_are_refused(ladder, arguments, options, message):
    with pytest.raises(UsageError, match=message):
        ladder.explain(*arguments, **options)

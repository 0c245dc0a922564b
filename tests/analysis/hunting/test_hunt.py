"""Whole hunts, on small graphs."""

import json

import networkx as nx
import pytest

from extval_db.cli.commands.hunt import _parameters
from extval_db.errors import ExtvalError

SOLVERS = """
def exact(graph):
    return graph.clique_number()

def hasty(graph):
    is_dense_and_local = graph.density() > 0.2 and graph.transitivity_undirected() > 0.55
    return graph.clique_number() - is_dense_and_local

def broken(graph):
    raise ValueError("no licence")

def ring(n, seed, reach=2):
    return [(v, (v + step) % n) for v in range(n) for step in range(1, reach + 1)]
"""


@pytest.fixture
def solvers(tmp_path):
    (tmp_path / "solvers.py").write_text(SOLVERS)
    return tmp_path / "solvers.py"


def test_a_bug_on_dense_local_graphs_is_found_by_the_answers(catalog, solvers):
    for name in ("exact", "hasty"):
        catalog.add_measure(f"{solvers}:{name}", answer="size")
    rows = catalog.hunt("hasty", versus="exact", n=60, samples=19, jobs=1)
    hard = [row["name"] for row in rows if row["hard"]]
    assert rows[0]["verdict"] == "answers differ" and "by hasty" in rows[0]["finding"]
    assert sorted(hard) == sorted(catalog.list("hasty <> exact").column("name"))
    assert sorted(hard) == sorted(catalog.list("list_contains(tags, 'hard-hasty-vs-exact')").column("name"))


def test_a_hunt_is_held_against_real_networks_drawn_and_resumed(catalog, tmp_path):
    for n in (40, 50, 60):
        catalog.add(nx.circular_ladder_graph(n // 2), f"ladder{n}")
    arguments = {"model": "er", "n": 50, "samples": 27, "jobs": 1}
    rows = catalog.hunt("m", **arguments, plot=tmp_path / "map.json")
    assert rows[0]["verdict"] == "hard region" and rows[0]["value"] > 500
    assert "3 real networks within a factor of 3 in n have a median of 75" in rows[0]["finding"]
    drawn = {
        dot["name"] for table in json.loads((tmp_path / "map.json").read_text())["datasets"].values() for dot in table
    }
    assert drawn >= set(rows.column("name"))
    assert catalog.hunt("m", **arguments) == rows and len(catalog.list("kind = 'model'")) == 27
    within = catalog.hunt("m", **arguments | {"samples": 16}, between="150..300")
    assert {row["name"] for row in within if row["hard"]} == {
        row["name"] for row in within if 150 <= row["value"] <= 300
    }
    assert sum(within.column("hard")) >= 8


def test_a_slight_loss_keeps_its_digits_and_real_networks_that_crashed_are_named(catalog, tmp_path):
    (tmp_path / "close.py").write_text(
        "def base(graph):\n    return 10**6\n\n"
        "def more(graph):\n    assert graph.vcount() != 70\n    return 10**6 + graph.ecount()\n"
    )
    for name in ("base", "more"):
        catalog.add_measure(f"{tmp_path / 'close.py'}:{name}")
    for n in (40, 50, 60, 70):
        catalog.add(nx.circular_ladder_graph(n // 2), f"ladder{n}")
    catalog.run(["base", "more"], jobs=1)
    said = catalog.hunt("more", versus="base", model="er", n=50, samples=27, jobs=1)[0]["finding"]
    assert "have a median of ×1.000075" in said and "whose runs failed or are missing: ladder70." in said


def test_an_own_model_that_ignores_its_seed_confirms_nothing_and_keeps_its_grid(catalog, solvers):
    assert catalog.add_model(f"{solvers}:ring", ranges={"reach": "1..3"})[0]["ranges"] == "reach=1..3"
    [kept] = catalog.generate("ring", n=20, reach=3, jobs=1).column("name")
    rows = catalog.hunt("m", model="ring", n=20, samples=8, jobs=1)
    assert rows[0]["settings"] == "reach=3" and rows[0]["verdict"] == "too few samples"
    assert catalog.list("NOT list_contains(tags, 'hunted')").column("name") == [kept]


def test_a_hunt_that_cannot_work_stops_early(catalog, solvers):
    catalog.add_measure(f"{solvers}:broken")
    with pytest.raises(ExtvalError, match="nonsense"):
        catalog.hunt("nonsense", n=30)
    assert not catalog.list()
    with pytest.raises(ExtvalError, match="no licence"):
        catalog.hunt("broken", model="er", n=30, samples=8, jobs=1)
    assert len(catalog.list()) == 4


@pytest.mark.parametrize("column", ["hub_flow", "pagerank_iterations"])
def test_the_samples_have_what_the_measure_needs(catalog, column):
    assert set(catalog.hunt(column, model="er", n=30, samples=4, jobs=1).column("status")) == {"ok"}


def test_hunted_samples_change_no_score(plant, catalog):
    def values(x, y):
        return {"cost": 2 + x + y, "steps": 1 + y}

    def scores():
        shown = catalog.show(catalog.list("in_study")[0]["name"])
        return [catalog.sql("FROM residuals"), catalog.compare("cost", "steps"), catalog.scaling("cost"), shown]

    plant.grid(values, side=4)
    plant.real(values, count=20)
    before = scores()
    plant.grid(lambda x, y: {"cost": 1e3, "steps": 1e-6}, side=5, tags=["hunted"], seed=2)
    assert scores() == before
    with pytest.raises(ExtvalError, match="Only hunted samples"):
        catalog.validity("cost", models="seed = 2")


def test_the_command_reads_ranges_choices_and_values():
    given = _parameters("girg", ["degree=4..6", "beta=3,4.5", "ground-space=square"])
    assert given == {"degree": "4..6", "beta": [3, 4.5], "ground_space": "square"}

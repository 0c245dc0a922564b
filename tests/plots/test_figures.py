"""The figures that have a name, on full, half-computed and empty catalogs."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from extval_db.plots import figures as figure_modules
from extval_db.plots import statistics
from extval_db.plots.figure import NoData
from extval_db.plots.registry import figures
from tests.plots.planted import ORDINARY, REAL, Drawn, values

NAMED = [name for name, figure in figures().items() if not figure.required]
ON_MODELS = ["model-parameters", "torus-square", "coloring-degree-20", "coloring-by-degree"]
OWN_COMMANDS = {"estimator-error": "estimators", "estimator-time": "estimators", "ladder": "twin"}


def test_spearman_equals_scipy_with_ties():
    rng = np.random.default_rng(1)
    first = rng.integers(0, 8, 60)
    second = first + rng.integers(0, 25, 60)
    found = statistics.tested_correlation(first.tolist(), second.tolist())
    assert found == pytest.approx(tuple(stats.spearmanr(first, second)))
    assert statistics.tested_correlation([1] * 9, list(range(9))) is None


def test_each_density_has_area_one(draw):
    drawn = draw("densities")
    for panel in range(4):
        curve = drawn.rows(panel, "y")
        assert np.trapezoid([at["y"] for at in curve], [at["x"] for at in curve]) == pytest.approx(1, abs=0.02)
        assert len(drawn.rows(panel)) == REAL


def test_locality_against_clustering(draw):
    drawn = draw("locality-clustering")
    assert [panel["title"] for panel in drawn.panels] == ["Spearman 1.00"] * 3
    assert all(dot["x"] == pytest.approx(dot["y"] ** 2, abs=1e-5) for dot in drawn.rows(2))


def test_the_table_of_negative_locality(draw):
    drawn = draw("negative-locality")
    cells = [cell["text"] for cell in drawn.rows(having="text") if not cell["header"]]
    assert cells == ["far-detours", "1,000", "5,000", "5.00", "5.04", "3.00", "−3.25", "0.35"]
    assert f"negative on 1 of {REAL}" in drawn.notes


def test_model_figures_pick_their_grids(draw):
    spaces = draw("torus-square")
    assert list(set(spaces.values(1).values())) == pytest.approx([1 / 3], abs=1e-5)
    assert len(set(spaces.values(0).values())) == 6
    degrees = draw("coloring-degree-20")
    assert (len(degrees.values(0)), len(degrees.values(1))) == (36, 9)
    assert {dot["x"] for dot in draw("coloring-by-degree").rows()} == {10, 20, 40}
    assert len({dot["name"] for dot in draw("model-parameters").rows()}) == 36


@pytest.mark.parametrize(("name", "side"), [("pairs-few-cliques", "<="), ("pairs-many-cliques", ">")])
def test_a_pair_matrix_prints_the_correlations_of_its_group(draw, study, name, side):
    columns = "cliques_relative, heterogeneity, locality, degeneracy, weak_closure, closure"
    table = np.array(study.list(f"in_study AND cliques_relative {side} 1", columns=columns).tuples, float)
    expected = [stats.spearmanr(first, second)[0] for first, second in itertools.combinations(table.T, 2)]
    _, cells = draw(name).layers()[0]
    assert [cell["value"] for cell in cells] == pytest.approx(expected, abs=1e-5)


def test_degeneracy_against_weak_closure(draw):
    drawn = draw("degeneracy-closure")
    dots = drawn.rows(2)
    assert len(dots) == REAL - 1
    assert all(dot["gap"] == pytest.approx(1 - (dot["weak_closure"] - 1) / dot["degeneracy"], abs=1e-5) for dot in dots)
    assert sum(bar["count"] for bar in drawn.rows(1, "count")) == len(dots)


def test_any_column_against_any_other(draw):
    drawn = draw(x="locality", y="louvain_iterations", color="collection", where="kind = 'real'")
    assert sum(dot["value"] == "ordinary" for dot in drawn.rows()) == ORDINARY
    assert "3 hit the time or memory limit (×)" in drawn.notes and "lack of a value: 1." in drawn.notes
    stopped = drawn.rows(having="note")
    assert {dot["name"] for dot in stopped} == {"slow", "hungry", "mesh"}
    assert min(dot["y"] for dot in stopped) > max(dot["y"] for dot in drawn.rows() if "note" not in dot)


def test_a_drawing_unfolds_a_lattice(catalog):
    catalog.add(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 12)), "lattice")
    tables = Drawn(catalog.plot(network="lattice")).spec["datasets"]
    [edges], [vertices] = tables["table0"], tables["table1"]
    lengths = np.hypot(np.subtract(edges["x"], edges["x2"]), np.subtract(edges["y"], edges["y2"]))
    places = list(zip(vertices["x"], vertices["y"], strict=True))
    assert (len(lengths), len(places)) == (126, 72)
    assert lengths.max() < 1.5 * min(itertools.starmap(math.dist, itertools.combinations(places, 2)))


def test_a_network_is_drawn_beside_its_twin(catalog):
    catalog.add(nx.ring_of_cliques(12, 6), "chain")
    catalog.twin(variant="size")
    drawn = Drawn(catalog.plot(network="chain"))
    assert [panel["title"] for panel in drawn.spec["vconcat"][0]["hconcat"]] == ["The network", "The twin"]
    longest = {row["graph"]: row["distance"] for row in drawn.spec["datasets"]["numbers"] if "distance" in row}
    assert longest["network"] == nx.diameter(nx.ring_of_cliques(12, 6)) > longest["twin"]


def test_the_estimator_experiment_is_stored_once_and_drawn(catalog):
    graph = nx.connected_watts_strogatz_graph(300, 4, 0.1, seed=1)
    catalog.add(graph, "ring")
    summary = catalog.estimators("ring", repeats=9, samples=[10, 100])
    assert summary.column("exact") == pytest.approx([nx.average_shortest_path_length(graph)] * 6)
    medians = {(row["method"], row["samples"]): row["median_error"] for row in summary}
    boxes = Drawn(catalog.plot("estimator-error")).spec
    drawn = {(box["method"], box["samples"]): box["error"] for box in boxes["datasets"][boxes["data"]["name"]]}
    assert drawn == pytest.approx(medians, rel=1e-5)
    times = Drawn(catalog.plot("estimator-time")).spec
    assert sum("count" not in run for run in times["datasets"][times["data"]["name"]]) == 2 * 2 * 9
    assert catalog.estimators("ring", repeats=9, samples=[10, 100]) == summary


def lack(catalog, what):
    with pytest.raises(NoData) as raised:
        catalog.plot(what)
    assert raised.value.command in str(raised.value)
    return raised.value.command


@pytest.mark.parametrize("what", ["bibfs_exponent", *NAMED])
def test_on_an_empty_catalog_each_figure_names_a_command(blank, what):
    first = "generate" if what in ON_MODELS else "ingest"
    assert lack(blank, what).startswith(f"catalog.{OWN_COMMANDS.get(what, first)}")


def test_before_a_run_each_figure_asks_for_one(plant, catalog):
    plant.add([{}] * 20)
    for recipe in ({}, {"ground_space": "square"}, {"target_degree": 20}, {"target_degree": 40}):
        plant.grid(lambda x, y: {"heterogeneity": "error", "locality": "error"}, 3, **recipe)
    for what in ["bibfs_exponent", *NAMED]:
        assert lack(catalog, what).startswith(f"catalog.{OWN_COMMANDS.get(what, 'run')}()"), what


def test_a_half_computed_map_says_what_is_missing(plant, catalog):
    plant.real(values, 5)
    plant.real(lambda x, y: {}, 3)
    drawn = Drawn(catalog.plot("bibfs_exponent"))
    assert "3 not computed yet" in drawn.notes
    assert "catalog.generate_preset('demo')" in " ".join(drawn.layers(0)[-1][0]["text"])


def test_a_degree_on_which_all_seeds_time_out_gets_a_cross(plant, catalog):
    for degree, kernel in ((5, 10), (10, 100), (20, "timeout")):
        plant.grid(lambda x, y, kernel=kernel: {"coloring_kernel": kernel}, 1, target_degree=degree)
    drawn = Drawn(catalog.plot("coloring-by-degree"))
    assert [dot["x"] for dot in drawn.rows(having="note")] == [20]
    assert "1 timed out (×)" in drawn.notes


def test_a_figure_in_one_new_file_is_found(study, tmp_path):
    (tmp_path / "sizes.py").write_text(
        "from extval_db.plots.figures.scatter import scatter\n"
        "from extval_db.plots.registry import NamedFigure\n"
        "FIGURES = [NamedFigure('sizes', 'Edges by vertices', lambda sample: scatter(sample, 'n', 'm'))]\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figure_modules, "__path__", [*figure_modules.__path__, str(tmp_path)])
        figures.cache_clear()
        try:
            assert Drawn(study.plot("sizes")).spec["title"]["text"] == ["m against n"]
        finally:
            figures.cache_clear()

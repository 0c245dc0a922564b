"""Size must not pass for structure, nor hide it."""

import math
import shutil

import pytest

import extval_db
from benchmarks import planted_costs


@pytest.mark.parametrize("metric", ["cost", "steps"])
def test_a_placebo_that_counts_the_edges(plant, catalog, metric):
    plant.grid(lambda x, y: {metric: 5000})
    plant.varied(lambda graph: {metric: graph["m"]}, twin=lambda graph: {metric: graph["m"]})
    rows = {row["predictor"]: row for row in catalog.validity(metric)}
    assert {row["verdict"] for row in rows.values()} == {"size alone explains it"}
    assert (rows["twin"]["spearman"], rows["twin"]["spearman_adjusted"]) == (pytest.approx(1), 0)
    assert rows["grid"]["diagnosis"] is None
    assert rows["grid"]["finding"].startswith("Size alone explains")


@pytest.mark.parametrize("control", [True, False])
def test_a_cost_of_size_that_jumps(plant, catalog, control):
    def cost(graph):
        return {"steps": graph["m"] * (20 if graph["m"] > 6 * graph["n"] else 1) * plant.rng.lognormal(0, 0.02)}

    plant.varied(cost, 50, twin=cost, control=control)
    [twin] = catalog.validity("steps", predictors="twin")
    assert twin["within_2x"] == 1
    assert twin["verdict"] == ("size alone explains it" if control else "unclear")
    assert ("catalog.twin(variant='size')" in twin["finding"]) != control


def test_structure_in_raw_units_is_found_by_twins_and_by_a_grid_of_one_size(plant, catalog):
    def cost(graph):
        return {"cost": graph["m"] * math.exp(3 * graph["locality"]) * plant.rng.lognormal(0, 0.1)}

    plant.grid(lambda x, y: cost({"m": 5000, "locality": y}))
    plant.varied(cost, twin=cost)
    rows = {row["predictor"]: row for row in catalog.validity("cost")}
    assert [rows[name]["verdict"] for name in ("twin", "grid")] == ["predicts values", "predicts trend at equal size"]
    assert rows["grid"]["spearman"] < 0.5 < 0.9 < rows["grid"]["spearman_adjusted"]
    assert (rows["grid"]["bias"], rows["twin"]["scale"]) == (None, "log10")
    assert "The grid has one size" in rows["twin"]["finding"]


def test_a_faint_trend_is_not_lost_in_the_size_fit(plant, catalog):
    """The grid has the right order, and a thousandth of the amplitude."""
    plant.grid(lambda x, y: {"cost": y / 1000})
    plant.varied(lambda graph: {"cost": graph["locality"] + plant.rng.normal(0, 0.1)})
    [grid] = catalog.validity("cost", predictors="grid")
    assert grid["spearman_adjusted"] == pytest.approx(grid["spearman"], abs=0.05)


def test_one_network_does_not_decide_a_heavy_tailed_ratio(plant, catalog):
    def cliques(graph):
        return {"maximal_cliques": round(graph["m"] * 10 ** (1 - 2 * graph["locality"]))}

    plant.varied(cliques, 60, twin=cliques)
    plant.varied(cliques, 1, twin=lambda graph: {"maximal_cliques": graph["m"] * 10**4})
    [twin] = catalog.validity("cliques_relative", predictors="twin")
    assert (twin["scale"], twin["verdict"]) == ("log10", "predicts values")
    assert twin["skill"] > 0.8


def test_planted_costs_on_the_demo(demo_file, tmp_path):
    """The benchmark `verdicts` plants 200, on more networks."""
    catalog = extval_db.open(shutil.copy(demo_file, tmp_path))
    graphs = planted_costs.columns_of(catalog)
    said = planted_costs.verdicts(catalog, planted_costs.placebos(graphs, 28) + planted_costs.structural(graphs))
    assert sum(map(planted_costs.predicts, said[:28])) <= 1
    assert all(map(planted_costs.predicts, said[28:]))


def test_size_that_tells_nothing_has_no_correlation(plant, catalog):
    plant.varied(lambda row: {"cost": plant.rng.uniform()}, 30)
    [row] = catalog.validity("cost", predictors="size")
    assert (row["spearman"], row["verdict"]) == (0, "baseline")

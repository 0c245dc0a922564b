"""The map of a metric: which network gets which dot, and what is said of those that get none."""

import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.plots.figure import NoData
from tests.plots.planted import GRID_SIDE, HOSTILE, ORDINARY, REAL, Drawn, values

GENERATED, REAL_PANEL, AGGREGATED = range(3)


def color_scale(drawn, panel):
    return drawn.panels[panel]["layer"][0]["encoding"]["color"]["scale"]


def test_three_panels_show_the_catalog_on_one_colour_scale(draw, study):
    drawn = draw("bibfs_exponent")
    stored = study.list("in_study AND heterogeneity BETWEEN -1 AND 1.5", columns="name, bibfs_exponent")
    assert drawn.values(REAL_PANEL) == pytest.approx(dict(stored.tuples), rel=1e-5)
    models = drawn.rows(GENERATED, "value")
    assert len(models) == GRID_SIDE**2
    assert [dot["value"] for dot in models] == pytest.approx([0.5 + 0.4 * dot["y"] for dot in models], abs=1e-5)
    assert sum(dot["count"] for dot in drawn.rows(AGGREGATED, "value")) == REAL - 2
    assert color_scale(drawn, GENERATED) == color_scale(drawn, REAL_PANEL) == color_scale(drawn, AGGREGATED)


def test_a_bin_shows_the_mean_of_its_networks(draw):
    [cell] = [dot for dot in draw("louvain_iterations").rows(AGGREGATED) if dot["name"] == "cell-a, cell-b"]
    assert (cell["x"], cell["y"], cell["count"], cell["value"]) == (1.375, 0.95, 2, 25)


def test_a_model_dot_is_the_mean_of_the_seeds_that_finished(plant, catalog):
    for seed, iterations in enumerate([10, 30, "timeout"]):
        plant.grid(lambda x, y, count=iterations: {"louvain_iterations": count}, 3, seed=seed)
    drawn = Drawn(catalog.plot("louvain_iterations"))
    assert [(dot["value"], dot["count"]) for dot in drawn.rows(GENERATED, "value")] == [(20, 2)] * 9
    assert len(drawn.crosses(GENERATED)) == 9
    assert "9 timed out" in drawn.notes


def test_seeds_that_are_not_measured_leave_their_dot_as_it_is(plant, catalog):
    plant.grid(lambda x, y: {"louvain_iterations": 3}, 3)
    plant.grid(lambda x, y: {"locality": 0.123}, 3, seed=2)
    drawn = Drawn(catalog.plot("louvain_iterations"))
    assert {(dot["y"], dot["value"]) for dot in drawn.rows(GENERATED)} == {(0, 3), (0.5, 3), (1, 3)}
    assert "not computed" not in drawn.notes


def test_the_chart_has_the_dots_of_the_view_on_a_mixed_catalog(plant, catalog):
    plant.grid(values, 3, target_n=500)
    plant.grid(values, 4, target_degree=20)
    plant.grid(values, 2, target_n=9000)
    plant.grid(values, 4, ground_space="square")
    plant.grid(values, 5, model="rmat")
    for metric in ("bibfs_exponent", "ifub_hd_exponent"):
        view = catalog.sql(f"SELECT heterogeneity, locality, value FROM grid_dots WHERE metric = '{metric}'").tuples
        drawn = [(dot["x"], dot["y"], dot["value"]) for dot in Drawn(catalog.plot(metric)).rows(GENERATED)]
        assert len(view) in (9, 16)
        assert np.array(sorted(drawn)) == pytest.approx(np.array(sorted(view)), abs=1e-5)


def test_any_model_on_any_axes(plant, catalog):
    elsewhere = {"beta": None, "temperature": None, "ground_space": None, "target_degree": None, "target_n": None}
    plant.grid(values, 3, model="lfr", **elsewhere)
    plant.real(values, 12)
    usual = Drawn(catalog.plot("bibfs_exponent"))
    assert usual.layers(GENERATED)[-1][0]["text"] == ["No graphs of the paper's models"]
    assert "model = 'lfr'" in usual.notes
    drawn = Drawn(catalog.plot("bibfs_exponent", models="model = 'lfr'", axes="clustering,degeneracy"))
    assert drawn.panels[GENERATED]["title"] == "lfr (9)"
    expected = Drawn(catalog.plot("bibfs_exponent", models="model = 'lfr'", against="grid"))
    assert expected.panels[0]["title"]["text"] == "From the grid of lfr (12)"
    for panel, kind in ((GENERATED, "model"), (REAL_PANEL, "real")):
        stored = catalog.list(f"kind = '{kind}'", columns="clustering, degeneracy").tuples
        places = [(dot["x"], dot["y"]) for dot in drawn.rows(panel)]
        assert np.array(sorted(places)) == pytest.approx(np.array(sorted(stored)), rel=1e-5)
    assert sum(dot["count"] for dot in drawn.rows(AGGREGATED)) == 12


def test_generated_graphs_that_were_ingested_as_real_are_pointed_out(plant, catalog):
    plant.real(values, 3, tags=["synthetic"])
    with pytest.raises(NoData, match=r"Outside the study set: 3 .*reclassify"):
        catalog.plot("bibfs_exponent")


def test_panels_labels_and_log_scales_are_chosen(draw):
    drawn = draw("bibfs_cost", panels="real,generated", labels=["slow", "star,cell-a"], log="color")
    assert [panel["title"].split()[0] for panel in drawn.panels] == ["Real", "Generated"]
    assert {label["text"] for label in drawn.rows(0, "text")} == {"slow", "cell-a"}
    assert "Without a dot to label: star." in drawn.notes
    assert color_scale(drawn, 0)["type"] == "log"
    assert color_scale(draw("louvain_iterations", log="none"), 0)["type"] == "linear"


def test_time_outs_are_drawn_and_counted(draw):
    drawn = draw("louvain_iterations")
    assert drawn.crosses(REAL_PANEL) == drawn.crosses(AGGREGATED) == {"slow": "timeout", "hungry": "memory"}
    for part in ("1 timed out (×)", "1 ran out of memory (×)", "1 failed", "1 timed out off the map"):
        assert part in drawn.notes
    assert len(drawn.values(REAL_PANEL)) == REAL - 5


def test_extreme_heterogeneity_is_counted_or_shown(draw):
    usual, extreme = draw("bibfs_exponent"), draw("bibfs_exponent", extreme=True)
    assert extreme.values(REAL_PANEL).keys() - usual.values(REAL_PANEL).keys() == {"star", "mesh"}
    assert "2 with heterogeneity outside" in usual.notes
    low, high = extreme.panels[REAL_PANEL]["layer"][0]["encoding"]["x"]["scale"]["domain"]
    assert low < -1.8 and high > 2.5


def test_ifub_is_compared_with_the_square(draw):
    assert {dot["name"].split(", ")[1] for dot in draw("ifub_hd_exponent").rows(GENERATED)} == {"square"}
    assert {dot["name"].split(", ")[1] for dot in draw("bibfs_exponent").rows(GENERATED)} == {"torus"}


def test_more_than_m_cliques_are_drawn_in_the_colour_of_1(draw, study):
    drawn = draw("cliques_relative")
    many = len(study.list("in_study AND cliques_relative > 1 AND heterogeneity BETWEEN -1 AND 1.5"))
    assert many and sum(value > 1 for value in drawn.values(REAL_PANEL).values()) == many
    assert drawn.panels[REAL_PANEL]["layer"][0]["encoding"]["color"]["scale"]["domain"][1] == 1
    assert "above 1" in drawn.notes


def test_where_chooses_real_networks_and_leaves_their_grid_as_the_scores_do(draw):
    real_only = draw("bibfs_exponent", where="collection = 'ordinary'")
    assert (len(real_only.values(GENERATED)), len(real_only.values(REAL_PANEL))) == (GRID_SIDE**2, ORDINARY)
    models_only = draw("bibfs_exponent", where="target_degree = 20")
    assert (len(models_only.values(GENERATED)), len(models_only.values(REAL_PANEL))) == (9, REAL - 2)
    both = draw("bibfs_exponent", where="locality > 0.5")
    assert min(dot["y"] for dot in both.rows(REAL_PANEL)) > 0.5
    assert both.values(GENERATED) == real_only.values(GENERATED)


def test_twins_stay_off_the_map(plant, catalog):
    plant.grid(values, 3)
    plant.real(values, 4, kind="twin", model="girg", target_degree=10)
    drawn = Drawn(catalog.plot("bibfs_exponent"))
    assert (len(drawn.values(GENERATED)), len(drawn.values(REAL_PANEL))) == (9, 0)


def test_a_ratio_shows_where_each_cost_wins(draw):
    drawn = draw("bibfs_exponent", versus="bfs_cost")  # the metric stands for its column
    ratios = drawn.values(REAL_PANEL)
    assert (ratios["cell-a"], ratios["cell-b"]) == (0.25, 4)
    assert drawn.values(AGGREGATED)["cell-a, cell-b"] == pytest.approx(1)
    domain = color_scale(drawn, REAL_PANEL)["domain"]
    assert domain[len(domain) // 2] == pytest.approx(1) == domain[0] * domain[-1]


def test_a_ratio_counts_wins_and_survives_zeros_and_time_outs(plant, catalog):
    costs = {"low": (1, 8), "tie": (0, 0), "free": (0, 5), "dear": (5, 0), "slow": (3, "timeout")}
    costs |= {"lost": ("error", 900), "none": ("memory", "timeout")}
    plant.add(
        {"name": name, "heterogeneity": 0, "locality": 0.5, "vc_kernel": first, "coloring_kernel": second}
        for name, (first, second) in costs.items()
    )
    drawn = Drawn(catalog.plot("dominance", versus="coloring"))
    assert drawn.values(REAL_PANEL) == {"low": 1 / 8, "tie": 1, "free": 1 / 8, "dear": 8}
    assert drawn.crosses(REAL_PANEL) == {
        "slow": "where coloring_kernel timed out",
        "lost": "where vc_kernel failed",
        "none": "where both failed",
    }
    assert "Of 7 real networks, vc_kernel wins on 3, coloring_kernel on 2, and they tie on 1" in drawn.notes
    assert "cost of 0" in drawn.notes


def test_imported_seconds_keep_a_log_scale_despite_a_zero(plant, catalog, tmp_path):
    plant.grid(values, 3)
    plant.real(values, 4)
    (tmp_path / "times.csv").write_text("name,solver\ng10,0\ng11,0.0001\ng12,0.1\n")
    catalog.import_measure(tmp_path / "times.csv", scale="log")
    drawn = Drawn(catalog.plot("solver"))
    assert drawn.values(REAL_PANEL) == {"g10": 0, "g11": 0.0001, "g12": 0.1}
    assert {"type": "symlog", "constant": 0.0001}.items() <= color_scale(drawn, REAL_PANEL).items()
    assert "1 not imported" in drawn.notes
    assert "catalog.import_measure('FILE.csv')" in drawn.layers(GENERATED)[-1][0]["text"]


def test_no_command_is_named_for_a_value_that_cannot_exist(draw):
    assert draw("beta").layers(REAL_PANEL)[-1][0]["text"] == ["No values"]


def test_the_residual_map_finds_the_planted_outliers(draw):
    residuals = draw("bibfs_exponent", residual=True).values(0)
    assert set(sorted(residuals, key=residuals.get)[: len(HOSTILE)]) == set(HOSTILE)


@pytest.mark.parametrize(
    ("what", "options", "message"),
    [
        ("bibfs_exponen", {}, "Did you mean bibfs_exponent"),
        ("name", {}, "no measurement"),
        ("sweeps", {}, "several values"),
        (None, {}, "Say what to plot"),
        (None, {"x": "n"}, "needs `y`"),
        (None, {"x": "n", "y": "nope"}, "No column is called"),
        ("densities", {"extreme": True}, "`extreme` cannot be used"),
        ("bibfs_cost", {"versus": "nope"}, "is called 'nope'"),
        ("bibfs_exponent", {"where": "n < 0"}, "No network meets"),
        ("bibfs_exponent", {"where": "nope > 1"}, "nope"),
        (None, {"network": "nope"}, "nope"),
        ("densities", {"axes": "n,m"}, "`axes` cannot be used"),
        ("bibfs_exponent", {"panels": "reel"}, "Did you mean real"),
        ("bibfs_exponent", {"labels": "slov"}, "Did you mean slow"),
        ("bibfs_exponent", {"labels": 3}, "takes names"),
        ("bibfs_exponent", {"log": "x"}, "heterogeneity has negative values"),
        ("bibfs_exponent", {"width": "85"}, "no width"),
        ("bibfs_exponent", {"against": "twins"}, "Did you mean twin"),
        ("bibfs_exponent", {"against": "grid", "axes": "bibfs_cost,n"}, "as an axis"),
        (3, {}, "takes a text"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(study, what, options, message):
    with pytest.raises(UsageError, match=message):
        study.plot(what, **options)

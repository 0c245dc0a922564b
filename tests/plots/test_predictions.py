"""The figures that set random graphs against real networks: `observed-expected` and `footprint`."""

import numpy as np
import pytest

from extval_db.analysis.statistics import spearman
from extval_db.plots.figure import NoData
from extval_db.plots.statistics import signed
from tests.plots.planted import Drawn, values


def test_each_dot_is_a_residual_and_each_title_a_score(draw, study):
    drawn = draw("bibfs_exponent", against="grid,real")
    scores = {row["predictor"]: row for row in study.validity("bibfs_exponent")}
    for panel, predictor in enumerate(("grid", "real")):
        rows, dots = study.residuals("bibfs_exponent", against=predictor, at_size=True), drawn.rows(panel)
        assert [dot["name"] for dot in dots] == rows.column("name")
        assert [dot["x"] for dot in dots] == pytest.approx(rows.column("expected"), rel=1e-5)
        assert [dot["y"] for dot in dots] == pytest.approx(rows.column("observed"), rel=1e-5)
        accuracy, correlation, verdict = drawn.panels[panel]["title"]["subtitle"]
        assert signed(scores[predictor]["spearman"]) in correlation and verdict == scores[predictor]["verdict"]
        assert accuracy == f"{int(100 * scores[predictor]['within_2x'] + 1e-9)}% within a factor of 2"
        scored = drawn.rows(panel + 2)
        trend = spearman(*(np.array([dot[side] for dot in scored]) for side in "xy"))
        assert trend == pytest.approx(scores[predictor]["spearman_adjusted"], abs=0.01)


def test_a_time_out_lies_above_all_values(draw):
    drawn = draw("observed-expected", metric="louvain_iterations")
    assert drawn.crosses(0) == {"slow": "timed out", "mesh": "timed out", "hungry": "ran out of memory"}
    highest = max(dot["y"] for dot in drawn.rows() if "note" not in dot)
    assert all(dot["y"] > highest for dot in drawn.rows(having="note"))
    assert "3 networks hit a limit" in drawn.notes and "expected value: 1 network" in drawn.notes


def test_an_expected_time_out_lies_right_of_all_values(plant, catalog):
    plant.grid(lambda x, y: {"louvain_iterations": "timeout" if y > 0.5 else 10}, 6)
    plant.real(values, 20)
    drawn = Drawn(catalog.plot("louvain_iterations", against="grid"))
    assert set(drawn.crosses(0).values()) == {"expected to hit the limit"}
    assert min(dot["x"] for dot in drawn.rows(having="note")) > max(dot["y"] for dot in drawn.rows())


def test_a_predictor_without_graphs_names_their_command(study):
    with pytest.raises(NoData, match=r"catalog.twin\(\)"):
        study.plot("observed-expected", against="twin")


@pytest.mark.parametrize("axes", [None, "clustering,closure"])
def test_a_footprint_reaches_what_the_ranking_of_models_says(plant, catalog, axes):
    plant.grid(values, 6)
    plant.grid(lambda x, y: values(x, y / 3) | {"locality": y / 3}, 4, model="rmat")
    plant.real(values, 40)
    drawn = Drawn(catalog.plot("footprint", axes=axes))
    reached = {row["model"]: row["reached"] for row in catalog.validity("bibfs_exponent", by="model", axes=axes)}
    titles = [f"GIRG reaches {reached['girg']:.0%}", f"R-MAT reaches {reached['rmat']:.0%}"]
    assert [panel["title"] for panel in drawn.panels] == titles
    kinds = list(drawn.crosses(1).values())
    assert (kinds.count("model"), kinds.count("real, reached")) == (16, round(40 * reached["rmat"]))

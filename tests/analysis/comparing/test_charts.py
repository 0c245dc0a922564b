"""What the figures of `compare` and `scaling` show, and where time-outs are drawn."""

import json

import pytest

from extval_db.errors import UsageError
from tests.plots.planted import Drawn


@pytest.fixture
def draw(pairs, tmp_path):
    def drawn(**options):
        pairs.compare("a", "b", plot=tmp_path / "chart.json", **options)
        return Drawn(json.loads((tmp_path / "chart.json").read_text(encoding="utf-8")))

    return drawn


def curve(drawn, name):
    return [value for row in drawn.rows(0, "step") if row["name"] == name for value in (row["x"], 9 * row["y"])]


def test_a_profile_equals_the_one_computed_by_hand(draw):
    """Of nine, a is best on five and within 2 on one more. b is best on four, then within 2, 4 and 8."""
    drawn = draw()
    assert [panel["title"] for panel in drawn.panels] == ["Real networks (9)", "Model graphs (2)"]
    assert curve(drawn, "a")[:-2] == pytest.approx([1, 5, 2, 6], rel=1e-5)
    assert curve(drawn, "b")[:-2] == pytest.approx([1, 4, 2, 5, 4, 6, 8, 7], rel=1e-5)
    assert {row["name"]: row["count"] for row in drawn.rows(0, "count")} == {"a": 3, "b": 2}
    assert "a failed on 1, a ran out of memory on 1, a timed out on 1, b timed out on 2" in drawn.notes


def test_a_cactus_has_each_measure_s_own_values_in_order(draw):
    steps = [row for row in draw(chart="cactus", panels="real").rows(0, "step") if row["name"] == "a"]
    assert [row["y"] for row in steps] == [1, 1, 2, 5, 6, 9, 9]
    assert [9 * row["x"] for row in steps] == pytest.approx(range(7), rel=1e-5)


def test_a_scatter_plot_says_who_failed(draw):
    drawn = draw(chart="scatter", labels="half")
    dots = {row["name"]: row for row in drawn.rows(0, "note")}
    assert [dots[name]["note"] for name in ("twice", "half", "equal")] == ["a wins", "b wins", "tie"]
    assert (dots["b-slow"]["note"], dots["b-slow"]["x"]) == ("b timed out", 9) and dots["b-slow"]["y"] > 1000
    assert dots["hopeless"]["x"] == dots["hopeless"]["y"] == dots["b-slow"]["y"]
    assert {row["text"] for row in drawn.rows(0, "text")} == {"half"}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"chart": "cacti"}, "cactus"), ({"labels": "half"}, "scatter"), ({"panels": "twin"}, "panel")],
)
def test_a_wrong_choice_is_refused(draw, options, message):
    with pytest.raises(UsageError, match=message):
        draw(**options)


@pytest.mark.parametrize("chart", ["profile", "cactus", "scatter"])
def test_each_chart_renders_at_one_column(pairs, tmp_path, chart):
    pairs.compare("a", "b", plot=tmp_path / "chart.svg", chart=chart, width="column")
    svg = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert 'width="240.94pt"' in svg and "NaN" not in svg


def test_a_known_limit_is_drawn_as_a_bound(plant, catalog, tmp_path):
    plant.grid(lambda x, y: {"solver_seconds": 1 + y}, 3)
    plant.real(lambda x, y: {"solver_seconds": 1 + y, "m": round(10 ** (3 + 2 * y))}, 12)
    plant.add([{"name": "slow", "heterogeneity": 0, "locality": 0.5, "solver_seconds": "timeout"}])
    plant.limit(60)
    catalog.scaling("solver_seconds", where="in_study", plot=tmp_path / "fit.json")
    fit = Drawn(json.loads((tmp_path / "fit.json").read_text(encoding="utf-8")))
    for drawn in (fit, Drawn(catalog.plot("solver_seconds", against="grid"))):
        assert [(row["name"], row["y"]) for row in drawn.rows(0, "note")] == [("slow", 60)]
        assert "An arrow" in drawn.notes

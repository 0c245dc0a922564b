"""A job that hit its limit is the hardest case: neither missing, nor as costly as its limit."""

import numpy as np
import pytest
from scipy import stats


def test_time_outs_rank_last(plant, catalog):
    def twin(graph):
        return {"cost": graph["locality"] + plant.rng.normal(0, 0.15)}

    networks = plant.varied(
        lambda graph: {"cost": graph["locality"] if graph["locality"] < 0.67 else "timeout"}, twin=twin
    )
    [row] = catalog.validity("cost", predictors="twin")
    true, expected = np.array([(one["locality"], one["twin"]["cost"]) for one in networks]).T
    assert (row["networks"], row["censored"]) == (150, (true >= 0.67).sum())
    assert row["spearman"] == pytest.approx(stats.spearmanr(np.minimum(true, 0.67), expected).statistic, abs=1e-5)
    assert row["spearman"] == pytest.approx(stats.spearmanr(true, expected).statistic, abs=0.06)
    assert row["verdict"].startswith("predicts")


@pytest.mark.parametrize("side", ["models", "real"])
def test_too_many_time_outs(plant, catalog, side):
    def values(stopped):
        return lambda x, y: {"cost": "timeout" if stopped and y > 0.2 else x + y}

    plant.grid(values(side == "models"), side=7)
    plant.real(values(side == "real"), 60)
    [grid] = catalog.validity("cost", predictors="grid")
    assert grid["verdict"] == "too many time-outs"
    assert "a higher limit may settle it" in grid["finding"]


def test_a_time_out_where_an_easy_run_was_expected_is_an_outlier(plant, catalog, extval):
    def values(x, y):
        return {"cost": "timeout" if y > 0.8 else y}

    plant.grid(values)
    plant.real(values, 60)
    plant.add(
        {"name": name, "heterogeneity": 0, "locality": y, "cost": "timeout"} for name, y in (("odd", 0), ("due", 1))
    )
    ranked = catalog.outliers("cost", limit=None)
    assert [ranked[0][key] for key in ("name", "status", "observed")] == ["odd", "timeout", None]
    assert "due" not in ranked.column("name")
    assert extval("outliers", "cost").stdout.splitlines()[2].split()[:2] == ["odd", "timeout"]

"""Any two columns can be the map."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from extval_db.analysis.axis_search import _finding
from extval_db.errors import UsageError
from extval_db.map import PAPER_MAP, Axis


def with_assortativity(plant, cost):
    def values(graph):
        properties = {"assortativity": plant.rng.uniform(-0.6, 0.6), "clustering": plant.rng.random()}
        return properties | {"cost": cost(properties["assortativity"]) + plant.rng.normal(0, 0.03)}

    plant.varied(values, 240)


def test_a_planted_dependence_is_confirmed_and_found(plant, catalog, extval):
    with_assortativity(plant, lambda assortativity: assortativity)
    [on_paper] = catalog.validity("cost", predictors="real")
    [on_own] = catalog.validity("cost", predictors="real", axes="assortativity,locality")
    assert abs(on_paper["spearman"]) < 0.3 < 0.9 < on_own["spearman"]
    best, *_, paper = json.loads(extval("validity", "cost", "--axes", "auto", "-f", "json").stdout)
    assert "assortativity" in best["axes"] and best["best"]
    assert (best["networks"], paper["axes"]) == (120, "heterogeneity,locality")


def test_on_noise_auto_claims_nothing(plant, catalog):
    with_assortativity(plant, lambda assortativity: 0)
    rows = catalog.validity("cost", axes="auto")
    assert not any(row["best"] or row["verdict"].startswith("predicts") for row in rows)
    assert rows[0]["finding"].startswith("None of the ")


@pytest.mark.parametrize(
    ("predicting", "said"), [(1, "A runner-up scores better"), (2, "Heterogeneity and locality do, with 0.80")]
)
def test_a_choice_that_fails_does_not_deny_the_rows_that_predict(predicting, said):
    rows = [
        {"axes": axes, "networks": 24, "spearman_adjusted": 0.8}
        | {"verdict": "predicts trend" if at == predicting else "unclear"}
        for at, axes in enumerate(["n,clustering", "closure,clustering", "heterogeneity,locality"])
    ]
    finding = _finding(SimpleNamespace(title="the cost"), rows, 91)
    assert "n and clustering were chosen for the cost. They are not shown to predict it" in finding
    assert said in finding


def test_the_grid_the_outliers_and_the_picks_follow_the_axes(plant, catalog):
    plant.grid(lambda x, y: {"assortativity": x - 0.3, "clustering": y, "cost": x - 0.3})
    with_assortativity(plant, lambda assortativity: assortativity)
    plant.add([{"name": "odd", "heterogeneity": 0, "locality": 0, "assortativity": 0.5, "clustering": 0.5, "cost": -1}])
    axes = ("assortativity", "clustering")
    assert catalog.validity("cost", axes=axes)[0]["verdict"] == "predicts values"
    assert catalog.outliers("cost", axes=axes)[0]["expected"] == pytest.approx(0.5, abs=0.1)
    assert set(axes) <= set(catalog.pick(3, axes=axes).columns)


@pytest.mark.parametrize(
    ("axes", "words"),
    [("n", "two different"), ("n,n", "two different"), ("n,name", "numeric"), ("cost,n", "as an axis"), (7, "two")],
)
def test_wrong_axes(plant, catalog, axes, words):
    plant.real(lambda x, y: {"cost": x}, 12)
    with pytest.raises(UsageError, match=words):
        catalog.validity("cost", axes=axes)


@pytest.mark.parametrize("values", [[0.1, 0.5, 0.7], [1, 10, 100, 1e5], [-3, 0, 900], [4, 4], [], [None, 2, np.inf]])
def test_an_axis_covers_its_values_and_keeps_their_order(values):
    axis = Axis.covering("column", values)
    finite = [value for value in values if value is not None and np.isfinite(value)]
    assert axis.low < axis.high
    assert all(axis.low <= value <= axis.high for value in finite)
    assert (np.diff(axis.position(axis.steps(10))) > 0).all()


def test_the_paper_map_counts_heterogeneity_half():
    first, second = PAPER_MAP.places({"heterogeneity": [0, 0.6], "locality": [0.1, 0.5]})
    assert np.linalg.norm(first - second) == pytest.approx(0.5)

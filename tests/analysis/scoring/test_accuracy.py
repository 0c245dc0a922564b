"""Accuracy is stated in the cost's own unit."""

import pytest


def test_an_exponent_that_is_near_can_be_far_off_in_its_unit(plant, catalog):
    def search(shift):
        return lambda graph: {"bibfs_cost": graph["m"] ** (0.1 + 0.8 * graph["locality"] + shift)}

    networks = plant.varied(search(0), 61, twin=search(0.07))
    factors = sorted(graph["m"] ** 0.07 for graph in networks)
    [row] = catalog.validity("bibfs_exponent", predictors="twin")
    assert row["typical_factor"] == pytest.approx(factors[30])
    assert row["within_2x"] == sum(factor <= 2 for factor in factors) / 61 < 2 / 3
    assert row["skill"] > 0.5 and row["verdict"] == "predicts trend"
    assert "but not the values: they come within a factor of 2 on" in row["finding"]


@pytest.mark.parametrize(
    ("column", "real", "twin", "close"),
    [
        ("vc_kernel", 0, 0, True),
        ("vc_kernel", 0, 2, True),
        ("vc_kernel", 0, 3, False),
        ("vc_kernel", 0, 1, False),  # a yes or a no
        ("cost", 0, 0.001, False),
        ("cost", -2, -3, True),
        ("cost", -1, 1, False),
        ("steps", 0, 0, True),
        ("steps", 3, 6, True),
    ],
)
def test_zeros_and_signs(plant, catalog, column, real, twin, close):
    plant.varied(lambda graph: {column: real}, 12, twin=lambda graph: {column: twin})
    assert catalog.validity(column, predictors="twin")[0]["within_2x"] == close


def test_tiny_errors_get_no_lead(plant, catalog):
    def cost(error):
        return lambda graph: {"cost": (1 + graph["locality"]) * (1 + error * (1 + graph["heterogeneity"]))}

    plant.varied(cost(0), 60, twin=cost(0.01))
    [row] = catalog.validity("cost", predictors="twin")
    assert (row["verdict"], row["errors_follow"]) == ("predicts values", None)
    assert "errors" not in row["finding"] and "overpredict" not in row["finding"]


def test_a_miss_by_one_factor_everywhere_gives_no_lead(plant, catalog):
    def cost(factor):
        return lambda row: {"cost": factor * (1 + 5 * row["locality"])}

    plant.varied(cost(30), 60, twin=cost(1))
    [row] = catalog.validity("cost", predictors="twin")
    assert (row["typical_factor"], row["errors_follow"]) == (pytest.approx(30), None)


def test_a_predictor_of_one_value_states_its_accuracy_too(plant, catalog):
    plant.varied(lambda row: {"cost": 500 if row["locality"] > 0.8 else 5}, 40, twin=lambda row: {"cost": 5})
    [row] = catalog.validity("cost", predictors="twin")
    assert "the same value: they come within a factor of 2 on" in row["finding"]

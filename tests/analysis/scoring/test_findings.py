import math

import pytest

from tests.analysis.conftest import Planter


def finding(catalog, metric):
    [said] = filter(None, catalog.validity(metric).column("finding"))
    return said


def test_the_finding_names_the_best_model_the_bias_and_what_the_errors_follow(plant, catalog):
    def search(locality, m, degree):
        return {"bibfs_cost": m ** (0.3 + 0.5 * locality + 0.15 * math.log10(40 / degree))}

    def on(graph):
        return search(graph["locality"], graph["m"], 2 * graph["m"] / graph["n"])

    plant.grid(lambda x, y: search(y, 5000, 40))
    plant.varied(on, twin=on)
    said = finding(catalog, "bibfs_exponent")
    assert said.startswith("Twins predict the values of the ")
    assert "bibfs" not in said
    [grid] = catalog.validity("bibfs_exponent", predictors="grid")
    assert grid["underpredicted"] > 120
    assert f"The grid underpredicts on {grid['underpredicted']} of 150 networks" in said
    assert "The errors of the grid follow the average degree: the larger that is, the lower the real value" in said
    assert "they come within a factor of 2 on 100% of 150 networks" in said
    assert grid["auc"] > 0.8 and "AUC" not in said


@pytest.mark.parametrize(("error", "warned"), [(0.2, True), (0.002, False)])
def test_noisy_timings_get_a_warning(catalog, error, warned):
    def seconds(graph):
        return {"solver_seconds": 1e-6 * graph["m"] * plant.rng.lognormal(0, 0.2)}

    catalog.add_command("solver", "true", timed=True)
    plant = Planter(catalog)
    plant.varied(seconds, 40, twin=seconds)
    timing = f"{{'repeats': 3, 'spread': NULL, 'error': {error} * reals['solver_seconds']}}"
    catalog.sql(f"UPDATE jobs SET machine = 'desk', timing = {timing} WHERE measure = 'solver'", write=True)
    assert ("Noise may decide these scores" in finding(catalog, "solver_seconds")) == warned

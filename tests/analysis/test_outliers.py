from operator import itemgetter

import networkx as nx
import numpy as np
import pytest

from extval_db.analysis.cheap_properties import properties_of
from extval_db.analysis.study import Study
from extval_db.catalog.sqltext import insert
from extval_db.errors import UsageError

NEAR_AND_FAR = {"near": 0.003, "far": 0.3}


def slope(x, y):
    return {"cost": x + 2 * y}


def dots(catalog, columns, metric="cost"):
    return catalog.sql(f"SELECT DISTINCT {columns} FROM grid_dots WHERE metric = '{metric}' ORDER BY ALL").tuples


@pytest.mark.parametrize("shift", [1, -1])
def test_a_planted_outlier_comes_first_with_its_reason(plant, catalog, extval, shift):
    noise = plant.rng.normal
    plant.grid(lambda x, y: {"cost": x + 2 * y, "clustering": y / 2})
    plant.real(lambda x, y: {"cost": x + 2 * y + noise(0, 0.05), "clustering": y / 2 + noise(0, 0.02)})
    # Its value is ordinary for the catalog, and odd only for its place.
    plant.add([{"name": "odd", "heterogeneity": 0.25, "locality": 0.5, "cost": 1.25 + shift, "clustering": 0.9}])
    first, second = catalog.outliers("cost", limit=2)
    assert (first["name"], first["observed"]) == ("odd", 1.25 + shift)
    assert first["expected"] == pytest.approx(1.25, abs=0.1)
    assert first["score"] * shift > 10 > 4 > abs(second["score"])
    assert first["reason"].startswith("high clustering 0.9 (0.2")
    assert extval("outliers", "cost").stdout.splitlines()[2].startswith("odd ")


def test_an_outlier_is_found_where_most_residuals_are_zero(plant, catalog):
    plant.grid(lambda x, y: {"cost": 0})
    plant.real(lambda x, y: {"cost": 0}, 30)
    plant.add([{"name": "odd", "heterogeneity": 0, "locality": 0.5, "cost": 0.1}])
    first, second = catalog.outliers("cost", limit=2)
    assert (first["name"], second["score"]) == ("odd", 0)
    assert first["score"] == pytest.approx(31 / 1.2533)
    assert second["reason"] == "as expected"


def test_the_largest_miss_comes_first_where_the_model_is_biased(plant, catalog):
    plant.grid(lambda x, y: {"cost": 0})
    plant.real(lambda x, y: {"cost": plant.rng.uniform(0.2, 0.25)}, 30)
    plant.add({"name": name, "heterogeneity": 0, "locality": 0.5, "cost": cost} for name, cost in NEAR_AND_FAR.items())
    ranked = catalog.outliers("cost", limit=None)
    assert (ranked[0]["name"], ranked[-1]["name"]) == ("far", "near")
    assert catalog.outliers("cost", against="real")[0]["name"] == "near"


def test_twins_go_before_the_grid_and_show_gives_what_they_expect(plant, catalog):
    plant.grid(slope)
    networks = plant.varied(lambda graph: {"cost": 1}, 12, twin=lambda graph: {"cost": 1 + graph["locality"]})
    [worst] = catalog.outliers("cost", limit=1)
    assert (worst["predictor"], worst["expected"]) == ("twin", 1 + max(row["locality"] for row in networks))
    assert catalog.outliers("cost", against="grid")[0]["predictor"] == "grid"
    [shown] = (row for row in catalog.show(worst["name"]) if row["column"] == "cost")
    assert (shown["value"], shown["expected"], shown["predictor"]) == (1, worst["expected"], "twin")


def test_the_reason_compares_with_the_graphs_that_made_the_prediction(plant, catalog):
    """All real networks are sparse, so only the grid's degree shows what is special about them."""
    plant.grid(slope)
    plant.real(lambda x, y: {"cost": 0}, 30, m=1300)
    assert catalog.outliers("cost")[0]["reason"].startswith("low avg_degree 2.6 (10)")
    assert "avg_degree" not in catalog.outliers("cost", against="real")[0]["reason"]


def test_the_view_equals_the_function_and_the_definition(plant, catalog):
    plant.grid(lambda x, y: {"cost": plant.rng.normal()})
    plant.real(slope, 40)
    plant.real(slope, 2, tags=["synthetic"])
    view = catalog.sql("FROM residuals")
    assert len(view) == 40
    assert view.tuples == catalog.residuals().tuples
    grid = np.array(dots(catalog, "heterogeneity, locality, value"))
    for row in view:
        distances = np.hypot((grid[:, 0] - row["heterogeneity"]) / 2, grid[:, 1] - row["locality"])
        assert row["expected"] == np.median(grid[distances.argsort()[:5], 2])
        assert row["distance"] == pytest.approx(distances.min())
    errors = np.array(view.column("observed")) - view.column("expected")
    robust = errors / (1.4826 * np.median(np.abs(errors)))
    assert view.column("score") == pytest.approx(robust, rel=1e-4)
    assert catalog.validity("cost")[0]["mae"] == pytest.approx(np.abs(errors).mean())


def test_a_dot_is_the_mean_over_the_seeds_that_finished(plant, catalog):
    for seed, cost in enumerate([1, 4, "timeout"]):
        plant.grid(lambda x, y, cost=cost: {"cost": cost}, side=3, seed=seed)
    plant.grid(lambda x, y: {"cost": 100}, side=3, kind="twin")
    assert dots(catalog, "seeds, value, censored") == [(3, 2.5, 1)]
    assert len(dots(catalog, "beta, temperature")) == 9


def test_the_grid_prefers_degree_ten_the_right_space_and_the_fullest_size(plant, catalog):
    def values(x, y):
        return {"cost": 1, "ifub_hd_bfs": 10}

    recipe = "ground_space, target_degree, target_n"
    plant.grid(values, side=4, ground_space="square", target_degree=20)
    plant.grid(values, side=1)
    assert dots(catalog, recipe) == [("square", 20, 1000)]
    plant.grid(values, side=3, seed=2)
    plant.grid(values, side=3, ground_space="square")
    plant.grid(values, side=1, model="er", ground_space=None)
    plant.grid(values, side=2, target_n=10**6)
    assert dots(catalog, recipe) == [("torus", 10, 1000), (None, 10, 1000)]
    plant.grid(values, side=4, target_n=50_000)
    assert dots(catalog, recipe) == [("torus", 10, 50_000)]
    assert dots(catalog, recipe, "ifub_hd_exponent") == [("square", 10, 1000), (None, 10, 1000)]


def test_without_a_grid_the_command_is_named(plant, catalog, caplog):
    plant.real(slope, 12)
    assert not catalog.outliers("cost")
    assert "generate_preset" in caplog.text


def test_nearest_real_networks(plant, catalog):
    places = {"centre": (0, 0.5), "across": (0.3, 0.5), "above": (0, 0.7), "far": (1, 0), "regular": ("undefined", 0.5)}
    plant.add({"name": name, "heterogeneity": x, "locality": y} for name, (x, y) in places.items())
    plant.grid(slope, side=3)
    found = catalog.nearest("centre")
    assert found.column("name") == ["across", "above", "far"]
    assert found.column("distance")[:2] == pytest.approx([0.15, 0.2])
    assert not catalog.nearest("regular")
    with pytest.raises(UsageError, match="centre"):
        catalog.nearest("center")


def test_a_raw_cost_has_one_residual_in_sql_and_in_python(plant, catalog):
    plant.grid(lambda x, y: {"steps": 5000 * 10**y})
    plant.varied(lambda row: {"steps": row["m"] * 10 ** row["locality"]}, 60)

    def numbers(rows):
        return np.array(
            [[row["expected"], row["residual"], row["score"]] for row in sorted(rows, key=itemgetter("name"))]
        )

    view = numbers(catalog.sql("FROM residuals WHERE metric = 'steps'"))
    assert len(view) == 60
    for options in ({}, {"against": "grid"}, {"against": "best"}):
        assert numbers(catalog.residuals("steps", **options)) == pytest.approx(view)
    at_size = numbers(catalog.residuals("steps", at_size=True))
    assert at_size == pytest.approx(numbers(catalog.outliers("steps", limit=None)))
    assert np.abs(at_size[:, 1]).mean() < 0.3 < np.abs(view[:, 1]).mean()


def test_no_predictor_expects_what_no_graph_can_have(plant, catalog):
    plant.varied(lambda row: {"cost": max(np.log10(row["n"]) - 3.5, 0) * 2 * row["locality"]}, 40)
    for against in ("real", "size"):
        assert min(catalog.outliers("cost", against=against, limit=None).column("expected")) >= 0
        assert min(catalog.residuals("cost", against=against).column("expected")) >= 0


def test_networks_that_share_a_graph_count_once_and_either_can_be_scored(plant, catalog):
    plant.grid(slope)
    plant.real(slope, 30)
    [first] = catalog.list("kind = 'real'", limit=1)
    ids = {"graph_id": first["graph_id"], "network_id": 900}
    with catalog.writing() as connection:
        insert(connection, "stored_networks", [ids | {"network_hash": "other"}])
        insert(connection, "names", [ids | {"id": 900, "name": "second", "kind": "real", "added_at": "2020-01-01"}])
    before = {row["name"]: row for row in catalog.residuals("cost")}
    assert len(before) == 30 and "second" not in before
    assert catalog.validity("cost")[0]["networks"] == 30

    catalog.sql("UPDATE names SET place = 0 WHERE name = 'second'", write=True)  # its file now came first
    for options in ({}, {"against": "grid"}):
        rows = {row["name"]: row for row in catalog.residuals("cost", **options)}
        assert rows.keys() ^ before.keys() == {first["name"], "second"}
        assert {name: rows["second"][name] for name in ids} == ids
        assert rows["second"]["residual"] == pytest.approx(before[first["name"]]["residual"])
    assert catalog.outliers("cost", where="name = 'second'").column("name") == ["second"]
    assert catalog.validity("cost")[0]["networks"] == 30


def test_properties_that_were_never_run_are_computed_when_a_reason_needs_them(catalog):
    catalog.add(nx.wheel_graph(30), "wheel")
    study = Study(catalog)
    [wheel], known = study.names, properties_of(study)
    known.complete([wheel])
    assert (known["degeneracy"][wheel], known["leaf_share"][wheel]) == (3, 0)
    assert known["avg_distance"][wheel] == pytest.approx(nx.average_shortest_path_length(nx.wheel_graph(30)))


def test_a_reason_names_the_properties_that_are_unknown(plant, catalog):
    plant.grid(lambda x, y: {"vc_kernel": 50}, 6)
    plant.varied(lambda graph: {"vc_kernel": 50}, 12, twin=lambda graph: {"vc_kernel": 40})
    reason = catalog.outliers("vc_kernel")[0]["reason"]
    assert "no property stands out" not in reason and "weak_closure" in reason.partition("unknown: ")[2]


def test_networks_that_crashed_are_named(plant, catalog, caplog):
    caplog.set_level("INFO")
    plant.grid(slope)
    plant.real(slope, 12)
    plant.real(lambda x, y: {"cost": "error"}, 1, name="broken")
    assert "broken" not in catalog.outliers("cost").column("name")
    assert "1 network whose run crashed (broken)" in caplog.text

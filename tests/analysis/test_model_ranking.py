"""Models other than the paper's: their scores, and their ranking."""

import numpy as np
import pytest

from extval_db.catalog.graphs.own_models import OwnModel, save_model
from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.errors import UsageError
from scripts.rank_models import table


def cost(x, y):
    return {"cost": 1 + 3 * y}


def along_locality(model, values, count=12, x=0.2, **recipe):
    """Rows of an own model whose one parameter moves it up the map."""
    recipe = {"kind": "model", "model": model, "target_n": 1000, "seed": 1, "heterogeneity": x} | recipe
    return [
        recipe | {"locality": y, "model_parameters": f'{{"p":{y}}}'} | values(x, y)
        for y in np.linspace(0.05, 0.95, count).tolist()
    ]


def ranking(plant, metric="cost"):
    return {row["model"]: row for row in plant.catalog.validity(metric, by="model")}


def grid_row(plant, model, metric="cost"):
    return plant.catalog.validity(metric, models=f"model = '{model}'", predictors="grid")[0]


def test_values_come_before_a_trend_and_a_model_without_a_score_has_no_rank(plant):
    plant.real(cost)
    plant.add(along_locality("right", cost))
    plant.add(along_locality("offset", lambda x, y: {"cost": 20 + y}, count=40))
    plant.add(along_locality("reversed", lambda x, y: cost(x, 1 - y)))
    plant.add(along_locality("idle", lambda x, y: {}))
    plant.add(along_locality("sparse", cost, count=3))
    rows = ranking(plant)
    assert [(model, row["rank"]) for model, row in rows.items()] == [
        ("right", 1), ("offset", 2), ("reversed", 3), ("sparse", None), ("idle", None),
    ]  # fmt: skip
    assert rows["offset"]["spearman_adjusted"] > rows["right"]["spearman_adjusted"]
    assert [row["tied_with_best"] for row in rows.values()] == [True, False, False, None, None]
    assert [row["verdict"] for row in rows.values()][:3] == ["predicts values", "predicts trend", "no trend"]
    assert rows["sparse"]["spearman_adjusted"] is None
    for words in ("right follows", "graphs of sparse that differ", "graphs of idle have no"):
        assert words in rows["right"]["finding"]
    cells = table(rows.values()).splitlines()[-1].split(" | ")[1:]
    assert sorted(cell[0] for cell in cells) == ["(", "*", "1", "–", "–"]
    assert grid_row(plant, "right")["spearman_adjusted"] == rows["right"]["spearman_adjusted"]


def test_a_narrow_winner_is_called_so_and_a_wide_rival_is_named(plant):
    plant.real(lambda x, y: {"cost": 1 + 3 * y + plant.rng.normal(0, 0.5)})
    plant.add(along_locality("far", lambda x, y: {"cost": 10 + y}, count=30, x=-1.5))
    plant.grid(lambda x, y: {"cost": 10 + y + plant.rng.normal(0, 0.05)}, side=20)
    rows = ranking(plant)
    assert [(model, row["reached"]) for model, row in rows.items()] == [("far", 0), ("girg", 1)]
    assert "from afar" in rows["far"]["finding"] and "girg reaches most, 100%" in rows["far"]["finding"]


def test_a_model_that_says_the_same_everywhere_is_not_tied_with_the_best(plant):
    plant.real(cost)
    plant.add(along_locality("offset", lambda x, y: {"cost": 20 + y}) + along_locality("flat", lambda x, y: cost(x, 0)))
    assert [(model, row["tied_with_best"]) for model, row in ranking(plant).items()] == [
        ("offset", True), ("flat", False),
    ]  # fmt: skip


def test_on_noise_no_model_is_the_best(plant):
    plant.real(lambda x, y: {"cost": plant.rng.uniform(1, 2)})
    plant.add(along_locality("up", cost) + along_locality("down", lambda x, y: cost(x, 1 - y)))
    first, second = ranking(plant).values()
    assert not first["best"] and not second["best"] and "No model is shown" in first["finding"]


@pytest.mark.parametrize(("configurations", "seeds"), [(5, 1), (6, 1), (3, 2), (4, 3)])
def test_a_small_grid_shows_its_trend(plant, configurations, seeds):
    plant.real(cost)
    plant.add(row for seed in range(seeds) for row in along_locality("mine", cost, configurations, seed=seed))
    assert grid_row(plant, "mine")["spearman"] > 0.8


def test_chance_among_the_graphs_of_one_place_is_no_trend(plant):
    plant.real(cost)
    ingested = {"kind": "model", "model": "same", "heterogeneity": 0.2}
    plant.add(ingested | {"locality": y} | cost(0, y) for y in np.linspace(0.49, 0.51, 20).tolist())
    [row] = ranking(plant).values()
    assert (row["verdict"], row["spearman"], row["rank"]) == ("too few models", None, None)
    assert "one place" in row["finding"] and row["reached"] > 0


def test_the_sizes_of_ingested_graphs_do_not_hide_their_trend(plant):
    def graphs(count, **columns):
        for x, y, log_n in plant.rng.uniform([-0.5, 0, 2.5], [1, 1, 5.5], (count, 3)).tolist():
            n = round(10**log_n)
            yield columns | {"heterogeneity": x, "locality": y, "n": n, "m": 5 * n, "steps": n * 3**y}

    plant.add(graphs(150))
    plant.add(graphs(60, kind="model", model="elsewhere"))
    row = grid_row(plant, "elsewhere", "steps")
    assert row["models"] == 60 and row["spearman_adjusted"] > 0.8


def test_the_graphs_of_an_edited_model_are_not_scored(plant, tmp_path, caplog):
    (file := tmp_path / "mine.py").write_text("first")
    origin = FunctionOrigin(str(file), files=[str(file)], function="mine").settled()
    model = OwnModel("mine", "", {}, [], origin)
    model.permit.grant()
    with plant.catalog.writing() as connection:
        save_model(connection, model)
    plant.real(cost)
    plant.add(along_locality("mine", cost, model_fingerprint=origin.fingerprint) + along_locality("other", cost))
    assert set(ranking(plant)) == {"mine", "other"}
    file.write_text("second")
    assert set(ranking(plant)) == {"other"} and "12 stale graphs" in caplog.text
    assert len(plant.catalog.grid("cost", models="true")) == 12
    with pytest.raises(UsageError, match="The code of mine has changed"):
        grid_row(plant, "mine")
    file.write_text("first")
    assert set(ranking(plant)) == {"mine", "other"}

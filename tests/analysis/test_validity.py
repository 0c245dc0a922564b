import json

import numpy as np
import pytest

from extval_db.analysis.scoring.summary import blocks_of
from extval_db.errors import UsageError
from tests.output.test_latex import compiled


def slope(x, y):
    return {"cost": x + 2 * y}


def by_predictor(catalog, metric="cost", **options):
    return {row["predictor"]: row for row in catalog.validity(metric, **options)}


def test_a_planted_relation_is_found(plant, catalog):
    plant.grid(slope)
    plant.real(lambda x, y: {"cost": x + 2 * y + plant.rng.normal(0, 0.05)})
    rows = by_predictor(catalog)
    assert list(rows) == ["grid", "real", "size"]
    assert rows.pop("size")["verdict"] == "baseline"
    for row in rows.values():
        assert 0.95 < row["spearman_low"] < row["spearman"] < row["spearman_high"] < 1
        assert min(row["skill"], row["skill_over_size"], row["spearman_adjusted"]) > 0.7
        assert (row["networks"], row["verdict"], row["diagnosis"]) == (150, "predicts values", None)
    assert 0.04 < rows["grid"]["mae"] < 0.08
    assert rows["grid"]["reached"] == 1


def test_noise_scores_nothing(plant, catalog):
    plant.grid(slope)
    plant.real(lambda x, y: {"cost": plant.rng.normal(1.25, 0.7)}, count=300)
    rows = by_predictor(catalog, predictors=["grid", "real"])
    for row in rows.values():
        assert abs(row["spearman"]) < 0.2
        assert row["skill"] < 0.02
        assert row["verdict"] == "no trend"
    assert rows["grid"]["diagnosis"] == "two parameters are not enough"


def test_a_shifted_model_keeps_the_trend_and_loses_the_value(plant, catalog):
    plant.grid(lambda x, y: {"cost": x + 2 * y + 3})
    plant.real(slope)
    grid = by_predictor(catalog)["grid"]
    assert grid["mae"] == pytest.approx(3, abs=0.02)
    assert grid["skill"] < 0
    assert (grid["bias"], grid["overpredicted"]) == (pytest.approx(3, abs=0.02), 150)
    assert "overpredicts on 150 of 150 networks" in grid["finding"]
    assert (grid["verdict"], grid["diagnosis"]) == ("predicts trend", "the model is off")


def test_a_log_scale_scores_ratios_and_survives_zeros(plant, catalog):
    plant.grid(lambda x, y: {"steps": 1e-6 * 10**y}, side=21)
    plant.real(lambda x, y: {"steps": 1e-4 * 10**y})
    assert by_predictor(catalog, "steps")["grid"]["mae"] == pytest.approx(2, abs=0.02)
    plant.add([{"name": "free", "heterogeneity": 0, "locality": 0, "steps": 0}])
    assert by_predictor(catalog, "steps")["grid"]["networks"] == 151
    assert catalog.residuals("steps", where="name = 'free'")[0]["residual"] == pytest.approx(np.log10(0.5))


def test_reach_and_censoring_are_counted(plant, catalog):
    plant.grid(lambda x, y: {"cost": y if x < 0.9 else "timeout"})
    plant.add({"heterogeneity": x, "locality": y / 10, "cost": y} for x in (0, -1.2) for y in range(10))
    plant.add({"heterogeneity": 0, "locality": 0, "cost": status} for status in ("timeout", "memory", "error"))
    grid = by_predictor(catalog)["grid"]
    assert (grid["networks"], grid["reached"], grid["censored"], grid["censored_models"]) == (
        22,
        pytest.approx(12 / 22),
        2,
        12,
    )


def test_where_chooses_real_networks_and_leaves_the_grid_whole(plant, catalog):
    plant.grid(slope)
    plant.real(slope, 40, collection="with", tags=["a", "b"])
    plant.real(lambda x, y: {"cost": -x - 2 * y}, 30, collection="against")
    plant.real(slope, 3, tags=["a"])
    both = {"predictors": ["grid", "real"]}
    grouped = catalog.validity("cost", by="collection", **both)
    assert grouped.column("collection") == ["against"] * 2 + ["with"] * 2 + [None] * 2
    assert grouped[0]["spearman"] < -0.95 < 0.95 < grouped[2]["spearman"]
    chosen = catalog.validity("cost", where="collection = 'with'", **both)
    assert chosen.tuples == [row[1:] for row in grouped.tuples[2:4]]
    tagged = catalog.validity("cost", by="tag", **both)
    assert [(row["tag"], row["networks"]) for row in tagged][::2] == [("a", 43), ("b", 40), (None, 30)]
    whole = [row for row in catalog.residuals("cost") if row["locality"] > 0.5]
    assert list(catalog.residuals("cost", where="locality > 0.5")) == whole
    narrow = by_predictor(catalog, models="locality < 0.3")["grid"]
    assert narrow["reached"] < 0.6
    assert "only the chosen graphs of girg" in narrow["finding"]


def test_too_little_data_gives_words_and_no_score(plant, catalog, caplog):
    plant.real(slope, 9)
    assert {(row["verdict"], row["spearman"], row["mae"]) for row in catalog.validity()} == {
        ("too few networks", None, None)
    }
    assert "a score needs 10" in caplog.text
    plant.real(slope, 1)
    rows = by_predictor(catalog)
    assert rows["grid"]["verdict"] == "too few models"
    assert rows["real"]["mae"] > 0


def test_constant_values_give_no_nan(plant, catalog):
    plant.grid(lambda x, y: {"cost": 1, "steps": 1})
    plant.real(lambda x, y: {"cost": 1, "steps": 1 + y}, 20)
    assert by_predictor(catalog)["grid"]["verdict"] == "does not vary"
    assert by_predictor(catalog, "steps")["grid"]["verdict"] == "no trend"
    assert set(catalog.residuals("cost").column("score")) == {0}
    assert "NaN" not in json.dumps(catalog.validity().tuples)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"metrics": "bibfs_exponnt"}, "bibfs_exponent"),
        ({"by": "colour"}, "collection"),
        ({"where": "nope > 1"}, "nope"),
        ({"models": "beta = 99"}, "No model graph"),
        ({"variant": "degrees"}, "no twins"),
    ],
)
def test_wrong_calls(plant, catalog, options, words):
    with pytest.raises(UsageError, match=words):
        catalog.validity(**options)


def test_the_command(plant, extval):
    plant.grid(slope)
    plant.real(slope, collection="[bold]x")
    plant.add([{"heterogeneity": 0, "locality": 0, "cost": "timeout", "collection": "[bold]x"}])
    done = extval("validity", "cost", "--by", "collection")
    assert "[bold]x: cost" in done.stdout
    assert "predicts values" in done.stdout
    assert "1 real network hit a limit" in " ".join(done.stdout.split())
    assert max(map(len, done.stdout.splitlines())) <= 100
    rows = json.loads(extval("validity", "-m", "cost", "--format", "json").stdout)
    assert {(row["networks"], row["censored"]) for row in rows} == {(151, 1)}
    everything = extval("validity").stderr
    assert "No values yet: " in everything and "bibfs_exponent" in everything
    assert extval("validity", "--format", "latex").stdout.count("Size alone") == 1


def test_the_table_for_a_paper(plant, catalog, extval, tmp_path):
    def search(graph):
        return {"bibfs_cost": graph["m"] ** graph["locality"]}

    plant.grid(lambda x, y: search({"m": 5000, "locality": 1 - y}), side=5)
    plant.varied(search, 40, twin=search)
    catalog.sql("UPDATE jobs SET time_limit = 30", write=True)
    extval("validity", "bibfs_exponent", "-o", "verdict.tex")
    table = (tmp_path / "verdict.tex").read_text()
    assert "Cost of bidirectional search (unit: adjacency entries; highest time limit: 30 s)" in table
    assert r"Twins & 40 & 100\% & $\times$1.00 & 1.00 & (1.00, 1.00) & predicts values" in table
    assert "Output written" in compiled(table, tmp_path)


def test_a_run_is_not_advised_for_values_that_a_finished_job_left_undefined(plant, catalog, caplog):
    caplog.set_level("INFO")
    plant.grid(lambda x, y: {"bfs_cost": 5.0}, side=3)
    plant.real(lambda x, y: {"bfs_cost": 5.0, "bibfs_cost": 2 + y}, 12)
    catalog.validity("bibfs_exponent")
    assert "The grid needs" in caplog.text and "not all are measured" not in caplog.text


def test_networks_are_scored_by_a_metadata_column(plant, catalog):
    plant.grid(slope)
    plant.real(slope, 20, metadata={"year": "0"})
    plant.real(lambda x, y: {"cost": -x - 2 * y}, 20)
    rows = catalog.validity("cost", by="year", predictors="grid")
    assert rows.tuples[0][1:] == catalog.validity("cost", where="year = 0", predictors="grid").tuples[0]
    assert [part for part, _ in blocks_of(rows)] == ["0: ", "no year: "]


def test_a_small_part_gets_no_advice_to_run_anything(plant, catalog, caplog):
    caplog.set_level("INFO")
    plant.grid(slope)
    plant.real(slope, 20, collection="large")
    plant.real(slope, 3, collection="small")
    assert catalog.validity("cost", by="collection", predictors="grid")[1]["verdict"] == "too few networks"
    assert "A score needs" not in caplog.text

"""The rules of `explain`, on planted numbers."""

import itertools
import json
import logging
from types import SimpleNamespace

import pytest

from extval_db.analysis.explaining.findings import _decision
from extval_db.analysis.explaining.ladder import Ladder
from extval_db.catalog.sqltext import insert
from extval_db.plots.figure import NoData
from extval_db.plots.figures.ladder import ladder_figure
from tests.analysis.conftest import network_id_of

VARIANTS = ["size", "rewired", "degrees", "distances"]


def plant_ladder(plant, networks):
    """Each network is its own columns, and by variant those of each twin. A text is the status of the job."""
    ids, rows, fits = itertools.count(1), [], []
    for own, rungs in networks:
        real_id = next(ids)
        place = {"m": int(plant.rng.integers(2000, 20000)), "heterogeneity": plant.rng.uniform(-1, 1.5)}
        rows.append(place | {"locality": plant.rng.uniform()} | own)
        for variant, twins in rungs.items():
            for seed, twin in enumerate(twins, 1):
                rows.append({"kind": "twin", "twin_of": f"hash{real_id}", "m": rows[real_id - 1]["m"]} | twin)
                fit = {"graph_id": real_id, "variant": variant, "seed": seed, "status": "ok", "reached": True}
                fits.append(
                    fit
                    | {"network_id": network_id_of(real_id), "twin_hash": f"hash{next(ids)}", "scale": 1, "seconds": 1}
                )
    plant.add(rows)
    with plant.catalog.writing() as connection:
        insert(connection, "twin_fits", fits)
    return plant.catalog


def population(plant, real, twin, count=80, variants=VARIANTS):
    """`real` and `twin` get a network's two hidden causes. The second is stored as its clustering."""
    causes = plant.rng.uniform(size=(count, 2)).tolist()
    return [
        (
            {"cost": real(a, b), "clustering": b},
            {name: [{"cost": twin(VARIANTS.index(name), a, b)} for _ in range(2)] for name in variants},
        )
        for a, b in causes
    ]


def from_rung(plant, first, noise=0.02):
    return lambda rung, a, b: a + plant.rng.normal(0, noise) if rung >= first else plant.rng.uniform()


def test_what_no_twin_keeps_is_named_as_a_lead(plant):
    rows = plant_ladder(plant, population(plant, lambda a, b: a + 0.8 * b, from_rung(plant, 2))).explain("cost")
    assert rows.column("suffices") == [False, False, True, True]
    assert rows[-1]["leads"] == ["clustering"]
    assert "Something else matters" in rows[-1]["finding"]
    assert "a lead, not a cause" in rows[-1]["finding"]


def test_twins_that_agree_only_with_each_other_explain_nothing(plant):
    rows = plant_ladder(plant, population(plant, lambda a, b: b, from_rung(plant, 0))).explain("cost")
    assert not any(rows.column("suffices"))
    assert min(rows.column("ceiling")) > 0.95
    assert rows[-1]["finding"].startswith("No rung predicts")
    assert rows[-1]["leads"] == ["clustering"]


def test_a_noisy_cost_at_its_ceiling_leaves_nothing_else(plant):
    twin = from_rung(plant, 1, noise=0.2)
    rows = plant_ladder(plant, population(plant, lambda a, b: twin(1, a, b), twin)).explain("cost")
    assert rows.column("suffices") == [False, True, True, True]
    assert "Chance plays a part" in rows[-1]["finding"]
    assert rows[-1]["leads"] == []


def test_a_rung_just_below_the_one_that_suffices_is_measured_against_the_best():
    rows = [
        {"keeps": name, "spearman_adjusted": score, "verdict": "predicts values", "suffices": score > 0.63}
        for name, score in zip(VARIANTS[1:], [0.62, 0.65, 0.71], strict=True)
    ]
    said = _decision(SimpleNamespace(title="the cost"), Ladder(rows, 80, "spearman_adjusted", predicts=True), rows[-1])
    assert said[1] == "Those that keep rewired come near that (0.62), but not near the best rung (0.71)."


def test_the_right_order_with_wrong_values_does_not_suffice(plant):
    twin = from_rung(plant, 1)
    networks = population(plant, lambda a, b: a, lambda rung, a, b: twin(rung, a, b) + (rung == 1))
    rows = plant_ladder(plant, networks).explain("cost")
    assert rows.column("suffices") == [False, False, True, True]
    assert "order the networks as well, but miss the values" in rows[-1]["finding"]


@pytest.mark.parametrize(
    ("limit", "said"), [(0.7, "hit a limit, which ranks as the worst"), (0.3, "too many time-outs")]
)
def test_time_outs_rank_last(plant, limit, said):
    def limited(cost):
        return lambda *causes: value if (value := cost(*causes)) < limit else "timeout"

    rows = plant_ladder(plant, population(plant, limited(lambda a, b: a), limited(from_rung(plant, 3)))).explain("cost")
    assert rows.column("networks") == [80] * 4
    assert rows.column("suffices") == [False, False, False, limit > 0.5]
    assert said in rows[-1]["finding"]


def test_an_incomplete_ladder_is_scored_on_common_networks_and_says_so(plant, caplog):
    def some(count, variants):
        return population(plant, lambda a, b: a, from_rung(plant, 2), count, variants)

    catalog = plant_ladder(plant, some(3, VARIANTS) + some(27, ["size", "degrees"]) + some(30, ["degrees"]))
    with caplog.at_level(logging.INFO, "extval_db"):
        rows = catalog.explain("cost")
    assert rows.column("networks") == [30, 3, 30, 3]
    assert [score is None for score in rows.column("spearman")] == [False, True, False, True]
    assert rows.column("missing") == [60, 114, 0, 114]
    assert "too few measured twins for rewired and distances" in rows[-1]["finding"]
    assert "the 30 of 60 networks" in rows[-1]["finding"]
    assert "imported, and some twins have none" in caplog.text
    assert "`compute=True`" in caplog.text
    assert "too few twins" in json.dumps(ladder_figure(rows).chart().to_dict())
    assert "ceiling" in json.dumps(catalog.plot("ladder").to_dict())


def test_a_middling_rung_does_not_suffice_while_a_higher_one_is_unknown(plant):
    networks = population(plant, lambda a, b: a, from_rung(plant, 2, noise=0.3), variants=["degrees"])
    rows = plant_ladder(plant, networks).explain("cost")
    assert rows[2]["spearman_adjusted"] > 0.5
    assert not any(rows.column("suffices"))
    assert "are not shown to add to size" in rows[-1]["finding"]
    assert "Size twins, which share only n and m with a network, would settle it" in rows[-1]["finding"]


def test_one_family_is_no_evidence(plant):
    catalog = plant_ladder(plant, population(plant, lambda a, b: a, from_rung(plant, 2), 30))
    rows = catalog.explain("cost", group_by="'one family'")
    assert not any(rows.column("suffices"))
    assert "too few groups" in rows[-1]["finding"]


def test_without_twins_there_is_no_answer_and_no_chart(plant):
    plant.real(lambda x, y: {"cost": x}, count=20)
    rows = plant.catalog.explain("cost")
    assert (rows.column("suffices"), rows.column("missing")) == ([False] * 4, [40] * 4)
    with pytest.raises(NoData, match="cannot be told"):
        ladder_figure(rows)


LOW, NEAR, STOPPED = [1.0, 1.1, 1.2, 1.0, 1.1], [8.0, 9.5, 9.0, 8.5, 9.0], ["timeout"] * 5


@pytest.mark.parametrize(
    ("real", "rungs", "suffices", "said"),
    [
        (10, [LOW, LOW, NEAR, NEAR], [0, 0, 1, 1], "every degree miss that (1 to 1.2); those that keep degrees and"),
        (1.15, [LOW] * 4, [1, 1, 1, 1], "not unusual even for twins that keep n and m"),
        (10, [LOW, NEAR, LOW, LOW], [0, 1, 0, 0], "may be a coincidence"),
        (100, [LOW, LOW, NEAR, NEAR], [0, 0, 0, 0], "differs from its twins in clustering (0.9 against 0.12)"),
        (10, [STOPPED, STOPPED, LOW, NEAR], [0, 0, 0, 1], "come near (8 to 9.5)"),
        ("timeout", [LOW, NEAR, NEAR, STOPPED], [0, 0, 0, 1], "come near (5 of 5 hit the limit)"),
        (100, [LOW, LOW, NEAR, []], [0, 0, 0, 0], "locality miss that (8 to 9.5); why is still open"),
        (8, [LOW, LOW, LOW, [1.0, 1.0, 3.0, 5.0, 5.0]], [0, 0, 0, 0], "vary so widely that this may be chance"),
        (10, [LOW, LOW, LOW, [5.0]], [0, 0, 0, 0], "too few distances twins to know their spread"),
    ],
)
def test_one_network_against_each_spread(plant, real, rungs, suffices, said):
    twins = {
        name: [{"cost": cost, "clustering": 0.1 + seed / 100} for seed, cost in enumerate(costs)]
        for name, costs in zip(VARIANTS, rungs, strict=True)
    }
    rows = plant_ladder(plant, [({"cost": real, "clustering": 0.9}, twins)]).explain("cost", "g1")
    assert rows.column("suffices") == suffices
    assert said in rows[-1]["finding"]
    assert ladder_figure(rows).chart().to_dict()["datasets"]


def test_of_rungs_that_are_all_within_a_factor_of_2_the_closest_has_the_least_typical_miss(plant):
    networks = population(plant, lambda a, b: 1 + a, lambda rung, a, b: (1 + a) * (1.01 if rung == 2 else 1.5))
    assert (
        "The closest, twins that keep degrees and locality,"
        in plant_ladder(plant, networks).explain("cost")[-1]["finding"]
    )

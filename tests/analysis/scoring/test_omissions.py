"""What a verdict leaves out is counted and named."""

import json
import math

import pytest


def network(number, **columns):
    """One of a series of unrelated networks, with both twins."""
    locality, m = number * 0.618 % 1, round(3000 * 1.08**number)
    cost = {"steps": m * math.exp(3 * locality)}
    place = {"heterogeneity": number * 0.414 % 1, "locality": locality, "n": m // (3 + number % 7), "m": m}
    twins = {"twin": {"steps": 1.2 * cost["steps"]}, "size_twin": {"steps": m}}
    return {name: value for name, value in (place | cost | twins | columns).items() if value is not None}


def twin_row(catalog):
    [row] = catalog.validity("steps", predictors="twin", group_by="name")
    return row


def test_each_omission_is_named(plant, catalog):
    odd = {
        "broken": {"steps": "error"},
        "waiting": {"steps": None},
        "single": {"twin": None},
        "slow": {"steps": "timeout"},
        "slow_twin": {"twin": {"steps": "timeout"}},
        "broken_twin": {"twin": {"steps": "error"}},
    }
    plant.add(network(number) for number in range(80))
    plant.add(network(number + 0.5, name=name, **odd[name]) for number, name in enumerate(odd))
    row = twin_row(catalog)
    assert (row["networks"], row["crashed"], row["crashed_models"], row["verdict"]) == (82, 1, 1, "predicts values")
    assert (row["typical_factor"], row["within_2x"]) == (pytest.approx(1.2), 80 / 82)
    for words in (
        "crashed on 1 of 86 real networks: broken.",
        "lack of a value: 1 network (waiting)",
        "no twin of 1 network (single)",
        "the network hit a limit, for 1 network (slow)",
        "its twin hit a limit, for 1 network (slow_twin)",
        "crashed on the twin of 1 network (broken_twin)",
    ):
        assert words in row["finding"]


def test_the_accuracy_does_not_claim_networks_on_which_both_sides_hit_a_limit(plant, catalog):
    both = {"steps": "timeout", "twin": {"steps": "timeout"}}
    plant.add(network(number, **(both if number >= 30 else {})) for number in range(40))
    row = twin_row(catalog)
    assert (row["networks"], row["censored_pairs"], row["within_2x"]) == (40, 10, 1)
    assert "on 100% of 30 networks, not counting 10 on which both sides hit a limit" in row["finding"]


def test_a_trend_that_reverses_within_tags_is_named(plant, catalog):
    def tagged(number):
        row, level, swing = network(number), number % 3, number * 0.618 % 1
        real, twin = (row["m"] * math.exp(3 * level + sign * swing) for sign in (1, -1))
        return row | {"tags": [f"level{level}"], "steps": real, "twin": {"steps": twin}}

    plant.add(map(tagged, range(60)))
    assert "reverses within the tags level0, level1 and level2" in twin_row(catalog)["finding"]


@pytest.mark.parametrize("only_size", [False, True])
def test_many_crashes_leave_no_verdict_anywhere(plant, catalog, only_size):
    plant.grid(lambda x, y: {"steps": 5000 * math.exp(3 * y)}, side=5)
    rows = [network(number) for number in range(49)]
    rows = [row | {"steps": row["m"], "twin": row["size_twin"]} if only_size else row for row in rows]
    plant.add(
        row | {"steps": "error"} if number % 5 in (1, 4) and number < 47 else row for number, row in enumerate(rows)
    )
    for rows in (
        catalog.validity("steps", predictors=["grid", "twin"]),
        catalog.validity("steps", by="model"),
        catalog.explain("steps")[2:3],
    ):
        assert {(row["crashed"], row["verdict"]) for row in rows} == {(19, "too many crashes")}
    assert "crashed on 19 of 49" in catalog.explain("steps")[-1]["finding"]


def test_list_ranks_time_outs_worst_and_marks_them(plant, catalog, extval):
    costs = {"quick": 1, "stopped": "timeout", "broken": "error", "slow": 9}
    plant.add([*({"name": name, "cost": cost} for name, cost in costs.items()), {"name": "waiting"}])
    assert catalog.list(order_by="cost desc, name").column("name") == ["stopped", "slow", "quick", "broken", "waiting"]
    assert catalog.list(order_by='"cost" / m', limit=3).column("name") == ["quick", "slow", "stopped"]
    assert catalog.list(order_by="name = 'cost', name", columns="name").column("name")[0] == "broken"
    lines = [line.split() for line in extval("list", "--sort", "cost desc, name").stdout.splitlines()[2:]]
    assert [(line[0], line[-1]) for line in lines[:2]] == [("stopped", "timeout"), ("slow", "9")]
    assert lines[3][-1] == "error"
    rows = json.loads(extval("list", "--sort", "cost desc", "-c", "name,cost", "-f", "json").stdout)
    assert rows[0] == {"name": "stopped", "cost": None, "cost_status": "timeout"}

"""Near copies are one piece of evidence."""

import pytest

from extval_db.errors import UsageError


def add_families(plant, families, members):
    """Each family has a cost of its own, which has nothing to do with its place."""
    for family, (x, y, cost) in enumerate(plant.rng.random((families, 3)).tolist()):
        for member in range(members):
            jitter = plant.rng.normal(0, 0.002, 3)
            place = {"heterogeneity": x + jitter[0], "locality": y + jitter[1], "cost": cost + jitter[2]}
            size = {
                "n": round(1000 * 2 ** (family % 7)),
                "m": round(1000 * 2 ** (family % 7) * 1.6 ** (2 + family % 5)),
            }
            yield place | size | {"collection": f"family{family}", "name": f"n{family * members + member}"}


def test_copies_neither_flatter_real_neighbours_nor_narrow_the_interval(plant, catalog):
    plant.grid(lambda x, y: {"cost": y})
    plant.add(add_families(plant, 20, 15))
    grid, real = catalog.validity("cost", predictors=["grid", "real"])
    assert real["groups"] == 20
    assert not real["verdict"].startswith("predicts")
    grid_apart, real_apart = catalog.validity("cost", predictors=["grid", "real"], group_by="name")
    assert real_apart["spearman"] > 0.9 > 0.4 > real["spearman"]
    assert grid["spearman_high"] - grid["spearman_low"] > 3 * (grid_apart["spearman_high"] - grid_apart["spearman_low"])


def test_a_few_families_are_too_few_networks(plant, catalog):
    plant.grid(lambda x, y: {"cost": y})
    plant.add(add_families(plant, 3, 10))
    [grid] = catalog.validity("cost", predictors="grid")
    assert grid["verdict"] == "too few networks"
    assert "3 groups" in grid["finding"]


def test_namesakes_of_any_size_are_related_unless_their_structure_differs(plant, catalog):
    plant.varied(lambda graph: {}, 12)
    roads = {"road-ri": (1000, 0.9), "road-tx": (900_000, 0.93), "road-rage": (1000, 0.1), "grid": (30_000, 0.9)}
    plant.add(
        {"name": name, "n": n, "m": 2 * n, "heterogeneity": -0.5, "locality": y} for name, (n, y) in roads.items()
    )
    groups = {row["name"]: row["group"] for row in catalog.groups()}
    assert [groups[name] for name in roads] == ["road-ri", "road-ri", "road-rage", "grid"]


def test_a_column_overrides_the_groups(plant, catalog, extval):
    plant.varied(lambda graph: {"collection": "ab"[graph["locality"] > 0.5]}, 30)
    assert len(set(catalog.groups(group_by="collection").column("group"))) == 2
    assert "members" in extval("validity", "--groups").stdout
    with pytest.raises(UsageError, match="nope"):
        catalog.groups(group_by="nope")

import dataclasses

import networkx as nx
import pytest

import extval_db
from extval_db import Recipe
from extval_db.catalog.sqltext import insert
from extval_db.errors import UsageError
from extval_db.intake import twin_fitting
from extval_db.processes.worker import CallFailed


class InProcess:
    """Stands in for a worker, and lets a test change the outcome of one network's fit."""

    alive = True

    def __init__(self, changes):
        self._changes = changes

    def call(self, function, *arguments, **limits):
        if function is twin_fitting.warm_up:
            return None
        return self._changes.get(arguments[0].name, lambda fit: fit)(function(*arguments))

    def close(self):
        pass


@pytest.fixture
def changes(monkeypatch):
    changes = {}
    monkeypatch.setattr(twin_fitting, "Worker", lambda: InProcess(changes))
    return changes


@pytest.fixture
def three(catalog):
    for name, size in (("small", 150), ("large", 300)):
        catalog.add(nx.powerlaw_cluster_graph(size, 3, 0.6, seed=size), name)
    catalog.add(nx.path_graph(20), "tree")
    return catalog


def statuses(rows):
    return {row["twin_of"]: row["status"] for row in rows}


def test_twins_are_stored_once_with_their_true_errors(three, extval):
    assert "2 added, 1 undefined" in extval("twin").stderr
    before = three.path.read_bytes()
    assert statuses(three.twin()) == {"small": "unchanged", "large": "unchanged", "tree": "undefined"}
    assert three.path.read_bytes() == before
    three.run(["heterogeneity", "locality"], jobs=1)
    networks = {row["name"]: row for row in three.list()}
    fits = three.sql("FROM twins")
    assert fits.column("name") == ["small-twin", "large-twin"]
    for fit in fits:
        twin, real = networks[fit["name"]], networks[fit["twin_of"]]
        assert (twin["kind"], twin["twin_of"], twin["in_study"], fit["reached"]) == ("twin", real["name"], False, True)
        assert fit["locality_error"] == pytest.approx(twin["locality"] - real["locality"])
        assert fit["heterogeneity_error"] == pytest.approx(twin["heterogeneity"] - real["heterogeneity"])
        assert fit["n_error"] == pytest.approx(twin["n"] / real["n"] - 1)


def test_a_fit_over_its_limit_is_stopped_and_stored(three):
    # On a busy machine, the fit of a small graph can end before its limit is first looked at.
    three.add(Recipe("girg", 50_000, 10, beta=3, temperature=0.7).sample(), "huge")
    three.run(["heterogeneity", "locality"], names="huge", jobs=1)
    [row] = three.twin("huge", timeout=1e-4)
    assert (row["status"], row["name"]) == ("timeout", None)
    assert three.sql("SELECT status FROM twin_fits").tuples == [("timeout",)]


def test_one_failure_costs_only_itself_and_can_be_retried(three, changes):
    def fail(fit):
        raise CallFailed("error", "broken")

    changes["small"] = fail
    assert statuses(three.twin(jobs=1)) == {"small": "error", "large": "added", "tree": "undefined"}
    changes.clear()
    assert statuses(three.twin())["small"] == "skipped"
    assert statuses(three.twin(retry=True)) == {"small": "added", "large": "unchanged", "tree": "undefined"}
    assert len(three.sql("FROM twin_fits")) == 3


def test_an_interruption_keeps_the_finished_twins(three, changes):
    def interrupt(fit):
        raise KeyboardInterrupt

    changes["large"] = interrupt
    with pytest.raises(KeyboardInterrupt):
        three.twin(jobs=1)
    assert statuses(three.twin(dry_run=True)) == {"small": "unchanged", "large": "missing", "tree": "undefined"}


def test_a_twin_that_equals_a_stored_graph_leaves_that_graph_as_it_is(three, changes):
    stored = three.graph("large")
    changes["small"] = lambda fit: dataclasses.replace(fit, twin=dataclasses.replace(fit.twin, graph=stored))
    assert statuses(three.twin("small")) == {"small": "alias"}
    assert statuses(three.twin("small")) == {"small": "unchanged"}
    assert three.sql("SELECT name, twin_of FROM twins").tuples == [("large", "small")]
    three.remove("small")
    assert three.list(columns="name, kind").tuples == [("large", "real"), ("tree", "real")]
    assert not three.sql("FROM twin_fits")


def test_variants_seeds_removal_and_merging(three, changes, tmp_path):
    names = [three.twin("small", **options)[0]["name"] for options in ({}, {"seed": 2}, {"variant": "power-law"})]
    assert names == ["small-twin", "small-twin-s2", "small-twin-power-law"]
    other = extval_db.open(tmp_path / "other.duckdb")
    other.add(nx.petersen_graph(), "shifts-the-ids")
    other.merge(three.path)
    query = "SELECT name, twin_of, variant, locality_error FROM twins"
    assert other.sql(query).tuples == three.sql(query).tuples
    three.remove("small-twin")
    assert statuses(three.twin("small")) == {"small": "added"}
    assert len(three.sql("FROM twin_fits")) == 3
    with pytest.raises(UsageError, match="not a real network"):
        three.twin("small-twin")
    with pytest.raises(UsageError, match="degrees"):
        three.twin(variant="degree")


def test_validity_scores_the_twins_of_one_variant(plant, catalog):
    place = {"heterogeneity": 0, "locality": 0.5}
    plant.add(place | {"cost": number} for number in range(1, 21))
    plant.add(place | {"kind": "twin", "cost": number + 1 if number > 1 else "timeout"} for number in range(1, 21))
    plant.add(place | {"kind": "twin", "cost": -number} for number in range(1, 21))
    fits = [
        {"graph_id": real, "variant": variant, "twin_hash": f"hash{real + shift}", "reached": real != 2}
        for variant, shift in (("degrees", 20), ("power_law", 40))
        for real in range(1, 21)
    ]
    with catalog.writing() as connection:
        insert(connection, "twin_fits", [fit | {"seed": 1, "status": "ok"} for fit in fits])
    row = catalog.validity("cost")[1]
    assert (row["predictor"], row["networks"], row["censored_models"]) == ("twin", 19, 1)
    assert (row["spearman"], row["mae"], row["reached"]) == pytest.approx((1, 1, 18 / 19))
    assert catalog.validity("cost", variant="power-law")[1]["spearman"] == pytest.approx(-1)

import dataclasses
import json

import networkx as nx
import pytest

import extval_db
from extval_db.errors import UsageError
from extval_db.intake import twins
from extval_db.runner.job import Outcome


@pytest.fixture
def changes(monkeypatch):
    """Run the fits in this process, and let a test change the outcome for one network."""
    changes = {}

    def run_here(store, fits, save, settings, progress, **options):
        for fit in fits:
            outcome = Outcome(fit, "ok", fit.run(store.graph(fit.graph.name)), 0.1)
            save([changes.get(fit.graph.name, lambda outcome: outcome)(outcome)])

    monkeypatch.setattr(twins, "run_jobs", run_here)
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
    assert fits.column("name") == ["small-twin", "small-twin-size", "large-twin", "large-twin-size"]
    for fit in fits:
        twin, real = networks[fit["name"]], networks[fit["twin_of"]]
        assert (twin["kind"], twin["twin_of"], twin["in_study"], fit["reached"]) == ("twin", real["name"], False, True)
        assert fit["locality_error"] == pytest.approx(twin["locality"] - real["locality"])
        assert fit["heterogeneity_error"] == pytest.approx(twin["heterogeneity"] - real["heterogeneity"])
        assert fit["n_error"] == pytest.approx(twin["n"] / real["n"] - 1)
        assert fit["distance_error"] == pytest.approx(twin["avg_distance"] / real["avg_distance"] - 1)
        assert (fit["variant"], fit["scale"]) == ("size" if fit["name"].endswith("size") else "distances", 1)


def test_only_a_default_twin_that_can_be_scored_gets_a_control(three, changes):
    def controls():
        return three.sql("SELECT name FROM twins WHERE variant = 'size'").column("name")

    three.twin("small", variant="distances")
    three.twin(["large", "tree"], scale=2)
    assert controls() == []
    assert three.twin(["small", "tree"]).column("variant") == ["distances", "distances"]
    assert controls() == ["small-twin-size"]
    control = three.graph("small-twin-size").hash
    three.remove("small-twin-size")
    three.twin("small", variant="size")
    assert three.graph("small-twin-size").hash == control


def test_a_fit_over_its_limit_is_stored_and_run_again_under_a_higher_one(three, changes):
    changes["small"] = lambda outcome: Outcome(outcome.job, "timeout", message="over 5 s")
    [row] = three.twin("small", timeout=5)
    assert (row["status"], row["name"]) == ("timeout", None)
    assert three.sql("SELECT status, time_limit FROM twin_fits").tuples == [("timeout", 5)] * 2
    changes.clear()
    assert statuses(three.twin("small", timeout=5)) == {"small": "skipped"}
    assert statuses(three.twin("small", timeout=6)) == {"small": "added"}


def test_one_failure_costs_only_itself_and_can_be_retried(three, changes):
    changes["small"] = lambda outcome: Outcome(outcome.job, "error", message="broken")
    assert statuses(three.twin(jobs=1)) == {"small": "error", "large": "added", "tree": "undefined"}
    changes.clear()
    assert statuses(three.twin())["small"] == "skipped"
    assert statuses(three.twin(retry=True)) == {"small": "added", "large": "unchanged", "tree": "undefined"}
    assert len(three.sql("FROM twin_fits WHERE variant = 'distances'")) == 3


def test_an_interruption_keeps_the_finished_twins(three, changes):
    def interrupt(outcome):
        raise KeyboardInterrupt

    changes["small"] = interrupt
    with pytest.raises(KeyboardInterrupt):
        three.twin(jobs=1)
    assert statuses(three.twin(dry_run=True)) == {"small": "missing", "large": "unchanged", "tree": "missing"}


def test_a_twin_that_equals_a_stored_graph_leaves_that_graph_as_it_is(three, changes):
    stored = three.graph("large")

    def swap(outcome):
        draft = dataclasses.replace(outcome.value.draft, graph=stored)
        return dataclasses.replace(outcome, value=dataclasses.replace(outcome.value, draft=draft))

    changes["small"] = swap
    assert statuses(three.twin("small", variant="distances")) == {"small": "alias"}
    assert statuses(three.twin("small", variant="distances")) == {"small": "unchanged"}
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
    assert len(three.sql("FROM twin_fits WHERE variant != 'size'")) == 3
    with pytest.raises(UsageError, match="not a real network"):
        three.twin("small-twin")
    with pytest.raises(UsageError, match="degrees"):
        three.twin(variant="degree")


def test_a_stored_twin_keeps_its_name_when_another_variant_comes(three, changes):
    order = [("small", "degrees"), ("small", None), ("large", "size"), ("large", None), ("large", "degrees")]
    names = [three.twin(network, variant=variant)[0]["name"] for network, variant in order]
    assert names == ["small-twin", "small-twin-distances", "large-twin-size", "large-twin", "large-twin-degrees"]


def test_a_later_seed_gives_one_twin_with_or_without_the_first(three, changes):
    three.twin("small", seed=2)
    alone = three.graph("small-twin-s2").hash
    three.remove("small-twin-s2")
    three.twin("small")
    three.twin("small", seed=2)
    assert three.graph("small-twin-s2").hash == alone != three.graph("small-twin").hash


def test_several_seeds_add_only_the_missing_twins(three, changes):
    three.twin("small", variant="size", seed=2)
    rows = three.twin("small", variant="size", seeds=3)
    assert [(row["seed"], row["status"]) for row in rows] == [(1, "added"), (2, "unchanged"), (3, "added")]
    with pytest.raises(UsageError, match="seeds"):
        three.twin(seeds=0)


def test_scaled_twins_share_the_model_of_the_first(three, extval):
    assert "3 added" in extval("twin", "large", "--scale", "0.25,1,4", "--jobs", "1").stderr
    rows = three.sql(
        "SELECT name, scale, n, parameters, distance_error FROM twins JOIN networks USING (name) "
        "WHERE variant = 'distances' ORDER BY n"
    )
    assert [row[:3] for row in rows.tuples] == [
        ("large-twin-x0.25", 0.25, 75),
        ("large-twin", 1, 300),
        ("large-twin-x4", 4, 1200),
    ]
    assert len(set(rows.column("parameters"))) == 1
    assert "stretch" in json.loads(rows[0]["parameters"])
    assert [error is None for error in rows.column("distance_error")] == [True, False, True]
    assert three.twin("large", scale=[4, 4.0]).column("status") == ["unchanged"]


@pytest.mark.parametrize("scale", [0, -1, float("nan"), float("inf"), "2", [], [1, None], 1e12])
def test_a_wrong_scale_is_refused(three, scale):
    with pytest.raises(UsageError, match="scale"):
        three.twin(scale=scale)


def test_a_save_that_is_repeated_adds_no_alias(catalog, changes, monkeypatch):
    """The runner repeats a save that Ctrl-C interrupted, which may have been committed."""
    save = twins.save_fits
    monkeypatch.setattr(twins, "save_fits", lambda *arguments: save(*arguments) and save(*arguments))
    catalog.add(nx.karate_club_graph(), "oak")
    catalog.twin(variant="degrees", jobs=1)
    assert catalog.sql("SELECT name FROM names ORDER BY id").column("name") == ["oak", "oak-twin"]

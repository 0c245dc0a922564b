import json

import networkx as nx
import numpy as np
import pytest

from extval_db.analysis.intervals import coverage, intervals
from extval_db.errors import ExtvalError, InputError, UsageError
from extval_db.measures.registry import compute
from tests.support import graph_of

NEW = nx.powerlaw_cluster_graph(200, 3, 0.5, seed=1)


def values(x, y):
    return {"cost": x + 2 * y, "steps": 100 * 10**y, "bibfs_cost": 5000**y, "vc_kernel": round(1000 * y)}


def test_a_new_graph_gets_the_values_of_its_place(plant, catalog):
    plant.grid(lambda x, y: {"cost": x + 2 * y + 5})
    plant.real(values, 300)
    before = catalog.path.read_bytes()
    found = catalog.predict(NEW)
    assert catalog.path.read_bytes() == before
    place = compute(graph_of(NEW.edges), "heterogeneity", "locality")
    assert (found.heterogeneity, found.locality) == (place["heterogeneity"], place["locality"])
    rows, truth = {row["metric"]: row for row in found.costs}, values(found.heterogeneity, found.locality)
    for name in ("cost", "steps"):
        assert rows[name]["low"] < truth[name] < rows[name]["high"] < 1.8 * truth[name]
        assert rows[name]["expected"] == pytest.approx(truth[name], rel=0.15)
        assert rows[name]["coverage"] > 0.85
    assert rows["cost"]["grid"] == pytest.approx(truth["cost"] + 5, abs=0.15)
    assert rows["bibfs_exponent"]["cost"] == pytest.approx(found.m ** rows["bibfs_exponent"]["expected"])
    assert rows["vc_kernel_relative"]["cost_high"] == pytest.approx(200 * rows["vc_kernel_relative"]["high"])
    assert rows["cliques_relative"]["expected"] is None
    assert len(found.nearest) == 5
    assert max(found.nearest.column("distance")) < 0.12


@pytest.mark.parametrize("level", [0.5, 0.8, 0.95])
def test_intervals_hold_as_often_as_reported_and_follow_the_noise(level):
    rng = np.random.default_rng(3)
    points = rng.random((6000, 2))
    costs = points[:, 0] + points[:, 1] * rng.exponential(size=6000)
    _, low, high = intervals(points[:1000], costs[:1000], points[1000:], level)
    held = ((low <= costs[1000:]) & (costs[1000:] <= high)).mean()
    assert held == pytest.approx(level, abs=0.04)
    assert coverage(points[:1000], costs[:1000], level) == pytest.approx(held, abs=0.04)
    noisy = points[1000:, 1] > 0.5
    assert (high - low)[noisy].mean() > 1.5 * (high - low)[~noisy].mean()


def test_the_grid_stands_in_for_real_networks_without_an_interval(plant, catalog, caplog):
    with pytest.raises(ExtvalError, match="nothing to predict from"):
        catalog.predict(NEW)
    plant.grid(values)
    found = catalog.predict(NEW, "cost")
    [row] = found.costs
    assert row["expected"] == pytest.approx(found.heterogeneity + 2 * found.locality, abs=0.15)
    assert (row["predictor"], row["low"], row["coverage"]) == ("grid", None, None)
    assert "no interval" in caplog.text


def test_graphs_at_the_edge_of_the_map(plant, catalog):
    plant.real(lambda x, y: {"steps": 0 if x < 0.5 else 8})
    regular = catalog.predict(nx.circulant_graph(40, [1, 2]), "steps")
    assert regular.heterogeneity is None
    assert regular.costs[0]["expected"] == 0
    with pytest.raises(InputError, match="tree"):
        catalog.predict(nx.path_graph(9))
    with pytest.raises(UsageError, match="between 0 and 1"):
        catalog.predict(NEW, level=90)


def test_a_stored_graph_does_not_predict_itself(plant, catalog):
    plant.real(values, 20)
    catalog.add(NEW, "stored")
    catalog.run(["heterogeneity", "locality"], names="stored", jobs=1)
    assert "stored" not in catalog.predict(NEW, count=50).nearest.column("name")


def test_the_command_takes_the_read_flags(plant, catalog, extval, tmp_path):
    plant.real(values)
    (tmp_path / "new.csv").write_text("id,a,b\n" + "".join(f"e{u}-{v},{u},{v}\n" for u, v in NEW.edges))
    [row] = json.loads(extval("predict", "new.csv", "--columns", "a,b", "-m", "cost", "-f", "json").stdout)
    found = catalog.predict(NEW, "cost")
    assert (row["expected"], row["nearest"]) == (found.costs[0]["expected"], found.nearest.column("name"))
    assert "90% interval" in extval("predict", "new.csv", "--columns", "a,b").stdout
    assert "absent.txt" in extval("predict", "absent.txt", status=1).stderr


def test_a_graph_too_dense_for_the_study_set_gets_a_warning(plant, catalog, caplog):
    plant.real(values, 50)
    catalog.predict(NEW, "cost")
    assert "denser" not in caplog.text
    catalog.predict(nx.gnp_random_graph(40, 0.5, seed=1), "cost")
    assert "denser than the study set" in caplog.text

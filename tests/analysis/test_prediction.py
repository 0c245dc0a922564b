import json

import networkx as nx
import numpy as np
import pytest

from extval_db.analysis.prediction.estimates import estimates
from extval_db.analysis.predictors.learned import features
from extval_db.analysis.study import Study
from extval_db.errors import ExtvalError, InputError, UsageError
from extval_db.measures.registry import compute
from tests.support import graph_of

NEW = nx.powerlaw_cluster_graph(200, 3, 0.5, seed=1)
ITS_SIZE = {"n": 200, "m": NEW.number_of_edges()}  # among networks of other sizes it would get no interval


def values(x, y):
    return {"cost": x + 2 * y, "steps": 100 * 10**y, "bibfs_cost": 5000**y, "vc_kernel": round(1000 * y)}


def test_a_new_graph_gets_the_values_of_its_place(plant, catalog):
    plant.grid(lambda x, y: {"cost": x + 2 * y + 5})
    # Planted built-in values would be features, and the new graph's true ones would contradict them.
    plant.real(lambda x, y: {name: values(x, y)[name] for name in ("cost", "steps")}, 300, **ITS_SIZE)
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
    assert rows["cliques_relative"]["expected"] is None
    assert len(found.nearest) == 5
    assert max(found.nearest.column("distance")) < 0.12


def test_a_metric_is_also_given_in_the_unit_of_its_column(plant, catalog):
    plant.real(values, 60, n=210, m=640)
    found = catalog.predict(NEW, ["bibfs_exponent", "vc_kernel_relative"])
    rows = {row["metric"]: row for row in found.costs}
    assert rows["bibfs_exponent"]["cost"] == pytest.approx(found.m ** rows["bibfs_exponent"]["expected"])
    assert rows["vc_kernel_relative"]["cost_high"] == pytest.approx(200 * rows["vc_kernel_relative"]["high"])


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_intervals_hold_as_often_as_asked_and_follow_the_noise(plant, catalog, level):
    def noisy(x, y):
        return x + y * plant.rng.exponential()

    plant.real(lambda x, y: {"cost": noisy(x, y)}, 400)
    study, places = Study(catalog, "cost"), plant.rng.uniform([-0.5, 0], [1, 1], (1500, 2))
    size = {"n": 1000, "m": 5000, "avg_degree": 10, "max_degree": 50}
    new = study.add_graphs([size | {"heterogeneity": x, "locality": y} for x, y in places])
    rows = estimates(study, study.metrics["cost"], new, level)
    held = np.mean([row["low"] <= noisy(*place) <= row["high"] for row, place in zip(rows, places, strict=True)])
    assert level - 0.06 < held < level + 0.1
    assert rows[0]["coverage"] == pytest.approx(held, abs=0.07)
    widths = np.array([row["high"] - row["low"] for row in rows])
    assert widths[places[:, 1] > 0.5].mean() > 1.3 * widths[places[:, 1] < 0.5].mean()


def test_trees_are_chosen_where_the_map_is_not_enough_and_name_the_feature(plant, catalog):
    def by_clustering(x, y):
        return {"clustering": (clustering := plant.rng.random()), "cost": 1 + clustering}

    plant.real(by_clustering)
    [row] = catalog.predict(NEW, "cost").costs
    assert (row["predictor"], row["features"][0]) == ("learned", "clustering")
    assert row["expected"] == pytest.approx(1 + compute(graph_of(NEW.edges), "clustering")["clustering"], abs=0.05)


def test_a_metric_is_never_learned_from_its_own_measure(plant, catalog):
    plant.real(lambda x, y: {"degeneracy": int(plant.rng.integers(2, 40)), "bibfs_cost": 5000**y, "cost": 1})
    study = Study(catalog)
    assert not {"degeneracy", "degeneracy_exponent"} & features(study, study.metrics["degeneracy_exponent"]).keys()
    assert "bibfs_exponent" in features(study, study.metrics["cost"])


def test_no_value_or_bound_is_impossible(plant, catalog):
    """All known networks have huge cliques and kernels, which a thin graph cannot have."""

    def huge(x, y):
        return {"clique_number": 100 + round(40 * y), "maximal_cliques": 9, "vc_kernel": 150 - int(9 * y)}

    lattice = nx.triangular_lattice_graph(12, 20)
    plant.real(lambda x, y: huge(x, y) | {"heterogeneity": x - 0.5}, n=150, m=lattice.number_of_edges() + 15)
    rows = {row["column"]: row for row in catalog.predict(lattice).costs}
    assert 2 <= rows["clique_number"]["cost_low"] <= rows["clique_number"]["cost_high"] <= 7
    assert 0 <= rows["vc_kernel"]["cost_low"] <= rows["vc_kernel"]["cost_high"] <= len(lattice)


def test_time_outs_are_bounds(plant, catalog):
    place = compute(graph_of(NEW.edges), "locality")["locality"]
    plant.real(lambda x, y: {"cost": "timeout" if abs(y - place) < 0.2 else 1 + plant.rng.random()}, 200, **ITS_SIZE)
    [row] = catalog.predict(NEW, "cost").costs
    assert row["timeout_risk"] > 0.8
    assert (row["expected"], row["high"]) == (pytest.approx(2, abs=0.05), None)


def test_many_files_in_one_call_and_a_bad_one_costs_only_itself(plant, catalog, extval, tmp_path):
    plant.real(values, 30)
    for name, graph in {"a": NEW, "tree": nx.path_graph(9), "b": nx.powerlaw_cluster_graph(90, 2, 0.5, seed=1)}.items():
        nx.write_edgelist(graph, tmp_path / f"{name}.txt", data=False)
    done = extval("predict", "a.txt", "tree.txt", "b.txt", "-m", "cost", "-f", "json", status=1)
    assert [(row["name"], row["n"]) for row in json.loads(done.stdout)] == [("a", 200), ("b", 90)]
    assert "tree" in done.stderr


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


def test_a_graph_that_is_denser_than_all_known_ones_gets_no_interval(plant, catalog, caplog):
    plant.real(values, 50, **ITS_SIZE)
    like, dense = (one.costs[0] for one in catalog.predict_many([NEW, nx.gnp_random_graph(90, 0.15, seed=1)], "cost"))
    assert like["low"] < like["high"] and like["unlike"] is None
    assert (dense["low"], dense["cost_high"], dense["coverage"]) == (None, None, None)
    assert dense["expected"] > 0 and dense["unlike"] == "denser than every known network"
    assert caplog.text.count("gets no interval") == 1


def test_a_graph_among_networks_that_crashed_gets_no_interval(plant, catalog):
    plant.real(values, 50, **ITS_SIZE)
    before = catalog.predict(NEW, "cost")
    place = {"heterogeneity": before.heterogeneity, "locality": before.locality}
    plant.add([place | ITS_SIZE | {"cost": "error"}] * 3)
    [row] = catalog.predict(NEW, "cost").costs
    assert before.costs[0]["low"] is not None and row["low"] is None and "crashed" in row["unlike"]

import csv

import pytest

from extval_db.errors import UsageError

CLUSTERS = {"a": (-0.6, 0.15), "b": (-0.6, 0.85), "c": (1.1, 0.15), "d": (1.1, 0.85)}


@pytest.fixture
def clustered(plant, catalog):
    for (name, (x, y)), size in zip(CLUSTERS.items(), (40, 3, 2, 1), strict=True):
        plant.add(
            {"name": f"{name}{at}", "collection": name, "heterogeneity": x + at // 2 / 1000, "locality": y, "cost": at}
            for at in range(size)
        )
    return catalog


def test_each_cluster_gives_one_network_however_small_it_is(clustered):
    picked = clustered.pick(4)
    assert {row["name"][0]: row["stands_for"] for row in picked} == {"a": 40, "b": 3, "c": 2, "d": 1}
    assert picked[2]["radius"] > 0.5 > 0.01 > picked[3]["radius"]
    assert clustered.pick(2).column("name") == picked.column("name")[:2]


def test_asking_for_more_than_there_are_gives_each_once(clustered, caplog):
    assert sorted(clustered.pick(9, where="collection = 'b'").column("name")) == ["b0", "b1", "b2"]
    assert "3 networks only" in caplog.text
    assert not clustered.pick(1, where="false")
    with pytest.raises(UsageError):
        clustered.pick(0)


def test_gaps_tile_exactly_the_empty_cells(clustered, plant):
    plant.add([{"kind": "model", "heterogeneity": 0.3, "locality": 0.55}, {"name": "unmeasured"}])
    gaps = clustered.gaps()
    assert sum(gaps.column("share")) == pytest.approx(0.96)
    assert (gaps[0]["share"], gaps[0]["models"]) == (0.6, 1)
    for x, y in CLUSTERS.values():
        assert not any(left <= x < right and low <= y < high for left, right, low, high, *_ in gaps.tuples)


def test_the_command_and_the_instance_space_file(clustered, extval, tmp_path):
    assert "No real network lies in 96% of the map" in extval("pick", 3).stdout
    extval("pick", "--instance-space", "-o", "metadata.csv")
    rows = {row["instances"]: row for row in csv.DictReader((tmp_path / "metadata.csv").read_text().splitlines())}
    assert len(rows) == 46
    assert [rows["b2"][column] for column in ("source", "feature_locality", "algo_cost")] == ["b", "0.85", "2.0"]
    assert all(column.startswith(("feature_", "algo_")) for column in list(rows["b2"])[2:])
    extval("pick", status=2)

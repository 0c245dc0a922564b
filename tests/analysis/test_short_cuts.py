"""What makes questions quick must change no answer: each short cut against the slow and obvious way."""

import numpy as np
import pytest
from sklearn.tree import ExtraTreeRegressor

from extval_db.analysis import dots, expectations, keeping
from extval_db.analysis.keeping import kept
from extval_db.analysis.picking import _farthest_first
from extval_db.analysis.prediction.estimates import estimates
from extval_db.analysis.predictors.forest import grow
from extval_db.analysis.predictors.real import nearest_unrelated
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study

_calls = []


def _doubled(values):
    _calls.append(values)
    return 2 * values, values[:1]


@pytest.fixture
def fits(tmp_path, monkeypatch):
    monkeypatch.setenv("EXTVAL_CACHE", str(tmp_path))
    _calls.clear()
    return tmp_path / "fits"


def test_a_result_is_kept_for_the_same_arguments_only(fits):
    for values in ([1, 2], [1, 2], [1, 3], [[1, 2]], [1, 2]):
        doubled, first = kept(_doubled, np.array(values))
        assert (doubled == 2 * np.array(values)).all()
        assert first.tolist() == values[:1]
    assert len(_calls) == 3


@pytest.mark.parametrize("damage", ["empty", "cut", "flipped", "pickled"])
def test_an_unusable_file_is_computed_again(fits, damage):
    values = np.arange(100)
    kept(_doubled, values)
    [path] = fits.iterdir()
    whole = path.read_bytes()
    if damage == "pickled":
        np.savez(path, np.array([{}]), np.array([{}]))
    else:
        path.write_bytes({"empty": b"", "cut": whole[:300], "flipped": whole[:400] + b"x" + whole[401:]}[damage])
    assert (kept(_doubled, values)[0] == 2 * values).all()
    assert len(_calls) == 2


def test_the_cache_is_bounded_and_need_not_be_writable(fits, monkeypatch):
    fits.write_text("in the way")
    assert kept(_doubled, np.array([4]))[0] == 8
    fits.unlink()
    monkeypatch.setattr(keeping, "_MOST_BYTES", 2000)
    for number in range(10):
        kept(_doubled, np.array([number]))
    assert 0 < sum(path.stat().st_size for path in fits.iterdir()) <= 2000


def test_a_forest_answers_as_its_trees_do():
    rng = np.random.default_rng(0)
    inputs, queries = rng.normal(size=(2, 80, 4)).astype(np.float32)
    outputs = inputs[:, 0] + rng.normal(size=80)
    tree = ExtraTreeRegressor(max_features=None, random_state=np.random.RandomState(3))
    expected = np.column_stack([tree.fit(inputs, outputs).predict(queries) for _ in range(5)])
    assert (grow(inputs, outputs, 5, 3).answers(queries) == expected).all()


@pytest.mark.parametrize("count", [1, 7, 120])
def test_picks_are_the_farthest_even_among_ties(count):
    points = np.random.default_rng(1).integers(0, 9, (120, 2)) / 8
    apart = np.linalg.norm(points[:, None] - points, axis=2) - np.eye(len(points))
    picks, radii = [int(np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin())], []
    for _ in range(count):
        left = apart[picks].min(axis=0)
        radii.append(max(left.max(), 0))
        picks.append(int(left.argmax()))
    members = np.bincount(apart[picks[:count]].argmin(axis=0))
    assert _farthest_first(points, count) == list(zip(picks[:count], members, radii, strict=True))


def test_neighbours_are_unrelated_in_groups_of_any_size():
    groups = np.repeat([0, 1, 2, *range(3, 1503)], [300, 55, 20, *[2] * 1500])
    points = np.random.default_rng(2).normal(size=(len(groups), 2)) * np.where(groups < 3, 1e-3, 1)[:, None]
    apart = np.linalg.norm(points[:400, None] - points, axis=2)
    apart[groups[:400, None] == groups] = np.inf
    _, positions = nearest_unrelated(points, groups, points[:400], groups[:400], 30)
    assert (positions == np.argsort(apart, axis=1)[:, :30]).all()


def test_a_study_scales_and_expects_as_the_views_do(plant, monkeypatch):
    def costs(x, y):
        return {
            "cost": "timeout" if x > 0.9 else round(1e4**y) - 1,
            "steps": round(x + 1, 1),
            "vc_kernel": round(9 * y),
        }

    plant.grid(costs, side=5)
    plant.real(costs, 30)
    plant.add({"heterogeneity": 0.0625, "locality": y / 8, "cost": y, "steps": y} for y in range(8))  # between dots
    scales = {row["metric"]: row for row in plant.catalog.sql("FROM metric_scales")}
    assert scales["cost"]["log_floor"]
    for name, metric in Study(plant.catalog).metrics.items():
        assert (metric.log_floor, metric.over_limit) == (scales[name]["log_floor"], scales[name]["over_limit"])
    by_view = {(row["metric"], row["name"]): row["expected"] for row in plant.catalog.sql("FROM residuals")}
    for few_pairs in (0, 10**6):
        monkeypatch.setattr(dots, "_FEW_PAIRS", few_pairs)
        rows = plant.catalog.residuals(against="grid")
        finished = [row for row in rows if row["status"] == "ok" and not row["expects_timeout"]]
        assert {(row["metric"], row["name"]): row["expected"] for row in finished} == pytest.approx(by_view)


def test_a_narrow_study_loads_only_the_own_measures_that_it_uses(plant):
    plant.real(lambda x, y: {"cost": x, "steps": y}, 12)
    narrow = Study(plant.catalog, "cost", Selection(where="steps > 0.5"), narrow=True)
    assert {"cost", "steps", "clustering"} & narrow.columns.keys() == {"cost", "clustering"}
    assert len(narrow.chosen) == len(plant.catalog.list("steps > 0.5"))
    assert "steps" in Study(plant.catalog, "cost", Selection(axes="steps,locality"), narrow=True).columns


def test_show_expects_the_same_from_the_twins_alone_as_from_the_whole_catalog(plant, monkeypatch):
    plant.grid(lambda x, y: {"steps": 2 + x}, side=3)
    twins = [
        {"cost": 3.0, "steps": 4.0},
        {"cost": 5.0},
        {"cost": -1.0, "steps": 0.0},
        {"cost": "timeout", "steps": 1.0},
    ]
    place = {"heterogeneity": 0.2, "locality": 0.4, "cost": 1.0, "steps": 2.0}
    plant.add(
        [*(place | {"name": f"net{at}", "twin": twin} for at, twin in enumerate(twins)), place | {"name": "net4"}]
    )
    ids = plant.catalog.list("in_study").column("network_id")
    assert [len(expectations._study_for(plant.catalog, one).real) for one in ids] == [1, 5, 5, 1, 5]
    shown = [plant.catalog.show(f"net{at}") for at in range(5)]
    assert [row["predictor"] for rows in shown[:2] for row in rows if row["column"] == "steps"] == ["twin", "grid"]
    monkeypatch.setattr(expectations, "_study_for", lambda store, _: Study(store))
    assert shown == [plant.catalog.show(f"net{at}") for at in range(5)]


def test_among_many_networks_a_sample_gives_the_growth_and_show_agrees_with_the_residuals(plant, monkeypatch):
    plant.grid(lambda x, y: {"cost": 5000 * (1 + y)}, side=4)
    plant.varied(lambda graph: {"cost": graph["m"] * (1 + graph["locality"])}, 150)
    from_all = plant.catalog.residuals("cost", at_size=True)
    monkeypatch.setattr("extval_db.analysis.residuals._ENOUGH_FOR_SIZE", 60)
    rows = plant.catalog.residuals("cost", at_size=True)
    assert 0 < np.median(np.abs(np.log(rows.column("expected")) - np.log(from_all.column("expected")))) < 0.05
    for row in list(rows)[:3]:
        [shown] = [one["expected"] for one in plant.catalog.show(row["name"]) if one["column"] == "cost"]
        assert shown == pytest.approx(row["expected"])


def test_one_more_graph_is_predicted_by_the_same_trees_until_a_value_changes(plant, fits):
    def predicted(locality):
        study = Study(plant.catalog, "cost", narrow=True)
        new = study.add_graphs([{"heterogeneity": 0, "locality": locality, "n": 1000, "m": 5000, "avg_degree": 10}])
        [row] = estimates(study, study.metrics["cost"], new, 0.9)
        return row["expected"], {(path.name, path.stat().st_ino) for path in fits.iterdir()}

    plant.real(lambda x, y: {"cost": y}, 30)
    (low, first), (high, second) = predicted(0.1), predicted(0.9)
    assert low < high
    assert first == second
    assert predicted(0.1)[0] == low
    plant.catalog.sql("UPDATE jobs SET reals = MAP {'cost': 1 - reals['cost']} WHERE measure = 'cost'", write=True)
    turned, third = predicted(0.1)
    assert turned > 0.5
    assert third > first

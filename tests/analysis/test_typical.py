import numpy as np
import pytest

from extval_db.analysis.typical.herding import Allowance, typical
from extval_db.analysis.typical.trial import Feature, chosen_by, tried
from extval_db.errors import UsageError

COUNT = 200
TEN = Allowance(10, np.zeros(COUNT))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_clusters_get_picks_in_proportion(rng):
    places = np.repeat([0, 5, 10], [120, 60, 20])
    chosen = typical((places + rng.normal(0, 0.1, COUNT))[:, None], TEN)
    assert np.bincount(places[chosen] // 5).tolist() == [6, 3, 1]


def test_the_trial_credits_costs_that_follow_the_properties_and_not_noise(rng):
    properties = rng.normal(size=(3, COUNT))
    described = [Feature(values) for values in properties]
    related = [Feature(rng.normal(size=3) @ properties, f"related{at}", "unit") for at in range(8)]
    trial = tried(described + related, TEN)
    assert trial.error < 0.5 * trial.random_error and trial.kept >= trial.randomly_kept
    # Had a cost a part in its own choice, its mean would be kept well.
    noise = [Feature(values, f"noise{at}") for at, values in enumerate(rng.normal(size=(16, COUNT)))]
    trial = tried(described + noise, TEN)
    assert trial.error > 0.7 * trial.random_error and not trial.pairs


def test_a_measure_that_matters_most_keeps_its_mean_best(rng):
    def error(values, is_important):
        features = [Feature(one, str(at), None, is_important and at == 0) for at, one in enumerate(values)]
        return abs(values[0][chosen_by(features, TEN)].mean() - values[0].mean())

    errors = [(error(values, True), error(values, False)) for values in rng.uniform(size=(8, 20, COUNT))]
    stressed, plain = np.mean(errors, axis=0)
    assert stressed < plain / 2


@pytest.mark.parametrize("budget", [0.2, 3, 40])
def test_a_budget_is_kept(rng, budget):
    allowance = Allowance(COUNT, np.append(rng.lognormal(0, 2, COUNT - 1), np.inf), budget)
    for chosen in (typical(rng.normal(size=(COUNT, 3)), allowance), allowance.random_set(rng)):
        assert len(set(chosen)) == len(chosen) > 0 and allowance.costs[chosen].sum() <= budget


def test_typical_picks_from_a_catalog(plant, catalog):
    plant.real(lambda x, y: {"cost": 2 + x + y, "steps": 10**y}, count=60)
    with catalog.writing() as connection:
        connection.execute("UPDATE jobs SET seconds = 1")
    rows = catalog.pick(6, typical=True, measures="cost")
    picked, everyone = (catalog.list(names=names).column("cost") for names in (rows.column("name"), None))
    assert rows.column("stands_for") == [10] * 6 and np.mean(picked) == pytest.approx(np.mean(everyone), abs=0.05)
    assert rows[0]["error_ratio"] < 0.65 and "random sets" in rows[0]["finding"]
    assert catalog.pick(typical=True, budget=10.5).column("seconds") == [2] * 5
    for arguments, cause in [
        ({"typical": True}, "number of networks"),
        ({"budget": 5}, "goes with"),
        ({"typical": True, "budget": 1}, "quickest takes 2"),
        ({"typical": True, "count": 3, "measures": "louvain"}, "no value of louvain"),
    ]:
        with pytest.raises(UsageError, match=cause):
            catalog.pick(**arguments)


def test_a_budget_counts_imported_times_and_the_limits_of_time_outs(plant, catalog, tmp_path):
    plant.real(lambda x, y: {"cost": x + y}, count=20)
    seconds = {f"g{number}": 2 if number % 2 else 3 for number in range(1, 21)}
    lines = [f"{name},{'>3' if value == 3 else value}" for name, value in seconds.items()]
    (tmp_path / "times.csv").write_text("\n".join(["graph,solver_seconds", *lines]))
    catalog.import_measure(tmp_path / "times.csv")
    rows = catalog.pick(typical=True, budget=15)
    assert rows.column("seconds") == [seconds[name] for name in rows.column("name")]
    assert set(rows.column("seconds")) == {2, 3} and sum(rows.column("seconds")) <= 15

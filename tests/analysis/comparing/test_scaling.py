"""`scaling` on planted growth, and on searches whose exponent theory gives."""

import json

import numpy as np
import pytest

from extval_db.analysis.comparing.growth import growth
from extval_db.analysis.comparing.lines import Points, fitted_line
from extval_db.errors import ExtvalError, UsageError
from extval_db.models import grid
from tests.support import SHARED, needs_shared

SIZES = np.repeat([1000, 2000, 4000, 8000, 16000, 32000], 3)


def fit(cost, sizes=SIZES, noise=0.1, seed=0, limit=np.inf):
    costs = cost(np.array(sizes, float)) * np.exp(np.random.default_rng(seed).normal(0, noise, len(sizes)))
    return growth(Points(np.log(sizes), np.log(np.minimum(costs, limit)), costs > limit), range(len(sizes)))


@pytest.mark.parametrize(
    ("cost", "verdict"),
    [
        (lambda m: 3 * m**1.5, "power law"),
        (lambda m: m * np.log(m), "power law"),
        (lambda m: 0 * m + 7, "power law"),
        (lambda m: 2 ** (m / 3000), "no power law"),
        (lambda m: 2 ** np.sqrt(m / 30), "no power law"),
        (lambda m: 1e4 + m * m / 1e4, "power law"),
    ],
    ids=["power", "m log m", "constant", "exponential", "subexponential", "start-up time"],
)
def test_the_verdict_on_planted_growth(cost, verdict):
    assert {fit(cost, seed=seed).verdict for seed in range(5)} == {verdict}


@pytest.mark.parametrize("factor", [20, 5, 0.1])
def test_a_cost_that_jumps_at_any_size_is_no_power_law(factor):
    sizes = np.geomspace(100, 50_000, 40)
    for at in sizes[5:-5:2]:
        assert fit(lambda m, at=at: m * np.where(m > at, factor, 1), sizes).verdict != "power law"


def test_a_jump_is_found_within_groups_of_related_networks():
    sizes = np.geomspace(100, 50_000, 48)
    points = Points(np.log(sizes), np.log(sizes * np.where(sizes > 2000, 5, 1)), np.zeros(48, bool))
    assert growth(points, [at % 12 for at in range(48)]).verdict == "no power law"


def test_a_jump_is_given_with_its_size_and_factor():
    found = fit(lambda m: m * np.where(m > 1500, 5, 1), np.geomspace(100, 50_000, 40), noise=0.02)
    assert np.exp(found.jump) == pytest.approx([1500, 5], rel=0.1)


def test_an_exponential_cost_has_its_doubling_step():
    assert fit(lambda m: 2 ** (m / 3000), noise=0.01).doubling == pytest.approx(3000, rel=0.02)


def test_the_interval_holds_the_exponent_and_noise_is_rarely_a_bend():
    fits = [fit(lambda m: m**0.7, noise=0.4, seed=seed) for seed in range(100)]
    assert sum(one.interval[0] < 0.7 < one.interval[1] for one in fits) >= 92
    assert sum(one.verdict == "no power law" for one in fits) <= 7


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"sizes": np.repeat([1000, 2000, 4000], 4)}, "sizes span too little"),
        ({"sizes": [1000] * 9}, "sizes span too little"),
        ({"sizes": [10, 1000, 100_000]}, "too few graphs"),
        ({"sizes": [10] * 4 + [10_000] * 4}, "too few graphs"),
        ({"limit": 3000}, "too many time-outs"),
        ({"limit": 1}, "too many time-outs"),
        ({"noise": 2}, "too much scatter"),
    ],
)
def test_what_cannot_be_told_is_said(options, verdict):
    assert fit(lambda m: m, **options).verdict == verdict


def test_a_line_through_bounds_has_the_greatest_likelihood():
    from scipy import optimize, stats

    x = np.linspace(0, 4, 40)
    y = 1 + 2 * x + np.random.default_rng(1).normal(0, 1.5, 40)
    bounded, y = y > 7, np.minimum(y, 7)

    def badness(guess):
        law = stats.norm(guess[0] + guess[1] * x, np.exp(guess[2]))
        return -np.where(bounded, law.logsf(y), law.logpdf(y)).sum()

    line = fitted_line(Points(x, y, bounded))
    best = optimize.minimize(badness, [0, 1, 0]).x
    assert [line.intercept, line.slope, np.log(line.scatter)] == pytest.approx(best, abs=1e-3)


def test_a_time_out_is_a_bound_and_not_its_limit(plant, catalog):
    seconds = {m: (m / 1000) ** 2 for m in (1000, 2000, 4000, 8000, 16000, 32000, 64000)}
    plant.add({"m": m, "solver_seconds": time if time < 300 else "timeout"} for m, time in seconds.items())
    plant.limit(300)
    [row] = catalog.scaling("solver_seconds")
    assert (row["networks"], row["censored"], row["verdict"]) == (7, 2, "power law")
    assert (row["exponent"], row["constant"]) == pytest.approx((2, 1e-6), rel=1e-4)
    plant.limit(1e6)  # far beyond what the line expects of them
    assert catalog.scaling("solver_seconds")[0]["verdict"] == "no power law"


def test_each_series_has_its_own_fit(plant, catalog, caplog, extval):
    sizes = SIZES[::3].tolist()
    plant.add({"m": m, "a": m, "tags": ["line"]} for m in sizes)
    plant.add({"m": m, "a": 2 ** (m / 2000), "kind": "model", "model": "rmat"} for m in sizes)
    plant.add({"m": m, "a": m**beta, "kind": "model", "model": "girg", "beta": beta} for m in sizes for beta in (2, 3))
    rows = catalog.scaling("a")
    assert [(row["kind"], row["model"]) for row in rows] == [("real", None), ("model", "girg"), ("model", "rmat")]
    assert rows[2]["verdict"] == "no power law" and "doubles with every 2,000 more in m" in rows[2]["note"]
    assert "differ in beta" in caplog.text
    assert catalog.scaling("a", where="model = 'girg'", by="beta").column("exponent") == pytest.approx([2, 3])
    assert catalog.scaling("a", where="kind = 'real'", against="n")[0]["verdict"] == "sizes span too little"
    assert "1.00 (1.00, 1.00)" in extval("scaling", "a", "--by", "tag", "--plot", "fits.json").stdout
    assert len(json.loads((catalog.path.parent / "fits.json").read_text(encoding="utf-8"))["hconcat"]) == 2


def test_scaled_twins_are_a_series(plant, catalog):
    plant.add([{"a": 1}])
    for scale in (1, 4, 16, 64):
        plant.twins(lambda row, scale=scale: {"m": 5000 * scale, "a": scale**0.5}, scale=scale)
    [row] = catalog.scaling("a", where="kind = 'twin'", by="variant")
    assert (row["variant"], row["exponent"], row["verdict"]) == ("degrees", pytest.approx(0.5), "power law")


def test_a_wrong_call_says_what_is_wrong(pairs):
    for options, message in (({"against": "k"}, "m or n"), ({"by": "modle"}, "model"), ({"where": "n < 0"}, "meets")):
        with pytest.raises(UsageError, match=message):
            pairs.scaling("a", **options)
    with pytest.raises(ExtvalError, match="nothing to fit c on: 11 graphs without a value"):
        pairs.scaling("c")


def test_search_grows_with_the_root_on_random_graphs(catalog):
    catalog.generate(grid("er", n=[1000, 3000, 10_000, 30_000], seed=[1, 2]), jobs=1)
    catalog.run(measures="search", jobs=1)
    [row] = catalog.scaling("bibfs_cost")
    assert (row["exponent"], row["verdict"]) == (pytest.approx(0.5, abs=0.07), "power law")


@needs_shared
def test_search_is_linear_on_roads(catalog):
    catalog.ingest(SHARED / "unseen" / "roads")
    catalog.run(measures="search", jobs=1)
    assert catalog.scaling("bibfs_cost")[0]["exponent"] == pytest.approx(1, abs=0.12)

"""`compare` and `scaling` on simulations. `python -m benchmarks comparing` gives the rates over many more trials."""

import math

import pytest

from benchmarks import planted_contests as planted
from extval_db.analysis import statistics
from extval_db.analysis.comparing.standings import standings


def rows_of(name, seed=0):
    return standings(planted.contest(planted.CONTESTS[name], seed))


@pytest.mark.parametrize("name", planted.CONTESTS)
def test_verdicts_are_rarely_false_or_missed(name):
    trials = [planted.mistakes(planted.CONTESTS[name], rows_of(name, seed).column("verdict")) for seed in range(24)]
    false, missed = map(sum, zip(*trials, strict=True))
    assert false <= 2 and missed <= 4


def test_winning_more_often_and_costing_less_are_said_apart():
    steady, erratic = rows_of("1% faster, 100 times slower on 9")
    assert (steady["verdict"], steady["better_than"], erratic["wins_more_often_than"]) == ("best", ["a1"], ["a0"])
    assert "a0 costs less on average than a1 by a factor of 2.31" in steady["finding"]
    assert "Yet a1 wins more often, by 40 to 9" in steady["finding"]


def test_joint_time_outs_are_no_losses():
    first, second = rows_of("equals, joint time-outs")
    assert first["unsolved"] > 10 and first["losses"] == second["wins"]


def test_drift_is_named_where_it_could_explain_a_lead():
    finding = rows_of("equals, timed apart", seed=1)[0]["finding"]
    assert "drift in the machine's speed could explain" in finding and "wins more often" not in finding


@pytest.mark.parametrize("name", planted.GROWTHS)
def test_growth_is_rarely_misjudged(name):
    fits = [planted.fitted_growth(name, seed) for seed in range(20)]
    assert sum(planted.growth_mistakes(name, fit)[0] for fit in fits) <= 2
    if exponent := planted.GROWTHS[name][2]:
        assert sum(fit.interval[0] <= exponent <= fit.interval[1] for fit in fits) >= 16


def test_a_start_up_cost_is_fitted():
    fit = planted.fitted_growth("0.05 + 1e-6 m", 0)
    assert fit.verdict == "power law"
    assert (fit.line.slope, math.exp(fit.line.startup)) == pytest.approx((1, 0.05), rel=0.1)


def test_the_chance_of_a_mean_is_that_of_student_s_test():
    from scipy import stats

    values = [0.3, -0.1, 0.5, 0.2, 0.0, 0.4, 0.25]
    assert statistics.chance_of_mean(values, range(7)) == pytest.approx(stats.ttest_1samp(values, 0).pvalue)
    assert statistics.chance_of_mean(values, range(7), 0.1) == pytest.approx(stats.ttest_1samp(values, 0.1).pvalue)
    assert statistics.chance_of_signs([1] * 5 + [0] * 40, range(45)) == 1 / 16
    assert statistics.beyond_chance([0.03, 0.01, 0.04], 0.05) == [False, True, False]

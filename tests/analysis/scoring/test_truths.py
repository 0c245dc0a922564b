"""Seeded simulations with a known truth. The benchmark `truths` runs many more of each."""

import pytest

from benchmarks import truths
from benchmarks.simulation import SimulatedStudy
from extval_db.analysis.validity import scored_rows

SEEDS = range(1, 9)


@pytest.mark.parametrize("truth", truths.TRUTHS, ids=lambda truth: truth.name)
def test_a_false_verdict_is_rare_and_the_true_one_is_mostly_given(truth):
    false, missed = truth.rates(SEEDS)
    assert false <= (0 if truth.name.startswith("size") else 1 / len(SEEDS))  # 5% allows one among so few
    cannot_be_told = truth.name.startswith("size") and not truth.size_twins
    assert cannot_be_told or missed <= 0.5


def test_the_intervals_of_the_scores_hold():
    assert min(truths.score_coverage(range(1, 41)).values()) >= 0.85  # the benchmark has enough trials for more


def test_predict_declines_on_denser_networks_and_holds_on_others():
    given, held = truths.prediction_coverage(range(3), 50, 0.9, denser=False)
    assert given > 0.75 and held > 0.85
    assert truths.prediction_coverage(range(3), 50, 0.9, denser=True)[0] < 0.1


def test_one_group_gives_no_interval():
    study = SimulatedStudy(truths.structural, 1)
    study.groups[study.real] = 0
    [twin] = (row for row in scored_rows(study, study.chosen) if row["predictor"] == "twin")
    assert twin["spearman"] > 0.9 and twin["verdict"] == "too few networks"
    assert {value for name, value in twin.items() if name.endswith(("_low", "_high"))} == {None}

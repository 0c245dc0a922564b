"""Seeded simulations with a known truth. The benchmark `truths` runs many more of each."""

import numpy as np
import pytest

from benchmarks import truths
from benchmarks.simulation import SimulatedStudy
from extval_db.analysis.prediction.novelty import how_unlike
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.scoring.scores import left_by_size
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


def test_the_size_fit_gives_equal_values_no_order():
    [truth] = (truth for truth in truths.TRUTHS if truth.name == "chance, and mostly one value")
    study = SimulatedStudy(truth.cost, 1)
    metric, known = study.metrics["cost"], study.chosen
    forecast = predictor_named("twin").forecast(study, metric, known, known)
    _, real_rest, _ = left_by_size(study, metric, known, forecast)
    assert len(set(real_rest[metric.values[known] == 1].tolist())) == 1


def test_predict_declines_on_a_denser_core():
    study = SimulatedStudy(truths.structural, 1)
    known, new = study.real, int(study.real[-1] + 1)  # the twin of a known network
    study.columns["degeneracy"] = np.full(len(study.names), 10.0)
    study.columns["degeneracy"][0] = np.nan
    assert how_unlike(study, known, new) is None
    study.columns["degeneracy"][new] = 12
    assert how_unlike(study, known, new) == "denser in its core than every known network"

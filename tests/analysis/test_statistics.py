import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from extval_db.analysis.statistics import CORRELATION_RANGE, ERROR_RANGE, Resamples, folds_of, spearman


def test_each_draw_equals_an_explicit_resample_of_whole_groups():
    rng = np.random.default_rng(1)
    groups = rng.integers(15, size=40)
    observed = np.where(rng.random(40) < 0.2, np.inf, rng.integers(6, size=40))
    expected, errors = rng.integers(9, size=40).astype(float), rng.random(40)
    draws = Resamples(groups)
    correlations, means = draws.spearman(observed, expected), draws.mean(errors)
    assert (draws.weights[0] == 1).all()
    for at, weights in enumerate(draws.weights[:50].astype(int)):
        assert all(len(set(weights[groups == group])) == 1 for group in groups)
        direct = stats.spearmanr(np.repeat(observed, weights), np.repeat(expected, weights)).statistic
        assert correlations[at] == pytest.approx(direct, abs=1e-5)
        assert means[at] == pytest.approx(np.repeat(errors, weights).mean())


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 20), min_size=1), st.integers(2, 10))
def test_a_fold_never_splits_a_group(groups, count):
    folds = folds_of(np.array(groups), count)
    assert len(set(zip(groups, folds, strict=True))) == len(set(groups))
    assert len(set(folds)) == min(count, len(set(groups)))


def test_spearman_equals_scipy_with_ties_and_is_zero_for_a_constant():
    first, second = np.random.default_rng(2).integers(5, size=(2, 60)).astype(float)
    assert spearman(first, second) == pytest.approx(stats.spearmanr(first, second).statistic)
    assert spearman(first, np.ones(60)) == 0


@pytest.mark.parametrize("count", [5, 8, 20])
def test_intervals_cover_the_truth_from_five_groups_on(count):
    """Each group is three near copies of one network."""
    rng, pearson, trials = np.random.default_rng(count), 0.6, 300
    true_error = np.sqrt(2 / np.pi)  # the mean size of a standard normal error
    true_correlation = 6 / np.pi * np.arcsin(pearson / 2)
    groups = np.repeat(np.arange(count), 3)
    draws = Resamples(groups)
    errors_covered = correlations_covered = 0
    for _ in range(trials):
        shared, own = rng.normal(size=(2, count))[:, groups], rng.normal(size=(2, len(groups)))
        expected, noise = np.sqrt(0.9) * shared + np.sqrt(0.1) * own
        observed = pearson * expected + np.sqrt(1 - pearson**2) * noise
        row = draws.with_interval("mae", draws.mean(np.abs(noise)), ERROR_RANGE)
        row |= draws.with_interval("spearman", draws.spearman(observed, expected), CORRELATION_RANGE)
        errors_covered += row["mae_low"] <= true_error <= row["mae_high"]
        correlations_covered += row["spearman_low"] <= true_correlation <= row["spearman_high"]
    assert 0.91 <= errors_covered / trials < 0.995
    assert 0.91 <= correlations_covered / trials < 0.995

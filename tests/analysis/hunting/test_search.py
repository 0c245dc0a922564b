"""The search and its verdict, on planted scores."""

import math

import numpy as np
import pytest

from benchmarks import planted_hunts as planted
from extval_db.analysis.comparing.results import Result
from extval_db.analysis.hunting import judging
from extval_db.analysis.hunting.quarry import duel
from extval_db.analysis.hunting.search import Search
from extval_db.analysis.hunting.space import Space
from extval_db.errors import UsageError
from extval_db.models.registry import builtin_model, builtin_models


def test_a_narrow_peak_is_climbed_and_confirmed():
    heights, judgements = zip(*(planted.on_a_peak(seed) for seed in range(5)), strict=True)
    assert sum(height >= 0.8 for height in heights) >= 4
    assert {one.verdict for one in judgements} == {judging.HARD_REGION}


@pytest.mark.parametrize("noise", planted.NOISES)
def test_noise_has_no_hard_region(noise):
    for seed in range(4):
        found = planted.concluded(planted.NOISES[noise], seed)
        assert found.verdict == judging.NO_HARD_REGION and not found.hard.any()


def test_the_reported_value_is_not_that_of_the_luckiest_sample():
    search, scores = planted.hunted(lambda points, rng: 5 * points[:, 0] + rng.normal(size=len(points)), 1)
    found = judging.judged(scores, search.roles)
    assert found.verdict == judging.HARD_REGION
    assert abs(found.confirmed - 5 * search.points[-1, 0]) < 1 and scores.max() > found.confirmed + 1.5


def test_a_machine_that_slows_down_makes_no_hard_region():
    scores, roles = np.linspace(1, 1.3, 40), ["random"] * 10 + ["search"] * 24 + ["confirm"] * 6
    assert judging.judged(scores, roles).verdict == judging.HARD_REGION
    assert judging.judged(scores, roles, least_factor=1.5).verdict == judging.NO_HARD_REGION


def test_what_cannot_be_told_is_said():
    roles = ["random"] * 3 + ["confirm"] * 2
    assert judging.judged(np.array([1, 2, 3, 8, 9.0]), roles).verdict == judging.TOO_FEW
    assert judging.judged(np.array([1, *[np.inf] * 4]), roles).verdict == judging.MOSTLY_OVER_LIMIT


def test_a_range_gives_a_varied_set_below_the_threshold():
    search, seconds = planted.hunted(planted.with_a_threshold, 1, within=(1, 10))
    inside = (seconds >= 1) & (seconds <= 10)
    assert inside[:30].mean() < 0.4 and inside[30:].mean() > 0.7
    assert np.ptp(search.points[inside], axis=0)[1:].min() > 0.8


@pytest.mark.parametrize("samples", [4, 5, 13, 79, 80])
def test_every_budget_is_spent_exactly_and_on_valid_settings(samples):
    search = Search(2, samples, 0, is_valid=lambda point: point.sum() < 1)
    search.tell(search.random_round().points[:, 0])
    for _ in search.for_the_hardest():
        search.tell(search.points[:, 0])
    assert len(search.points) == samples and search.points.sum(axis=1).max() < 1


@pytest.mark.parametrize("model", builtin_models())
def test_the_declared_ranges_of_each_model_are_mostly_valid(model):
    space = Space.of(builtin_model(model), 60, {})
    assert np.mean([space.is_valid(point) for point in np.random.default_rng(0).random((50, len(space.varied)))]) > 0.6


def test_ranges_are_narrowed_fixed_or_listed():
    given = {"degree": "5..20", "beta": 3, "dimension": (1, 3), "ground_space": ["torus", "square"]}
    space = Space.of(builtin_model("girg"), 100, given)
    assert space.values(np.array([0.5, 0, 1, 1])) == {"degree": 10, "temperature": 0, "dimension": 3} | {
        "ground_space": "square"
    }
    assert space.recipe(np.zeros(4), seed=1).beta == 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"beta": "1..3"}, "above 2"),
        ({"beta": "3..inf"}, "finite"),
        ({"degree": (9, 5)}, "lower end"),
        ({"degree": "200..300"}, "degree must be between"),
        ({"colour": "1..2"}, "has no colour"),
        ({"degree": 5, "beta": 3}, "nothing to search"),
        ({"n": "5..9"}, "one n"),
    ],
)
def test_wrong_ranges_are_refused(given, cause):
    with pytest.raises(UsageError, match=cause):
        Space.of(builtin_model("chung_lu"), 100, given)


def test_a_loss_is_a_factor_in_which_limits_count():
    three, stopped = Result("ok", 3), Result("timeout")
    assert duel(Result("ok", 6), three).score == 2 == duel(three, Result("ok", 6), higher_is_better=True).score
    assert duel(stopped, three).score == math.inf and duel(three, stopped).score == 0
    assert duel(three, Result("ok", 0)).score > 1 > duel(Result("ok", -1), three).score
    assert math.isnan(duel(stopped, stopped).score) and math.isnan(duel(Result("error"), three).score)

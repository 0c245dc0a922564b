"""Comparisons and growth with a known truth, in memory. The tests run a few trials of each, and the benchmark many."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from extval_db.analysis.comparing.contest import Contest, Field
from extval_db.analysis.comparing.costs import Cost
from extval_db.analysis.comparing.growth import Growth, growth
from extval_db.analysis.comparing.lines import Points
from extval_db.analysis.comparing.matches import Rules
from extval_db.analysis.comparing.results import Occasion, Result
from extval_db.graph import Array

NETWORKS = 49
LIMIT = 1000.0
_GROUPS = np.concatenate([np.repeat(np.arange(6), 4), np.arange(6, 31)])  # six families of four
Dice = np.random.Generator


@dataclass(frozen=True)
class Case:
    """`factors` gives what each algorithm costs on each network, as a multiple of that network's own cost."""

    factors: Callable[[Dice], Array]
    ranks: tuple[int, ...]  # the true order on average; equals share a rank
    ratio: float | None = None  # the true one, of the last to the first
    seeds: int = 1
    noise: float = 0.1  # of one run
    speeds: tuple[float, ...] = ()  # if they are times: the machine's speed in each algorithm's own run


def _steady(*factors: float) -> Callable[[Dice], Array]:
    return lambda dice: np.tile(factors, (NETWORKS, 1))


def _by_family(algorithms: int) -> Callable[[Dice], Array]:
    """Related networks favour the same algorithm."""
    return lambda dice: np.exp(dice.normal(0, 0.5, (_GROUPS.max() + 1, algorithms)))[_GROUPS]


def _mostly(usual: float, rare: float) -> Callable[[Dice], Array]:
    def factors(dice: Dice) -> Array:
        second = dice.permutation([usual] * (NETWORKS - 9) + [rare] * 9)
        return np.stack([np.ones(NETWORKS), second], axis=1)

    return factors


def _joint_time_outs(dice: Dice) -> Array:
    return np.where(dice.random((NETWORKS, 1)) < 0.4, math.inf, np.ones((NETWORKS, 2)))


CONTESTS = {
    "two equals": Case(_steady(1, 1), (0, 0), 1),
    "equals, families differ": Case(_by_family(2), (0, 0), 1),
    "ten equals": Case(_steady(*[1] * 10), (0,) * 10, 1),
    "ten equals, families differ": Case(_by_family(10), (0,) * 10, 1),
    "equals, joint time-outs": Case(_joint_time_outs, (0, 0), 1),
    "20% slower, one seed": Case(_steady(1, 1.2), (0, 1), 1.2, noise=0.2),
    "20% slower, ten seeds": Case(_steady(1, 1.2), (0, 1), 1.2, seeds=10, noise=0.2),
    "1% faster, 100 times slower on 9": Case(_mostly(0.99, 100), (0, 1), 0.99 ** (40 / 49) * 100 ** (9 / 49), noise=0),
    "20% faster, times out on 9": Case(_mostly(0.8, math.inf), (0, 1)),
    "eleven near copies and a worse one": Case(_steady(*[1] * 11, 1.15), (0,) * 11 + (1,), 1.15),
    "equals, timed apart": Case(_steady(1, 1), (0, 0), speeds=(1, 1.3)),
    "twice as slow, timed apart": Case(_steady(1, 2), (0, 1), speeds=(1, 1.1)),
}


def contest(case: Case, seed: int) -> Contest:
    dice = np.random.default_rng(seed)
    costs = np.exp(dice.normal(0, 1, (NETWORKS, 1))) * case.factors(dice)
    runs = costs[..., None] * np.exp(dice.normal(0, case.noise, (*costs.shape, case.seeds)))
    rules = Rules(are_times=True)
    matches = {}
    for network_id, of_network in enumerate(runs):
        results = [_result(case, position, times, dice) for position, times in enumerate(of_network)]
        matches[network_id] = rules.match({"network_id": network_id, "name": f"g{network_id}"}, results)
    field = Field([Cost(f"a{position}", f"a{position}") for position in range(len(case.ranks))], rules, matches)
    return Contest(field, {"real": list(matches.values())}, dict(enumerate(_GROUPS.tolist())), {})


def _result(case: Case, position: int, times: Array, dice: Dice) -> Result:
    if math.isinf(times[0]):
        return Result("timeout", bound=LIMIT, time_limit=LIMIT)
    error = float(times.std(ddof=1)) / math.sqrt(case.seeds) if case.seeds > 1 else None
    if not case.speeds:
        return Result("ok", float(times.mean()), error, time_limit=LIMIT)
    speed = case.speeds[position]
    # The recorded speed is noisy, and shows only half of the change.
    occasion = Occasion(datetime(2000, 1, 1 + position), math.sqrt(speed) * math.exp(dice.normal(0, 0.05)))
    return Result("ok", float(times.mean()) / speed, error, time_limit=LIMIT, occasion=occasion)


def mistakes(case: Case, verdicts: list[str]) -> tuple[bool, bool]:
    """Return whether some verdict is false, and whether one that is true was not given."""
    leaders = [rank == 0 for rank in case.ranks]
    due = ["beaten" if not leads else "best" if sum(leaders) == 1 else "too close to call" for leads in leaders]
    wrong = [given for given, true in zip(verdicts, due, strict=True) if given != true]
    return any(given in ("best", "beaten") for given in wrong), "too close to call" in wrong


SIZES = np.repeat([1000, 2000, 4000, 8000, 16_000, 32_000, 64_000], 3)
# Each is a time, the noise of its runs, and its exponent if it has one.
GROWTHS: dict[str, tuple[Callable[[Array], Array], float, float | None]] = {
    "m^1.5": (lambda m: m**1.5, 0.1, 1.5),
    "0.05 + 1e-6 m": (lambda m: 0.05 + 1e-6 * m, 0.02, 1),
    "0.05 + 1e-6 m, noisy": (lambda m: 0.05 + 1e-6 * m, 0.1, 1),
    "0.05 + 1e-7 m": (lambda m: 0.05 + 1e-7 * m, 0.05, 1),
    "0.001 + 1e-6 m": (lambda m: 0.001 + 1e-6 * m, 0.1, 1),
    "0.05 + 1e-9 m^2": (lambda m: 0.05 + 1e-9 * m**2, 0.1, 2),
    "2^(m / 6000)": (lambda m: 2 ** (m / 6000), 0.1, None),
    "2^sqrt(m / 100)": (lambda m: 2 ** np.sqrt(m / 100), 0.1, None),
}


def fitted_growth(name: str, seed: int) -> Growth:
    seconds, noise, _ = GROWTHS[name]
    logarithms = np.log(seconds(SIZES.astype(float))) + np.random.default_rng(seed).normal(0, noise, len(SIZES))
    points = Points(np.log(SIZES), logarithms, np.zeros(len(SIZES), dtype=bool))
    return growth(points, range(len(SIZES)), expects_startup=True)


def growth_mistakes(name: str, fit: Growth) -> tuple[bool, bool]:
    """A power law is false if there is none, or its exponent is off by more than its interval may reach."""
    exponent = GROWTHS[name][2]
    if fit.verdict == "power law":
        assert fit.line is not None
        return exponent is None or abs(fit.line.slope - exponent) > 0.25 * exponent, False
    if fit.verdict == "no power law":
        return exponent is not None, False
    return False, True

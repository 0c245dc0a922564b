"""Kinds of cost with a known cause, and how often their simulated studies get a false verdict or miss the true one."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from benchmarks.simulation import REAL, TWIN, Cost, Graphs, SimulatedStudy
from benchmarks.support import show, wrong_values
from extval_db.analysis.prediction.estimates import estimates
from extval_db.analysis.predictors.registry import predictor_named
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.judging import judge
from extval_db.analysis.validity import scored_rows
from extval_db.graph import Array
from extval_db.rows import Row

Random = np.random.Generator
MOST_FALSE, LEAST_COVERED = 0.05, 0.92
_NOISES = (0.0, 0.02, 0.1, 0.3, 1.0)  # standard deviations of the logarithm
_TRIALS, _NETWORKS = 100, 50
_COVERAGE_TRIALS, _PREDICTION_TRIALS = 500, 12
_POPULATION = 6000
_INTERVALS = ("spearman", "mae", "skill", "spearman_adjusted", "skill_over_size")
_COVERED = ("twin", "grid", "real")
_ALARMS = ("reverses within", "are fitted to")


@dataclass(frozen=True)
class Said:
    verdicts: dict[str, str]  # by predictor
    finding: str

    def any_predicts(self, *predictors: str) -> bool:
        return any(self.verdicts[name] in verdicts.PREDICTS for name in predictors or self.verdicts)

    def any_follows(self) -> bool:
        return any(verdict in verdicts.FOLLOWS for verdict in self.verdicts.values())

    @property
    def raises_alarm(self) -> bool:
        return any(words in self.finding for words in _ALARMS)

    @property
    def denies(self) -> bool:
        return self.verdicts["twin"] in (verdicts.SIZE_ALONE, verdicts.NO_TREND)


@dataclass(frozen=True)
class Truth:
    name: str
    cost: Cost
    is_false: Callable[[Said], bool]
    is_found: Callable[[Said], bool]
    size_twins: bool = True

    def said(self, seed: int, networks: int) -> Said:
        study = SimulatedStudy(self.cost, seed, networks, size_twins=self.size_twins)
        rows = scored_rows(study, study.chosen)
        [finding] = filter(None, (row.get("finding") for row in rows))
        return Said({row["predictor"]: row["verdict"] for row in rows}, finding)

    def rates(self, seeds: Iterable[int], networks: int = 50) -> tuple[float, float]:
        """Return the shares of false and of missed verdicts."""
        trials = [self.said(seed, networks) for seed in seeds]
        return sum(map(self.is_false, trials)) / len(trials), 1 - sum(map(self.is_found, trials)) / len(trials)


def _noise(graphs: Graphs, random: Random, spread: float = 0.1) -> Array:
    return random.lognormal(0, spread, len(graphs["n"]))


def _with_any_noise(cost: Cost) -> Cost:
    return lambda graphs, random: cost(graphs, random) * _noise(graphs, random, random.choice(_NOISES))


def _smooth(graphs: Graphs, random: Random) -> Array:
    return graphs["m"] ** random.uniform(1, 1.5) * np.log(graphs["n"])


def _jump_in_degree(graphs: Graphs, random: Random) -> Array:
    return graphs["m"] * np.where(graphs["avg_degree"] > random.uniform(5, 20), 20, 1)


def _square_when_small(graphs: Graphs, random: Random) -> Array:
    return np.where(graphs["n"] < 10 ** random.uniform(3, 4), graphs["n"] ** 2, graphs["m"])


def _erratic(graphs: Graphs, random: Random) -> Array:
    return graphs["m"] * (1 + graphs["n"] % 7)


def _mostly_one_value(graphs: Graphs, random: Random) -> Array:
    return np.where(random.random(len(graphs["n"])) < 0.15, 20 * _noise(graphs, random, 1), 1.0)


def structural(graphs: Graphs, random: Random) -> Array:
    return graphs["m"] * np.exp(3 * graphs["locality"] + graphs["kept"]) * _noise(graphs, random)


def _structural_with_a_jump(graphs: Graphs, random: Random) -> Array:
    return structural(graphs, random) * _jump_in_degree(graphs, random) / graphs["m"]


def _of_trait(trait: str) -> Cost:
    return lambda graphs, random: graphs["m"] * np.exp(3 * graphs[trait]) * _noise(graphs, random)


def _far_off(graphs: Graphs, random: Random) -> Array:
    """Twins have the trend, and are within a factor of 2 on 45% of the networks."""
    return graphs["m"] * np.exp(12 * graphs["locality"] + 4 * graphs["kept"]) * _noise(graphs, random, 0.8)


def _mostly_size(graphs: Graphs, random: Random) -> Array:
    """The grid is right at any one size, and ranks networks of all sizes no better than chance."""
    return structural(graphs, random) * graphs["n"] ** 2 / graphs["avg_degree"] ** 2


def _crashing(share: float, kind: int = REAL) -> Cost:
    def cost(graphs: Graphs, random: Random) -> Array:
        values, among = structural(graphs, random), np.flatnonzero(graphs["kind"] == kind)
        values[among[np.argsort(-graphs["secret"][among])[: round(share * len(among))]]] = np.nan
        return values

    return cost


def _timing_out(unlimited: Cost) -> Cost:
    def cost(graphs: Graphs, random: Random) -> Array:
        values = unlimited(graphs, random)
        return np.where(values > np.quantile(values[graphs["kind"] == REAL], 2 / 3), np.inf, values)

    return cost


def _reversed_within_families(graphs: Graphs, random: Random) -> Array:
    values, is_twin = structural(graphs, random), graphs["kind"] == TWIN
    swing = _noise(graphs, random, 0.3)[is_twin]
    values[is_twin] *= swing
    values[graphs["kind"] == REAL] /= swing
    return values


def _locality_itself(graphs: Graphs, random: Random) -> Array:
    return 1 + 10 * graphs["locality"]


def _twins_say(*right: str) -> Callable[[Said], bool]:
    return lambda said: said.verdicts["twin"] in right


def _is_wrong_on_structure(said: Said) -> bool:
    return said.denies or said.raises_alarm


def _overlooks_crashes(said: Said) -> bool:
    return said.verdicts["twin"] not in (verdicts.CRASHES, verdicts.UNCLEAR) or "crashed" not in said.finding


_NOT_STRUCTURE = _twins_say(verdicts.SIZE_ALONE, verdicts.NO_TREND)
_VALUES, _PREDICTS = _twins_say(verdicts.VALUES), _twins_say(*verdicts.PREDICTS)
_OF_SIZE = {
    "size, smooth": _smooth,
    "size, 20 times more above some degree": _jump_in_degree,
    "size, n² below some n": _square_when_small,
    "size, erratic in n": _erratic,
}
TRUTHS = [
    *(Truth(name, _with_any_noise(cost), Said.any_predicts, _NOT_STRUCTURE) for name, cost in _OF_SIZE.items()),
    *(
        Truth(f"{name}; no size twins", _with_any_noise(cost), Said.any_predicts, _NOT_STRUCTURE, size_twins=False)
        for name, cost in _OF_SIZE.items()
    ),
    Truth(
        "size, with a jump; a third time out",
        _timing_out(_with_any_noise(_jump_in_degree)),
        Said.any_predicts,
        _NOT_STRUCTURE,
    ),
    Truth("chance, and mostly one value", _mostly_one_value, Said.any_follows, _NOT_STRUCTURE),
    Truth("structure that no random graph has", _of_trait("secret"), Said.any_predicts, _NOT_STRUCTURE),
    Truth("structure", structural, _is_wrong_on_structure, _VALUES),
    Truth("structure; no size twins", structural, _is_wrong_on_structure, _VALUES, size_twins=False),
    Truth("structure, and a jump", _structural_with_a_jump, _is_wrong_on_structure, _VALUES),
    Truth("structure off the map", _of_trait("kept"), lambda said: said.any_predicts("grid", "real"), _VALUES),
    Truth("structure, with values far off", _far_off, _VALUES, _PREDICTS),
    Truth(
        "structure that the grid has only at equal size",
        _mostly_size,
        lambda said: said.verdicts["grid"] in (verdicts.VALUES, verdicts.TREND),
        lambda said: said.verdicts["grid"] == verdicts.TREND_AT_SIZE,
    ),
    Truth("structure; a third time out", _timing_out(structural), _is_wrong_on_structure, _PREDICTS),
    Truth("structure; 2% of the networks crash", _crashing(0.02), _is_wrong_on_structure, _VALUES),
    Truth("structure; 39% of the networks crash", _crashing(0.39), _overlooks_crashes, _twins_say(verdicts.CRASHES)),
    Truth("structure; 39% of the twins crash", _crashing(0.39, TWIN), _overlooks_crashes, _twins_say(verdicts.CRASHES)),
    Truth(
        "a trend that reverses within groups",
        _reversed_within_families,
        lambda said: said.denies,
        lambda said: "trend of twins reverses within" in said.finding,
    ),
    Truth(
        "what twins are fitted to", _locality_itself, lambda said: said.denies, lambda said: "fitted to" in said.finding
    ),
]


def _noisy(graphs: Graphs, random: Random) -> Array:
    return structural(graphs, random) * _noise(graphs, random, 0.4)


def score_coverage(seeds: Iterable[int], networks: int = 50, predictor: str = "twin") -> dict[str, float]:
    """Return how often each score's 95% interval holds the score of a very large study.

    Real neighbours get better as a study grows, so their true score is the mean over studies of this size.
    """

    def scores(seed: int, count: int) -> Row:
        study = SimulatedStudy(_noisy, seed, count)
        return judge(study, study.metrics["cost"], study.chosen, [predictor_named(predictor)])[predictor]

    trials = [scores(seed, networks) for seed in seeds]
    if predictor_named(predictor).is_model:
        true = scores(0, _POPULATION)
    else:
        true = {name: np.mean([row[name] for row in trials]) for name in _INTERVALS}
    return {
        name: float(np.mean([row[f"{name}_low"] <= true[name] <= row[f"{name}_high"] for row in trials]))
        for name in _INTERVALS
    }


def prediction_coverage(seeds: Iterable[int], networks: int, level: float, *, denser: bool) -> tuple[float, float]:
    """Return the share of new networks that get an interval from `predict`, and the share of those that it holds.

    The cost explodes at a high degree. With `denser`, the new networks are those, and none of them is known.
    """

    def cost(graphs: Graphs, random: Random) -> Array:
        return _noisy(graphs, random) * np.exp((graphs["avg_degree"] - 15).clip(0) / 4)

    held, asked = [], 0
    for seed in seeds:
        study = SimulatedStudy(cost, seed, 2 * networks)
        is_new = study.columns["avg_degree"][study.real] > 15 if denser else study.groups[study.real] >= networks
        study.chosen, new = study.real[~is_new], study.real[is_new]
        rows = zip(estimates(study, study.metrics["cost"], new, level), study.columns["cost"][new], strict=True)
        held += [row["low"] <= true <= row["high"] for row, true in rows if row.get("low") is not None]
        asked += len(new)
    return len(held) / asked, float(np.mean(held)) if held else np.nan


def main() -> None:
    seeds = range(1, _TRIALS + 1)
    rates = ((truth.name, *truth.rates(seeds, _NETWORKS)) for truth in TRUTHS)
    rows: list[Row] = [{"truth": name, "false": false, "missed": missed} for name, false, missed in rates]
    show(f"The shares of false and of missed verdicts, in {_TRIALS} studies of {_NETWORKS} networks each", rows)
    wrong_values.extend(f"the verdicts on: {row['truth']}" for row in rows if row["false"] > MOST_FALSE)
    rows = [{"predictor": name} | score_coverage(range(1, _COVERAGE_TRIALS + 1), _NETWORKS, name) for name in _COVERED]
    show(f"How often the 95% intervals hold, in {_COVERAGE_TRIALS} studies", rows)
    too_narrow = ((row["predictor"], name) for row in rows for name in _INTERVALS if row[name] < LEAST_COVERED)
    wrong_values.extend(f"the interval of {name} for {predictor}" for predictor, name in too_narrow)
    rows = []
    for level, denser in itertools.product((0.9, 0.95), (False, True)):
        given, held = prediction_coverage(seeds[:_PREDICTION_TRIALS], _NETWORKS, level, denser=denser)
        case = {"level": level, "new networks": "denser" if denser else "alike"}
        rows.append(case | {"get an interval": given, "it holds": held})
    show("The intervals of `predict`", rows)

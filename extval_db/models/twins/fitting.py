"""Twins: model graphs fitted to one network's size, degrees, heterogeneity and locality."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from extval_db.errors import UsageError, unknown_name
from extval_db.graph import Graph
from extval_db.models.randomness import derive_key
from extval_db.models.recipe import whole_number
from extval_db.models.twins.families import Candidate, DegreeFamily, Family, PowerLawFamily

_FAMILIES: dict[str, Callable[[Graph, int], Family]] = {"degrees": DegreeFamily, "power_law": PowerLawFamily}
VARIANTS = tuple(_FAMILIES)
DEFAULT = "degrees"

LOCALITY_TOLERANCE = 0.05
HETEROGENEITY_TOLERANCE = 0.1


@dataclass(frozen=True)
class Twin:
    """A fitted graph. Each error is the twin's value less the network's, and None if one of them is undefined."""

    graph: Graph
    variant: str
    beta: float | None  # None where the weights come from the network's degrees
    temperature: float
    dimension: int
    ground_space: str
    target_degree: float
    seed: int
    parameters: dict[str, float]  # those that only this variant has
    heterogeneity: float | None
    locality: float | None
    heterogeneity_error: float | None  # 0 if both graphs are regular
    locality_error: float | None
    n_error: float  # relative
    degree_error: float  # relative

    @property
    def reached(self) -> bool:
        """Whether the twin is within 0.05 of the network in locality and within 0.1 in heterogeneity."""
        return (
            _size(self.locality_error) <= LOCALITY_TOLERANCE
            and _size(self.heterogeneity_error) <= HETEROGENEITY_TOLERANCE
        )


def fit_twin(
    graph: Graph,
    *,
    heterogeneity: float | None,
    locality: float | None,
    variant: str = DEFAULT,
    seed: int = 1,
    measure: Callable[[Graph], tuple[float | None, float | None]],
) -> Twin:
    """Return the closest twin found, whether or not it has `reached` the network.

    `measure` returns a graph's heterogeneity and locality, with None for an undefined one. Of `graph`, only the
    degrees are read. A tree or complete graph has no locality to fit, and raises UsageError.
    """
    if variant.replace("-", "_") not in _FAMILIES:
        raise unknown_name("twin variant", variant, VARIANTS)
    variant, seed = variant.replace("-", "_"), whole_number("seed", seed, 0, 2**63 - 1)
    if locality is None or not math.isfinite(locality):
        raise UsageError("A twin is fitted to the locality, which is undefined on trees and complete graphs.")

    def judge(candidate: Candidate) -> Twin:
        twin = candidate.graph
        its_heterogeneity, its_locality = measure(twin)
        return Twin(
            **{field.name: getattr(candidate, field.name) for field in dataclasses.fields(candidate)},
            variant=variant,
            seed=seed,
            heterogeneity=its_heterogeneity,
            locality=its_locality,
            heterogeneity_error=_difference(its_heterogeneity, heterogeneity),
            locality_error=_difference(its_locality, locality),
            n_error=twin.n / graph.n - 1,
            degree_error=twin.m * graph.n / (twin.n * graph.m) - 1,
        )

    def search(dimension: int) -> Twin:
        key = derive_key("twin", variant, seed, dimension, graph.n, graph.m)
        return min(_attempts(_FAMILIES[variant](graph, dimension), locality, graph.m, key, judge), key=_rank)

    best = search(2)
    # A line is more local than a plane, but far longer across, so it is the second choice.
    if (best.locality_error or 0) < -0.015:
        best = min(best, search(1), key=_rank)
    return best


def _attempts(family: Family, locality: float, m: int, key: int, judge: Callable[[Candidate], Twin]) -> Iterator[Twin]:
    """Yield twins with ever better settings, until one fits or the family has no more to give."""
    misses: list[tuple[float, float]] = []
    setting = locality
    # Small graphs are cheap, and vary more from draw to draw.
    for attempt in range(min(max(400_000 // m, 6), 24)):
        setting = min(max(setting, family.lowest), family.highest)
        if sum(setting == tried and abs(miss) > 0.02 for tried, miss in misses) >= (3 if m < 20_000 else 1):
            break
        twin = judge(family.sample(setting, derive_key(key, attempt)))
        yield twin
        if _distance(twin) < 1:
            return
        misses.append((setting, -locality if twin.locality_error is None else twin.locality_error))
        setting = _next_setting(misses)
    if max(miss for _, miss in misses) < -0.01:
        for setting in family.peaks:
            yield judge(family.sample(setting, derive_key(key, "peak", setting)))


def _next_setting(misses: list[tuple[float, float]]) -> float:
    """Estimate where the miss in locality is zero, from noisy (setting, miss) pairs that rise with the setting."""
    last, last_miss = misses[-1]
    opposite = [(setting, miss) for setting, miss in misses if miss * last_miss < 0 < (setting - last) * -last_miss]
    # Repeated misses on one side mean a flat stretch, so the step grows.
    streak = next((age for age, (_, miss) in enumerate(reversed(misses)) if miss * last_miss <= 0), len(misses))
    boost = 2 ** (streak - 1)
    if not opposite:
        return last - boost * last_miss
    other, other_miss = min(opposite, key=lambda pair: abs(pair[0] - last))
    return float(np.interp(0, *zip(*sorted([(boost * last_miss, last), (other_miss, other)]), strict=True)))


def _rank(twin: Twin) -> tuple[bool, float]:
    return not twin.reached, _distance(twin)


def _distance(twin: Twin) -> float:
    """Below 1 for a twin that needs no further fitting."""
    errors = (twin.locality_error, twin.heterogeneity_error, twin.n_error, twin.degree_error)
    scaled = [_size(error) / unit for error, unit in zip(errors, (0.01, 0.04, 0.025, 0.025), strict=True)]
    return math.hypot(*scaled)


def _difference(achieved: float | None, wanted: float | None) -> float | None:
    if achieved is None or wanted is None:
        return 0.0 if achieved is wanted else None
    return achieved - wanted


def _size(error: float | None) -> float:
    return 1.0 if error is None else abs(error)

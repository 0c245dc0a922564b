"""Fit the locality alone, along one setting that runs from no locality to the most.

A setting is roughly the locality that it gives, which makes a good first guess and keeps the search short.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from extval_db.models.randomness import derive_key
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import SAME_PLACE, Draft, Request

HOTTEST = 0.9999
_CLOSE = {"locality_error": 0.01, "heterogeneity_error": 0.04, "n_error": 0.025, "degree_error": 0.025}

_Attempt = tuple[Draft, Errors]
_Miss = tuple[float, float]  # a setting, and its error in the locality


class Family(Protocol):
    lowest: float
    highest: float
    peaks: tuple[float, ...]  # settings that can be more local than the highest

    def sample(self, setting: float, key: int) -> Draft: ...


def search_locality(name: str, family: Callable[[Structure, int], Family], request: Request) -> Draft:
    """Return the closest graph that the family gives in two dimensions, or in one."""
    wanted = request.wanted

    def best_in(dimension: int) -> _Attempt:
        key = derive_key("twin", name, request.seed, dimension, wanted.n, wanted.m)
        return min(_attempts(family(wanted, dimension), wanted, key), key=_badness)

    best = best_in(2)
    # A line is more local than a plane, but far longer across, so it is the second choice.
    if (best[1].locality_error or 0) < -0.015:
        best = min(best, best_in(1), key=_badness)
    return best[0]


def _attempts(family: Family, wanted: Structure, key: int) -> Iterator[_Attempt]:
    """Yield graphs with ever better settings, until one fits or the family has no more to give."""
    misses: list[_Miss] = []
    setting = locality = wanted.locality or 0.0
    # Small graphs are cheap, and vary more from draw to draw.
    attempts, repeats = min(max(400_000 // wanted.m, 6), 24), 3 if wanted.m < 20_000 else 1
    for attempt in range(attempts):
        setting = min(max(setting, family.lowest), family.highest)
        if sum(setting == tried and abs(miss) > 0.02 for tried, miss in misses) >= repeats:
            break
        draft, errors = _measured(family.sample(setting, derive_key(key, attempt)), wanted)
        yield draft, errors
        if _distance(errors) < 1:
            return
        misses.append((setting, -locality if errors.locality_error is None else errors.locality_error))
        setting = _next_setting(misses)
    if max(miss for _, miss in misses) < -0.01:
        for setting in family.peaks:
            yield _measured(family.sample(setting, derive_key(key, "peak", setting)), wanted)


def _measured(draft: Draft, wanted: Structure) -> _Attempt:
    structure = Structure.of(draft.graph)
    return dataclasses.replace(draft, structure=structure), Errors.between(structure, wanted)


def _next_setting(misses: list[_Miss]) -> float:
    """Estimate where the miss is zero, from noisy misses that rise with the setting."""
    last, last_miss = misses[-1]
    # Repeated misses on one side mean a flat stretch, so the step grows.
    step = last_miss * 2 ** (_streak(misses) - 1)
    # The zero lies between the last setting and one that is on its far side, and missed the other way.
    beyond = [(setting, miss) for setting, miss in misses if (setting - last) * last_miss < 0]
    opposite = [(setting, miss) for setting, miss in beyond if miss * last_miss < 0]
    if not opposite:
        return last - step
    other, other_miss = min(opposite, key=lambda pair: abs(pair[0] - last))
    (low_miss, low), (high_miss, high) = sorted([(step, last), (other_miss, other)])
    return float(np.interp(0, [low_miss, high_miss], [low, high]))


def _streak(misses: list[_Miss]) -> int:
    """Count the latest misses that all fell on one side."""
    _, last_miss = misses[-1]
    streak = 0
    for _, miss in reversed(misses):
        if miss * last_miss <= 0:
            break
        streak += 1
    return streak


def _badness(attempt: _Attempt) -> tuple[bool, float]:
    _, errors = attempt
    return any(errors.size(name) > most for name, most in SAME_PLACE.items()), _distance(errors)


def _distance(errors: Errors) -> float:
    """Below 1 for a twin that needs no further fitting."""
    return math.hypot(*(errors.size(name) / unit for name, unit in _CLOSE.items()))

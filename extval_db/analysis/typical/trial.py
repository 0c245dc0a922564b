"""Choose typical networks, and try such a choice on measures that it has not seen."""

import itertools
import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from extval_db.analysis.typical.herding import Allowance, standard_ranks, typical
from extval_db.graph import Array

_SHARE_OF_THE_IMPORTANT = 2 / 3  # in the squared distance between two networks
_RANDOM_SETS = 300
_MOST_MEASURES, _MOST_PAIRS = 16, 16  # that are held out; each takes a choice of its own


@dataclass(frozen=True)
class Feature:
    """A value for each network, with NaN for none. A property belongs to no measure."""

    values: Array
    measure: str | None = None
    unit: Hashable = None  # costs with the same one can be ranked by their means
    is_important: bool = False


@dataclass(frozen=True)
class Trial:
    """Errors of the mean are in standard deviations of the cost. `kept` is the share of pairs in the right order."""

    costs: int
    error: float
    random_error: float
    pairs: int
    kept: float
    randomly_kept: float


def chosen_by(features: Sequence[Feature], allowance: Allowance, unseen: Collection[str | None] = ()) -> Array:
    seen = [feature for feature in features if feature.measure not in unseen]
    is_important = np.array([feature.is_important for feature in seen])
    important = sum(feature.is_important for feature in seen)
    others = len(seen) - important
    stress = others / max(important, 1) * _SHARE_OF_THE_IMPORTANT / (1 - _SHARE_OF_THE_IMPORTANT)
    weights = np.where(is_important, math.sqrt(max(stress, 1)), 1)
    return typical(np.column_stack([standard_ranks(feature.values) for feature in seen]) * weights, allowance)


def tried(features: Sequence[Feature], allowance: Allowance) -> Trial | None:
    """Choose again without each measure, and without each pair. None if there is no cost to try it on."""
    rng = np.random.default_rng(0)
    costs = [feature for feature in features if feature.measure and np.nanstd(feature.values) > 0]
    if not costs:
        return None
    random_sets = [allowance.random_set(rng) for _ in range(_RANDOM_SETS)]
    errors, kept = [], []
    measures = list(dict.fromkeys(cost.measure for cost in costs))
    for at in rng.permutation(len(measures))[:_MOST_MEASURES]:
        sets = [chosen_by(features, allowance, [measures[at]]), *random_sets]
        for values in (cost.values for cost in costs if cost.measure == measures[at]):
            errors.append(np.abs(_means(values, sets) - np.nanmean(values)) / np.nanstd(values))
    pairs = [(one, other) for one, other in itertools.combinations(costs, 2) if _can_be_ranked(one, other)]
    for one, other in (pairs[at] for at in rng.permutation(len(pairs))[:_MOST_PAIRS]):
        sets = [chosen_by(features, allowance, [one.measure, other.measure]), *random_sets]
        lead = one.values - other.values
        kept.append(np.sign(_means(lead, sets)) == np.sign(np.nanmean(lead)))
    # A set in which no network has the value says nothing, which counts as a miss by one deviation.
    error, random_error = _own_and_random([np.nan_to_num(one, nan=1) for one in errors])
    return Trial(len(errors), error, random_error, len(kept), *_own_and_random(kept))


def _can_be_ranked(one: Feature, other: Feature) -> bool:
    are_alike = one.unit is not None and one.unit == other.unit and one.measure != other.measure
    return are_alike and np.nansum(one.values - other.values) != 0


def _means(values: Array, sets: Sequence[Array]) -> Array:
    known = (values[one][~np.isnan(values[one])] for one in sets)
    return np.array([some.mean() if len(some) else np.nan for some in known])


def _own_and_random(results: Sequence[Array]) -> tuple[float, float]:
    """Each result has the typical set first, and then the random ones."""
    if not results:
        return math.nan, math.nan
    return fmean(float(one[0]) for one in results), fmean(float(one[1:].mean()) for one in results)

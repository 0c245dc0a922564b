"""One network against the spread of its twins on each rung."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.explaining.rungs import Rung, stored_rungs
from extval_db.analysis.observed import Observed
from extval_db.analysis.scoring.leads import properties_for
from extval_db.analysis.study import Study
from extval_db.graph import Array
from extval_db.rows import Row

FEWEST_FOR_A_SPREAD = 3
_RISK = 0.05
_SAME_COST = 0.05
_LEFT_OF_FIRST_MISS = 0.15
_OTHER_PROPERTY = 0.2  # relative; with the next, the least difference that makes a lead
_OTHER_SMALL_PROPERTY = 0.05


@dataclass(frozen=True)
class Difference:
    """A property in which a network is unlike its twins."""

    column: str
    real: float
    twins: float

    @property
    def relative(self) -> float:
        return abs(self.real - self.twins) / max(abs(self.real), abs(self.twins))


@dataclass(frozen=True)
class Spread:
    rows: list[Row]  # one per rung
    is_missed: bool = False  # by the last measured rung, beyond chance
    differences: tuple[Difference, ...] = ()  # from the twins of that rung, if so
    properties_tried: int = 0


def spread_of(study: Study, metric: Observed, network_id: int) -> Spread:
    rungs, observed = stored_rungs(study), float(metric.scored[network_id])
    twins = [rung.measured(metric, np.array([network_id])) for rung in rungs]
    rows = [_row(study, metric, network_id, *pair) for pair in zip(rungs, twins, strict=True)]
    measured = [(row, some[:, 1]) for row, some in zip(rows, twins, strict=True) if len(some)]
    if math.isnan(observed) or not measured:
        return Spread(rows)
    first_miss = abs(observed - _middle(metric, metric.scored[measured[0][1]]))
    for row, ids in measured:
        values = metric.scored[ids]
        closes_the_gap = abs(observed - _middle(metric, values)) < _LEFT_OF_FIRST_MISS * first_miss < math.inf
        is_near = closes_the_gap or _costs_the_same(study, metric, network_id, row)
        row["suffices"] = is_near or _is_in_range(observed, values)
    last, ids = measured[-1]
    if last["suffices"] or _may_be_chance(observed, metric.scored[ids]):
        return Spread(rows)
    return Spread(rows, True, *_differences(study, metric, network_id, ids))


def _row(study: Study, metric: Observed, network_id: int, rung: Rung, twins: Array) -> Row:
    row = rung.blank_row(metric) | {"name": study.names[network_id], "status": study.status(metric, network_id)}
    row |= {"observed": _finite(metric.values[network_id]), "scale": "linear" if metric.log_floor is None else "log10"}
    failures = [
        fit["message"] or fit["status"] for fit in rung.fits.get(network_id, {}).values() if fit["status"] != "ok"
    ]
    if not len(twins):
        return row | {"values": [], "message": next(iter(failures), None)}
    values = metric.values[twins[:, 1]]
    ends = {"expected": _middle(metric, values), "low": values.min(), "high": values.max()}
    row |= {name: _finite(value) for name, value in ends.items()}
    row |= {"twins": len(twins), "censored_models": int(np.isinf(values).sum()), "reached": float(twins[:, 2].mean())}
    return row | {"values": values[np.isfinite(values)].tolist()}


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _middle(metric: Observed, values: Array) -> float:
    """Return the median. Between a finished job and one over its limit, it is the latter."""
    if np.isfinite(values).all():
        return float(np.median(values))
    worse = math.copysign(1, metric.over_limit)
    return worse * float(np.sort(worse * values)[len(values) // 2])


def _is_in_range(observed: float, values: Array) -> bool:
    """The range is widened by half on each side: a sixth value would fall outside that of five one time in three."""
    slack = float(np.ptp(values)) / 2 if np.isfinite(values).all() else 0.0
    return bool(values.min() - slack <= observed <= values.max() + slack)


def _may_be_chance(observed: float, values: Array, risk: float = _RISK) -> bool:
    """Could it be one more of these values? It lies between them, or in Student's prediction interval."""
    from scipy.special import stdtrit

    if values.min() <= observed <= values.max():
        return True
    if len(values) < FEWEST_FOR_A_SPREAD or not np.isfinite(values).all():
        return False
    reach = stdtrit(len(values) - 1, 1 - risk / 2) * values.std(ddof=1) * math.sqrt(1 + 1 / len(values))
    return bool(abs(observed - values.mean()) <= reach)


def _costs_the_same(study: Study, metric: Observed, network_id: int, row: Row) -> bool:
    if row["observed"] is None or row["expected"] is None:
        return False
    real, twins = (metric.metric.as_cost(row[name], study.row(network_id)) for name in ("observed", "expected"))
    return math.isclose(real, twins, rel_tol=_SAME_COST)


def _differences(study: Study, metric: Observed, network_id: int, twins: Array) -> tuple[tuple[Difference, ...], int]:
    """Return the properties that set the network apart, corrected for the number tried, and that number."""
    columns = {name: study.columns[name] for name in properties_for(study, metric)}
    tried = {name: values for name, values in columns.items() if np.isfinite(values[[network_id, *twins]]).all()}
    if len(twins) < FEWEST_FOR_A_SPREAD:
        return (), 0
    found = [
        Difference(name, float(values[network_id]), float(np.median(values[twins])))
        for name, values in tried.items()
        if not _may_be_chance(values[network_id], values[twins], _RISK / len(tried))
    ]
    large = [one for one in found if abs(one.real - one.twins) >= _OTHER_SMALL_PROPERTY]
    large = [one for one in large if one.relative >= _OTHER_PROPERTY]
    return tuple(sorted(large, key=lambda one: -one.relative)), len(tried)

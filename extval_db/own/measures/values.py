"""Check what an own measure gave, and turn the trials of one job into its stored result."""

import contextlib
import math
import numbers
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.measures.own_columns import column_name, with_columns
from extval_db.errors import ExtvalError
from extval_db.measures.spec import Measure, Undefined

_MOST_VALUES = 100
Value = int | float | Undefined


@dataclass(frozen=True)
class Trial:
    """One call, with one seed."""

    values: dict[str, Value]  # by column
    seconds: float
    peak_memory: int | None
    is_first_call: bool = False  # of a function, in its worker
    is_void: bool = False  # its values could not be read, but will be if it is run again
    repeats: int = 1
    spread: float = 0.0  # the standard deviation of their times
    error: float = 0.0  # the standard error of `seconds`


def trial(measure: Measure, given: Any, seconds: float, peak_memory: int | None, is_first_call: bool = False) -> Trial:
    if hasattr(given, "_asdict"):
        given = given._asdict()
    pairs = list(given.items()) if isinstance(given, Mapping) else [("", given)]
    if Origin.of(measure).timed:
        pairs = [] if given is None else pairs
        pairs += [("seconds", seconds), ("memory", memory_value(peak_memory))]
    if not 0 < len(pairs) <= _MOST_VALUES:
        raise ExtvalError(f"it gave {len(pairs)} values; a measure has from 1 to {_MOST_VALUES}")
    values: dict[str, Value] = {}
    for key, value in pairs:
        if (column := column_name(measure.name, str(key))) in values:
            raise ExtvalError(f"two values would both be stored as {column}")
        values[column] = checked_value(column, value)
    return Trial(values, seconds, peak_memory, is_first_call)


def memory_value(peak_memory: int | None) -> Value:
    return peak_memory or Undefined("its peak memory is too small to measure on this system")


def checked_value(column: str, value: Any) -> Value:
    if getattr(value, "ndim", None) == 0:
        value = value.item()  # numpy's scalars
    if isinstance(value, Undefined):
        return Undefined(str(value.reason))
    if value is None:
        return Undefined(f"it gave no value for {column}")
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return int(value)
    with contextlib.suppress(OverflowError, ValueError):
        if isinstance(value, numbers.Real | Decimal) and abs(float(value)) < 1e308:
            return float(value)
    hint = "; give several values as a dict" if isinstance(value, tuple | list) else ""
    raise ExtvalError(f"{column} is {value!r:.80}, not a finite number{hint}")


def stored_values(trials: Sequence[Mapping[str, Value]], seeds: Sequence[int] | None = None) -> dict[str, Any]:
    """Return a job's status and values: those of its one trial, or their mean and standard deviation.

    `seeds` are the numbers of the trials, by default from 0 up.
    """
    values: dict[str, Value] = {}
    for column in dict.fromkeys(column for one in trials for column in one):
        given = [one.get(column, Undefined(f"some seeds gave no {column}")) for one in trials]
        known = [value for value in given if not isinstance(value, Undefined)]
        if len(known) < len(given) or len(given) == 1:
            values[column] = next((value for value in given if isinstance(value, Undefined)), given[0])
        else:
            values[column] = float(statistics.mean(known))
            values.setdefault(f"{column}_sd", statistics.stdev(known))
    counts = {column: value for column, value in values.items() if isinstance(value, int)}
    reals = {column: value for column, value in values.items() if isinstance(value, float) and math.isfinite(value)}
    message = "; ".join(dict.fromkeys(value.reason for value in values.values() if isinstance(value, Undefined)))
    status = "ok" if counts or reals else "undefined"
    stored = {"status": status, "counts": counts, "reals": reals, "message": message or None}
    by_seed = _by_seed(trials, seeds or range(len(trials))) if len(trials) > 1 else None
    return stored | {"seed_values": by_seed}


def _by_seed(trials: Sequence[Mapping[str, Value]], seeds: Sequence[int]) -> list[dict[str, Any]]:
    return [
        {"seed": seed, "column": column, "value": float(value)}
        for seed, values in zip(seeds, trials, strict=True)
        for column, value in values.items()
        if not isinstance(value, Undefined)
    ]


def outside_bounds(measure: Measure, values: Mapping[str, float]) -> list[str]:
    """Return the columns whose values break the bounds that the user has declared."""
    if not Origin.of(measure).bounds:
        return []
    metrics = with_columns(measure, dict.fromkeys(values, "DOUBLE")).metrics
    ranges = {metric.column: metric.bounds_on({}) for metric in metrics}
    return [column for column, (low, high) in ranges.items() if not low <= values.get(column, low) <= high]


def outcome(trials: Sequence[Trial]) -> dict[str, Any]:
    """Return the job's part of a row of `jobs`."""
    peak = max(one.peak_memory or 0 for one in trials) or None
    used = {"seconds": sum(one.seconds for one in trials), "peak_memory": peak}
    return stored_values([one.values for one in trials]) | used

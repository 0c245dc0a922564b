"""Ranges as users write them: a pair of numbers, or the text `LOW..HIGH`."""

import math
import re
from dataclasses import replace
from typing import Any

from extval_db.errors import UsageError
from extval_db.models.model import Parameter, Span, real_number

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.|:){_NUMBER}")
_LOG_FROM_RATIO = 20


def is_range(given: Any) -> bool:
    return isinstance(given, tuple) or (isinstance(given, str) and _RANGE.fullmatch(given) is not None)


def ends_of(name: str, given: Any) -> tuple[float, float]:
    """Return the ends of a range. Those that are written as whole numbers stay ints.

    >>> ends_of("degree", "5..12.5")
    (5, 12.5)
    """
    ends = given
    if isinstance(given, str) and (found := _RANGE.fullmatch(given)):
        ends = [int(text) if text.lstrip("+-").isdigit() else float(text) for text in found.groups()]
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise UsageError(f"{name} takes a range such as 1..10, not {given!r}.")
    low, high = (end if type(end) is int else real_number(name, end) for end in ends)
    if low > high:
        raise UsageError(f"The range of {name} must begin with its lower end, as in {high:g}..{low:g}.")
    return low, high


def span_of(parameter: Parameter, given: Any) -> Span:
    """Return the span between these ends, on the scale that the parameter declares."""
    low, high = ends_of(parameter.name, given)
    for end in (low, high):
        if math.isinf(end):
            raise UsageError(f"The range of {parameter.name} must have finite ends.")
        parameter.checked(parameter.name, end)
    are_whole = isinstance(low, int) and isinstance(high, int)
    if parameter.span is not None:
        return replace(parameter.span, low=low, high=high)
    # 0..1 is a range of probabilities, unless the default says otherwise.
    counts = type(parameter.default) is int or (parameter.default is None and high - low > 1)
    is_wide = low > 0 and high >= _LOG_FROM_RATIO * low
    return Span(low, high, log_from=0 if is_wide else None, step=1 if are_whole and counts else None)

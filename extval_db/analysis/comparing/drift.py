"""How far two times of one program can lie apart, because the machine was not equally fast."""

import math
from collections.abc import Sequence

from extval_db.analysis.comparing.results import Result

_TOGETHER = math.log(1.01)  # even the path of a program shifts its time a little
_APART = math.log(1.2)  # neighbours that take the caches can slow a program and spare the loop that measures the speed
_SENSITIVITY = 2  # a program may suffer so many times as much as that loop


def are_apart(first: Result, second: Result) -> bool:
    """Whether these are times from separate runs."""
    if first.occasion is None or second.occasion is None:
        return False
    return first.occasion.run_started is None or first.occasion.run_started != second.occasion.run_started


def allowance(pairs: Sequence[tuple[Result, Result]]) -> float:
    """Return the mean log ratio of these pairs that drift alone could give."""
    least = change = 0.0
    for first, second in pairs:
        if first.occasion is None or second.occasion is None:
            continue
        if not are_apart(first, second):  # changes of speed within a run are noise, which its random order spreads
            least += _TOGETHER
            continue
        least += _APART
        if first.occasion.speed and second.occasion.speed:
            change += math.log(first.occasion.speed / second.occasion.speed)
    return (least + _SENSITIVITY * abs(change)) / len(pairs)

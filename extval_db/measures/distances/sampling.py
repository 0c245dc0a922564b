"""What the measures that draw random vertices have in common."""

import numbers

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array

MOST_SAMPLES = 10**8


def check_whole_number(name: str, value: object, lowest: int, highest: int) -> None:
    """Raise `UsageError` unless a parameter is an integer within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not lowest <= int(value) <= highest:
        raise UsageError(f"{name} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")


def check_seed(seed: object) -> None:
    """Raise `UsageError` unless `seed` can start a `Draws`."""
    check_whole_number("seed", seed, 0, 2**63 - 1)


class Draws:
    """Seeded random numbers that stay the same across numpy releases, which only the raw bit stream promises."""

    def __init__(self, seed: int) -> None:
        self._stream = np.random.PCG64(seed)

    def below(self, bound: int, count: int) -> Array:
        """Return integers in 0..bound-1."""
        return (self._stream.random_raw(count) % np.uint64(bound)).astype(np.int64)

    def fractions(self, count: int) -> Array:
        """Return numbers in [0, 1)."""
        return (self._stream.random_raw(count) >> np.uint64(11)) * 2.0**-53

"""What a model is: parameters and a seed give a graph."""

import math
import numbers
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from extval_db.errors import UsageError, unknown_name

MAX_SIZE = 2**31 - 1  # of both n and m
_FINEST_SHARE = 0.005  # of a span
Value = bool | int | float | str | None


def real_number(parameter: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise UsageError(f"{parameter} must be a number, not {value!r}.")
    try:
        return float(value) + 0.0  # turns -0.0 into 0.0
    except OverflowError:
        raise UsageError(f"{parameter} is too large.") from None


def whole_number(parameter: str, value: Any, lowest: int, highest: int) -> int:
    if not real_number(parameter, value).is_integer() or not lowest <= value <= highest:
        raise UsageError(f"{parameter} must be a whole number from {lowest} to {highest:,}, not {value}.")
    return int(value)


def probability(parameter: str, value: Any) -> float:
    if not 0 <= (number := real_number(parameter, value)) <= 1:
        raise UsageError(f"{parameter} must be between 0 and 1, not {spelled(number)}.")
    return number


def spelled(value: Value) -> str:
    """Write a value in as few characters as tell it from all others."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Span:
    """The values of a parameter that a hunt searches."""

    low: float
    high: float
    log_from: float | None = None  # equal steps are equal factors in the distance from this value; by default linear
    step: int | None = None  # the values are its multiples

    def at(self, share: float) -> float:
        """Return the value at this share of the way from `low` to `high`, with no more digits than tell it apart.

        >>> Span(2.1, 12, log_from=2).at(0.5), Span(2, 10, step=2).at(0.3)
        (3.0, 4)
        """
        value = self._exactly_at(share)
        if self.step:
            lowest, highest = math.ceil(self.low / self.step), math.floor(self.high / self.step)
            return self.step * min(max(round(value / self.step), lowest), highest)
        resolution = self._exactly_at(share + _FINEST_SHARE) - value
        digits = -math.floor(math.log10(resolution)) if resolution > 0 else sys.float_info.dig
        return float(min(max(round(value, digits), self.low), self.high))

    def _exactly_at(self, share: float) -> float:
        if self.log_from is None or self.low <= self.log_from:
            return self.low + share * (self.high - self.low)
        nearest, farthest = self.low - self.log_from, self.high - self.log_from
        return float(self.log_from + nearest * (farthest / nearest) ** share)


@dataclass(frozen=True)
class Parameter:
    """One setting of a model, besides n and the seed."""

    name: str
    default: Value
    meaning: str = ""
    checked: Callable[[str, Any], Value] = real_number  # takes the name and a value; raises UsageError
    prefix: str | None = None  # what stands before the value in a graph's name, if not the parameter's name
    names_default: bool = True  # whether a graph's name spells out the default too
    required: bool = False
    span: Span | None = None  # without one, a hunt keeps the default


def _any_combination(n: int, values: Mapping[str, Any]) -> None:
    """For models whose parameters do not constrain each other."""


@dataclass(frozen=True)
class Model:
    """A family of random graphs. A module in `models/samplers/` adds one by naming it `MODEL`.

    `sampler(n, key, **parameters)` returns the edges as two arrays of vertex numbers below n. It draws all its random
    numbers from `key`. Loops and repeated edges are dropped afterwards, and the largest component is taken.
    """

    name: str
    meaning: str
    parameters: tuple[Parameter, ...]
    sampler: Callable[..., tuple[Any, Any]] | None  # None for an own model, whose code runs only in a worker
    check: Callable[[int, Mapping[str, Any]], None] = _any_combination  # takes n and all values; raises UsageError
    # The peak memory of sampling and normalising.
    bytes_per_vertex: int = 20
    bytes_per_edge: int = 40

    @property
    def is_own(self) -> bool:
        return self.sampler is None

    def values(self, n: int, given: Mapping[str, Any]) -> dict[str, Value]:
        """Return the value of every parameter, checked and in its one spelling."""
        known = [parameter.name for parameter in self.parameters]
        for name in given:
            if name not in known:
                choices = f"Its parameters are {', '.join(['n', *known])} and seed."
                raise UsageError(f"The model {self.name} has no {str(name).replace('ground_', 'ground ')}. {choices}")
        values = {}
        for parameter in self.parameters:
            if parameter.required and parameter.name not in given:
                raise UsageError(f"The model {self.name} needs a value for its parameter {parameter.name}.")
            values[parameter.name] = parameter.checked(parameter.name, given.get(parameter.name, parameter.default))
        if not self.is_own and "degree" in values:
            _check_degree(n, real_number("degree", values["degree"]))
        self.check(n, values)
        return values


def _check_degree(n: int, degree: float) -> None:
    if not 2 / n <= degree <= n - 1:
        raise UsageError(f"With n = {n}, degree must be between {2 / n:g} and {n - 1}, not {spelled(degree)}.")
    if n * degree / 2 > MAX_SIZE:
        raise UsageError(f"n = {n} and degree {spelled(degree)} make more than {MAX_SIZE:,} edges.")


def _exponent(parameter: str, value: Any) -> float:
    if (beta := real_number(parameter, value)) <= 2:
        raise UsageError(f"{parameter} must be above 2, not {spelled(beta)}.")
    return beta


def _ground_space(parameter: str, value: Any) -> str:
    if value not in ("torus", "square"):
        raise unknown_name("ground space", str(value), ("torus", "square"))
    return str(value)


# The parameters that several models share.
DEGREE = Parameter(
    "degree", 10.0, "Average degree, before the largest component is taken", prefix="k", span=Span(3, 200, log_from=0)
)
BETA = Parameter(
    "beta", 3.0, "Power-law exponent of the weights, above 2", _exponent, prefix="b", span=Span(2.1, 25, log_from=2)
)
GROUND_SPACE = Parameter("ground_space", "torus", "torus or square", _ground_space, prefix="", names_default=False)

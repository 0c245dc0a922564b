"""The settings that a hunt may try, as a unit cube with one side for each parameter that varies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.models.model import MAX_SIZE, Model, Parameter, Span, whole_number
from extval_db.models.ranges import is_range, span_of
from extval_db.models.recipe import Recipe
from extval_db.support.hints import option

_MOST_EDGES, _LOWEST_DEGREE_LIMIT = 1_000_000, 20  # for the degrees that are searched unasked
_TRIAL_POINTS, _FEWEST_VALID = 500, 5


@dataclass(frozen=True)
class Space:
    model: Model
    n: int
    varied: dict[str, Span | list[Any]]  # a list holds the choices
    fixed: dict[str, Any]

    @classmethod
    def of(cls, model: Model, n: int, given: Mapping[str, Any]) -> "Space":
        """A given value replaces the declared range: a pair or `LOW..HIGH` by a range, and a list by its choices."""
        n = whole_number("n", n, 2, MAX_SIZE)
        known = {parameter.name: parameter for parameter in model.parameters}
        settings: dict[str, Any] = {name: _declared(model, one, n) for name, one in known.items() if one.span}
        for name, value in given.items():
            if name in ("n", "seed"):
                raise UsageError(f"A hunt has one {name}, which {option(name)} gives.")
            settings[name] = span_of(known.get(name, Parameter(name, 0.0)), value) if is_range(value) else value
        varied = {name: value for name, value in settings.items() if isinstance(value, Span | list)}
        space = cls(model, n, varied, {name: value for name, value in settings.items() if name not in varied})
        space._check()
        return space

    def _check(self) -> None:
        if empty := [name for name, values in self.varied.items() if not values]:
            raise UsageError(f"The list of values for {empty[0]} is empty.")
        valid, refusal = 0, None
        for point in np.random.default_rng(0).random((_TRIAL_POINTS, len(self.varied))):
            try:
                self.recipe(point, seed=1)
                valid += 1
            except UsageError as error:
                refusal = error
        if valid < _FEWEST_VALID:
            raise UsageError(str(refusal))
        if not self.varied:
            names = ", ".join(parameter.name for parameter in self.model.parameters) or "none"
            raise UsageError(
                f"No parameter of {self.model.name} varies, so there is nothing to search. It has {names}. "
                f"Give a range with {option('parameters')}, such as KEY=0.1..0.9."
            )

    def values(self, point: Array) -> dict[str, Any]:
        """Return the value of each parameter that varies."""
        shares = zip(self.varied.items(), point.tolist(), strict=True)
        return {name: _value_at(values, share) for (name, values), share in shares}

    def recipe(self, point: Array, seed: int) -> Recipe:
        return Recipe(self.model, self.n, seed=seed, parameters=self.fixed | self.values(point))

    def is_valid(self, point: Array) -> bool:
        """Parameters can constrain each other, as the probabilities of R-MAT do."""
        try:
            self.recipe(point, seed=1)
        except UsageError:
            return False
        return True


def _declared(model: Model, parameter: Parameter, n: int) -> Span | None:
    if parameter.span is None or model.is_own or parameter.name != "degree":
        return parameter.span
    highest = min(parameter.span.high, n // 2, max(2 * _MOST_EDGES // n, _LOWEST_DEGREE_LIMIT))
    return replace(parameter.span, high=max(highest, parameter.span.low))


def _value_at(values: Span | list[Any], share: float) -> Any:
    if isinstance(values, Span):
        return values.at(share)
    return values[min(int(share * len(values)), len(values) - 1)]

"""The parameters that identify one model graph."""

import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from extval_db.errors import UsageError, unknown_name

if TYPE_CHECKING:
    from extval_db.graph import Array, Graph

# The parameters that each model has besides n, degree and seed, with their defaults.
_DEFAULTS: dict[str, dict[str, Any]] = {
    "er": {},
    "chung_lu": {"beta": 3.0},
    "girg": {"beta": 3.0, "temperature": 0.0, "dimension": 2, "ground_space": "torus"},
}
_MAX_SIZE = 2**31 - 1


@dataclass(frozen=True)
class Recipe:
    """A model (`er`, `chung_lu` or `girg`), its parameters and a seed. Equal recipes give equal graphs.

    `n` and `degree`, the average degree, hold before the largest component is taken. `beta` is the power-law exponent
    of the weights, and `math.inf` makes them uniform.

    >>> Recipe("girg", 2000, 10, beta=2.5, temperature=0.7).name
    'girg-n2000-k10-b2.5-t0.7-s1'
    """

    model: str
    n: int
    degree: float
    beta: float | None = None
    temperature: float | None = None
    dimension: int | None = None
    ground_space: str | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        model = str(self.model).lower().replace("-", "_")
        if model not in _DEFAULTS:
            raise unknown_name("model", str(self.model), _DEFAULTS)
        values = dict(_DEFAULTS[model])
        for parameter in _DEFAULTS["girg"]:
            if (value := getattr(self, parameter)) is not None:
                if parameter not in values:
                    raise UsageError(f"The model {model} has no {parameter.replace('_', ' ')}.")
                values[parameter] = value

        n = whole_number("n", self.n, 2, _MAX_SIZE)
        degree = _real("degree", self.degree)
        if not 2 / n <= degree <= n - 1:
            raise UsageError(f"With n = {n}, degree must be between {2 / n:g} and {n - 1}, not {_short(degree)}.")
        if n * degree / 2 > _MAX_SIZE:
            raise UsageError(f"n = {n} and degree {_short(degree)} make more than {_MAX_SIZE:,} edges.")
        if "beta" in values:
            values["beta"] = _real("beta", values["beta"])
            if values["beta"] <= 2:
                raise UsageError(f"beta must be above 2, not {_short(values['beta'])}.")
        if model == "girg":
            values["temperature"] = _real("temperature", values["temperature"])
            if not 0 <= values["temperature"] < 1:
                raise UsageError(f"temperature must be at least 0 and below 1, not {_short(values['temperature'])}.")
            values["dimension"] = whole_number("dimension", values["dimension"], 1, 5)
            if values["ground_space"] not in ("torus", "square"):
                raise unknown_name("ground space", str(values["ground_space"]), ("torus", "square"))
        values |= {"model": model, "n": n, "degree": degree, "seed": whole_number("seed", self.seed, 0, 2**63 - 1)}
        for parameter, value in values.items():
            object.__setattr__(self, parameter, value)

    @property
    def name(self) -> str:
        """A name that no other recipe has. It leaves out dimension 2 and the torus."""
        parts = [self.model, f"n{self.n}", f"k{_short(self.degree)}"]
        if self.beta is not None:
            parts.append(f"b{_short(self.beta)}")
        if self.temperature is not None:
            parts.append(f"t{_short(self.temperature)}")
        if self.dimension not in (None, 2):
            parts.append(f"d{self.dimension}")
        if self.ground_space == "square":
            parts.append("square")
        return "-".join([*parts, f"s{self.seed}"])

    def sample(self) -> "Graph":
        """Generate the graph and return its largest component."""
        from extval_db.normalise import normalise

        sources, targets = self._edges()
        if not len(sources):
            raise UsageError(f"{self.name} came out with no edge. Raise the degree or take another seed.")
        return normalise(self.n, sources, targets).graph

    def _edges(self) -> "tuple[Array, Array]":
        from extval_db.models.randomness import derive_key
        from extval_db.models.samplers.chung_lu import chung_lu_edges
        from extval_db.models.samplers.erdos_renyi import erdos_renyi_edges
        from extval_db.models.samplers.girg import girg_edges, random_positions
        from extval_db.models.samplers.weights import girg_scale, power_law_weights

        key = derive_key(self.name)
        if self.beta is None:
            return erdos_renyi_edges(self.n, round(self.n * self.degree / 2), key)
        weights = power_law_weights(self.n, self.beta)
        if self.temperature is None or self.dimension is None:
            return chung_lu_edges(weights * (self.degree / weights.mean()), key)
        scale = girg_scale(weights, self.degree, self.temperature, self.dimension)
        positions = random_positions(self.n, self.dimension, key)
        return girg_edges(weights, positions, scale, self.temperature, key, torus=self.ground_space == "torus")


def _real(parameter: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise UsageError(f"{parameter} must be a number, not {value!r}.")
    try:
        return float(value) + 0.0  # turns -0.0 into 0.0
    except OverflowError:
        raise UsageError(f"{parameter} is too large.") from None


def whole_number(parameter: str, value: Any, lowest: int, highest: int) -> int:
    if not _real(parameter, value).is_integer() or not lowest <= value <= highest:
        raise UsageError(f"{parameter} must be a whole number from {lowest} to {highest:,}, not {value}.")
    return int(value)


def _short(value: float) -> str:
    return repr(value).removesuffix(".0")

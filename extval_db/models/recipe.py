"""The parameters that identify one model graph."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.models.model import MAX_SIZE, Model, Parameter, Value, spelled, whole_number
from extval_db.models.random_extras import EXTRA_PARAMETERS, Space, random_extras
from extval_db.models.registry import builtin_model, builtin_models
from extval_db.support.memory import usable_memory
from extval_db.support.sizes import format_size

if TYPE_CHECKING:
    from extval_db.graph import Graph
    from extval_db.handover import HandOver

# For built-in models, these have a field of `Recipe` and a column of the catalog.
FIELD_PARAMETERS = ("degree", "beta", "temperature", "dimension", "ground_space")
_LONGEST_VALUE_IN_NAME = 40
_SURELY_FITS = 2**26


@dataclass(frozen=True, init=False)
class Recipe:
    """A model, its parameters and a seed. Equal recipes give equal graphs.

    Args:
        model: The name of a built-in model, such as `er`, `chung_lu`, `girg` or `rmat`.
        n: The number of vertices, before the largest component is taken.
        degree: The average degree, likewise. Like each parameter that is None, it has the model's default.
        beta: The power-law exponent of the weights; `math.inf` makes them uniform.
        temperature: From 0 to below 1; lower is more local.
        dimension: Of the ground space.
        ground_space: `torus` or `square`.
        seed: A whole number from 0.
        parameters: The model's other parameters, by name. A built-in model also takes `weights` and `reciprocity`.

    >>> Recipe("girg", 2000, 10, beta=2.5, temperature=0.7).name
    'girg-n2000-k10-b2.5-t0.7-s1'
    >>> Recipe("watts-strogatz", 100, 4, parameters={"rewiring": 0}).sample().m
    200
    """

    model: str
    n: int
    degree: float | None
    beta: float | None
    temperature: float | None
    dimension: int | None
    ground_space: str | None
    seed: int
    parameters: Mapping[str, Value] = field(hash=False)

    if TYPE_CHECKING:  # no field, so that it plays no part in comparing and printing
        definition: Model

    def __init__(
        self,
        model: str | Model,
        n: int,
        degree: float | None = None,
        beta: float | None = None,
        temperature: float | None = None,
        dimension: int | None = None,
        ground_space: str | None = None,
        seed: int = 1,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        definition = model if isinstance(model, Model) else builtin_model(str(model))
        if definition is None:
            raise unknown_name("model", str(model), builtin_models())
        if not isinstance(parameters, Mapping | None):
            raise UsageError(f"parameters must be a dict, not {type(parameters).__name__}.")
        fields = zip(FIELD_PARAMETERS, (degree, beta, temperature, dimension, ground_space), strict=True)
        given: dict[str, Any] = {name: value for name, value in fields if value is not None}
        if twice := given.keys() & (parameters or {}):
            raise UsageError(f"{min(twice)} is given twice.")
        n = whole_number("n", n, 2, MAX_SIZE)
        given |= parameters or {}
        optional = () if definition.is_own else EXTRA_PARAMETERS
        extras = [(one, given.pop(one.name, None)) for one in optional]
        values = definition.values(n, given)
        values |= {one.name: one.checked(one.name, value) for one, value in extras if value not in (None, "none")}
        in_fields = {name: None if definition.is_own else values.pop(name, None) for name in FIELD_PARAMETERS}
        seed = whole_number("seed", seed, 0, 2**63 - 1)
        vars(self).update(in_fields, model=definition.name, n=n, seed=seed, parameters=values, definition=definition)

    @property
    def values(self) -> dict[str, Value]:
        """The value of each of the model's parameters."""
        every = vars(self) | dict(self.parameters)
        return {parameter.name: every[parameter.name] for parameter in self.definition.parameters}

    @property
    def name(self) -> str:
        """A name that spells out the recipe. It leaves out dimension 2 and the torus."""
        return self._spelled(self.definition.parameters + (() if self.definition.is_own else EXTRA_PARAMETERS))

    def _spelled(self, parameters: tuple[Parameter, ...]) -> str:
        parts, values = [self.model, f"n{self.n}"], {**self.parameters, **self.values}
        for parameter in parameters:
            value = values.get(parameter.name)
            if value != parameter.default or (parameter.names_default and value is not None):
                usual = f"{parameter.name}_" if isinstance(value, str | bool) else parameter.name
                prefix = usual if parameter.prefix is None else parameter.prefix
                parts.append(prefix + re.sub(r"[^\w.+-]", "_", spelled(value))[-_LONGEST_VALUE_IN_NAME:])
        return "-".join([*parts, f"s{self.seed}"])

    @property
    def edges(self) -> int:
        """About the number of edges. Without a degree to go by, the fewest that a connected graph has."""
        return round(self.n * (self.degree or 2) / 2)

    @property
    def memory(self) -> int:
        """About the bytes that sampling takes at its peak."""
        return self.definition.bytes_per_vertex * self.n + self.definition.bytes_per_edge * self.edges

    def sample(self) -> "Graph":
        """Generate the graph in this process, in about linear time.

        Returns:
            Its largest component.

        Raises:
            ExtvalError: It would not fit in the memory that this process may use.
        """
        return self.sample_network().graph

    def sample_network(self) -> "HandOver":
        """Generate the graph as `sample` does, with its weights and directions.

        Returns:
            It is numbered as the model leaves it, often by degree.

        >>> Recipe("er", 100, parameters={"reciprocity": 0.5}).sample_network().is_directed
        True
        """
        from extval_db.handover import HandOver
        from extval_db.models.randomness import derive_key
        from extval_db.normalise import normalise

        if self.definition.sampler is None:
            raise UsageError(f"{self.model} is an own model, so only its catalog can generate it.")
        if self.memory > _SURELY_FITS and self.memory > (usable := usable_memory()):
            raise ExtvalError(f"{self.name} is too large: {lack_of_memory(self.memory, usable)}.")
        key = derive_key(self._spelled(self.definition.parameters))  # the same graph, whatever its weights
        sources, targets = self.definition.sampler(self.n, key, **self.values)
        if not (sources != targets).any():
            raise UsageError(f"{self.name} came out with no edge. Raise the degree or take another seed.")
        made = normalise(self.n, sources, targets)
        if not any(one.name in self.parameters for one in EXTRA_PARAMETERS):
            return HandOver(made.graph)
        space = Space(self.model, self.n, self.dimension, self.ground_space == "torus")
        return HandOver(made.graph, random_extras(self.parameters, space, made, key))


def lack_of_memory(needed: int, usable: int) -> str:
    return f"it needs about {format_size(needed)} of memory, and {format_size(usable)} can be used here"

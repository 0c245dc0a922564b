"""Make a model of a Python function. Its script is imported in a worker, never in this process."""

import dataclasses
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from extval_db.catalog.graphs.own_models import OwnModel
from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.errors import UsageError, unknown_name
from extval_db.models.model import Value
from extval_db.own.models.parameters import own_value
from extval_db.own.sources import imported, inspected

ENTRY_POINTS = "extval.models"
_SEED_NAMES = ("seed", "random_seed", "rng_seed", "random_state")


@dataclass(frozen=True)
class Arguments:
    """The role of each argument of a generator."""

    size: str  # `n`, or else the first
    seed: str | None
    others: list[inspect.Parameter]
    takes_any: bool

    @classmethod
    def of(cls, function: Callable[..., Any], name: str) -> "Arguments":
        try:
            every = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            raise UsageError(f"{name} does not tell its arguments. Call it from a Python function.") from None
        named = {one.name: one for one in every if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)}
        seed = next((key for key in _SEED_NAMES if key in named), None)
        size = "n" if "n" in named else next((key for key in named if key != seed), None)
        if size is None:
            raise UsageError(f"{name} must take the number of vertices, as in `def {name}(n, seed):`.")
        others = [one for key, one in named.items() if key not in (size, seed)]
        return cls(size, seed, others, any(one.kind is one.VAR_KEYWORD for one in every))


@dataclass(frozen=True)
class Declared:
    """What importing a script tells of one generator."""

    origin: FunctionOrigin
    meaning: str
    defaults: dict[str, Value]
    required: list[str]
    takes_any: bool

    def model(self, name: str, options: Mapping[str, Any]) -> OwnModel:
        """`options` are the user's `parameters`, `watch` and `meaning`. They are kept, so as to outlast an edit."""
        defaults = dict(self.defaults)
        for key, value in options["parameters"].items():
            if not self.takes(key):
                raise unknown_name(f"parameter of {name}", str(key), [*self.defaults, *self.required])
            defaults[key] = own_value(key, value, self.defaults.get(key))
        kept = {**options, "parameters": {key: defaults[key] for key in options["parameters"]}}
        files = list(dict.fromkeys([*self.origin.files, *options["watch"]]))
        origin = dataclasses.replace(self.origin, files=files, options=kept)
        if lost := origin.lost_files():
            raise UsageError(f"{name} is to watch {lost[0]}, but there is no such file.")
        required = [key for key in self.required if key not in defaults]
        return OwnModel(name, options["meaning"] or self.meaning, defaults, required, origin.settled())

    def takes(self, key: str) -> bool:
        is_free = self.takes_any and isinstance(key, str) and key.isidentifier() and key not in ("n", "seed")
        return is_free or key in (*self.defaults, *self.required)


def declared_in(source: str, function: str) -> Declared:
    """Import a script, by its absolute path, or a module, and return the named generator or its only one."""
    found: Declared | str = inspected(_inspect, source, function)
    if isinstance(found, str):
        raise UsageError(found)
    return found


def _inspect(source: str, name: str) -> Declared | str:
    """Return the generator, or what is wrong with the request."""
    module, origin = imported(source)
    try:
        name = name or _only_generator(module, source)
        function = getattr(module, name, None)
        if not callable(function):
            raise unknown_name(f"function of {source}", name, _public_functions(module))
        arguments = Arguments.of(function, name)
    except UsageError as error:
        return str(error)
    return Declared(
        dataclasses.replace(origin, function=name),
        (inspect.getdoc(function) or "").partition("\n")[0].rstrip("."),
        {one.name: one.default for one in arguments.others if _can_be_stored(one.default)},
        [one.name for one in arguments.others if one.default is one.empty],
        arguments.takes_any,
    )


def _public_functions(module: ModuleType) -> list[str]:
    return [
        name
        for name, value in vars(module).items()
        if callable(value) and not inspect.isclass(value) and not name.startswith("_")
        if getattr(value, "__module__", None) == module.__name__
    ]


def _only_generator(module: ModuleType, source: str) -> str:
    names = [name for name in _public_functions(module) if name != "main"]
    if not names:
        raise UsageError(f"{source} has no function that could be a generator.")
    if len(names) > 1:
        raise UsageError(f"{source} has the functions {', '.join(names)}. Name one, as in {source}:{names[-1]}.")
    return names[0]


def _can_be_stored(default: object) -> bool:
    return math.isfinite(default) if type(default) is float else type(default) in (bool, int, str, type(None))

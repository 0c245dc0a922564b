"""Make measures of functions. Their script is imported in a worker, never in this process."""

import inspect
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.errors import UsageError, unknown_name
from extval_db.extras import NEEDS
from extval_db.measures.spec import Measure
from extval_db.own.measures.declare import MARK, measure
from extval_db.own.measures.define import define, parameter_value
from extval_db.own.measures.needs import array_arguments
from extval_db.own.sources import imported, inspected, program_hint
from extval_db.support.hints import option

ENTRY_POINTS = "extval.measures"


@dataclass(frozen=True)
class Declared:
    """What importing a script tells of one function."""

    origin: FunctionOrigin
    options: dict[str, Any]  # the decorator's
    meaning: str
    defaults: dict[str, Any]
    required: list[str]

    @property
    def name(self) -> str:
        return self.options["name"] or self.origin.function

    def measure(self, name: str | None, options: Mapping[str, Any]) -> Measure:
        """`options` override the decorator's, and their `parameters` the function's defaults."""
        name, parameters = name or self.name, dict(self.defaults)
        for key, value in options.get("parameters", {}).items():
            if key not in (known := [*self.defaults, *self.required]):
                raise unknown_name(f"parameter of {name}", key, known)
            parameters[key] = parameter_value(self.defaults.get(key), value, key)
        chosen = self.options | dict(options)
        missing = [key for key in self.required if key not in parameters]
        if self.origin.takes == "csr":
            for key in array_arguments(chosen["needs"], missing, self.defaults).values():
                parameters.pop(key, None)
                missing = [other for other in missing if other != key]
        if missing:
            advice = f"give it a default, or set it with {option('parameters')}"
            if missing[0] in NEEDS and self.origin.takes == "csr":
                advice = f"ask for the network's with {option('needs', missing[0])}"
            raise UsageError(f"{name} needs a value for {missing[0]}: {advice}.")
        changes = {"seeds": chosen["seeds"], "timed": bool(chosen["timed"]), "options": dict(options)}
        changes |= {"threads": chosen["threads"], "anytime": bool(chosen["anytime"])}
        changes |= {"needs": chosen["needs"], "shuffle": bool(chosen["shuffle"])}
        changes |= {key: chosen[key] for key in ("bounds", "higher", "titles", "answers") if key in chosen}
        watched = [os.path.normpath(Path(self.origin.folder, path)) for path in options.get("watch", ())]
        changes["files"] = list(dict.fromkeys([*self.origin.files, *watched]))
        origin = replace(self.origin, **changes)
        if lost := origin.lost_files():
            raise UsageError(f"{name} is to watch {lost[0]}, but there is no such file.")
        return define(name, chosen.get("meaning") or self.meaning or name, origin, chosen["scale"], parameters)


def declared_in(source: str, function: str = "") -> list[Declared]:
    """Import a script, by its absolute path, or a module. Return the named function, or else all decorated ones."""
    found, others = inspected(_inspect, source, function)
    if not found and function:
        raise unknown_name(f"function in {source}", function, others)
    if not found:
        advice = f" Name one that has none, as in {Path(source).name}:{others[-1]}." if others else ""
        raise UsageError(f"{source} has no function with the decorator @extval_db.measure.{advice}\n{program_hint()}")
    return found


def _inspect(source: str, function: str) -> tuple[list[Declared], list[str]]:
    """Also returns the names of all functions that the script defines."""
    module, origin = imported(source)
    callables = {key: value for key, value in vars(module).items() if callable(value)}
    own = [key for key, value in callables.items() if getattr(value, "__module__", None) == module.__name__]
    marked = [key for key, value in callables.items() if _is_marked(value)]
    # One that the script only imports is added on request, or if it has none of its own.
    marked = [key for key in marked if key in own] or marked
    first_names = {id(callables[key]): key for key in reversed(marked)}  # a function may have several
    wanted = [function] if function else first_names.values()
    chosen = [key for key in callables if key in wanted]
    return [_declared(callables[key], replace(origin, function=key)) for key in chosen], own


def _is_marked(function: object) -> bool:
    return isinstance(getattr(function, MARK, None), dict)


def _declared(function: Any, origin: FunctionOrigin) -> Declared:
    options = dict(getattr(function if _is_marked(function) else measure(lambda: None), MARK))
    arguments = list(inspect.signature(function).parameters.values())
    names = [argument.name for argument in arguments]
    takes = options["takes"] or ("csr" if names[:2] == ["indptr", "indices"] else "igraph")
    if takes not in ("igraph", "csr"):
        raise unknown_name("form of graph", takes, ["igraph", "csr"])
    graph_arguments = 2 if takes == "csr" else 1
    if len(arguments) < graph_arguments:
        raise UsageError(f"{origin.function} must take {'indptr, indices' if takes == 'csr' else 'a graph'}.")
    rest = [one for one in arguments[graph_arguments:] if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)]
    rest = [one for one in rest if one.name != "seed"]
    plain = (bool, int, float, str, type(None))
    defaults = {one.name: one.default for one in rest if type(one.default) in plain and not _is_infinite(one.default)}
    beside = Path(origin.files[0]).parent
    files = [*origin.files, *(os.path.normpath(beside / path) for path in options["watch"])]
    return Declared(
        replace(origin, takes=takes, files=files),
        options,
        (inspect.getdoc(function) or "").partition("\n")[0].rstrip("."),
        defaults,
        [one.name for one in rest if one.default is one.empty],
    )


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and not math.isfinite(value)

"""Make measures of decorated functions. Their script is imported in a worker, never in this process."""

import inspect
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from extval_db.catalog.origins import Origin
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Measure
from extval_db.own.declare import MARK
from extval_db.own.define import define, parameter_value
from extval_db.own.sources import imported, inspected, program_hint

ENTRY_POINTS = "extval.measures"


@dataclass(frozen=True)
class Declared:
    """What importing a script tells of one function."""

    origin: Origin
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
        if missing := [key for key in self.required if key not in parameters]:
            raise UsageError(f"{name} needs a value for {missing[0]}: give it a default, or --param {missing[0]}=...")
        chosen = self.options | dict(options)
        changes = {"seeds": chosen["seeds"], "timed": bool(chosen["timed"]), "options": dict(options)}
        watched = [os.path.normpath(Path(self.origin.folder, path)) for path in options.get("watch", ())]
        changes["files"] = list(dict.fromkeys([*self.origin.files, *watched]))
        origin = Origin(**self.origin.stored() | changes)
        if lost := origin.lost_files():
            raise UsageError(f"{name} is to watch {lost[0]}, but there is no such file.")
        return define(name, chosen.get("meaning") or self.meaning or name, origin, chosen["scale"], parameters)


def declared_in(source: str, function: str = "") -> list[Declared]:
    """Import a script, by its absolute path, or a module, and return its decorated functions or just one of them."""
    found = inspected(_inspect, source, function)
    if not found:
        wanted = f"no function {function}" if function else "no function"
        raise UsageError(f"{source} has {wanted} with the decorator @extval_db.measure.\n{program_hint()}")
    return found


def _inspect(source: str, function: str) -> list[Declared]:
    module, origin = imported(source)
    marked = {key: value for key, value in vars(module).items() if isinstance(getattr(value, MARK, None), dict)}
    # One that the script only imports is added on request, or if it has none of its own.
    own = [key for key, value in marked.items() if getattr(value, "__module__", None) == module.__name__]
    first_keys = {id(marked[key]): key for key in reversed(own or list(marked))}
    chosen = [key for key in marked if (key == function if function else key in first_keys.values())]
    return [_declared(marked[key], replace(origin, function=key)) for key in chosen]


def _declared(function: Any, origin: Origin) -> Declared:
    options = dict(getattr(function, MARK))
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

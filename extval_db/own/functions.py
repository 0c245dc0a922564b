"""Make measures of decorated functions. Their script is imported in a worker, never in this process."""

import importlib.util
import inspect
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from extval_db.catalog.origins import Origin
from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.measures.spec import Measure
from extval_db.own.declare import MARK
from extval_db.own.define import define, parameter_value
from extval_db.own.loading import Script
from extval_db.own.local_imports import module_files, with_local_imports
from extval_db.processes.worker import CallFailed, Worker

ENTRY_POINTS = "extval.measures"
IMPORT_SECONDS = 120.0
_PROGRAM_HINT = "\nTo run it as a program, use --command."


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


def installed_measures() -> dict[str, str]:
    """Return the `module` or `module:function` behind each entry point."""
    return {one.name: ":".join(filter(None, [one.module, one.attr])) for one in entry_points(group=ENTRY_POINTS)}


def declared_in(source: str, function: str = "") -> list[Declared]:
    """Import a script, by its absolute path, or a module, and return its decorated functions or just one of them."""
    with Worker() as worker:
        try:
            found: list[Declared] = worker.call(_inspect, source, function, timeout=IMPORT_SECONDS)
        except CallFailed as failure:
            is_plain = Path(source).is_file() and b"extval_db" not in Path(source).read_bytes()
            raise ExtvalError(f"Cannot load {source}: {failure}{_PROGRAM_HINT if is_plain else ''}") from None
    if not found:
        wanted = f"no function {function}" if function else "no function"
        raise UsageError(f"{source} has {wanted} with the decorator @extval_db.measure.{_PROGRAM_HINT}")
    return found


def _inspect(source: str, function: str) -> list[Declared]:
    is_script = Path(source).is_absolute()
    folder, files = (Path(source).parent, [Path(source)]) if is_script else _package(source)
    package = "" if is_script else source.partition(".")[0]
    paths = list(dict.fromkeys(str(one) for file in files for one in with_local_imports(file, folder, package)))
    module = Script(source, str(folder), {path: path for path in paths}).module
    marked = {key: value for key, value in vars(module).items() if isinstance(getattr(value, MARK, None), dict)}
    # One that the script only imports is added on request, or if it has none of its own.
    own = [key for key, value in marked.items() if getattr(value, "__module__", None) == module.__name__]
    first_keys = {id(marked[key]): key for key in reversed(own or list(marked))}
    chosen = [key for key in marked if (key == function if function else key in first_keys.values())]
    return [_declared(marked[key], Origin("function", source, str(folder), paths, function=key)) for key in chosen]


def _package(module: str) -> tuple[Path, list[Path]]:
    """Return the folder that holds a module's top package, and the files that lead to the module."""
    spec = importlib.util.find_spec(module.partition(".")[0])
    if spec is None or not (spec.submodule_search_locations or spec.has_location):
        raise ExtvalError("it is not installed")
    folder = Path(next(iter(spec.submodule_search_locations or [str(spec.origin)]))).parent
    return folder, list(module_files(module.split("."), folder))[::-1]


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

"""Find a user's Python code, and look into it. It is imported in a worker, never in this process."""

import ast
import contextlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.own.loading import Script
from extval_db.own.local_imports import module_files, with_local_imports
from extval_db.own.measures.commands import absolute
from extval_db.processes.opened import Opened
from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.support.hints import option

T = TypeVar("T")
IMPORT_SECONDS = 120.0


def installed(group: str) -> dict[str, str]:
    """Return the `module` or `module:function` behind each entry point of the group."""
    return {one.name: ":".join(filter(None, [one.module, one.attr])) for one in entry_points(group=group)}


def located(source: str, group: str) -> tuple[str, str]:
    """Return the script's absolute path or the module's name, and the function's name if one is given."""
    before_colon, _, after_colon = source.rpartition(":")
    for path, function in ((source, ""), (before_colon, after_colon)):
        if Path(path).expanduser().is_file():
            return absolute(Path.cwd(), Path(path).expanduser()), function
    if target := installed(group).get(source):
        return target.partition(":")[0], target.partition(":")[2]
    if ".py" in source or os.sep in source:
        raise UsageError(f"There is no file {source}.")
    error = unknown_name("file or entry point", source, installed(group))
    raise UsageError(f"{error} {program_hint()}")


def program_hint() -> str:
    return f"To run a program, give its {option('command')}."


def source_of(function: Callable[..., Any]) -> tuple[str, str]:
    """Return what `located` does, for a function that a worker can import. Otherwise say why it cannot."""
    plain = inspect.unwrap(function)
    if not isinstance(plain, FunctionType):
        raise UsageError(f"{function!r:.80} is not a function that is written with `def`. Wrap it in one.")
    name, names = plain.__name__, plain.__globals__
    advice = "Jobs run in other processes, which import it from its file."
    if name == "<lambda>":
        raise UsageError(f"A lambda has no name. {advice} Write it with `def`.")
    file = names.get("__file__")
    if not isinstance(file, str) or not Path(file).is_file() or not Path(plain.__code__.co_filename).is_file():
        raise UsageError(f"{name} is in no file. {advice} Put it in one; in a notebook, with %%writefile.")
    if names.get(name) is not function or _is_guarded(file, plain.__code__.co_firstlineno):
        raise UsageError(f"{name} is not at the top level of {file}. {advice} Move it there.")
    if (line := _running_line(names)) and not _is_guarded(file, line):
        guard = '`if __name__ == "__main__":`'
        raise UsageError(f"Importing {file} would run line {line} again. {advice} Put that line under {guard}.")
    module = names.get("__spec__")
    if module is not None and module.parent and _is_installed(module.name, file):
        return module.name, name
    return absolute(Path.cwd(), file), name


def _running_line(names: dict[str, Any]) -> int | None:
    """Return the line at which the top level of the module with these names is waiting for this call."""
    frame = inspect.currentframe()
    while frame and not (frame.f_globals is names and frame.f_code.co_name == "<module>"):
        frame = frame.f_back
    return frame.f_lineno if frame else None


def _is_guarded(file: str, line: int) -> bool:
    """Whether the line runs only when the file is the main script."""
    try:
        statements = ast.parse(Path(file).read_bytes()).body
    except (SyntaxError, ValueError):
        return False
    guards = [one for one in statements if isinstance(one, ast.If) and "__main__" in ast.unparse(one.test)]
    return any(guard.lineno <= line <= (guard.body[-1].end_lineno or 0) for guard in guards)


def _is_installed(module: str, file: str) -> bool:
    """A worker does not look into the current folder, nor into those that this process has added to its path."""
    top = Path(file).parents[module.count(".") + (Path(file).stem == "__init__")]
    return top.name in ("site-packages", "dist-packages") and str(top) in sys.path


def inspected(look: Callable[[str, str], T], source: str, function: str) -> T:
    """Return `look(source, function)`, called in a worker."""
    with WorkerProcess() as worker:
        try:
            found: T = worker.call(look, source, function, timeout=IMPORT_SECONDS)
        except CallFailed as failure:
            is_plain = not function and Path(source).is_file() and b"extval_db" not in Path(source).read_bytes()
            hint = f"\n{program_hint()}" if is_plain else ""
            raise ExtvalError(f"Cannot load {source}: {failure}{hint}") from None
    return found


def opened_by_import(source: str) -> Opened:
    """Return the files that importing a script or a module opens, as far as it gets."""
    with WorkerProcess() as worker:
        with contextlib.suppress(CallFailed):
            worker.call(_import_only, source, timeout=IMPORT_SECONDS)
        return worker.journal.take()


def _import_only(source: str) -> None:
    imported(source)


def imported(source: str) -> tuple[ModuleType, FunctionOrigin]:
    """In a worker, import a script by its absolute path, or a module. The origin lacks only the function."""
    is_script = Path(source).is_absolute()
    folder, files = (Path(source).parent, [Path(source)]) if is_script else _package(source)
    package = "" if is_script else source.partition(".")[0]
    reached = [one for file in files for one in with_local_imports(file, folder, package)]
    paths = list(dict.fromkeys(map(str, reached)))
    module = Script(source, str(folder), {path: path for path in paths}).module
    return module, FunctionOrigin(source, folder=str(folder), files=paths)


def _package(module: str) -> tuple[Path, list[Path]]:
    """Return the folder that holds a module's top package, and the files that lead to the module."""
    spec = importlib.util.find_spec(module.partition(".")[0])
    if spec is None or not (spec.submodule_search_locations or spec.has_location):
        raise ExtvalError("it is not installed")
    folder = Path(next(iter(spec.submodule_search_locations or [str(spec.origin)]))).parent
    return folder, list(module_files(module.split("."), folder))[::-1]

"""What runs inside a worker to get one graph from an own model."""

import contextlib
import dataclasses
import inspect
import itertools
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from extval_db.catalog.measures.origins import (
    FunctionOrigin,
    ProgramOrigin,
)
from extval_db.errors import ExtvalError, InputError, UsageError
from extval_db.models.recipe import Recipe
from extval_db.own.code import Code
from extval_db.own.measures.numerals import quoted
from extval_db.own.models.functions import Arguments
from extval_db.own.models.log_lines import is_other_format, without_log_lines
from extval_db.own.program import Program
from extval_db.processes.scratch import scratch_folder
from extval_db.readers import Network, from_object, read_graph
from extval_db.readers.options import ReadOptions
from extval_db.support.memory import usable_memory
from extval_db.support.progress import counted


def own_sample(recipe: Recipe, code: Code) -> Network:
    if isinstance(code.origin, FunctionOrigin):
        return _from_function(recipe, code, code.origin.function)
    return _from_program(recipe, code, code.origin)


def warm_up_reading() -> None:
    """Load the kernels that read a program's edge list."""
    with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
        (file := Path(folder, "graph")).write_text("0 1\n1 2\n")
        read_graph(file)


def _from_function(recipe: Recipe, code: Code, name: str) -> Network:
    script = code.script()
    function = getattr(script.module, name)
    arguments = Arguments.of(function, name)
    given = {**recipe.values, arguments.size: recipe.n} | ({arguments.seed: recipe.seed} if arguments.seed else {})
    declared = inspect.signature(function).parameters.values()
    positional = [given.pop(one.name, one.default) for one in declared if one.kind is one.POSITIONAL_ONLY]
    random.seed(recipe.seed)  # igraph draws from this one too
    np.random.seed(recipe.seed % 2**32)
    with script.active(), contextlib.chdir(code.workplace()):
        made: Any = function(*positional, **given)
        if isinstance(made, Iterator):  # its code runs only now
            made = list(made)
    if made is None:
        raise ExtvalError(f"{name} returned None, not a graph")
    try:
        return from_object(made, name)
    except (InputError, UsageError) as error:
        raise ExtvalError(f"{name} returned no usable graph: {getattr(error, 'cause', error)}") from None


def _from_program(recipe: Recipe, code: Code, origin: ProgramOrigin) -> Network:
    program = origin.program_name
    prints_it = not any("{output}" in word for word in origin.words)
    with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
        file = Path(folder, "graph")
        fields = {key: value for key, value in recipe.values.items() if value is not None}
        fields |= {"n": recipe.n, "seed": recipe.seed, "output": str(file)}
        # A larger file could not be read, and a program that prints without end must not fill the disk.
        generator = Program(code, fields)
        with _files_up_to(min(usable_memory() // 4, shutil.disk_usage(folder).free // 2)):
            generator.run(stdout=file if prints_it else None)
        if not file.is_file() or not file.stat().st_size:
            raise ExtvalError(f"{program} printed nothing" if prints_it else f"{program} wrote nothing to {{output}}")
        network = _printed_graph(file, origin, recipe.n) if prints_it else _read(file, origin)
    unfilled = [f"{{{key}}} has no value and stayed as it is" for key in recipe.values if key not in fields]
    return dataclasses.replace(network, notes=(*network.notes, *unfilled))


def _printed_graph(file: Path, origin: ProgramOrigin, n: int) -> Network:
    """A log among the lines of an edge list must not become edges. Other formats have lines of their own with words."""
    printed = file.read_bytes()
    if origin.graph_format not in ("", "edgelist") or is_other_format(printed):
        return _read(file, origin)
    edges, log = without_log_lines(printed, n, origin.program_name)
    if not log:
        return _read(file, origin)
    file.write_bytes(edges)
    network = _read(file, origin)
    note = f"left out {counted(len(log), 'line')} of its log, such as {quoted(log[0])}"
    return dataclasses.replace(network, notes=(*network.notes, note))


def _read(file: Path, origin: ProgramOrigin) -> Network:
    try:
        return read_graph(file, ReadOptions(format=origin.graph_format or None))
    except InputError as error:
        place = ""
        if error.line:
            with file.open(errors="replace") as lines:
                place = f"line {error.line}, {quoted(next(itertools.islice(lines, error.line - 1, None), ''))}: "
        raise ExtvalError(f"{origin.program_name} gave no usable graph: {place}{error.cause}") from None


@contextlib.contextmanager
def _files_up_to(size: int) -> Iterator[None]:
    """Limit the files of the programs that start meanwhile."""
    if sys.platform == "win32":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    if before[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)

"""What runs inside a worker for an own measure. `prepare` does all that must not count as the measure's time."""

import contextlib
import inspect
import os
import random
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from extval_db.catalog.origins import Origin
from extval_db.catalog.own_columns import check_values
from extval_db.errors import ExtvalError
from extval_db.graph import Graph, per_graph
from extval_db.measures.spec import Measure, Undefined
from extval_db.own.code import Code, below
from extval_db.own.loading import Script
from extval_db.own.program import Invocation
from extval_db.own.values import Trial, trial

_Call = Callable[[], tuple[Any, float, int | None]]  # gives the values, the CPU seconds and the peak memory
_master_igraph = per_graph(Graph.to_igraph)


class Bench:
    """One own measure in one worker."""

    def __init__(self, measure: Measure, code: Code, scratch: Path) -> None:
        self._measure, self._origin, self._code, self._scratch = measure, Origin.of(measure), code, scratch
        self._calls: list[_Call] = []
        scratch.mkdir(mode=0o700, exist_ok=True)
        if self._origin.kind == "function":
            self._script = self._load()

    def prepare(self, graph: Graph, seed: int) -> None:
        if self._origin.kind == "function":
            self._calls = [self._function_call(graph, seed)]
        else:
            fields = {**self._measure.parameters, "seed": seed}
            self._calls = [Invocation(self._origin, self._code, graph, fields, self._scratch)]

    def run(self) -> Trial:
        done = trial(self._measure, *self._calls.pop()())
        columns = [column for column, value in done.values.items() if not isinstance(value, Undefined)]
        check_values(self._measure, columns, self._code.taken)
        return done

    def _load(self) -> Script:
        origin, code = self._origin, self._code
        changed = [path for path in origin.files if not code.is_intact(path)]
        if not changed:
            return Script(origin.source, origin.folder, {path: path for path in origin.files})
        if unsent := [path for path in origin.files if path not in code.contents]:
            raise ExtvalError(f"{changed[0]} is missing here or has changed, and {unsent[0]} is too large to send")
        code.copy_to(copies := self._scratch / "code" / self._measure.name)
        source = below(copies, origin.source) if Path(origin.source).is_absolute() else origin.source
        return Script(source, below(copies, origin.folder), {below(copies, path): path for path in origin.files})

    def _function_call(self, graph: Graph, seed: int) -> _Call:
        function = getattr(self._script.module, self._origin.function)
        # Copies, so that a function may do with them as it likes.
        takes_arrays = self._origin.takes == "csr"
        arguments = (graph.indptr.copy(), graph.indices.copy()) if takes_arrays else (_master_igraph(graph).copy(),)
        seeded = {"seed": seed} if "seed" in inspect.signature(function).parameters else {}
        random.seed(seed)  # igraph draws from this one too
        np.random.seed(seed)

        def call() -> tuple[Any, float, int | None]:
            with self._script.active(), contextlib.chdir("."):  # it may change the folder
                held, started = _reset_peak_memory(), _cpu_seconds()
                values = function(*arguments, **self._measure.parameters, **seeded)
                seconds = _cpu_seconds() - started
            return values, seconds, None if held is None else max(_peak_memory() - held, 1)

        return call


def _cpu_seconds() -> float:
    """Of this process, and of the programs that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _reset_peak_memory() -> int | None:
    """Return the memory in use, if the system can measure the peak from now on."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return None
    return psutil.Process().memory_info().rss if _peak_memory() else None


def _peak_memory() -> int:
    found = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()
    return int(found[0]) * 1024 if found else 0

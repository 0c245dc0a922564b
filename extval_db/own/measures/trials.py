"""What runs inside a worker for an own measure. `prepare` does all that must not count as the measure's time."""

import contextlib
import functools
import inspect
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db.catalog.measures.origins import (
    FunctionOrigin,
    ProgramOrigin,
)
from extval_db.catalog.measures.own_columns import check_values
from extval_db.graph import Graph
from extval_db.handover import HandOver, held_handover, shuffled
from extval_db.measures.spec import Measure, Undefined
from extval_db.own.anytime import best_value
from extval_db.own.code import Code
from extval_db.own.measures.arguments import function_arguments, placeholders
from extval_db.own.measures.graph_file import graph_file
from extval_db.own.measures.matching import OrderUnknown
from extval_db.own.measures.printed import printed_values
from extval_db.own.measures.values import Trial, trial
from extval_db.own.program import Program
from extval_db.processes.status import own_status
from extval_db.processes.usage import MemoryWatch, TreeClock, return_free_memory

_Call = Callable[[], tuple[Any, float, int | None]]  # gives the values, the CPU seconds and the peak memory


@dataclass
class _Bench:
    measure: Measure
    code: Code
    taken: set[str]  # the names that its values cannot have
    prepared: _Call | None = None
    calls: int = 0
    checked: list[str] | None = None  # the columns of the last call, whose names are fine
    joins_streams: bool = False  # of a program whose matches come on both at once


_benches: dict[str, _Bench] = {}


def load(definition: Mapping[str, Any], code: Code, taken: set[str]) -> None:
    code.load(definition["parameters"].values())
    _benches[code.name] = _Bench(Measure.from_definition(definition), code, taken)


def prepare(graph: Graph, name: str, seed: int) -> None:
    bench = _benches[name]
    given = held_handover(graph)
    if bench.code.origin.shuffle:
        given = shuffled(given, seed)
    if isinstance(origin := bench.code.origin, FunctionOrigin):
        bench.prepared = _function_call(bench, origin, given, seed)
    else:
        bench.prepared = _program_call(bench, origin, given, seed)


def run(graph: Graph, name: str) -> Trial:
    bench = _benches[name]
    call, bench.prepared = bench.prepared, None
    assert call is not None
    bench.calls += 1
    is_first_call = bench.calls == 1 and isinstance(bench.code.origin, FunctionOrigin)
    try:
        done = trial(bench.measure, *call(), is_first_call=is_first_call)
    except OrderUnknown:
        bench.joins_streams = True
        return Trial({}, 0.0, None, is_void=True)
    if own_status().has_waited:  # a time by the clock that it gives would be too long
        return Trial({}, 0.0, None, is_void=True)
    columns = [column for column, value in done.values.items() if not isinstance(value, Undefined)]
    if columns != bench.checked:
        check_values(bench.measure, columns, bench.taken)
        bench.checked = columns
    return done


def _function_call(bench: _Bench, origin: FunctionOrigin, given: HandOver, seed: int) -> _Call:
    script = bench.code.script()
    function = getattr(script.module, origin.function)
    arguments, arrays = function_arguments(function, origin, given, bench.measure.parameters)
    seeded = {"seed": seed} if "seed" in inspect.signature(function).parameters else {}
    random.seed(seed)  # igraph draws from this one too
    np.random.seed(seed)

    bound = functools.partial(function, *arguments, **arrays, **bench.measure.parameters, **seeded)
    folder = bench.code.workplace()
    return_free_memory()

    def call() -> tuple[Any, float, int | None]:
        with script.active(), contextlib.chdir(folder):
            memory = MemoryWatch()
            clock = TreeClock()
            values = best_value(bound) if origin.anytime else bound()
            seconds = clock.seconds()
        return values, seconds, memory.rise()

    return call


def _program_call(bench: _Bench, origin: ProgramOrigin, given: HandOver, seed: int) -> _Call:
    file = graph_file(given, origin.graph_format)
    fields = {**bench.measure.parameters, "seed": seed, "graph": file, **placeholders(given, origin.graph_format)}
    program = Program(bench.code, fields)
    stdin = None if any("{graph}" in word for word in origin.words) else file

    def call() -> tuple[Any, float, int | None]:
        finished = program.run(stdin, joined=bench.joins_streams)
        return printed_values(origin, finished, file), finished.seconds, finished.peak_memory

    return call

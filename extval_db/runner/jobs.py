"""What runs inside a worker: it holds one graph, and computes measures on it."""

import contextlib
import math
import numbers
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.registry import builtin_measures, compute
from extval_db.measures.spec import Measure, Undefined, Values

if TYPE_CHECKING:
    from extval_db.own.code import Code
    from extval_db.own.trials import Bench
    from extval_db.own.values import Trial

_graphs: list[Graph] = []
_benches: dict[str, "Bench"] = {}


def hold_graph(n: int, sources: Array, targets: Array) -> None:
    _graphs.clear()
    _graphs.append(Graph.from_sorted_edges(n, sources, targets))


def warm_up(name: str) -> None:
    """Compile or load the kernels of a built-in measure, so that no job's time or limit pays for that."""
    # A ring with a few chords has triangles, long detours and uneven degrees; the tail adds bridges.
    ring = [(v, v + 1) for v in range(99)] + [(0, 95)]
    chords = [(u, v) for u in range(6) for v in range(u + 2, 6)] + [(v, v + 37) for v in range(0, 50, 7)]
    edges = np.array(sorted(ring + chords))
    graph = Graph.from_sorted_edges(100, edges[:, 0], edges[:, 1])
    compute(graph, name)
    if extra := builtin_measures()[name].warm_up:
        extra(graph)


def warm_up_alone(name: str) -> None:
    """Take turns with other runs and Dask workers on this machine, which share numba's cache."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(ImportError, OSError):  # not every system or disk has such locks
            import fcntl

            folder = os.open(Path(__file__).parent, os.O_RDONLY)
            held.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        warm_up(name)


def run_job(definition: Mapping[str, Any], inputs: Values) -> dict[str, Any]:
    """Return the job's part of a row of `jobs`."""
    measure = builtin_measures()[definition["name"]]
    started = time.process_time()
    values = measure.compute(_graphs[0], **inputs, **definition["parameters"])
    return stored_form(measure, values) | {"seconds": time.process_time() - started}


def load_own(definition: Mapping[str, Any], code: "Code", scratch: Path) -> None:
    from extval_db.own.trials import Bench

    _benches[definition["name"]] = Bench(Measure.from_definition(definition), code, scratch)


def prepare_trial(name: str, seed: int) -> None:
    _benches[name].prepare(_graphs[0], seed)


def run_trial(name: str) -> "Trial":
    return _benches[name].run()


def stored_form(measure: Measure, values: Values) -> dict[str, Any]:
    """Check the values against the measure's columns, and sort them as the table `jobs` does."""
    counts: dict[str, int] = {}
    reals: dict[str, float] = {}
    reasons: list[str] = []
    for column in measure.columns:
        if column.name not in values:
            raise ValueError(f"no value for {column.name}")
        value = values[column.name]
        if isinstance(value, Undefined):
            reasons.append(value.reason)
        elif not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise ValueError(f"{column.name} is {value!r:.80}, not a finite number")
        elif column.type == "DOUBLE":
            reals[column.name] = float(value)
        elif value != int(value) or abs(int(value)) >= 2**63:
            raise ValueError(f"{column.name} is {value!r}, not a 64-bit integer")
        else:
            counts[column.name] = int(value)
    message = "; ".join(dict.fromkeys(reasons)) or None
    return {"status": "ok" if counts or reals else "undefined", "counts": counts, "reals": reals, "message": message}

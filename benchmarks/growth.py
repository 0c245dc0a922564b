"""The CPU time and memory of the paper's measures on 500,000 and on five million vertices, on one thread."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks import rivals
from benchmarks.graphs import FAMILIES, graph_file, load, scaled
from benchmarks.support import show
from benchmarks.watched import steps_of
from extval_db.kernels.cache_lock import loading
from extval_db.measures.registry import builtin_measures, paper_measures

_SIZES = (500_000, 5_000_000)
# These can take quadratic time, so they come last.
_UNBOUNDED = ("diameter", "ifub_hd", "ifub_4sweep")
_SECONDS = 150  # for one measure


def _measured(file: Path, names: list[str]) -> Iterator[Any]:
    """Yield each measure with its CPU seconds, and the most megabytes so far, the graph included."""
    known, values = builtin_measures(), {}
    for name in names:
        rivals.warm_up(name)
    before = rivals.reset_peak_memory()
    graph = load(file)
    yield "ready"
    for name in names:
        inputs = {column.name: values[column.name] for need in known[name].needs for column in known[need].columns}
        started = time.process_time() - loading.seconds
        values |= known[name].compute(graph, **inputs, **known[name].parameters)
        yield name, (time.process_time() - loading.seconds - started, rivals.peak_megabytes() - before)


def _both_sizes(family: str) -> list[dict[str, tuple[float, float]]]:
    names = [name for name in paper_measures() if name not in _UNBOUNDED] + list(_UNBOUNDED)
    small = dict(steps_of(_measured, graph_file(family, scaled(_SIZES[0])), names, seconds=_SECONDS / 10))
    # A second on the small graph can be minutes on the large one.
    hopeless = next((name for name in names if name not in small or (name in _UNBOUNDED and small[name][0] > 1)), None)
    names = names[: names.index(hopeless)] if hopeless else names
    return [small, dict(steps_of(_measured, graph_file(family, scaled(_SIZES[1])), names, seconds=_SECONDS))]


def main() -> None:
    first, *others = FAMILIES
    with ThreadPoolExecutor() as side_by_side:
        runs = [_both_sizes(first), *side_by_side.map(_both_sizes, others)]
    totals, by_measure = [], {name: {"measure": name} for name in paper_measures()}
    for family, (small, large) in zip(FAMILIES, runs, strict=True):
        seconds = [sum(run[name][0] for name in large) for run in (small, large)]
        megabytes = [max(run[name][1] for name in large) for run in (small, large)]
        totals.append(
            {"graph": family, "seconds": seconds[0], "then": seconds[1], "time factor": seconds[1] / seconds[0]}
            | {"MB": megabytes[0], "then MB": megabytes[1], "memory factor": megabytes[1] / megabytes[0]}
            | {"left out as too slow": ", ".join(name for name in paper_measures() if name not in large)}
        )
        for name, row in by_measure.items():
            row[family] = " → ".join(f"{run[name][0]:.2f}" if name in run else "?" for run in (small, large))
    show("From {:,} to {:,} vertices".format(*map(scaled, _SIZES)), totals)
    show("CPU seconds. The first measure that needs a shared step pays for it", by_measure.values())

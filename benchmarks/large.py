"""A GIRG with five million vertices on two cores: against the release, and against NetworKit."""

import math
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import extval_db
from benchmarks import rivals
from benchmarks.graphs import graph_file, load, scaled
from benchmarks.release import RELEASE, checkouts, compile_kernels, run_paper_measures
from benchmarks.support import scratch_catalog, show, usage_of, wrong_values
from benchmarks.watched import steps_of
from extval_db.kernels.cache_lock import loading
from extval_db.kernels.threads import set_thread_budget
from extval_db.measures.registry import builtin_measures, compute, paper_measures

_CORES = 2
_ADD = """
import sys, numpy, scipy.sparse, extval_db
arrays = numpy.load(sys.argv[2])
indptr, indices = arrays["indptr"], arrays["indices"]
matrix = scipy.sparse.csr_array((numpy.ones(len(indices), bool), indices, indptr))
extval_db.open(sys.argv[1]).add(scipy.sparse.triu(matrix), "girg")
"""
_FOLLOW_THE_SAMPLE = ("avg_detour", "avg_detour_error", "distance_locality_uncapped", "distance_locality", "locality")
_RIVALLED = {
    "degeneracy": "degeneracy",
    "clustering": "clustering",
    "avg_distance": "avg_distance",
    "ifub": "diameter",
    "cliques": "maximal_cliques",
}


def main() -> None:
    file = graph_file("GIRG", scaled(5_000_000))
    _against_release(file)
    _against_networkit(file)


def _against_release(file: Path) -> None:
    compile_kernels("release")
    compile_kernels("this", scaled(450_000))
    with scratch_catalog() as catalog:
        usage_of("-c", _ADD, catalog.path, file, checkout=checkouts()["release"])
        copy = Path(shutil.copy(catalog.path, catalog.path.with_name("release.duckdb")))
        catalog.run("heterogeneity", where="false")  # upgrading the catalog is no part of the time
        new, old = run_paper_measures("this", catalog.path, _CORES), run_paper_measures("release", copy, _CORES)
        ours, theirs = catalog.list()[0], extval_db.open(copy).list()[0]
    for column in (column.name for name in paper_measures() for column in builtin_measures()[name].columns):
        if column not in _FOLLOW_THE_SAMPLE and not math.isclose(ours[column], theirs[column], rel_tol=1e-12):
            wrong_values.append(f"{column} is {ours[column]}, and {theirs[column]} in {RELEASE}")
    if abs(ours["locality"] - theirs["locality"]) > 0.005:
        wrong_values.append(f"locality is {ours['locality']}, and {theirs['locality']} in {RELEASE}")
    rows = [
        {"version": name, **vars(used), "times sooner": old.clock / used.clock}
        | {column: f"{row[column]:.4f}" for column in ("avg_detour", "locality")}
        for name, used, row in (("release", old, theirs), ("this", new, ours))
    ]
    show(f"`run` with the paper's measures on a GIRG with {ours['n']:,} vertices, against {RELEASE}", rows)


def _against_networkit(file: Path) -> None:
    rows = []
    for group, name in _RIVALLED.items():
        [(ours, values)] = steps_of(_extval, file, name, seconds=None)
        limit = ours + 2
        row = {"measure": name, "extval": ours, "NetworKit": f"over {limit:.3g}"}
        for theirs, found in steps_of(_networkit, file, group, seconds=limit):
            row["NetworKit"] = f"{theirs:.3g}"
            wrong_values.extend(
                f"{column} is {values[column]}, and {value} in NetworKit"
                for column, value in found.items()
                if not math.isclose(value, values[column])
            )
        rows.append(row)
    show(f"Seconds by the clock for one measure alone, on {_CORES} threads", rows)


def _extval(file: Path, name: str) -> Iterator[Any]:
    set_thread_budget(_CORES)
    rivals.warm_up(name)
    graph = load(file)
    yield "ready"
    started = time.perf_counter() - loading.seconds
    values = compute(graph, name)
    yield time.perf_counter() - loading.seconds - started, values


def _networkit(file: Path, group: str) -> Iterator[Any]:
    import networkit

    networkit.setNumberOfThreads(_CORES)
    graph = load(file)
    theirs = rivals.networkit_graph(graph.n, *graph.edges())
    yield "ready"
    started = time.perf_counter()
    values = rivals.NETWORKIT[group](networkit, theirs)
    yield time.perf_counter() - started, values

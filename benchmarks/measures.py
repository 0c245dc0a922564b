"""Each measure group alone, with nothing shared between groups, beside the reference, igraph and NetworKit."""

import math
from pathlib import Path
from typing import Any

from benchmarks import rivals
from benchmarks.support import fill, ratio, reference_seconds, scratch_catalog, show, wrong_values
from extval_db.graph import Graph
from extval_db.processes.worker import CallFailed, WorkerProcess

GROUPS = [
    "locality", "avg_distance", "clustering", "closure", "weak_closure", "degeneracy", "search", "sweeps", "ifub",
    "dominance", "louvain", "cliques",
]  # fmt: skip
# A rival that takes longer on a graph is stopped and charged the CPU time that it used, so its sum is a lower bound.
RIVAL_SECONDS = 2.0


def _sweep(library: str, group: str, graphs: dict[str, Graph]) -> tuple[float, float, dict[str, dict[str, Any]]]:
    """Return the total CPU seconds, the largest peak memory, and the values of the graphs that finished."""
    seconds, megabytes, values = 0.0, 0.0, {}
    worker = None
    for name, graph in graphs.items():
        if worker is None or not worker.alive:
            worker = WorkerProcess()
            worker.call(rivals.load_library, library, group)
        limit = None if library == "extval" else RIVAL_SECONDS
        try:
            spent, values[name], peak = worker.call(
                rivals.measure, library, group, graph.n, *graph.edges(), timeout=limit
            )
        except CallFailed as failure:
            if failure.status != "timeout":
                raise
            spent, peak = failure.seconds or 0.0, 0.0
        seconds, megabytes = seconds + spent, max(megabytes, peak)
    if worker:
        worker.close()
    return seconds, megabytes, values


def main() -> None:
    with scratch_catalog() as catalog:
        fill(catalog, "networks", "models")
        graphs = {Path(row["source"] or row["name"]).name: catalog.graph(row["name"]) for row in catalog.list()}
    rows = []
    for group in GROUPS:
        seconds, megabytes, ours = _sweep("extval", group, graphs)
        reference = sum(times[group] for times in reference_seconds().values())
        row: dict[str, Any] = {"group": group, "extval": seconds, "peak MB": megabytes, "reference": reference or None}
        row["times faster"] = ratio(reference, seconds)
        for library, offered in (("igraph", rivals.IGRAPH), ("networkit", rivals.NETWORKIT)):
            row[library] = None
            if group in offered:
                spent, _, theirs = _sweep(library, group, graphs)
                stopped = len(graphs) - len(theirs)
                row[library] = f"over {spent:.3g} ({stopped} stopped)" if stopped else f"{spent:.3g}"
                wrong_values.extend(
                    f"{name}: {column} is {ours[name][column]}, and {value} in {library}"
                    for name, found in theirs.items()
                    for column, value in found.items()
                    if not math.isclose(value, ours[name][column], abs_tol=1e-9)
                )
        rows.append(row)
    show(f"CPU seconds per group, summed over {len(graphs)} graphs", rows)

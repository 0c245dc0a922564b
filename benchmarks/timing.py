"""The CPU time and peak memory of real programs, beside GNU time's, and what extval adds to each job."""

import resource
import shutil
import statistics
import subprocess
from pathlib import Path
from typing import Any

from benchmarks.support import scratch_catalog, show, wrong_values
from extval_db.api import Catalog
from extval_db.output.graph_files import write_graph

_GNU_TIME = "/usr/bin/time"
_PROGRAMS = {"cliquer": ("dimacs", "cliquer -q -q {graph}"), "gpmetis": ("metis", "gpmetis {graph} 8")}
_SIZES = {"cliquer": (100, 1000, 8000), "gpmetis": (100, 3000, 50_000)}
_SHORT_JOBS = 400


def main() -> None:
    if missing := [name for name in (_GNU_TIME, *_PROGRAMS) if not shutil.which(name)]:
        print(f"Skipping the timings: {', '.join(missing)} not installed.")
        return
    with scratch_catalog() as catalog:
        rows = [row for name in _PROGRAMS for row in _compared(catalog, name)]
    show("Milliseconds of CPU and megabytes, by extval and by GNU time", rows)
    for row in rows:  # a time also depends on what else the machine does, so only memory can be wrong
        if not _agree(row["MB"], row["GNU MB"]):
            wrong_values.append(f"the peak memory of {row['program']} at n = {row['n']}")
    show("Milliseconds of CPU that extval adds to each further job", [_overhead()])


def _compared(catalog: Catalog, name: str) -> list[dict[str, Any]]:
    graph_format, command = _PROGRAMS[name]
    catalog.add_command(name, command, graph_format=graph_format, timed=True, seeds=3)
    rows = []
    for n in _SIZES[name]:
        [network] = catalog.generate("girg", n=n, beta=3, temperature=0.5).column("name")
        write_graph(catalog.graph(network), file := catalog.path.with_name("graph"), graph_format)
        catalog.run(name, names=network, jobs=1)
        [(seconds, peak)] = catalog.list(names=network, columns=f"{name}_seconds, {name}_memory").tuples
        their_seconds, their_peak = _by_gnu_time(command.format(graph=file).split(), file.parent, seconds)
        row = {"program": name, "n": n, "ms": 1e3 * seconds, "GNU ms": 1e3 * their_seconds}
        row |= {"MB": (peak or 0) / 2**20, "GNU MB": their_peak / 2**20}
        rows.append(row | {"agree": _agree(row["ms"], row["GNU ms"]) and _agree(row["MB"], row["GNU MB"])})
    return rows


def _by_gnu_time(words: list[str], folder: Path, about_seconds: float) -> tuple[float, float]:
    """It prints hundredths of a second, so a short program is timed in a loop of the shell."""

    def used(*command: str) -> tuple[float, int]:
        done = subprocess.run([_GNU_TIME, "-f", "%U %S %M", *command], cwd=folder, capture_output=True, check=True)
        user, system, kilobytes = done.stderr.split()[-3:]
        return float(user) + float(system), 1024 * int(kilobytes)

    repeats = max(round(0.4 / about_seconds), 1)
    loop = ["sh", "-c", f'for i in {"x " * repeats}; do "$@"; done', "sh", *words]
    seconds = statistics.median(used(*loop)[0] for _ in range(3)) / repeats
    return seconds, statistics.median(used(*words)[1] for _ in range(3))


def _agree(ours: float, theirs: float) -> bool:
    return abs(ours - theirs) <= max(0.1 * theirs, 1)


def _overhead() -> dict[str, float]:
    """A run of one job shows the cost of starting, which is taken off."""
    with scratch_catalog() as catalog:
        names = catalog.generate("er", n=200, degree=6, seed=range(_SHORT_JOBS + 2)).column("name")
        row = {}
        for name, timed in (("once", False), ("timed", True)):
            catalog.add_command(name, "wc -l {graph}", timed=timed)
            _, start, whole = (_own_cpu(catalog, name, some) for some in (names[:1], names[1:2], names[2:]))
            row[name] = 1e3 * (whole - start) / (_SHORT_JOBS - 1)
    return row


def _own_cpu(catalog: Catalog, name: str, names: list[str]) -> float:
    """Return the CPU time of a run with its workers, less that of the programs."""

    def so_far() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    before = so_far()
    rows = catalog.run(name, names=names, jobs=1)
    used = so_far() - before
    repeats = dict(catalog.sql("SELECT name, repeats FROM timings WHERE measure = ?", [name]).tuples)
    return used - sum(row["seconds"] * repeats.get(row["name"], 1) for row in rows)

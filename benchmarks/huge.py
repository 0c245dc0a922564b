"""A file of 100 million edges, from `ingest` to its place on the map, beside the release."""

import contextlib
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

import duckdb
import psutil

from benchmarks.graphs import scaled
from benchmarks.release import RELEASE, extval_of
from benchmarks.support import scratch_catalog, show, wrong_values
from extval_db.rows import Row

# Each vertex has ten edges to others on a ring, at distances from a power law. The labels hide the ring.
_EDGES = """
COPY (
    SELECT u * 2654435761 % $n, (u + floor(pow(2 * ($n / 4) ** 0.5, draw * draw) ** 2)::BIGINT + k) * 2654435761 % $n
    FROM (SELECT i // 10 AS u, i % 10 AS k, hash(i) / 2 ** 64 AS draw FROM range(10 * $n) AS edges(i))
) TO '{file}' (HEADER false, DELIMITER ' ')
"""


def _write(file: Path, edges: int) -> Path:
    with duckdb.connect() as connection:
        connection.execute(_EDGES.format(file=str(file).replace("'", "''")).replace("$n", str(edges // 10)))
    return file


@contextlib.contextmanager
def _memory_of_children() -> Iterator[list[int]]:
    """Yield readings of the bytes that all processes below this one hold together. Shared pages count once."""
    readings, done = [0], threading.Event()

    def read() -> None:
        while not done.wait(0.3):
            with contextlib.suppress(psutil.Error):
                used = [child.memory_full_info() for child in psutil.Process().children(recursive=True)]
                readings.append(sum(getattr(one, "pss", one.rss) for one in used))

    reader = threading.Thread(target=read)
    reader.start()
    try:
        yield readings
    finally:
        done.set()
        reader.join()


def _steps(version: str, file: Path) -> list[Row]:
    rows = []
    with scratch_catalog() as catalog:
        for command in (["ingest", file], ["run", "--measure", "heterogeneity,locality"]):
            with _memory_of_children() as readings:
                used = extval_of(version, catalog.path, *command)
            peak = max(max(readings) / 2**30, used.megabytes / 2**10)
            times = {"clock": used.clock, "cpu": used.cpu}
            rows.append({"version": version, "command": command[0], **times, "GB of all processes": peak})
        [place] = catalog.list(columns="heterogeneity, locality")
    if None in place.values():
        wrong_values.append(f"the huge graph has no place on the map in {version}: {place}")
    return rows


def main() -> None:
    for edges in (scaled(2_500_000), scaled(100_000_000)):  # the first fills the kernel cache
        with tempfile.TemporaryDirectory() as folder:
            file = _write(Path(folder, "edges.txt"), edges)
            rows = [row for version in ("release", "this") for row in _steps(version, file)]
    show(f"A file of {edges:,} edges, against {RELEASE}", rows)

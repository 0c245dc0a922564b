"""What the benchmarks share: inputs, reference times, and measuring a command."""

import atexit
import csv
import functools
import logging
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import extval_db
from extval_db import ReadOptions
from extval_db.api import Catalog
from extval_db.output.tables import format_rows
from extval_db.rows import Rows

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("EXTVAL_REFERENCE", ROOT.parent / "shared")).resolve()
wrong_values: list[str] = []


def set_up() -> None:
    """Prepare this process for benchmarks. Importing must not do so, as the tests import them too."""
    logging.getLogger("extval_db").setLevel(logging.ERROR)
    # For the processes that the benchmarks start: they import this package, and every library gets one core.
    os.environ.update(PYTHONPATH=str(ROOT), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


@dataclass(frozen=True)
class Usage:
    clock: float
    cpu: float
    megabytes: float


def usage_of(*arguments: object, status: tuple[int, ...] = (0,), checkout: Path = ROOT) -> Usage:
    """Run Python with these arguments. CPU time includes its workers; memory is that of the largest process."""
    # A child's peak memory starts at its parent's, so a small process in between does the measuring.
    meter = (
        "import os, subprocess, sys; process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "_, code, used = os.wait4(process.pid, 0);"
        "print(os.waitstatus_to_exitcode(code), used.ru_utime + used.ru_stime, used.ru_maxrss, clock() - started)"
    )
    command = [
        sys.executable,
        "-Sc",
        f"from time import monotonic as clock; started = clock(); {meter}",
        sys.executable,
    ]
    place = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": str(checkout)}}
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, check=True, **place)
    code, cpu, peak, clock = map(float, done.stdout.split())
    if code not in status:
        raise RuntimeError(f"{arguments} ended with {code}: {done.stderr}")
    return Usage(clock, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10))


def extval(catalog: Catalog, *arguments: object, status: tuple[int, ...] = (0,)) -> Usage:
    return usage_of("-m", "extval_db", "--db", catalog.path, *arguments, status=status)


@contextmanager
def scratch_catalog() -> Iterator[Catalog]:
    with tempfile.TemporaryDirectory() as folder:
        yield extval_db.open(Path(folder) / "bench.duckdb")


def lasting_folder() -> Path:
    """Return a new folder, which is removed when the benchmarks end."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    return folder


def fill(catalog: Catalog, *collections: str) -> None:
    """Ingest `networks` or `models` of the reference data. Without that data, generated graphs stand in."""
    for collection in collections:
        if SHARED.is_dir():
            catalog.ingest(SHARED / collection / "files", collection=collection, options=ReadOptions(one_mode=True))
        elif collection == "models":
            catalog.generate("girg", beta=[2.1, 3, 25], temperature=[0, 0.7], collection=collection)
        else:
            catalog.generate_preset("demo", n=5000, collection=collection)


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@functools.cache
def reference_seconds() -> dict[str, dict[str, float]]:
    """The CPU seconds of the authors' programs on this machine, by file and group."""
    if not SHARED.is_dir():
        return {}
    units = [float(subprocess.check_output([sys.executable, SHARED / "yardstick.py"])) for _ in range(5)]
    unit = min(units)  # the least favourable to extval
    print(f"One yardstick is {unit:.2f} s here; five tries gave up to {max(units):.2f} s.")
    return {
        row["file"]: {group: unit * float(row[group] or 0) for group in list(row)[2:]}
        for row in read_csv(SHARED / "reference_seconds.csv")
    }


def check_values(catalog: Catalog, expected: str) -> None:
    if SHARED.is_dir():
        found = list(csv.DictReader(format_rows(catalog.list(), "csv").splitlines()))
        wrong, checked = runpy.run_path(str(SHARED / "compare.py"))["differences"](found, read_csv(SHARED / expected))
        print(f"{expected}: {checked - len(wrong)} of {checked} values agree")
        wrong_values.extend(wrong)


def cpu_seconds(function: Any, *arguments: Any) -> tuple[float, Any]:
    started = time.process_time()
    result = function(*arguments)
    return time.process_time() - started, result


def ratio(theirs: float | None, ours: float) -> float | None:
    return theirs / ours if theirs else None


def show(title: str, rows: Iterable[dict[str, Any]]) -> None:
    rounded = [{key: float(f"{x:.3g}") if isinstance(x, float) else x for key, x in row.items()} for row in rows]
    print(f"\n{title}\n\n{format_rows(Rows.from_dicts(rounded[0], rounded), 'markdown')}", flush=True)

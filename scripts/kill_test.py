"""Kill `ingest` and `run` at random moments: python -m scripts.kill_test [--rounds 100] [--seed 0]

After each kill the catalog must open, no worker may live on, and finishing the work must give the catalog of an
unbroken run. A round whose command ended before its moment came is repeated, so every round is a real kill.
"""

import argparse
import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import psutil

import extval_db

_GRAPHS = 12
_MEASURES = ["locality", "search", "leaves"]
_SIGNALS = [signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT]
_PAUSE = "KILL_TEST_PAUSE"
# The pause makes a run long enough to save several times, without using the processor.
_SCRIPT = f"""
import os, time
import extval_db

@extval_db.measure
def leaves(indptr, indices):
    time.sleep(float(os.environ.get("{_PAUSE}", 0)))
    return int((indptr[1:] - indptr[:-1] == 1).sum())
"""
# `extval`, but with batches so small that `ingest` writes these few graphs in several steps.
_EXTVAL = """
from unittest import mock
from extval_db.cli import main

with mock.patch("extval_db.intake.admit._BATCH_EDGES", 500):
    main()
"""
_CONTENTS = [
    "SELECT * EXCLUDE (graph_id) FROM networks ORDER BY name",
    "SELECT hash, source, target FROM edges JOIN graphs ON id = graph_id ORDER BY ALL",
    "SELECT name, vertex, number, text FROM labels JOIN names ON id = name_id ORDER BY ALL",
    "SELECT hash, measure, signature, status, counts, reals FROM jobs LEFT JOIN graphs ON id = graph_id ORDER BY 1, 2",
    "SELECT (SELECT count(*) FROM edges), (SELECT count(*) FROM labels)",
]


class Broken(Exception):
    """A promise was not kept."""


@dataclass(frozen=True)
class Kill:
    command: str
    signal: str
    seconds: float
    found: str  # how far the work had come


class Study:
    """Small graph files, and what an unbroken `ingest` and `run` make of them."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._work = folder, folder / "work"
        self._catalog = self._work / "extval.duckdb"
        self._arguments = {"ingest": [str(folder / "graphs")], "run": ["--measure", ",".join(_MEASURES), "--jobs", "1"]}
        _write_graphs(folder / "graphs")
        (folder / "leaves.py").write_text(_SCRIPT)
        self._clear()
        self._finish()
        self._unbroken, self._totals = self._contents(), self._counts()
        self._clear()
        self._seconds = {"ingest": self._time("ingest")}
        extval_db.open(self._catalog).add_measure(folder / "leaves.py")
        shutil.copy(self._catalog, folder / "ingested.duckdb")
        self._seconds["run"] = self._time("run")

    def kill_and_finish(self, command: str, chance: random.Random) -> Kill:
        number = chance.choice(_SIGNALS)
        while (seconds := self._kill(command, number, chance)) is None:
            pass
        self._require_no_orphans()
        found = self._progress(command)
        self._finish()
        for query, now, unbroken in zip(_CONTENTS, self._contents(), self._unbroken, strict=True):
            if now != unbroken:
                raise Broken(f"this differs from an unbroken run: {query}")
        if litter := [path.name for path in self._work.iterdir() if path != self._catalog]:
            raise Broken(f"files were left beside the catalog: {litter}")
        return Kill(command, number.name, seconds, found)

    def _kill(self, command: str, number: int, chance: random.Random) -> float | None:
        """Return when the signal came, or None if the command had ended."""
        self._clear()
        if command == "run":
            shutil.copy(self._folder / "ingested.duckdb", self._catalog)
        # Writing takes a small share of the time but holds most of the risk, so half of the kills wait for it.
        aimed = chance.random() < 0.5
        started = time.monotonic()
        with self._started(command) as process:
            time.sleep(chance.uniform(0, self._seconds[command]))
            while aimed and process.poll() is None and not self._is_logging():
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 0.02))
            seconds = time.monotonic() - started
            if process.poll() is None:
                os.killpg(process.pid, number)  # as a terminal does
            try:
                return seconds if process.wait(60) else None
            except subprocess.TimeoutExpired:
                raise Broken(f"{command} did not stop at the signal {number}") from None

    @contextlib.contextmanager
    def _started(self, command: str) -> Iterator[subprocess.Popen[bytes]]:
        process = subprocess.Popen(
            [sys.executable, "-c", _EXTVAL, command, *self._arguments[command], "--db", str(self._catalog)],
            env=os.environ | {_PAUSE: "0.15", "TMPDIR": str(self._folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def _time(self, command: str) -> float:
        started = time.monotonic()
        with self._started(command) as process:
            if process.wait():
                raise Broken(f"an unbroken {command} failed")
        return time.monotonic() - started

    def _require_no_orphans(self) -> None:
        """A worker's command line names its scratch folder, which lies in ours."""
        mark, deadline = str(self._folder / "extval-worker-"), time.monotonic() + 30
        while left := [one for one in psutil.process_iter(["cmdline"]) if mark in " ".join(one.info["cmdline"] or ())]:
            if time.monotonic() > deadline:
                raise Broken(f"processes outlived the run: {left}")
            time.sleep(0.05)

    def _is_logging(self) -> bool:
        """DuckDB has a write-ahead log from a commit until the file is closed."""
        return Path(f"{self._catalog}.wal").exists()

    def _progress(self, command: str) -> str:
        if not self._catalog.exists():
            return "no catalog"
        logged = ", log open" if self._is_logging() else ""
        extval_db.open(self._catalog).status()
        count, total = self._counts()[command], self._totals[command]
        return ("nothing saved" if count == 0 else "all saved" if count == total else "part saved") + logged

    def _finish(self) -> None:
        catalog = extval_db.open(self._catalog, wait=30)
        catalog.ingest(self._folder / "graphs")
        if "leaves" not in catalog.list_measures().column("name"):
            catalog.add_measure(self._folder / "leaves.py")
        catalog.run(_MEASURES, jobs=1)

    def _clear(self) -> None:
        shutil.rmtree(self._work, ignore_errors=True)
        self._work.mkdir()

    def _counts(self) -> dict[str, int]:
        [[(names, jobs)]] = self._read(["SELECT (SELECT count(*) FROM names), (SELECT count(*) FROM jobs)"])
        return {"ingest": names, "run": jobs}

    def _contents(self) -> list[list[Any]]:
        return self._read(_CONTENTS)

    def _read(self, queries: list[str]) -> list[list[Any]]:
        """Read with plain DuckDB, as a notebook would."""
        with duckdb.connect(self._catalog, read_only=True) as connection:
            return [connection.execute(query).fetchall() for query in queries]


def _write_graphs(folder: Path) -> None:
    folder.mkdir()
    chance = random.Random(0)
    for number in range(_GRAPHS):
        n = 40 + 10 * number
        edges = [(v, chance.randrange(v)) for v in range(1, n) for _ in range(chance.randint(1, 3))]
        (folder / f"g{number}.txt").write_text("".join(f"v{u} v{v}\n" for u, v in edges))


def kills(folder: Path, rounds: int, seed: int) -> Iterator[Kill]:
    """Yield each round that ended well, and raise at the first that did not."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job would pass on ignoring it
    study = Study(folder)
    for number in range(rounds):
        yield study.kill_and_finish("ingest" if number % 3 == 0 else "run", random.Random(f"{seed}-{number}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="extval-kill-test-"))
    os.environ["EXTVAL_CONFIG"] = str(folder / "config")
    tally: Counter[tuple[str, str]] = Counter()
    try:
        for kill in kills(folder, options.rounds, options.seed):
            tally[kill.command, kill.found] += 1
            print(f"{tally.total():3} {kill.command:6} {kill.signal:7} {kill.seconds:5.2f} s  {kill.found}", flush=True)
    except (Broken, extval_db.ExtvalError, duckdb.Error) as error:
        sys.exit(f"Round {tally.total() + 1} failed: {error}\nIts files are in {folder}.")
    shutil.rmtree(folder)
    print(f"\nAfter each of {tally.total()} kills, the catalog opened and the finished run equalled an unbroken one.")
    for (command, found), count in sorted(tally.items()):
        print(f"{count:3} {command:6} {found}")


if __name__ == "__main__":
    main()

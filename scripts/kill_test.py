"""Kill commands at random moments: python -m scripts.kill_test [--rounds 300] [--seed 0] [--command NAME]...

After each kill the catalog must pass `check`, no worker may live on, and finishing the work must give the catalog of an
unbroken run. A round whose command ended before its moment came is repeated, so every round is a real kill.
"""

import argparse
import contextlib
import functools
import gzip
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import psutil

import extval_db
from extval_db import Catalog
from extval_db.catalog.examining import examine
from extval_db.catalog.storage.connecting import log_of
from extval_db.support.progress import silent

COMMANDS = ("ingest", "run", "twin", "merge", "remove", "migration", "update")
_FORMAT_1 = Path(__file__).parents[1] / "tests" / "released" / "format-1.duckdb.gz"
_GRAPHS = 12
_MEASURES = ["locality", "search", "leaves"]
_TWINNED = ["g3", "g4", "g5", "g6"]
_REMOVED = "n % 20 = 0"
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
# `extval`, but with batches so small that `ingest` and `merge` write these few graphs in several steps.
_EXTVAL = """
import sys
from unittest import mock
from extval_db.cli import main

batches = {"ingest": "extval_db.intake.admit._BATCH_EDGES", "merge": "extval_db.catalog.graphs.edges._EDGES_PER_STEP"}
if sys.argv[1] in batches:
    mock.patch(batches[sys.argv[1]], 500).start()
main()
"""
_STUDY = """
[[ingest]]
paths = ["graphs"]
metadata = "origins.csv"

[measures.lines]
command = "sh lines.sh {graph}"

[twin]
variant = "rewired"

[run]
measure = ["lines"]
jobs = 1
"""
_CONTENTS = [
    "SELECT * EXCLUDE (graph_id, network_id) FROM networks ORDER BY name",
    "SELECT hash, source, target FROM edges JOIN graphs ON id = graph_id ORDER BY ALL",
    "SELECT name, vertex, number, text FROM labels JOIN names ON id = name_id ORDER BY ALL",
    "SELECT hash, measure, signature, handover, machine, threads, status, counts, reals "
    "FROM jobs LEFT JOIN graphs ON id = graph_id ORDER BY ALL",
    "SELECT network_hash, source, target, weight FROM arcs LEFT JOIN stored_networks USING (network_id) ORDER BY ALL",
    "SELECT network_hash, vertex, side FROM sides LEFT JOIN stored_networks USING (network_id) ORDER BY ALL",
    "SELECT name, version_of, own_tags, metadata, reading_notes FROM names ORDER BY name",
    "SELECT measure, number, signature, fingerprint, parts FROM measure_versions ORDER BY ALL",
    "FROM followed_code ORDER BY ALL",
    "FROM settings WHERE key LIKE 'study:%'",
    "SELECT * EXCLUDE (seconds, graph_id, real_graph_id, network_id, real_network_id) FROM twins ORDER BY ALL",
    "SELECT network_hash, name FROM stored_networks FULL JOIN names USING (network_id, graph_id) ORDER BY ALL",
    "SELECT version FROM format ORDER BY ALL",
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


@dataclass(frozen=True)
class Scenario:
    start: Path | None  # the catalog before the command
    arguments: list[str]
    finish: Callable[[Catalog], object]
    is_one_transaction: bool = False


class Study:
    """Small graph files, and the catalogs that the commands start from."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._graphs = folder, folder / "graphs"
        _write_graphs(self._graphs)
        (folder / "leaves.py").write_text(_SCRIPT)

    def scenario(self, command: str) -> Scenario:
        match command:
            case "ingest":
                return Scenario(None, ["ingest", str(self._graphs)], lambda catalog: catalog.ingest(self._graphs))
            case "run":
                arguments = ["run", "--measure", ",".join(_MEASURES), "--jobs", "1"]
                return Scenario(self._ingested, arguments, lambda catalog: catalog.run(_MEASURES, jobs=1))
            case "twin":
                arguments = ["twin", *_TWINNED, "--jobs", "1"]
                return Scenario(self._measured, arguments, lambda catalog: catalog.twin(_TWINNED, jobs=1))
            case "merge":
                return Scenario(None, ["merge", str(self._measured)], lambda catalog: catalog.merge(self._measured))
            case "remove":
                arguments = ["remove", "--where", _REMOVED]
                return Scenario(self._measured, arguments, lambda catalog: catalog.remove(where=_REMOVED), True)
            case "update":
                file = self.folder / "study" / "extval.toml"
                return Scenario(self._outdated(file), ["update", str(file)], lambda catalog: catalog.update(file))
            case _:
                old = self.folder / "format-1.duckdb"
                old.write_bytes(gzip.decompress(_FORMAT_1.read_bytes()))
                return Scenario(old, ["list"], lambda catalog: catalog.tag("x", where="false"), True)

    def _outdated(self, file: Path) -> Path:
        """Return the catalog of a study whose files, metadata and solver have changed since."""
        graphs = shutil.copytree(self._graphs, file.with_name("graphs"))
        file.write_text(_STUDY)
        file.with_name("origins.csv").write_text("name,licence\ng1,CC0\n")
        file.with_name("lines.sh").write_text(
            f'. ./more.sh; sleep "${{{_PAUSE}:-0}}"; echo $(($(wc -l < "$1") + MORE))'
        )
        file.with_name("more.sh").write_text("MORE=0")
        catalog = extval_db.open(self.folder / "before" / "extval.duckdb")  # as far from the file as the killed one
        catalog.update(file, yes=True)
        (graphs / "g0.txt").unlink()
        (graphs / "g1.txt").write_text((graphs / "g1.txt").read_text() + "v1 new\n")
        (graphs / "new.txt").write_text((graphs / "g9.txt").read_text() + "v2 new\n")
        file.with_name("origins.csv").write_text("name,licence\ng1,MIT\nnew,CC0\n")
        file.with_name("more.sh").write_text("MORE=1")
        return catalog.path

    @functools.cached_property
    def _ingested(self) -> Path:
        catalog = extval_db.open(self.folder / "ingested.duckdb")
        catalog.ingest(self._graphs)
        catalog.add_measure(self.folder / "leaves.py")
        return catalog.path

    @functools.cached_property
    def _measured(self) -> Path:
        catalog = extval_db.open(shutil.copy(self._ingested, self.folder / "measured.duckdb"))
        catalog.run(_MEASURES, jobs=1)
        return catalog.path


class Trial:
    """One command, and what an unbroken run of it makes."""

    def __init__(self, study: Study, command: str) -> None:
        self._command, self._scenario, self._folder = command, study.scenario(command), study.folder
        self._work = study.folder / "work"
        self._catalog = self._work / "extval.duckdb"
        self._reset()
        self._before = self._checked_state()
        started = time.monotonic()
        with self._started() as process:
            if process.wait():
                raise Broken(f"an unbroken {command} failed")
        self._seconds = time.monotonic() - started
        self._after, self._unbroken = self._checked_state(), self._contents()
        if self._after == self._before:
            raise Broken(f"an unbroken {command} changed nothing")

    def kill_and_finish(self, chance: random.Random) -> Kill:
        number = chance.choice(_SIGNALS)
        # Writing takes a small share of the time but holds most of the risk, so half of the kills wait for it.
        aimed = chance.random() < 0.5
        while (seconds := self._kill(number, aimed, chance)) is None:
            pass
        self._require_no_orphans()
        found = self._progress()
        self._scenario.finish(extval_db.open(self._catalog, wait=30))
        self._checked_state()
        for query, now, unbroken in zip(_CONTENTS, self._contents(), self._unbroken, strict=True):
            if now != unbroken:
                raise Broken(f"this differs from an unbroken {self._command}: {query}")
        beside = [path.name for path in self._work.iterdir() if path != self._catalog]
        if litter := [name for name in beside if ".torn-" not in name]:
            raise Broken(f"files were left beside the catalog: {litter}")
        return Kill(self._command, number.name, seconds, found + (", torn write mended" if beside else ""))

    def _kill(self, number: int, aimed: bool, chance: random.Random) -> float | None:
        """Return when the signal came, or None if the command had ended."""
        self._reset()
        started = time.monotonic()
        with self._started() as process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(chance.uniform(0, self._seconds))
            while aimed and process.poll() is None and not log_of(self._catalog).exists():
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 0.02))
            seconds = time.monotonic() - started
            if process.poll() is None:
                os.killpg(process.pid, number)  # as a terminal does
            try:
                if process.wait(60):
                    return seconds
            except subprocess.TimeoutExpired:
                raise Broken(f"{self._command} did not stop at the signal {number}") from None
        self._seconds = seconds  # the machine's load may have changed
        return None

    @contextlib.contextmanager
    def _started(self) -> Iterator[subprocess.Popen[bytes]]:
        process = subprocess.Popen(
            [sys.executable, "-c", _EXTVAL, *self._scenario.arguments, "--db", str(self._catalog)],
            env=os.environ | {_PAUSE: "0.15", "TMPDIR": str(self._folder)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def _require_no_orphans(self) -> None:
        """A worker's command line names its scratch folder, which lies in ours."""
        mark, deadline = str(self._folder / "extval-worker-"), time.monotonic() + 30
        while left := [one for one in psutil.process_iter(["cmdline"]) if mark in " ".join(one.info["cmdline"] or ())]:
            if time.monotonic() > deadline:
                raise Broken(f"processes outlived the run: {left}")
            time.sleep(0.05)

    def _progress(self) -> str:
        if not self._catalog.exists():
            return "no catalog"
        logged = ", log open" if log_of(self._catalog).exists() else ""
        state = self._checked_state()
        saved = {self._after: "all saved", self._before: "nothing saved"}.get(state, "part saved")
        if saved == "part saved" and self._scenario.is_one_transaction:
            raise Broken(f"{self._command} was left half done")
        return saved + logged

    def _checked_state(self) -> tuple[int, int, int] | None:
        """Return the format, and the numbers of graphs and results."""
        if not self._catalog.exists():
            return None
        report = examine(extval_db.open(self._catalog, wait=30), silent)
        if report.findings:
            raise Broken(f"`check` found: {report.findings}")
        return report.version, report.graphs, report.results

    def _reset(self) -> None:
        shutil.rmtree(self._work, ignore_errors=True)
        self._work.mkdir()
        if self._scenario.start:
            shutil.copy(self._scenario.start, self._catalog)

    def _contents(self) -> list[list[Any]]:
        """Read with plain DuckDB, as a notebook would."""
        with duckdb.connect(self._catalog, read_only=True) as connection:
            return [connection.execute(query).fetchall() for query in _CONTENTS]


def _write_graphs(folder: Path) -> None:
    folder.mkdir()
    chance = random.Random(0)
    for number in range(_GRAPHS):
        n = 40 + 10 * number
        edges = [(v, chance.randrange(v)) for v in range(1, n) for _ in range(chance.randint(1, 3))]
        (folder / f"g{number}.txt").write_text("".join(f"v{u} v{v}\n" for u, v in edges))
    arcs = "".join(f"a {v + 1} {v // 2 + 1} {v}\n" for v in range(1, 30))
    (folder / "arcs.gr").write_text(f"p sp 30 29\n{arcs}")
    cells = "".join(f"{row} {row % 5 + 1}\n{row} 6\n" for row in range(1, 13))
    (folder / "sides.mtx").write_text(f"%%MatrixMarket matrix coordinate pattern general\n12 6 24\n{cells}")


def kills(folder: Path, rounds: int, seed: int, commands: Sequence[str] = COMMANDS) -> Iterator[Kill]:
    """Yield each round that ended well, and raise at the first that did not."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job would pass on ignoring it
    trial = functools.cache(functools.partial(Trial, Study(folder)))
    for number in range(rounds):
        yield trial(commands[number % len(commands)]).kill_and_finish(random.Random(f"{seed}-{number}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--command", action="append", choices=COMMANDS, help="by default, all in turn")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="extval-kill-test-"))
    os.environ["EXTVAL_CONFIG"] = str(folder / "config")
    os.environ["EXTVAL_CACHE"] = str(folder / "cache")
    tally: Counter[tuple[str, str]] = Counter()
    try:
        for kill in kills(folder, options.rounds, options.seed, options.command or COMMANDS):
            tally[kill.command, kill.found] += 1
            print(f"{tally.total():3} {kill.command:9} {kill.signal:7} {kill.seconds:5.2f} s  {kill.found}", flush=True)
    except (Broken, extval_db.ExtvalError, duckdb.Error) as error:
        sys.exit(f"Round {tally.total() + 1} failed: {error}\nIts files are in {folder}.")
    shutil.rmtree(folder)
    print(f"\nAfter each of {tally.total()} kills, the catalog passed `check` and ended as after an unbroken run.")
    for (command, found), count in sorted(tally.items()):
        print(f"{count:3} {command:9} {found}")


if __name__ == "__main__":
    main()

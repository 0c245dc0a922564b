"""Time `extval browse` with 10,000 networks: from the command, or a key, until the terminal has the answer.

The program runs in a pseudo-terminal of 200×50, so this needs Linux or macOS. Every network has a made-up result for
every measure. The times are by the clock: use an idle machine.
"""

import os
import pty
import select
import statistics
import subprocess
import sys
import termios
import time
from pathlib import Path

import psutil

from benchmarks.support import scratch_catalog, show
from extval_db import Catalog

NETWORKS, REPEATS = 10_000, 5
FIRST_SCREEN_MS, ANSWER_MS = 1500, 150
PATIENCE_SECONDS = 60
ESCAPE, ENTER = "\x1b[27u", "\r"  # spelt out, since a bare escape byte makes any terminal program wait for more
Times = tuple[float, float]  # milliseconds by the clock, and of CPU in all threads


def build(catalog: Catalog) -> None:
    catalog.add([(0, 1), (1, 2), (0, 2)], "triangle")
    statements = [
        "DELETE FROM graphs; DELETE FROM stored_networks; DELETE FROM names; DELETE FROM edges",
        f"""INSERT INTO graphs (id, hash, n, m, max_degree, degree_digest, compared)
            SELECT i, md5(i::VARCHAR), 1000 + i, 5000 + hash(i) % 20000, 50, '', true
            FROM range(1, {NETWORKS + 1}) AS numbers(i)""",
        "INSERT INTO stored_networks (network_id, graph_id, network_hash) SELECT id, id, hash FROM graphs",
        """INSERT INTO names BY NAME
           SELECT id, id AS graph_id, id AS network_id, now() AS added_at, printf('network-%06d', id) AS name,
               if(id % 5 = 0, 'model', 'real') AS kind, 'collection-' || id % 7 AS collection,
               if(kind = 'model', 'girg', NULL) AS model FROM graphs""",
    ]
    for measure in catalog.measures().values():
        values: dict[str, list[str]] = {"BIGINT": [], "DOUBLE": []}
        for column in measure.columns:
            share = f"(hash(id || '{column.name}') % 100000 / 100000)"
            value = {"heterogeneity": f"2.5 * {share} - 1", "locality": share}.get(column.name, f"1 + 900 * {share}")
            values[column.type].append(f"'{column.name}': {value}")
        statements.append(f"""
            INSERT INTO jobs BY NAME
            SELECT id AS graph_id, name AS measure, signature, 1 AS version, '{{}}' AS parameters, 'ok' AS status,
                MAP {{{", ".join(values["BIGINT"])}}} AS counts, MAP {{{", ".join(values["DOUBLE"])}}} AS reals,
                '' AS host, '' AS release, now() AS finished_at
            FROM graphs, measures WHERE name = '{measure.name}'
        """)
    catalog.sql(";".join(statements), write=True)


class Terminal:
    def __init__(self, catalog: Path) -> None:
        self._ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (50, 200))
        settings = {"TERM": "xterm-256color", "COLUMNS": "200", "LINES": "50", "EXTVAL_CONFIG": str(catalog.parent)}
        settings |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(catalog.parent / "bytecode")}
        command = [sys.executable, "-m", "extval_db", "browse", "--db", str(catalog)]
        self._process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | settings)
        os.close(theirs)

    def _cpu_seconds(self) -> float:
        return sum(psutil.Process(self._process.pid).cpu_times()[:2])

    def time(self, keys: str, *expected: str) -> Times:
        """Time the span from sending the keys until all expected texts were drawn."""
        started, used, output = time.perf_counter(), self._cpu_seconds(), b""
        os.write(self._ours, keys.encode())
        while not all(text.encode() in output for text in expected):
            if time.perf_counter() - started > PATIENCE_SECONDS:
                raise TimeoutError(f"{expected} did not appear after {keys!r}")
            if select.select([self._ours], [], [], 1)[0]:
                output += os.read(self._ours, 1 << 16)
        times = 1000 * (time.perf_counter() - started), 1000 * (self._cpu_seconds() - used)
        while select.select([self._ours], [], [], 0.3)[0]:
            os.read(self._ours, 1 << 16)
        return times

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._ours)


def measure_once(catalog: Catalog) -> dict[str, Times]:
    def filtered(where: str) -> tuple[str, str]:
        names = catalog.list(where, columns="name").column("name")
        return f"{len(names):,} of ", names[0]

    def first_by(order: str) -> str:
        return catalog.list(columns="name", order_by=f"{order}, graph_id", limit=1)[0]["name"]

    condition = "locality > 0.3 AND bibfs_exponent < 0.7"
    corner, search = filtered("locality >= 0.5 AND heterogeneity < 0"), filtered("contains(name, '7')")
    count, last, costliest = filtered(condition)[0], first_by("name DESC"), first_by("bibfs_exponent DESC")
    second = catalog.list(columns="name", order_by="bibfs_exponent DESC, graph_id", limit=2)[1]["name"]
    terminal, times = Terminal(catalog.path), {}
    try:
        times["first screen"] = terminal.time("", "network-000001", "Real")
        times["filter: corner"] = terminal.time("1", *corner)
        times["filter: clear"] = terminal.time(ESCAPE, "drag on the map")
        terminal.time("/", "Name contains")
        times["filter: name"] = terminal.time("7", *search)
        terminal.time(ESCAPE, "drag on the map")
        terminal.time("w", "SQL condition")
        terminal.time(condition, "< 0.7")
        times["filter: SQL"] = terminal.time(ENTER, count)
        terminal.time(ESCAPE, "drag on the map")
        times["sort: text"] = terminal.time("]", last, "▼")
        terminal.time("l", "name")
        times["sort: number"] = terminal.time("]", costliest, "▼")
        times["next row"] = terminal.time("j", f"› {second}")
        terminal.time("s", "columns of networks")
        terminal.time("SELECT sum(hash(range)) FROM range(1000000000000)" + ENTER, "Running")
        times["key during a query"] = terminal.time("§", "§")
        terminal.time(ESCAPE, "Stopped")
        terminal.time(ESCAPE, "drag on the map")
        terminal.time("o", "Scoring")
        times["key while scoring"] = terminal.time(ESCAPE, "drag on the map")
    finally:
        terminal.close()
    return times


def main() -> None:
    with scratch_catalog() as catalog:
        build(catalog)
        measure_once(catalog)  # compiles the bytecode, as pip does when it installs
        runs = [measure_once(catalog) for _ in range(REPEATS)]
    rows = []
    for step in runs[0]:
        clock, cpu = zip(*(run[step] for run in runs), strict=True)
        median, target = statistics.median(clock), FIRST_SCREEN_MS if step == "first screen" else ANSWER_MS
        times = {"median": median, "worst": max(clock), "cpu": statistics.median(cpu), "target": target}
        rows.append({"step": step} | {name: round(ms) for name, ms in times.items()} | {"met": median <= target})
    show(f"Browsing {NETWORKS:,} networks: milliseconds over {REPEATS} runs", rows)

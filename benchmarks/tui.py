"""Time `extval browse` with 10,000 networks: from the command, or a key, until the terminal has the answer.

    python benchmarks/tui.py [--networks N] [--repeats N]

The program runs in a pseudo-terminal of 200×50, so this needs Linux or macOS. Every network has a made-up result for
every measure. The times are by the clock: use an idle machine.
"""

import argparse
import os
import pty
import select
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from collections import defaultdict
from pathlib import Path

import extval_db

FIRST_SCREEN_MS, ANSWER_MS = 1500, 150
PATIENCE_SECONDS = 60
ESCAPE, ENTER = "\x1b[27u", "\r"  # spelt out, since a bare escape byte makes any terminal program wait for more


def build(path: Path, networks: int) -> None:
    catalog = extval_db.open(path)
    catalog.add([(0, 1), (1, 2), (0, 2)], "triangle")
    statements = [
        "DELETE FROM graphs; DELETE FROM names; DELETE FROM edges",
        f"""INSERT INTO graphs SELECT i, md5(i::VARCHAR), 1000 + i, 5000 + hash(i) % 20000, 50, '', NULL, true
            FROM range(1, {networks + 1}) AS numbers(i)""",
        """INSERT INTO names BY NAME
           SELECT id, id AS graph_id, now() AS added_at, printf('network-%06d', id) AS name,
               if(id % 5 = 0, 'model', 'real') AS kind, 'collection-' || id % 7 AS collection FROM graphs""",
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
        command = [sys.executable, "-m", "extval_db", "browse", "--db", str(catalog)]
        self._process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | settings)
        os.close(theirs)

    def time(self, keys: str, *expected: str) -> float:
        """Return the milliseconds from sending the keys until all expected texts were drawn."""
        started, output = time.perf_counter(), b""
        os.write(self._ours, keys.encode())
        while not all(text.encode() in output for text in expected):
            if time.perf_counter() - started > PATIENCE_SECONDS:
                raise TimeoutError(f"{expected} did not appear after {keys!r}")
            if select.select([self._ours], [], [], 1)[0]:
                output += os.read(self._ours, 1 << 16)
        elapsed = time.perf_counter() - started
        while select.select([self._ours], [], [], 0.3)[0]:
            os.read(self._ours, 1 << 16)
        return 1000 * elapsed

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._ours)


def measure_once(catalog: extval_db.Catalog) -> dict[str, float]:
    def filtered(where: str) -> tuple[str, str]:
        names = catalog.list(where, columns="name").column("name")
        return f"{len(names):,} of ", names[0]

    def first_by(order: str) -> str:
        return catalog.list(columns="name", order_by=f"{order}, graph_id", limit=1)[0]["name"]

    condition = "locality > 0.3 AND bibfs_exponent < 0.7"
    corner, search = filtered("locality >= 0.5 AND heterogeneity < 0"), filtered("contains(name, '7')")
    count, last, costliest = filtered(condition)[0], first_by("name DESC"), first_by("bibfs_exponent DESC")
    terminal, times = Terminal(catalog.path), {}
    try:
        times["first screen"] = terminal.time("", "network-000001", "Generated")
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
        terminal.time("s", "Named queries")
        terminal.time("SELECT sum(hash(range)) FROM range(1000000000000)" + ENTER, "Running")
        times["key during a query"] = terminal.time("Z", ")Z")
    finally:
        terminal.close()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--networks", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "extval.duckdb"
        build(path, arguments.networks)
        for _ in range(arguments.repeats):
            for step, milliseconds in measure_once(extval_db.open(path)).items():
                times[step].append(milliseconds)
    rows = [
        (step, round(statistics.median(runs)), round(max(runs)), FIRST_SCREEN_MS if "screen" in step else ANSWER_MS)
        for step, runs in times.items()
    ]
    print(f"{arguments.networks:,} networks, {arguments.repeats} runs")
    print(extval_db.format_rows(extval_db.Rows(("step", "median_ms", "worst_ms", "target_ms"), rows)), end="")


if __name__ == "__main__":
    main()

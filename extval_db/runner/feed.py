"""Load graphs for the slots a few at a time, so that memory stays flat however many there are."""

import contextlib
import threading
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from extval_db.catalog.definitions import signatures
from extval_db.catalog.graphs import load_many
from extval_db.catalog.results import SETTLED
from extval_db.catalog.sqltext import Connection, fetch, literal
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.own.code import Code
from extval_db.runner.plan import Task
from extval_db.runner.slot import Batch, Result

# Opening the catalog costs as much as several small jobs, so one connection loads this much.
_EDGES_PER_LOAD = 4_000_000
_GRAPHS_PER_LOAD = 200


def loads(
    store: Store,
    tasks: list[Task],
    measures: dict[str, Measure],
    code: Mapping[str, Code],
    timeout: float | None,
    memory: int | None,
) -> Iterator[list[Batch]]:
    """Yield a few batches at a time, one per task, less the jobs that another run has finished and removed graphs."""
    definitions = {name: measure.definition() for name, measure in measures.items()}
    signature = signatures(measures)
    waiting = deque(tasks)
    while waiting:
        chunk = [waiting.popleft()]
        while waiting and len(chunk) < _GRAPHS_PER_LOAD and sum(task.m for task in chunk) < _EDGES_PER_LOAD:
            chunk.append(waiting.popleft())
        with store.reading() as connection:
            among = f"hash IN ({', '.join(literal(task.hash) for task in chunk)})"
            stored = connection.execute(f"SELECT hash, id, n, m FROM graphs WHERE {among}").fetchall()
            graphs = {row[0]: row[1:] for row in stored}
            results = _current_results(connection, among, signature)
            due = {}
            for task in chunk:
                earlier = results[task.hash]
                todo = tuple(name for name in task.measures if earlier.get(name, {}).get("status") not in SETTLED)
                if todo and task.hash in graphs:
                    due[task.hash] = todo
            edges = load_many(connection, [graphs[key] for key in due])
        yield [
            Batch(key, edges.pop(graphs[key][0]), todo, definitions, signature, results[key], timeout, memory, code)
            for key, todo in due.items()
        ]


class Feed:
    """Hands batches to the slots' threads. One of them loads the next ones while the others still have work."""

    def __init__(self, loads: Iterator[list[Batch]]) -> None:
        self.loading = threading.Lock()
        self._loads = loads
        self._ready: deque[Batch] = deque()
        self._low = 0

    def take(self, ahead: bool) -> Batch | None:
        """Return the next batch, or None at the end."""
        if ahead and len(self._ready) <= self._low and self.loading.acquire(blocking=False):
            try:
                self._load()
            finally:
                self.loading.release()
        while True:
            with contextlib.suppress(IndexError):
                return self._ready.popleft()
            with self.loading:
                if not self._ready and not self._load():
                    return None

    def _load(self) -> bool:
        more = next(self._loads, None)
        self._ready.extend(more or ())
        self._low = len(more or ()) // 2
        return more is not None


def _current_results(connection: Connection, among: str, signature: dict[str, str]) -> dict[str, dict[str, Result]]:
    found: dict[str, dict[str, Result]] = defaultdict(dict)
    columns = "hash, measure, signature, status, counts, reals, message"
    for row in fetch(connection, f"SELECT {columns} FROM jobs JOIN graphs ON id = graph_id WHERE {among}"):
        if signature.get(row["measure"]) == row["signature"]:
            found[row["hash"]][row["measure"]] = row
    return found

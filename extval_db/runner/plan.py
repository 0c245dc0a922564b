"""Work out which jobs are missing, and in which order to run them."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from extval_db.catalog.definitions import signatures
from extval_db.catalog.results import SETTLED
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection, stage
from extval_db.measures.spec import Measure
from extval_db.rows import Row

_NEVER_RAN: Row = dict.fromkeys(["status", "blocked_by", "time_limit", "memory_limit"])


@dataclass(frozen=True)
class Task:
    """The missing measures of one graph in one round."""

    name: str
    hash: str
    m: int
    measures: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    """Rounds run one after another: the cheap measures of all graphs, then the expensive ones."""

    rounds: list[list[Task]]
    failures_kept: int  # stored failures that this run does not retry


def plan(
    connection: Connection,
    known: dict[str, Measure],
    wanted: list[str],
    *,
    where: str | None = None,
    names: Iterable[str] = (),
    timeout: float | None = None,
    memory: int | None = None,
    retry: bool = False,
) -> Plan:
    """`wanted` names measures, each after those that it needs."""
    graphs = {row["graph_id"]: row for row in select(connection, "graph_id, name, hash, m", where, names)}
    unsettled = _unsettled(connection, graphs, {name: key for name, key in signatures(known).items() if name in wanted})
    round_of: dict[str, int] = {}
    for name in wanted:
        round_of[name] = max([known[name].expensive, *(round_of[need] for need in known[name].needs)])

    rounds: dict[int, list[Task]] = defaultdict(list)
    failures_kept = 0
    for graph_id in sorted(unsettled, key=lambda graph_id: (graphs[graph_id]["m"], graph_id)):
        jobs, graph = unsettled[graph_id], graphs[graph_id]
        due: list[str] = []
        for name in filter(jobs.__contains__, wanted):
            if jobs[name]["blocked_by"]:
                again = all(need in due or need not in jobs for need in known[name].needs)
            else:
                again = retry or _worth_running(jobs[name], timeout, memory)
            due += [name] if again else []
        failures_kept += len(jobs) - len(due)
        for number in {round_of[name] for name in due}:
            todo = tuple(name for name in due if round_of[name] == number)
            rounds[number].append(Task(graph["name"], graph["hash"], graph["m"], todo))
    return Plan([rounds[number] for number in sorted(rounds)], failures_kept)


def _unsettled(connection: Connection, graph_ids: Iterable[int], wanted: dict[str, str]) -> dict[int, dict[str, Row]]:
    """Return the jobs that failed or never ran, by graph and measure."""
    stage(connection, "chosen", {"graph_id": "INTEGER"}, [{"graph_id": graph_id} for graph_id in graph_ids])
    keys = [{"measure": name, "signature": signature} for name, signature in wanted.items()]
    stage(connection, "wanted", {"measure": "VARCHAR", "signature": "VARCHAR"}, keys)
    query = f"""
        SELECT graph_id, measure, status, blocked_by, time_limit, memory_limit
        FROM temp.chosen CROSS JOIN temp.wanted LEFT JOIN jobs USING (graph_id, measure, signature)
        WHERE status IS NULL OR status NOT IN {SETTLED}
    """
    found: dict[int, dict[str, Row]] = defaultdict(dict)
    # Most jobs never ran. They share one row, as a large catalog has millions of them.
    rows = connection.execute(query)
    while some := rows.fetchmany(10_000):
        for graph_id, name, *job in some:
            found[graph_id][sys.intern(name)] = dict(zip(_NEVER_RAN, job, strict=True)) if job[0] else _NEVER_RAN
    return found


def _worth_running(job: Row, timeout: float | None, memory: int | None) -> bool:
    """A job is run if it never was, or if the limit that stopped it is higher now."""
    if job["status"] == "timeout":
        return _is_higher(timeout, job["time_limit"])
    if job["status"] == "memory":
        return _is_higher(memory, job["memory_limit"])
    return job["status"] is None


def _is_higher(limit: float | None, earlier: float | None) -> bool:
    return earlier is not None and (limit is None or limit > earlier)

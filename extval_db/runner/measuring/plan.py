"""Work out which jobs are missing, and in which order to run them."""

from collections import defaultdict
from dataclasses import dataclass

from extval_db.catalog.measures.definitions import signatures
from extval_db.catalog.measures.job_records import unsettled_jobs
from extval_db.catalog.sqltext import Connection
from extval_db.measures.spec import Measure
from extval_db.runner.job import StoredGraph
from extval_db.runner.settings import Settings


@dataclass(frozen=True)
class Plan:
    """The cheap measures of all graphs come first, then the expensive ones; each time the small graphs lead."""

    missing: list[tuple[StoredGraph, str]]
    failures_kept: int  # stored failures that this run does not retry
    left_out: list[str]  # the measure of each missing job whose graph is too large for it to run by default


def plan(
    connection: Connection,
    graphs: dict[int, StoredGraph],
    known: dict[str, Measure],
    wanted: list[str],
    settings: Settings,
    *,
    retry: bool = False,
    by_default: bool = False,
) -> Plan:
    """`wanted` names measures, each after those that it needs. `by_default` says that the user named none."""
    keys = {name: key for name, key in signatures(known).items() if name in wanted}
    unsettled = unsettled_jobs(connection, graphs, keys)
    round_of: dict[str, int] = {}
    for name in wanted:
        round_of[name] = max([known[name].expensive, *(round_of[need] for need in known[name].needs)])

    rounds: dict[int, list[tuple[StoredGraph, str]]] = defaultdict(list)
    failures_kept, left_out = 0, []
    for graph_id in sorted(unsettled, key=lambda graph_id: (graphs[graph_id].m, graph_id)):
        jobs = unsettled[graph_id]
        if by_default:
            too_large = [name for name in jobs if not known[name].runs_by_default(graphs[graph_id].m)]
            left_out += too_large
            jobs = {name: job for name, job in jobs.items() if name not in too_large}
        due: list[str] = []
        for name in filter(jobs.__contains__, wanted):
            job = jobs[name]
            if job["blocked_by"]:
                again = all(need in due or need not in jobs for need in known[name].needs)
            else:
                again = settings.is_due(job, retry)
            if again:
                due.append(name)
                rounds[round_of[name]].append((graphs[graph_id], name))
        failures_kept += len(jobs) - len(due)
    return Plan([job for number in sorted(rounds) for job in rounds[number]], failures_kept, left_out)

"""What the runner asks of the table `jobs`."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from extval_db.catalog.measures.followed import forget_followed
from extval_db.catalog.measures.results import SETTLED
from extval_db.catalog.sqltext import Connection, fetch, literal, stage
from extval_db.rows import Row

NEVER_RAN: Row = dict.fromkeys(["status", "blocked_by", "time_limit", "memory_limit"])


def graphs_by_hash(connection: Connection, hashes: Iterable[str]) -> dict[str, tuple[int, int, int]]:
    """Return the id, n and m of those graphs that are stored."""
    rows = connection.execute(f"SELECT hash, id, n, m FROM graphs WHERE {_among(hashes)}").fetchall()
    return {key: (graph_id, n, m) for key, graph_id, n, m in rows}


def current_results(
    connection: Connection, hashes: Iterable[str], signatures: Mapping[str, str]
) -> dict[tuple[str, str], dict[str, Row]]:
    """Return the stored results that have these signatures, by the graph's hash and hand-over, and by the measure."""
    found: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    query = f"""
        SELECT hash, handover, measure, signature, status, counts, reals, message, seconds, machine
        FROM shown_jobs JOIN graphs ON id = graph_id
        WHERE {_among(hashes)} AND measure IN ({", ".join(map(literal, signatures))})
    """
    for row in fetch(connection, query):
        if signatures.get(row["measure"]) == row["signature"]:
            found[row["hash"], row["handover"] or ""][row["measure"]] = row
    return found


def _stage_choice(connection: Connection, network_ids: Iterable[int], signatures: Mapping[str, str]) -> None:
    stage(connection, "chosen", {"network_id": "INTEGER"}, [{"network_id": one} for one in network_ids])
    keys = [{"measure": name, "signature": signature} for name, signature in signatures.items()]
    stage(connection, "wanted", {"measure": "VARCHAR", "signature": "VARCHAR"}, keys)


def machines_behind(
    connection: Connection, network_ids: Iterable[int], signatures: Mapping[str, str]
) -> dict[str, bool]:
    """Return the machines that have timed these jobs, and for each whether the views leave some of its times out."""
    _stage_choice(connection, network_ids, signatures)
    query = """
        SELECT machine, bool_or(other_machine) FROM shown_jobs
        SEMI JOIN temp.chosen USING (network_id) SEMI JOIN temp.wanted USING (measure, signature) GROUP BY machine
    """
    return dict(connection.execute(query).fetchall())


def originals_of_twins(connection: Connection) -> dict[int, int]:
    """Return for the id of each twin that of its network."""
    query = "SELECT network_id, original_id FROM handovers WHERE original_id IS NOT NULL"
    return dict(connection.execute(query).fetchall())


def unsettled_jobs(
    connection: Connection, network_ids: Iterable[int], signatures: Mapping[str, str], machine: Sequence[str] = ()
) -> dict[int, dict[str, Row]]:
    """Return the jobs that failed or never ran, by network and measure. With a machine's names, only its count."""
    _stage_choice(connection, network_ids, signatures)
    jobs = f"(FROM timed_jobs WHERE machine IN ({', '.join(map(literal, machine))}))" if machine else "shown_jobs"
    query = f"""
        SELECT network_id, measure, status, blocked_by, time_limit, memory_limit
        FROM temp.chosen CROSS JOIN temp.wanted LEFT JOIN {jobs} USING (network_id, measure, signature)
        WHERE status IS NULL OR status NOT IN {SETTLED}
    """
    found: dict[int, dict[str, Row]] = defaultdict(dict)
    # Most jobs never ran. They share one row, as a large catalog has millions of them.
    rows = connection.execute(query)
    while some := rows.fetchmany(10_000):
        for network_id, name, *job in some:
            found[network_id][sys.intern(name)] = dict(zip(NEVER_RAN, job, strict=True)) if job[0] else NEVER_RAN
    return found


def stored_failures(connection: Connection) -> dict[tuple[str, str], str]:
    """Say how each failed job ended, by the names of its network and its measure."""
    query = f"SELECT name, measure, concat_ws(': ', status, message) FROM results WHERE status NOT IN {SETTLED}"
    return {(name, measure): text for name, measure, text in connection.execute(query).fetchall()}


def delete_results(connection: Connection, measure: str) -> int:
    """Delete all results of a measure, also those of its earlier versions, and return their number."""
    connection.execute("DELETE FROM measure_versions WHERE measure = ?", [measure])
    forget_followed(connection, measure)
    [(count,)] = connection.execute("DELETE FROM jobs WHERE measure = ?", [measure]).fetchall()
    return int(count)


def _among(hashes: Iterable[str]) -> str:
    return f"hash IN ({', '.join(map(literal, hashes))})"


def other_time_limit(connection: Connection, measure: str, signature: str, limit: float | None) -> float | None:
    """Return the time limit of stored values that could have come out otherwise under this one, if there are any."""
    query = """
        SELECT max(coalesce(time_limit, 'inf')) FROM jobs
        WHERE measure = $1 AND signature = $2 AND status = 'ok'
            AND time_limit IS DISTINCT FROM $3 AND seconds >= least(time_limit, $3)
    """
    [(earlier,)] = connection.execute(query, [measure, signature, limit]).fetchall()
    return None if earlier is None else float(earlier)

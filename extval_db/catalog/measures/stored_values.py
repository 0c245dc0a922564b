"""The stored results that a deep check computes again."""

from collections.abc import Iterable
from typing import NamedTuple

from extval_db.catalog.measures.results import SETTLED
from extval_db.catalog.sqltext import Connection, fetch, stage
from extval_db.rows import Row

_CURRENT = f"""
    FROM jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    WHERE status IN {SETTLED}
"""


class Result(NamedTuple):
    graph_id: int
    handover: str  # empty for the graph as stored
    measure: str


def measured_graphs(connection: Connection, most_edges: int) -> list[Row]:
    """Return the `id`, `hash`, `n`, `m`, `name` and `source` of the graphs that have a current value."""
    query = f"""
        SELECT DISTINCT ON (hash) graphs.id, hash, n, m, name, source FROM graphs JOIN names ON graph_id = graphs.id
        WHERE m <= {most_edges} AND graphs.id IN (SELECT graph_id {_CURRENT}) ORDER BY hash, names.id
    """
    return list(fetch(connection, query))


def current_results(connection: Connection, graph_id: int) -> dict[str, dict[str, Row]]:
    """Return a graph's results by hand-over and measure, each with its `values` and its CPU `seconds`."""
    query = f"SELECT handover, measure, counts, reals, seconds {_CURRENT} AND graph_id = {graph_id} ORDER BY handover"
    results: dict[str, dict[str, Row]] = {}
    for row in fetch(connection, query):
        result = {"values": row["counts"] | row["reals"], "seconds": row["seconds"] or 0}
        results.setdefault(row["handover"] or "", {})[row["measure"]] = result
    return results


def network_handed(connection: Connection, graph_id: int, handover: str) -> Row:
    """Return the `name` and `source` of the first network that a hand-over stands for, or nothing."""
    query = """
        SELECT name, source FROM network_jobs JOIN first_names USING (network_id)
        WHERE network_jobs.graph_id = ? AND handover = ? ORDER BY network_id LIMIT 1
    """
    return next(iter(fetch(connection, query, [graph_id, handover])), {})


def forget_results(connection: Connection, results: Iterable[Result]) -> None:
    types = {"graph_id": "INTEGER", "handover": "VARCHAR", "measure": "VARCHAR"}
    stage(connection, "wrong", types, [result._asdict() for result in results])
    connection.execute("""
        DELETE FROM jobs USING temp.wrong
        WHERE jobs.graph_id = wrong.graph_id AND jobs.measure = wrong.measure
            AND coalesce(jobs.handover, '') = wrong.handover
    """)

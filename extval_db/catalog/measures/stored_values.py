"""The stored results that a deep check computes again: those on the graph as stored."""

from collections.abc import Iterable

from extval_db.catalog.measures.results import SETTLED
from extval_db.catalog.sqltext import Connection, fetch, stage
from extval_db.rows import Row

_CURRENT = f"""
    FROM jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    WHERE status IN {SETTLED} AND handover IS NULL
"""


def measured_graphs(connection: Connection, most_edges: int) -> list[Row]:
    """Return the `id`, `hash`, `n`, `m`, `name` and `source` of the graphs that have a current value."""
    query = f"""
        SELECT DISTINCT ON (hash) graphs.id, hash, n, m, name, source FROM graphs JOIN names ON graph_id = graphs.id
        WHERE m <= {most_edges} AND graphs.id IN (SELECT graph_id {_CURRENT}) ORDER BY hash, names.id
    """
    return list(fetch(connection, query))


def current_results(connection: Connection, graph_id: int) -> dict[str, Row]:
    """Return a graph's results by measure, each with its `values` and its CPU `seconds`."""
    rows = fetch(connection, f"SELECT measure, counts, reals, seconds {_CURRENT} AND graph_id = {graph_id}")
    return {row["measure"]: {"values": row["counts"] | row["reals"], "seconds": row["seconds"] or 0} for row in rows}


def forget_results(connection: Connection, results: Iterable[tuple[int, str]]) -> None:
    """Delete the results with these graph ids and measures."""
    rows = [{"graph_id": graph_id, "measure": measure} for graph_id, measure in results]
    stage(connection, "wrong", {"graph_id": "INTEGER", "measure": "VARCHAR"}, rows)
    connection.execute("""
        DELETE FROM jobs USING temp.wrong WHERE jobs.graph_id = wrong.graph_id AND jobs.measure = wrong.measure
    """)

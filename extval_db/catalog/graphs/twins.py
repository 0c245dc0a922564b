"""Read and write the records of twin fits."""

from collections.abc import Sequence

from extval_db.catalog.sqltext import Connection, fetch, insert, stage
from extval_db.rows import Row, Rows

_KEY = {"graph_id": "INTEGER", "variant": "VARCHAR", "seed": "BIGINT", "scale": "DOUBLE"}


def stored_fits(connection: Connection) -> Rows:
    """Return each twin and each fit that gave none, with the real network's `hash`. A removed twin has no row."""
    query = """
        SELECT hash, variant, seed, scale, status, message, time_limit, memory_limit
        FROM twin_fits JOIN graphs ON id = graph_id WHERE status != 'ok'
        UNION ALL BY NAME
        SELECT hash, 'ok' AS status, twins.* FROM twins JOIN graphs ON id = real_graph_id
    """
    return fetch(connection, f"FROM ({query}) ORDER BY status = 'ok'")  # a twin outranks a merged failure


def graph_ids(connection: Connection) -> dict[str, int]:
    """Return the id of each graph by its hash."""
    return dict(connection.execute("SELECT hash, id FROM graphs").fetchall())


def taken_names(connection: Connection) -> dict[str, str]:
    """Return the hash of the graph behind each name."""
    return dict(connection.execute("SELECT name, hash FROM names JOIN graphs ON graphs.id = graph_id").fetchall())


def replace_fits(connection: Connection, rows: Sequence[Row]) -> None:
    """Store rows of `twin_fits` in place of earlier ones with the same network, variant, seed and scale."""
    stage(connection, "refitted", _KEY, rows)
    connection.execute(f"DELETE FROM twin_fits WHERE ({', '.join(_KEY)}) IN (FROM temp.refitted)")
    insert(connection, "twin_fits", rows)


def job_outcomes(connection: Connection, measure: str) -> Rows:
    """Return what each current job of one measure took, and its limit."""
    return fetch(connection, "SELECT graph_id, seconds, time_limit FROM results WHERE measure = ?", [measure])

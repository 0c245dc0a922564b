"""What figures read from the catalog, beside the rows of `networks`."""

from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Rows


def failed_jobs(connection: Connection) -> dict[tuple[int, str], str]:
    """Return the status of each job that gave no value, by graph id and measure."""
    rows = connection.execute("SELECT graph_id, measure, status FROM results WHERE status != 'ok'").fetchall()
    return {(graph_id, measure): status for graph_id, measure, status in rows}


def column_meanings(connection: Connection) -> dict[str, str]:
    """Return what each column of `networks` means."""
    found = connection.execute(
        "SELECT column_name, coalesce(comment, column_name) FROM duckdb_columns() "
        "WHERE table_name = 'networks' AND database_name = current_database()"
    )
    return dict(found.fetchall())


def estimator_runs(connection: Connection) -> Rows:
    return fetch(connection, "SELECT name, method, samples, relative_error, seconds FROM estimator_errors")

"""What figures read from the catalog, beside the rows of `networks`."""

from extval_db.catalog.questions.grid import graphs_by_model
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


def model_configurations(connection: Connection) -> dict[int, tuple[object, ...]]:
    """Return what the seeds of one configuration share, for each model graph that is not stale."""
    rows = connection.execute("""
        SELECT graph_id, model, beta, temperature, dimension, ground_space, target_n, target_degree, model_parameters,
            if(target_n IS NULL, graph_id, 0)
        FROM model_graphs
    """)
    settings = {graph_id: tuple(rest) for graph_id, *rest in rows.fetchall()}
    return {graph_id: settings[graph_id] for ids in graphs_by_model(connection).values() for graph_id in ids}


def first_names(connection: Connection) -> dict[str, str]:
    """Return for each name, aliases included, the one that its graph has in `networks`."""
    query = "SELECT names.name, first_names.name FROM names JOIN first_names USING (graph_id)"
    return dict(connection.execute(query).fetchall())

"""What figures read from the catalog, beside the rows of `networks`."""

from extval_db.catalog.questions.grid import graphs_by_model
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Rows


def estimator_runs(connection: Connection) -> Rows:
    return fetch(connection, "SELECT name, method, samples, relative_error, seconds FROM estimator_errors")


def model_configurations(connection: Connection) -> dict[int, tuple[object, ...]]:
    """Return what the seeds of one configuration share, for each model graph that is not stale."""
    rows = connection.execute("""
        SELECT network_id, model, beta, temperature, dimension, ground_space, target_n, target_degree, model_parameters,
            if(target_n IS NULL, network_id, 0)
        FROM model_graphs
    """)
    settings = {network_id: tuple(rest) for network_id, *rest in rows.fetchall()}
    return {network_id: settings[network_id] for ids in graphs_by_model(connection).values() for network_id in ids}


def first_names(connection: Connection) -> dict[str, str]:
    """Return for each name, aliases included, the one that its graph has in `networks`."""
    query = "SELECT names.name, first_names.name FROM names JOIN first_names USING (network_id)"
    return dict(connection.execute(query).fetchall())

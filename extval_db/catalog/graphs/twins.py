"""Read and write the records of twin fits."""

from collections.abc import Sequence

from extval_db.catalog.sqltext import Connection, fetch, insert, stage
from extval_db.rows import Row, Rows

_KEY = {"network_id": "INTEGER", "variant": "VARCHAR", "seed": "BIGINT", "scale": "DOUBLE"}


def stored_fits(connection: Connection) -> Rows:
    """Return each twin and each fit that gave none. A removed twin has no row.

    `twin_of`, `real_network_id` and `hash` are those of the real network.
    """
    query = """
        SELECT hash, name AS twin_of, network_id AS real_network_id,
            variant, twin_fits.seed, scale, status, message, time_limit, memory_limit
        FROM twin_fits JOIN first_names USING (network_id, graph_id) JOIN graphs ON graphs.id = graph_id
        WHERE status != 'ok'
        UNION ALL BY NAME
        SELECT hash, 'ok' AS status, twins.* FROM twins JOIN graphs ON id = real_graph_id
    """
    return fetch(connection, f"FROM ({query}) ORDER BY status = 'ok'")  # a twin outranks a merged failure


def networks_by_name(connection: Connection) -> dict[str, Row]:
    """Return the row of `stored_networks` behind each name, with the `hash` of its graph."""
    query = """
        SELECT name, hash, stored_networks.*
        FROM names JOIN stored_networks USING (network_id) JOIN graphs ON graphs.id = names.graph_id
    """
    return {row["name"]: row for row in fetch(connection, query)}


def replace_fits(connection: Connection, rows: Sequence[Row]) -> None:
    """Store rows of `twin_fits` in place of earlier ones with the same network, variant, seed and scale."""
    stage(connection, "refitted", _KEY, rows)
    connection.execute(f"DELETE FROM twin_fits WHERE ({', '.join(_KEY)}) IN (FROM temp.refitted)")
    insert(connection, "twin_fits", rows)


def renew_twin_hash(
    connection: Connection, real: Row, twin: Row, new_hash: str, reciprocity_error: float | None
) -> None:
    """Record that a twin has gained extras. `real` and `twin` are their earlier rows of `stored_networks`."""
    connection.execute(
        "UPDATE twin_fits SET twin_hash = ?, reciprocity_error = ? WHERE network_id = ? AND twin_hash = ?",
        [new_hash, reciprocity_error, real["network_id"], twin["network_hash"]],
    )

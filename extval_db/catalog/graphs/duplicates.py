"""What the search for isomorphic copies reads and records."""

from collections.abc import Iterable

from extval_db.catalog.sqltext import Connection, fetch, stage
from extval_db.rows import Row

_FOUND = {"hash": "VARCHAR", "colour_digest": "VARCHAR", "canonical_digest": "VARCHAR"}
_FOUND |= {"compared": "BOOLEAN", "original": "VARCHAR"}


def candidates(connection: Connection) -> list[Row]:
    """Return the real graphs that are not `compared` yet and the originals with their degrees, oldest first."""
    query = """
        SELECT graphs.*, name FROM graphs
        JOIN (SELECT graph_id, arg_min(name, id) AS name FROM first_names WHERE kind = 'real' GROUP BY graph_id)
            ON graph_id = graphs.id
        WHERE duplicate_of IS NULL AND degree_digest IN (SELECT degree_digest FROM graphs WHERE NOT compared)
        ORDER BY graphs.id
    """
    return list(fetch(connection, query))


def replace_originals(connection: Connection, leaving: str) -> None:
    """Let the first copy that stays take the place of each original that leaves. `leaving` is SQL for graph ids."""
    connection.execute(f"""
        UPDATE graphs SET duplicate_of = nullif(heir, id)
        FROM (
            SELECT duplicate_of AS original, min(id) AS heir FROM graphs
            WHERE duplicate_of IN ({leaving}) AND id NOT IN ({leaving}) GROUP BY ALL
        )
        WHERE duplicate_of = original
    """)


def save_findings(connection: Connection, graphs: Iterable[Row]) -> None:
    """Record the graphs' digests, and for those that are now `compared`, the hash of their `original`, if any."""
    stage(connection, "found", _FOUND, graphs)
    connection.execute("""
        UPDATE graphs SET
            colour_digest = coalesce(found.colour_digest, graphs.colour_digest),
            canonical_digest = coalesce(found.canonical_digest, graphs.canonical_digest),
            compared = graphs.compared OR found.compared,
            duplicate_of = if(graphs.compared, graphs.duplicate_of, original_id)
        FROM (
            SELECT found.*, earlier.id AS original_id
            FROM temp.found LEFT JOIN graphs AS earlier ON earlier.hash = found.original
        ) AS found
        WHERE graphs.hash = found.hash
    """)

"""What `measure import` asks of the catalog."""

from collections.abc import Mapping, Sequence
from typing import Any

from extval_db.catalog.measures.results import save_results
from extval_db.catalog.sqltext import Connection, stage


def known_names(connection: Connection) -> list[tuple[str, str, str | None]]:
    """Return each name and alias, with its graph's hash and its source."""
    source = "CASE WHEN version_of IS NULL THEN source END"  # a file means its current version
    return connection.execute(f"SELECT name, hash, {source} FROM names JOIN graphs ON graphs.id = graph_id").fetchall()


def replace_results(connection: Connection, results: Sequence[Mapping[str, Any]]) -> None:
    """Store results in place of all earlier ones of their graph and measure, even a failure in place of a value."""
    stage(connection, "replaced", {"hash": "VARCHAR", "measure": "VARCHAR"}, results)
    connection.execute("""
        DELETE FROM jobs USING temp.replaced JOIN graphs USING (hash)
        WHERE jobs.graph_id = graphs.id AND jobs.measure = replaced.measure
    """)
    save_results(connection, results)

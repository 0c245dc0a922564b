"""What the catalog remembers of the files that its graphs came from."""

from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row


def stored_files(connection: Connection) -> dict[tuple[str, str | None], Row]:
    """Return the `source`, `name`, `n` and `m` of each ingested file, by its source and its digest."""
    rows = fetch(
        connection,
        "SELECT source, name, n, m, file_digest FROM names JOIN graphs ON graphs.id = graph_id "
        "WHERE file_digest IS NOT NULL ORDER BY names.id DESC",
    )
    return {(row["source"], row["file_digest"]): row for row in rows}

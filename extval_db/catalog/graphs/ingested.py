"""What the catalog remembers of the files that its graphs came from."""

from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row


def stored_files(connection: Connection) -> dict[tuple[str, str | None], Row]:
    """Return the `source`, `name`, `n` and `m` of each current file, by its source and its digest.

    A source that stands for several graphs is left out, as an earlier format kept all versions of a file current.
    """
    query = """
        SELECT source, name, n, m, file_digest FROM names JOIN graphs ON graphs.id = graph_id
        WHERE file_digest IS NOT NULL AND version_of IS NULL
        QUALIFY count(DISTINCT graph_id) OVER (PARTITION BY source) = 1 ORDER BY names.id DESC
    """
    return {(row["source"], row["file_digest"]): row for row in fetch(connection, query)}


def stored_digests(connection: Connection) -> set[tuple[str, str]]:
    """Return each source with the digest of its file, for all versions."""
    return set(connection.execute("SELECT source, file_digest FROM names WHERE file_digest IS NOT NULL").fetchall())


def last_place(connection: Connection) -> int:
    [(place,)] = connection.execute("SELECT coalesce(max(coalesce(place, id)), 0) FROM names").fetchall()
    return int(place)

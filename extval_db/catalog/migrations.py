"""The format version. Each folder in `sql/migrations/` takes a catalog to the version that names it."""

from pathlib import Path

import duckdb

from extval_db.catalog.sqltext import Connection, packaged
from extval_db.errors import CatalogError
from extval_db.version import __version__


def latest_format() -> int:
    return int(packaged("migrations")[-1].name)


def stored_format(connection: Connection, path: Path) -> int:
    """Return the catalog's format version, or refuse a file that this release must not touch."""
    try:
        [(version, release)] = connection.execute(
            "SELECT max(version), arg_max(release, version) FROM format"
        ).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        raise CatalogError(f"{path} is not an extval catalog. Name another file with --db.") from None
    if version > latest_format():
        raise CatalogError(
            f"{path} has format {version}, written by extval {release}. This is extval {__version__}, which reads "
            f"formats up to {latest_format()}. Upgrade extval; the file was not changed."
        )
    return int(version)


def migrate(connection: Connection, from_version: int) -> None:
    if from_version == 0:
        connection.execute("""
            CREATE TABLE format (version INTEGER NOT NULL, release VARCHAR NOT NULL);
            COMMENT ON TABLE format IS 'One row per migration that was applied';
            COMMENT ON COLUMN format.version IS 'Format version; the highest is the current one';
            COMMENT ON COLUMN format.release IS 'Version of extval that applied it';
        """)
    for folder in packaged("migrations"):
        if int(folder.name) > from_version:
            for script in packaged("migrations", folder.name):
                connection.execute(script.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO format VALUES (?, ?)", [int(folder.name), __version__])

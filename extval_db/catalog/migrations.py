"""The format version. Each folder in `sql/migrations/` takes a catalog to the version that names it.

A folder's scripts run in order of name, in one transaction. They must not UPDATE, after which DuckDB cannot ALTER that
table. Every table that they create gets checksums. If its column `graph_id` has the comment 'graphs.id', its rows are
also removed, merged and rescued with their graph, or with their network if it has a `network_id` too.
"""

import functools
import re
from pathlib import Path

import duckdb

from extval_db.catalog.sqltext import Connection, packaged
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.errors import CatalogError
from extval_db.support.hints import option
from extval_db.version import __version__

FIRST_WITH_CHECKSUMS = 2
FIRST_WITH_NETWORKS = 3


@functools.cache
def latest_format() -> int:
    return int(packaged("migrations")[-1].name)


def stored_format(connection: Connection, path: Path) -> int:
    """Return the catalog's format version, or refuse a file that this release must not touch."""
    try:
        [(version, release)] = connection.execute(
            "SELECT max(version), arg_max(release, version) FROM format"
        ).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        raise CatalogError(f"{path} is not an extval catalog. Name another file with {option('path')}.") from None
    if not isinstance(version, int) or version < 1:
        raise CatalogDamaged("its format version is gone", path)
    if version > latest_format():
        raise CatalogError(
            f"{path} has format {version}, written by extval {release}. This is extval {__version__}, which reads "
            f"formats up to {latest_format()}. Upgrade extval; the file was not changed."
        )
    return int(version)


def migrate(connection: Connection, from_version: int, to_version: int | None = None) -> None:
    if from_version == 0:
        connection.execute("""
            CREATE TABLE format (version INTEGER NOT NULL, release VARCHAR NOT NULL);
            COMMENT ON TABLE format IS 'One row per migration that was applied';
            COMMENT ON COLUMN format.version IS 'Format version; the highest is the current one';
            COMMENT ON COLUMN format.release IS 'Version of extval that applied it';
        """)
    for folder in packaged("migrations"):
        if from_version < int(folder.name) <= (to_version or latest_format()):
            for script in packaged("migrations", folder.name):
                connection.execute(script.read_text(encoding="utf-8"))
            connection.execute("INSERT INTO format VALUES (?, ?)", [int(folder.name), __version__])


@functools.cache
def own_tables(version: int | None = None) -> dict[str, str | None]:
    """Return the tables of a format, each with the column that names a row's graph, if it has one."""
    folders = [folder.name for folder in packaged("migrations") if int(folder.name) <= (version or latest_format())]
    text = "".join(script.read_text(encoding="utf-8") for name in folders for script in packaged("migrations", name))
    by_graph = re.findall(r"^COMMENT ON COLUMN (\w+)\.graph_id IS 'graphs\.id'", text, re.MULTILINE)
    tables = ["format", *re.findall(r"^CREATE TABLE (\w+)", text, re.MULTILINE)]
    return {table: "graph_id" if table in by_graph else None for table in tables} | {"graphs": "id"}


def tables_by_graph() -> list[str]:
    """Return the tables whose rows belong to a graph, or to a network on it."""
    return [table for table, owner in own_tables().items() if owner == "graph_id"]

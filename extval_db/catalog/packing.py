"""Edit the texts of a private copy of a catalog, and write it to a file that has none of the old ones' bytes."""

from collections.abc import Callable, Collection
from pathlib import Path

from extval_db.catalog.migrations import latest_format, migrate, own_tables
from extval_db.catalog.sqltext import Connection, column_types, identifier, literal
from extval_db.catalog.storage.checksums import sealed_tables
from extval_db.catalog.storage.connecting import create
from extval_db.catalog.storage.transactions import bring_up_to_date
from extval_db.catalog.studies import replace_texts

Edit = Callable[[str, str], str]  # is given the name of a column, and a value


def host_names(connection: Connection) -> set[str]:
    query = "SELECT host FROM jobs UNION SELECT host FROM distance_estimates"
    return {host for (host,) in connection.execute(query).fetchall() if host}


def networks_with_label(connection: Connection, text: str) -> list[str]:
    query = "SELECT DISTINCT name FROM labels JOIN names ON id = name_id WHERE contains(text, ?) ORDER BY name"
    return [name for (name,) in connection.execute(query, [text]).fetchall()]


def edit_texts(connection: Connection, edit: Edit) -> None:
    for table in sealed_tables():
        for column, kind in column_types(connection, table).items():
            if kind == "VARCHAR":
                query = f"SELECT DISTINCT {identifier(column)} AS text FROM {table} WHERE text NOTNULL"
                texts = [text for (text,) in connection.execute(query).fetchall()]
                replace_texts(connection, table, column, {text: edit(column, text) for text in texts})
    for name_id, metadata in connection.execute("SELECT id, metadata FROM names WHERE metadata NOTNULL").fetchall():
        if (values := [edit("metadata", value) for value in metadata.values()]) != list(metadata.values()):
            connection.execute("UPDATE names SET metadata = map(?, ?) WHERE id = ?", [list(metadata), values, name_id])


def forget_parts(connection: Connection, owner: str, fingerprint: str, parts: Collection[str]) -> None:
    for part in parts:
        query = "DELETE FROM followed_code WHERE owner = ? AND fingerprint = ? AND part = ?"
        connection.execute(query, [owner, fingerprint, part])


def forget_studies(connection: Connection) -> None:
    connection.execute("DELETE FROM settings WHERE key LIKE 'study:%'")


def write_afresh(source: Path, target: Path) -> None:
    """A file keeps deleted rows in its free space. The checksums come along, and so go on vouching for the rows."""
    with create(target, file_access=True) as connection:
        connection.begin()
        migrate(connection, 0)
        connection.commit()
        connection.execute(f"ATTACH {literal(str(source))} AS edited (READ_ONLY)")
        for table in own_tables():
            connection.execute(f"DELETE FROM main.{table}; INSERT INTO main.{table} BY NAME FROM edited.main.{table}")
        connection.execute("DETACH edited")
        bring_up_to_date(connection, latest_format())

"""Tag and remove networks."""

from collections.abc import Iterable

from extval_db.catalog.graphs.duplicates import replace_originals
from extval_db.catalog.migrations import tables_by_graph
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.sqltext import Connection, column_types, fetch, identifier, stage
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Row, Rows
from extval_db.support.hints import option
from extval_db.support.type_checks import require_text

Names = str | Iterable[str] | None


def _chosen(store: Store, names: Names, where: str | None) -> list[Row]:
    names = as_names(names)
    require_text("where", where, optional=True)
    if not names and not (where and where.strip()):
        raise UsageError(
            f"Name the networks, or choose them with {option('where')}; {option('where', 'true')} takes all."
        )
    with store.reading() as connection:
        ids = set(select(connection, "network_id", where, names).column("network_id"))
        return [row for row in fetch(connection, "FROM stored_networks") if row["network_id"] in ids]


def _stage_chosen(connection: Connection, chosen: list[Row]) -> None:
    """Go by the hash: since they were chosen, another process may have given their numbers to other networks."""
    stage(connection, "chosen", {"network_hash": "VARCHAR"}, chosen)


def checked_tags(tags: Names) -> list[str]:
    stripped = [tag.strip() for tag in as_names(tags)]
    for tag in stripped:
        require_text("tags", tag)
    if "" in stripped:
        raise UsageError("A tag cannot be empty.")
    return stripped


def tag(store: Store, tags: Names, names: Names = None, *, where: str | None = None, remove: bool = False) -> Rows:
    """Add tags to networks, or `remove` them. Returns each network's `name` and `tags` afterwards."""
    if not (tags := checked_tags(tags)):
        raise UsageError("Name at least one tag.")
    chosen = _chosen(store, names, where)
    with store.writing() as connection:
        _stage_chosen(connection, chosen)
        networks = "FROM stored_networks SEMI JOIN temp.chosen USING (network_hash)"
        if remove:
            are_chosen = f"network_id IN (SELECT network_id {networks})"
            connection.execute(f"DELETE FROM tags WHERE {are_chosen} AND list_contains(?, tag)", [tags])
        else:
            wanted = f"SELECT graph_id, unnest(?::VARCHAR[]) AS tag, network_id {networks}"
            connection.execute(f"INSERT INTO tags {wanted} EXCEPT FROM tags", [tags])
        return select(connection, "name, tags", f"network_id IN (SELECT network_id {networks})")


def remove(store: Store, names: Names = None, *, where: str | None = None, dry_run: bool = False) -> Rows:
    """Delete networks with their aliases, results and twins. Returns the `name` and `kind` of each."""
    chosen = _chosen(store, names, where)
    with (store.reading if dry_run else store.writing)() as connection:
        _stage_chosen(connection, chosen)
        connection.execute("""
            CREATE TEMP TABLE doomed AS
            SELECT network_id FROM first_names JOIN stored_networks USING (network_id)
            WHERE network_hash IN (FROM temp.chosen) OR twin_of IN (FROM temp.chosen)
        """)
        removed = select(connection, "name, kind", "network_id IN (FROM temp.doomed)")
        if not dry_run:
            _delete_doomed(connection)
    return removed


def _delete_doomed(connection: Connection) -> None:
    """A graph and its results go with the last network that has it."""
    connection.execute("""
        CREATE TEMP TABLE unused AS
        SELECT graph_id FROM stored_networks GROUP BY graph_id HAVING bool_and(network_id IN (FROM temp.doomed))
    """)
    replace_originals(connection, "FROM temp.unused")
    connection.execute("""
        DELETE FROM labels WHERE name_id IN (SELECT id FROM names WHERE network_id IN (FROM temp.doomed));
        DELETE FROM graphs WHERE id IN (FROM temp.unused);
    """)
    for table in tables_by_graph():
        if "network_id" in column_types(connection, table):
            connection.execute(f"DELETE FROM {identifier(table)} WHERE network_id IN (FROM temp.doomed)")
        else:
            connection.execute(f"DELETE FROM {identifier(table)} WHERE graph_id IN (FROM temp.unused)")

"""Tag and remove networks."""

from collections.abc import Iterable

from extval_db.catalog.graphs.storing import tables_by_graph
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.sqltext import identifier, stage
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.support.hints import option
from extval_db.support.type_checks import require_text

Names = str | Iterable[str] | None


def _chosen(store: Store, names: Names, where: str | None) -> Rows:
    names = as_names(names)
    require_text("where", where, optional=True)
    if not names and not (where and where.strip()):
        raise UsageError(
            f"Name the networks, or choose them with {option('where')}; {option('where', 'true')} takes all."
        )
    with store.reading() as connection:
        return select(connection, "name, hash", where, names)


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
        stage(connection, "chosen", {"hash": "VARCHAR"}, chosen)
        pairs = "SELECT id AS graph_id, unnest(?::VARCHAR[]) AS tag, id FROM graphs SEMI JOIN temp.chosen USING (hash)"
        if remove:
            match = "tags.graph_id = pairs.graph_id AND tags.tag = pairs.tag"
            connection.execute(f"DELETE FROM tags USING ({pairs}) AS pairs WHERE {match}", [tags])
        else:
            connection.execute(f"INSERT INTO tags {pairs} EXCEPT FROM tags", [tags])
        return select(connection, "name, tags", "hash IN (FROM temp.chosen)")


def remove(store: Store, names: Names = None, *, where: str | None = None, dry_run: bool = False) -> Rows:
    """Delete networks with their aliases, results and twins. Returns the `name` and `kind` of each."""
    chosen = _chosen(store, names, where)
    with (store.reading if dry_run else store.writing)() as connection:
        stage(connection, "chosen", {"hash": "VARCHAR"}, chosen)
        connection.execute("""
            CREATE TEMP TABLE doomed AS
            SELECT graph_id FROM first_names JOIN graphs ON graphs.id = graph_id
            WHERE hash IN (FROM temp.chosen) OR twin_of IN (FROM temp.chosen)
        """)
        removed = select(connection, "name, kind", "graph_id IN (FROM temp.doomed)")
        if dry_run:
            return removed
        connection.execute("""
            -- The first surviving copy of a removed original takes its place.
            UPDATE graphs SET duplicate_of = nullif(heir, id)
            FROM (
                SELECT duplicate_of AS original, min(id) AS heir FROM graphs
                WHERE duplicate_of IN (FROM temp.doomed) AND id NOT IN (FROM temp.doomed) GROUP BY ALL
            )
            WHERE duplicate_of = original;
            DELETE FROM labels WHERE name_id IN (SELECT id FROM names WHERE graph_id IN (FROM temp.doomed));
            DELETE FROM graphs WHERE id IN (FROM temp.doomed);
        """)
        for table in tables_by_graph(connection):
            connection.execute(f"DELETE FROM {identifier(table)} WHERE graph_id IN (FROM temp.doomed)")
    return removed

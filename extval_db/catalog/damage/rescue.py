"""Write what a survey finds whole into a new file. Nothing of the old file's layout survives, nor do its views."""

from collections import deque
from pathlib import Path

import duckdb

from extval_db.catalog.damage.findings import Report
from extval_db.catalog.damage.readers import Reader, Unreadable
from extval_db.catalog.damage.survey import Survey
from extval_db.catalog.graphs.edges import store_edges
from extval_db.catalog.graphs.extras import store_extras
from extval_db.catalog.graphs.labels import LOST, store_labels
from extval_db.catalog.migrations import migrate, own_tables
from extval_db.catalog.sqltext import Connection, identifier, insert, literal
from extval_db.catalog.storage.connecting import create
from extval_db.catalog.storage.transactions import transaction, upgrade
from extval_db.support.progress import Progress, notices

_TABLES = """
    SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database() ORDER BY table_oid
"""
_VIEWS = """
    SELECT view_name, sql FROM duckdb_views() WHERE database_name = current_database() AND NOT internal
    ORDER BY view_oid
"""


def go_through(
    trusted: Reader | None, forced: Reader | None, metadata_forced: bool, draft: Path | None, progress: Progress
) -> Report:
    """Survey a catalog, and if there is a `draft`, write all that is whole to it."""
    survey = Survey(trusted, forced, metadata_forced)
    if draft is None:
        for graph_id, _ in survey.whole_edges(progress):
            deque(survey.whole_extras(graph_id), maxlen=0)
        deque(survey.whole_labels(), maxlen=0)
        survey.whole_rows()
        return survey.report
    with create(draft, file_access=True) as connection:
        _fill(connection, survey, progress)
        _copy_users_objects(connection, trusted, survey.report)
        connection.execute("CHECKPOINT")
    return survey.report


def _fill(connection: Connection, survey: Survey, progress: Progress) -> None:
    version = survey.report.version
    connection.begin()
    migrate(connection, 0, version)  # the rows have the shape of the old file's format
    for graph_id, (_, sources, targets) in survey.whole_edges(progress):
        store_edges(connection, [(graph_id, sources, targets)])
        for network, extras in survey.whole_extras(graph_id):
            store_extras(connection, network, extras, (sources, targets))
    for name_id, labels in survey.whole_labels():
        store_labels(connection, name_id, labels)
    rows = survey.whole_rows()
    for table in rows.keys() - {"format"}:
        insert(connection, table, rows[table])
    connection.execute("DELETE FROM settings WHERE key = 'views'")
    connection.commit()
    upgrade(connection, version, seal_all=True)
    with transaction(connection):
        if lost := [str(row["id"]) for row in rows["names"] if row.get("labels_checksum") == LOST]:
            connection.execute(f"UPDATE names SET labels_checksum = {LOST} WHERE id IN ({', '.join(lost)})")


def _copy_users_objects(connection: Connection, trusted: Reader | None, report: Report) -> None:
    """Tables and views that users made have no checksums of ours, so only DuckDB's can vouch for them."""
    if trusted is None:
        return
    try:
        tables = trusted.read("tables", lambda old: old.execute(_TABLES).fetchall())
        views = trusted.read("views", lambda old: old.execute(_VIEWS).fetchall())
    except Unreadable:
        return
    ours = dict(connection.execute(_VIEWS).fetchall())
    if tables := [(schema, table) for schema, table in tables if schema != "main" or table not in own_tables()]:
        trusted.close()
        connection.execute(f'ATTACH {literal(str(trusted.path))} AS "old catalog" (READ_ONLY)')
        for schema, table in tables:
            name = f"{identifier(schema)}.{identifier(table)}"
            try:
                connection.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(schema)}")
                connection.execute(f'CREATE TABLE {name} AS FROM "old catalog".{name}')
            except duckdb.Error:
                report.add("lost", table, "this table of your own cannot be read")
        connection.execute('DETACH "old catalog"')
    connection.execute("SET enable_external_access = false")
    for name, statement in views:
        if name not in ours and len(connection.extract_statements(statement)) == 1:
            try:
                connection.execute(statement)
            except duckdb.Error:
                notices.warning("The view %s was not copied. It was: %s", name, statement)

"""What `measure import` asks of the catalog."""

from collections.abc import Mapping, Sequence
from typing import Any

from extval_db.catalog.sqltext import Connection, column_types, stage
from extval_db.catalog.views import refresh_views

_EXTRAS = """
    SELECT network_id, graph_id, weights || directions || sides AS extras,
        count(*) OVER (PARTITION BY graph_id) AS networks
    FROM handovers
"""
_KEY = "hash || CASE WHEN networks > 1 THEN '/' || extras ELSE '' END"


def known_names(connection: Connection) -> list[tuple[str, str, str | None]]:
    """Return each name and alias, with its network's key and its source.

    The key is the graph's hash. Where networks share a graph, a slash and all of the network's extras follow, as
    nothing tells which of them an imported value depends on.
    """
    source = "CASE WHEN version_of IS NULL THEN source END"  # a file means its current version
    return connection.execute(f"""
        SELECT name, {_KEY}, {source}
        FROM names JOIN ({_EXTRAS}) USING (network_id) JOIN graphs ON graphs.id = names.graph_id
    """).fetchall()


def network_ids(connection: Connection) -> dict[str, int]:
    """Return the network of each key. A key changes when a second network has its graph, and an id does not."""
    query = f"SELECT {_KEY}, network_id FROM ({_EXTRAS}) JOIN graphs ON graphs.id = graph_id"
    return dict(connection.execute(query).fetchall())


def replace_results(
    connection: Connection, results: Sequence[Mapping[str, Any]], provenances: Sequence[Mapping[str, Any]]
) -> None:
    """Store results in place of all earlier ones of their network and measure, even a failure in place of a value.

    Their `hash` is a key of `known_names`. A value from when its graph had one network stays with that one.
    `provenances` has for each measure what all its rows share, which is most of a row.
    """
    results = [_with_handover(row) if "/" in row["hash"] else row for row in results]
    types = column_types(connection, "jobs")
    shared = {name: types.pop(name) for name in provenances[0]}
    del types["graph_id"]
    stage(connection, "provenances", shared, provenances)
    stage(connection, "replaced", {"hash": "VARCHAR", "measure": "VARCHAR"} | types, results)
    connection.execute(f"""
        UPDATE jobs SET handover = first.extras
        FROM (SELECT graph_id, arg_min(extras, network_id) AS extras FROM ({_EXTRAS}) GROUP BY graph_id) AS first
        WHERE jobs.graph_id = first.graph_id AND jobs.handover IS NULL AND (jobs.graph_id, jobs.measure) IN (
            SELECT id, measure FROM temp.replaced JOIN graphs USING (hash) WHERE replaced.handover IS NOT NULL
        );
        DELETE FROM jobs USING temp.replaced JOIN graphs USING (hash)
        WHERE jobs.graph_id = graphs.id AND jobs.measure = replaced.measure
            AND (replaced.handover IS NULL OR jobs.handover = replaced.handover);
        INSERT INTO jobs BY NAME
        SELECT graphs.id AS graph_id, replaced.* EXCLUDE (hash, measure), provenances.*
        FROM temp.replaced JOIN graphs USING (hash) JOIN temp.provenances ON provenances.measure = replaced.measure
    """)
    refresh_views(connection)  # the values tell whether a column holds whole numbers


def withdraw_results(connection: Connection, ids: Mapping[str, Sequence[int]]) -> None:
    """Delete the imported results of these networks, by measure. One that has been superseded keeps its own."""
    if rows := [{"measure": measure, "network_id": one} for measure in ids for one in ids[measure]]:
        stage(connection, "withdrawn", {"measure": "VARCHAR", "network_id": "BIGINT"}, rows)
        connection.execute(f"""
            DELETE FROM jobs USING temp.withdrawn JOIN ({_EXTRAS}) AS own USING (network_id)
            WHERE jobs.graph_id = own.graph_id AND jobs.measure = withdrawn.measure AND jobs.host = 'imported'
                AND coalesce(jobs.handover, own.extras) = own.extras
                AND own.network_id IN (SELECT network_id FROM names WHERE version_of IS NULL)
        """)


def _with_handover(row: Mapping[str, Any]) -> dict[str, Any]:
    graph_hash, _, handover = row["hash"].partition("/")
    return {**row, "hash": graph_hash, "handover": handover or None}

"""Stored results: one row per graph, measure and signature."""

from collections.abc import Iterable, Mapping
from typing import Any

from extval_db.catalog.sqltext import Connection, column_types, stage

SETTLED = ("ok", "undefined")


def save_results(connection: Connection, results: Iterable[Mapping[str, Any]]) -> None:
    """Store rows of `jobs` that name their graph by `hash`.

    Saving a row again changes nothing, and a failure never replaces a value, so that runs can overlap.
    """
    types = column_types(connection, "jobs")
    del types["graph_id"]
    stage(connection, "arrived", {"hash": "VARCHAR"} | types, results)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE newest AS
        SELECT graphs.id AS graph_id, arrived.* EXCLUDE (hash) FROM temp.arrived JOIN graphs USING (hash)
        QUALIFY row_number() OVER (
            PARTITION BY graphs.id, measure, signature ORDER BY status IN {SETTLED} DESC, finished_at DESC
        ) = 1;
        DELETE FROM jobs USING temp.newest
        WHERE jobs.graph_id = newest.graph_id AND jobs.measure = newest.measure AND jobs.signature = newest.signature
            AND jobs.status NOT IN {SETTLED};
        INSERT INTO jobs BY NAME FROM temp.newest ANTI JOIN jobs USING (graph_id, measure, signature);
    """)

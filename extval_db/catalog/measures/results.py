"""Stored results: one row per graph, measure and signature."""

import json
import socket
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from extval_db.catalog.measures.followed import save_followed
from extval_db.catalog.measures.versions import record_versions
from extval_db.catalog.sqltext import Connection, column_types, stage
from extval_db.catalog.views import refresh_views
from extval_db.measures.spec import Measure
from extval_db.version import __version__

SETTLED = ("ok", "undefined")


def provenance(measure: Measure, signature: str) -> dict[str, Any]:
    """Return the part of a row of `jobs` that says what ran, where and when."""
    return {
        "measure": measure.name,
        "signature": signature,
        "version": measure.version,
        "parameters": json.dumps(measure.parameters, sort_keys=True),
        "host": socket.gethostname(),
        "release": __version__,
        "finished_at": datetime.now(UTC).replace(tzinfo=None).isoformat(),
    }


def save_results(connection: Connection, results: Iterable[Mapping[str, Any]]) -> None:
    """Store rows of `jobs` that name their graph by `hash`.

    Saving a row again changes nothing, and a failure never replaces a value, so that runs can overlap.
    The row of an own measure also has its `code`: the columns of `measure_versions`, and the parts that it `followed`.
    """
    results = list(results)
    if own := [row for row in results if row.get("code")]:
        record_versions(connection, [{**row, **row["code"], "first_run": row["finished_at"]} for row in own])
        save_followed(
            connection, [(row["measure"], row["code"]["fingerprint"], row["code"]["followed"]) for row in own]
        )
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
    refresh_views(connection)  # an own measure may have given a value of a new name

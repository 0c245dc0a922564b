"""Stored results: one row per graph, measure and signature, and for a timed measure per machine too."""

import json
import math
import socket
from collections.abc import Container, Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from extval_db.catalog.measures.followed import save_followed
from extval_db.catalog.measures.versions import record_versions
from extval_db.catalog.sqltext import Connection, column_types, stage
from extval_db.catalog.views import refresh_views
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure
from extval_db.version import __version__

SETTLED = ("ok", "undefined")
_KEY = ("graph_id", "measure", "signature", "handover")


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
    A time replaces an older one of its own machine, and stands beside those of others.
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
    same_job = " AND ".join(f"jobs.{column} IS NOT DISTINCT FROM newest.{column}" for column in _KEY)
    same_job += " AND (NOT newest.is_timed OR jobs.machine IS NOT DISTINCT FROM newest.machine)"
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE newest AS
        SELECT graphs.id AS graph_id, arrived.* EXCLUDE (hash),
            measure IN (SELECT measure FROM timed_measures) AS is_timed
        FROM temp.arrived JOIN graphs USING (hash)
        QUALIFY row_number() OVER (
            PARTITION BY {", ".join(_KEY)}, CASE WHEN is_timed THEN machine END
            ORDER BY status IN {SETTLED} DESC, finished_at DESC
        ) = 1;
        DELETE FROM jobs USING temp.newest
        WHERE {same_job} AND (
            jobs.status NOT IN {SETTLED}
            OR (newest.is_timed AND newest.status IN {SETTLED} AND newest.finished_at > jobs.finished_at)
        );
        INSERT INTO jobs BY NAME SELECT * EXCLUDE (is_timed) FROM temp.newest ANTI JOIN jobs ON {same_job};
    """)
    if own or any(row["measure"] not in builtin_measures() for row in results):
        refresh_views(connection)  # an own measure may have given a value of a new name


def differences(
    first: Mapping[str, Any], second: Mapping[str, Any], but: Container[str] = ()
) -> dict[str, tuple[float | str, float | str]]:
    """Return by column the values in which two results of one job differ."""
    one, other = first["counts"] | first["reals"], second["counts"] | second["reals"]
    return {
        column: (one.get(column, "NULL"), other.get(column, "NULL"))
        for column in one | other
        if column not in but and not agree(one.get(column), other.get(column))
    }


def agree(first: float | None, second: float | None) -> bool:
    """Counts must be equal; other machines may round the last digits of a real differently."""
    if first is None or second is None or (isinstance(first, int) and isinstance(second, int)):
        return first == second
    return math.isclose(first, second, abs_tol=1e-12)

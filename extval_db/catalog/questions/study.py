"""What the analyses read from a catalog."""

import json
from collections.abc import Collection, Iterable

from extval_db.catalog.measures.definitions import require_current, stale_measures
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.errors import unknown_name
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import counted, notices

# Those whose weights, directions or sides fewer than ten real networks have, which is too few for a verdict.
_IDLE_MEASURES = """
    WITH real AS (SELECT network_id FROM first_names WHERE kind = 'real')
    SELECT measure FROM unmet_needs GROUP BY measure
    HAVING (SELECT count(*) FROM real) - count(*) FILTER (network_id IN (FROM real)) < 10
"""


def metric_names(connection: Connection, wanted: str | Iterable[str] | None) -> list[str]:
    """Return the wanted metrics, or all that are current and apply. The values of edited code get no verdict."""
    stale = stale_measures(connection)
    known = list(fetch(connection, "FROM metrics"))
    names = [metric_named(known, name) for name in as_names(wanted)]
    for row in known:
        if row["name"] in names and row["measure"] in stale:
            require_current(stale[row["measure"]])
    if names:
        return list(dict.fromkeys(names))
    left_out = {*stale, *(name for (name,) in connection.execute(_IDLE_MEASURES).fetchall())}
    return [row["name"] for row in known if row["measure"] not in left_out]


def metric_named(known: Collection[Row], name: str) -> str:
    """Look a name up in the rows of `metrics`. A cost column stands for its metric, and a measure for its only one."""
    for column in ("name", "column_name", "measure"):
        found = [row["name"] for row in known if row[column] == name]
        if found and (column != "measure" or len(found) == 1):
            return str(found[0])
    raise unknown_name("metric", name, [row["name"] for row in known])


def job_outcomes(connection: Connection, measure: str) -> Rows:
    """Return what each current job of one measure took, and its limit."""
    return fetch(connection, "SELECT network_id, seconds, time_limit FROM results WHERE measure = ?", [measure])


def twin_counts(connection: Connection) -> dict[str, int]:
    """Return how many networks have a twin that is scored, by variant."""
    query = """
        SELECT variant, count(DISTINCT twin_fits.network_id)
        FROM twin_fits SEMI JOIN stored_networks ON network_hash = twin_hash
        WHERE coalesce(scale, 1) = 1 AND NOT starts_with(variant, 'weight_')
        GROUP BY variant ORDER BY min(twin_fits.network_id), variant
    """
    return dict(connection.execute(query).fetchall())


def time_limits(connection: Connection, ids: list[int]) -> Rows:
    """Return each measure that had a limit on these networks, with the highest."""
    query = """
        SELECT measure, max(time_limit) FROM results
        WHERE time_limit IS NOT NULL AND network_id IN (SELECT unnest(from_json(?, '["INTEGER"]'))) GROUP BY measure
    """
    return fetch(connection, query, [json.dumps(ids)])


def timing_errors(connection: Connection, column: str) -> Rows:
    query = 'SELECT network_id, error FROM timings WHERE "column" = ? AND error IS NOT NULL AND NOT other_machine'
    return fetch(connection, query, [column])


def group_labels(connection: Connection, group_by: str | None) -> dict[int, str]:
    """Return the value of a column or SQL expression, for each real network that has one."""
    if not group_by:
        return {}
    rows = select(connection, f"network_id, ({group_by}\n)::VARCHAR", "kind = 'real'")
    return {network_id: label for network_id, label in rows.tuples if label is not None}


def study_set(connection: Connection, where: str | None, columns: str = "") -> Rows:
    """Return `network_id`, `name` and `columns` of the networks of the study set that meet `where`."""
    return within_study(select(connection, f"in_study, kind, network_id, name, {columns}", where), where)


def within_study(rows: Rows, where: str | None) -> Rows:
    """Keep the study set among the rows that meet `where`, and say what it leaves out.

    The rows begin with `in_study` and `kind`, which are dropped.
    """
    kinds = set(rows.column("kind"))
    if where and "model" in kinds and "real" not in kinds:
        notices.warning(
            "%s chooses real networks, and none meets it. %s chooses model graphs.",
            hints.option("where"),
            hints.option("models"),
        )
    elif where and (left_out := sum(kind == "real" and not in_study for in_study, kind, *_ in rows.tuples)):
        notices.info(
            "Left out %s outside the study set: trees, dense graphs, duplicates or synthetic ones.",
            counted(left_out, "network"),
        )
    return Rows(rows.columns[2:], [values[2:] for values in rows.tuples if values[0]])

"""What `compare` and `scaling` read from the catalog."""

from extval_db.catalog.sqltext import Connection, fetch, identifier
from extval_db.measures.spec import Measure
from extval_db.rows import Rows


def values_and_failures(connection: Connection, column: str, measure: Measure | None) -> Rows:
    """Return a row for each graph that has the value, or whose job failed.

    `spread` is the standard deviation over the seeds or, for a time with one seed, over its repeated runs.
    """
    # Results of format 1 have no value per seed, only this column.
    deviation = identifier(f"{column}_sd") if measure and f"{column}_sd" in measure.column_names else "NULL"
    return fetch(
        connection,
        f"""
        WITH given AS (
            SELECT network_id, {identifier(column)}::DOUBLE AS value, {deviation}::DOUBLE AS sd FROM networks
        ),
        seeded AS (SELECT network_id, stddev_samp(value) AS sd FROM seed_values WHERE "column" = $column GROUP BY ALL),
        repeated AS (SELECT network_id, spread AS sd FROM timings WHERE "column" = $column)
        SELECT network_id, value, coalesce(seeded.sd, given.sd, repeated.sd) AS spread, status, time_limit, memory_limit
        FROM given
        LEFT JOIN seeded USING (network_id)
        LEFT JOIN repeated USING (network_id)
        LEFT JOIN (FROM results WHERE measure = $measure) USING (network_id)
        WHERE value IS NOT NULL OR status IN ('timeout', 'memory', 'error')
        """,
        {"column": column, "measure": measure.name if measure else ""},
    )


def twin_settings(connection: Connection) -> Rows:
    return fetch(connection, "SELECT network_id, variant, scale FROM twins")

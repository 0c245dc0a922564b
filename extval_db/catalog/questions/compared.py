"""What `compare` and `scaling` read from the catalog."""

from extval_db.catalog.sqltext import Connection, fetch, identifier
from extval_db.rows import Rows


def plain_values(connection: Connection, column: str) -> Rows:
    """Return the values of a column that no job supplies."""
    value = identifier(column)
    return fetch(connection, f"SELECT network_id, {value}::DOUBLE AS value FROM networks WHERE {value} IS NOT NULL")


def values_and_failures(
    connection: Connection, column: str, measure: str, signature: str | None, *, of_each_machine: bool
) -> Rows:
    """Return a row for each network whose job gave the value, or failed. Without a signature, the current jobs count.

    `deviation` is the standard deviation over the `seeds`, which results of format 1 do not count. `timing_error` is
    the standard error of a time over its repeated runs.
    """
    query = f"""
        SELECT
            network_id, status, time_limit, memory_limit, machine, other_machine, run_started, speed,
            coalesce(reals[$column], counts[$column])::DOUBLE AS value,
            [one.value FOR one IN seed_values IF one."column" = $column] AS by_seed,
            nullif(len(by_seed), 0) AS seeds,
            coalesce(list_stddev_samp(by_seed), reals[$column || '_sd']) AS deviation,
            CASE WHEN $column = measure || '_seconds' THEN timing.error END AS timing_error
        FROM {"timed_jobs" if of_each_machine else "shown_jobs"}
        WHERE measure = $measure
            AND signature = coalesce($signature, (SELECT signature FROM measures WHERE name = $measure))
            AND (value IS NOT NULL OR status IN ('timeout', 'memory', 'error'))
    """
    return fetch(connection, query, {"column": column, "measure": measure, "signature": signature})


def twin_settings(connection: Connection) -> Rows:
    return fetch(connection, "SELECT network_id, variant, scale FROM twins")

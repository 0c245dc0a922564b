"""The stored runs of `estimators`."""

from collections import defaultdict

from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection, column_types, fetch, stage
from extval_db.rows import Row, Rows

Run = tuple[str, int | None, int | None]  # method, samples, seed

_ON_THE_MAP = "in_study AND locality IS NOT NULL AND heterogeneity IS NOT NULL"
_TWO_PER_CORNER = """
    QUALIFY row_number() OVER (PARTITION BY locality >= 0.5, heterogeneity >= 0 ORDER BY abs(ln(n / 10000)), name) <= 2
"""


def default_networks(connection: Connection, columns: str) -> Rows:
    """From each corner of the map, select the two real networks nearest to 10,000 vertices."""
    return select(connection, columns, _ON_THE_MAP, tail=_TWO_PER_CORNER)


def stored_runs(connection: Connection, graph_ids: list[int], version: int) -> dict[int, set[Run]]:
    query = """
        SELECT graph_id, method, samples, seed FROM distance_estimates WHERE list_contains(?, graph_id) AND version = ?
    """
    found: dict[int, set[Run]] = defaultdict(set)
    for graph_id, method, samples, seed in connection.execute(query, [graph_ids, version]).fetchall():
        found[graph_id].add((method, samples, seed))
    return found


def save_estimates(connection: Connection, runs: list[Row]) -> None:
    """Each names its graph by `hash`. Meanwhile, another process may have removed that or stored the same runs."""
    stage(connection, "done", column_types(connection, "distance_estimates") | {"hash": "VARCHAR"}, runs)
    connection.execute("""
        INSERT INTO distance_estimates
        FROM (SELECT done.* EXCLUDE (hash) REPLACE (id AS graph_id) FROM temp.done JOIN graphs USING (hash)) AS fresh
        ANTI JOIN distance_estimates AS stored
            ON fresh.graph_id = stored.graph_id AND fresh.version = stored.version AND fresh.method = stored.method
            AND fresh.samples IS NOT DISTINCT FROM stored.samples AND fresh.seed IS NOT DISTINCT FROM stored.seed
    """)


def summary(connection: Connection, graph_ids: list[int], repeats: int) -> Rows:
    """Return a row per network, method and sample size, from the first `repeats` runs of each."""
    query = """
        SELECT name, method, samples, count(*) AS repeats, exact, min(estimate) AS lowest, max(estimate) AS highest,
            median(relative_error) AS median_error, median(seconds) AS median_seconds
        FROM estimator_errors WHERE list_contains(?, graph_id) AND seed < ?
        GROUP BY ALL ORDER BY name, method, samples
    """
    return fetch(connection, query, [graph_ids, repeats])

"""Ask the views about a few networks, without their going through the results of all."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from extval_db.catalog.sqltext import Connection, fetch, identifier, literal
from extval_db.rows import Row

# What a network shows of these depends on the others: on which machine has most times, or on the least positive value.
_INTERDEPENDENT = """
    SELECT measure FROM timed_measures
    UNION SELECT measure FROM metrics JOIN measures ON measures.name = measure
    WHERE scale LIKE 'exponent%' AND definition LIKE '%"fingerprint"%'
"""


@contextmanager
def only_networks(connection: Connection, ids: Collection[int] | None) -> Iterator[str]:
    """Yield the condition that chooses these networks, or all for None. Others may lack their results meanwhile.

    DuckDB pushes no condition into the view `networks`, but a temporary `jobs` hides the table from every view.
    """
    if ids is None:
        yield "true"
        return
    chosen = f"network_id IN ({', '.join(map(str, ids))})"
    graphs = connection.execute(f"SELECT graph_id FROM stored_networks WHERE {chosen}").fetchall()
    needed = [f"graph_id IN ({', '.join(str(graph_id) for (graph_id,) in graphs) or 'NULL'})"]
    needed += [f"measure = {literal(name)}" for (name,) in connection.execute(_INTERDEPENDENT).fetchall()]
    [(catalog,)] = connection.execute("SELECT current_database()").fetchall()
    connection.execute(f"CREATE TEMP TABLE jobs AS FROM {identifier(catalog)}.main.jobs WHERE {' OR '.join(needed)}")
    yield chosen
    connection.execute("DROP TABLE temp.jobs")


def twins_of(connection: Connection, network_id: int) -> list[int]:
    """Return all twins of a network."""
    query = """
        SELECT twin.network_id FROM twin_fits JOIN stored_networks AS twin ON twin.network_hash = twin_hash
        WHERE twin_fits.network_id = ?
    """
    return [one for (one,) in connection.execute(query, [network_id]).fetchall()]


def measured_on_models(connection: Connection) -> set[str]:
    """Return the measures that have some result on a model graph."""
    query = "SELECT DISTINCT measure FROM jobs WHERE graph_id IN (SELECT graph_id FROM names WHERE kind = 'model')"
    return {name for (name,) in connection.execute(query).fetchall()}


def foreseeable_metrics(connection: Connection, twins: list[int]) -> dict[str, Row]:
    """Return by name the metrics that these twins or some model graph may have, and the timed ones."""
    listed = ", ".join(map(str, twins)) or "NULL"
    query = f"""
        FROM metrics WHERE measure IN (SELECT measure FROM timed_measures) OR measure IN (
            SELECT measure FROM jobs WHERE graph_id IN (
                SELECT graph_id FROM names WHERE kind = 'model' OR network_id IN ({listed})
            )
        )
    """
    return {row["name"]: row for row in fetch(connection, query)}

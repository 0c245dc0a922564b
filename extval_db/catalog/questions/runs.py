"""How the stored values of each measure were obtained."""

from extval_db.catalog.questions.grid import HUNTED
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row

_CONDITIONS = """
    SELECT measure, min(time_limit) AS least_time_limit, max(time_limit) AS time_limit,
        max(memory_limit) AS memory_limit,
        list(DISTINCT command ORDER BY command) FILTER (command <> '') AS commands,
        list(DISTINCT machine ORDER BY machine) FILTER (machine <> '') AS machines
    FROM results WHERE NOT other_machine AND network_id NOT IN (SELECT network_id FROM tags WHERE tag = ?)
    GROUP BY measure
"""


def run_conditions(connection: Connection) -> dict[str, Row]:
    """Return by measure the limits, commands and machines of its current jobs. Each is None if none was recorded."""
    return {row["measure"]: row for row in fetch(connection, _CONDITIONS, [HUNTED])}

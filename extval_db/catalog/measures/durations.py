"""How long earlier jobs took."""

from collections import defaultdict

from extval_db.catalog.sqltext import Connection

TWIN = "(twin)"  # stands for a fit, where a measure's name is expected


def earlier_durations(connection: Connection) -> dict[str, list[tuple[int, float]]]:
    """Return the edges and the seconds of each measure's jobs, of any version."""
    query = f"""
        SELECT measure, m, seconds FROM jobs JOIN graphs ON id = graph_id
        WHERE status IN ('ok', 'timeout') AND seconds > 0
        UNION ALL
        SELECT '{TWIN}', m, seconds FROM twin_fits JOIN graphs ON id = graph_id WHERE variant <> 'size' AND seconds > 0
    """
    durations = defaultdict(list)
    for measure, m, seconds in connection.execute(query).fetchall():
        durations[measure].append((m, seconds))
    return dict(durations)


def edges_by_name(connection: Connection) -> dict[str, int]:
    return dict(connection.execute("SELECT name, m FROM names JOIN graphs ON graphs.id = graph_id").fetchall())

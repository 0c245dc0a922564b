"""Turn ingested graphs from real networks into a model's graphs, and back."""

import json
from collections.abc import Iterable

from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row, Rows

_COLUMNS = ("name", "status", "kind", "model", "message")


def set_model(connection: Connection, names: Iterable[str], model: str | None) -> Rows:
    """Make the named graphs those of `model`, or with None real networks. Their results stay.

    A graph that becomes real is then due for the search for isomorphic copies.
    """
    chosen = fetch(
        connection,
        """
        SELECT graph_id, name, kind, model, target_n FROM first_names
        WHERE graph_id IN (SELECT unnest(from_json(?, '["INTEGER"]'))) ORDER BY graph_id
        """,
        [json.dumps(resolve_names(connection, names))],
    )
    rows = [_verdict(graph, model) for graph in chosen]
    if changed := [row["graph_id"] for row in rows if row["status"] == "changed"]:
        ids = ", ".join(map(str, changed))
        connection.execute(
            f"UPDATE names SET kind = ?, model = ? WHERE graph_id IN ({ids}) AND kind <> 'twin' AND target_n IS NULL",
            ["model" if model else "real", model],
        )
        connection.execute(f"""
            -- The first real copy of an original that is real no more takes its place.
            UPDATE graphs SET duplicate_of = nullif(heir, id)
            FROM (
                SELECT duplicate_of AS original, min(id) AS heir FROM graphs
                WHERE duplicate_of IN ({ids}) AND id NOT IN ({ids}) GROUP BY ALL
            )
            WHERE duplicate_of = original;
            UPDATE graphs SET duplicate_of = NULL, compared = {model is not None} WHERE id IN ({ids});
        """)
    return Rows.from_dicts(_COLUMNS, rows)


def _verdict(graph: Row, model: str | None) -> Row:
    if graph["kind"] != "twin" and graph["model"] == model:
        return graph | {"status": "unchanged"}
    if graph["kind"] == "twin" or graph["target_n"] is not None:
        cause = "it is a twin" if graph["kind"] == "twin" else f"it was generated here, by {graph['model']}"
        return graph | {"status": "refused", "message": f"{cause}; only ingested graphs can be reclassified"}
    return graph | {"status": "changed", "kind": "model" if model else "real", "model": model}

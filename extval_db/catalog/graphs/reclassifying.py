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
    rows = [_row(graph, model) for graph in chosen]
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
        if model is None:  # a graph is compared with earlier ones only, so later ones are due again
            connection.execute(f"""
                UPDATE graphs SET compared = false
                WHERE duplicate_of IS NULL AND id IN (SELECT graph_id FROM first_names WHERE kind = 'real')
                    AND degree_digest IN (SELECT degree_digest FROM graphs WHERE id IN ({ids}))
            """)
    return Rows.from_dicts(_COLUMNS, rows)


def standing_by_name(connection: Connection) -> dict[str, Row]:
    """Return what each name's graph is: its `kind`, `model` and `target_n`, and whether the name `is_first`."""
    query = """
        SELECT names.name, own.kind, own.model, own.target_n, names.id = own.id AS is_first
        FROM names JOIN first_names AS own USING (graph_id)
    """
    return {row["name"]: row for row in fetch(connection, query)}


def verdict(graph: Row, model: str | None) -> str:
    """Say what `set_model` does with a graph."""
    if graph["kind"] != "twin" and graph["model"] == model:
        return "unchanged"
    return "refused" if graph["kind"] == "twin" or graph["target_n"] is not None else "changed"


def _row(graph: Row, model: str | None) -> Row:
    row = graph | {"status": verdict(graph, model)}
    if row["status"] == "refused":
        cause = "it is a twin" if graph["kind"] == "twin" else f"it was generated here, by {graph['model']}"
        return row | {"message": f"{cause}; only ingested graphs can be reclassified"}
    return row | {"kind": "model" if model else "real", "model": model}

"""Turn ingested graphs from real networks into a model's graphs, and back."""

from collections.abc import Iterable

from extval_db.catalog.graphs.duplicates import replace_originals
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row, Rows

_COLUMNS = ("name", "status", "kind", "model", "message")
_REAL_GRAPHS = "SELECT graph_id FROM first_names WHERE kind = 'real'"


def set_model(connection: Connection, names: Iterable[str], model: str | None) -> Rows:
    """Make the named graphs those of `model`, or with None real networks. Their results stay.

    A graph that becomes real is then due for the search for isomorphic copies.
    """
    names = list(names)
    chosen = select(connection, "network_id, name, kind, model, target_n", names=names) if names else []
    rows = [_row(network, model) for network in chosen]
    if changed := [row for row in rows if row["status"] == "changed"]:
        ids = ", ".join(str(row["network_id"]) for row in changed)
        connection.execute(
            f"UPDATE names SET kind = ?, model = ? WHERE network_id IN ({ids}) AND kind <> 'twin' AND target_n IS NULL",
            ["model" if model else "real", model],
        )
        graphs = f"SELECT graph_id FROM stored_networks WHERE network_id IN ({ids})"
        if model is None:
            _compare_again(connection, graphs)
        else:
            no_longer_real = f"{graphs} EXCEPT {_REAL_GRAPHS}"
            replace_originals(connection, no_longer_real)
            connection.execute(f"UPDATE graphs SET duplicate_of = NULL, compared = true WHERE id IN ({no_longer_real})")
    return Rows.from_dicts(_COLUMNS, rows)


def _compare_again(connection: Connection, graphs: str) -> None:
    """A graph is compared with earlier ones only, so those with the degrees of a newly real one are due too."""
    connection.execute(f"""
        UPDATE graphs SET compared = false
        WHERE duplicate_of IS NULL AND id IN ({_REAL_GRAPHS})
            AND degree_digest IN (SELECT degree_digest FROM graphs WHERE id IN ({graphs}))
    """)


def standing_by_name(connection: Connection) -> dict[str, Row]:
    """Return what each name's network is: its `kind`, `model` and `target_n`, and whether the name `is_first`."""
    query = """
        SELECT names.name, own.kind, own.model, own.target_n, names.id = own.id AS is_first
        FROM names JOIN first_names AS own USING (network_id)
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

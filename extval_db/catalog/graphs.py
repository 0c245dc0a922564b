"""Put graphs into the catalog, and take them out again."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from extval_db.catalog.naming import NameBook, Placement
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, insert, stage
from extval_db.catalog.store import Store
from extval_db.errors import CatalogError
from extval_db.graph import Array, Graph

# n, sources and targets: what `Graph.from_sorted_edges` takes. It travels to workers without loading numba here.
EdgeList = tuple[int, Array, Array]
_SMALL_EDGES = 20_000


@dataclass(frozen=True)
class Entry:
    """A graph on its way in. `details` holds further columns of the table `names`."""

    graph: Graph
    name: str
    kind: str = "real"
    source: str | None = None
    collection: str | None = None
    tags: Sequence[str] = ()
    labels: Array | None = None
    name_chosen: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)

    def place(self, book: NameBook) -> Placement:
        return book.place(self.graph.hash, self.name, self.source, chosen=self.name_chosen)


def add_entries(connection: Connection, entries: Sequence[Entry], *, keep_collections: bool = False) -> list[Placement]:
    """Store the graphs and names that are new. A known name moves to its entry's collection, unless those are kept."""
    book = NameBook(connection)
    ids: dict[str, int] = dict(connection.execute("SELECT hash, id FROM graphs").fetchall())
    last_graph = max(ids.values(), default=0)
    [(last_name,)] = connection.execute("SELECT coalesce(max(id), 0) FROM names").fetchall()
    now = datetime.now(UTC).replace(tzinfo=None)
    placements = [entry.place(book) for entry in entries]
    graphs, names = [], []
    for entry, placement in zip(entries, placements, strict=True):
        if placement.status == "added":
            ids[entry.graph.hash] = last_graph = last_graph + 1
            graphs.append(_graph_row(entry.graph) | {"id": last_graph, "compared": entry.kind != "real"})
            sources, targets = entry.graph.edges()
            _append(connection, "edges", last_graph, {"source": sources, "target": targets})
        if placement.status != "unchanged":
            last_name += 1
            row = {"id": last_name, "graph_id": ids[entry.graph.hash], "added_at": now, "name": placement.name}
            names.append({**entry.details, **row, "kind": entry.kind, "source": entry.source})
            _store_labels(connection, last_name, entry.labels)
    insert(connection, "graphs", graphs)
    insert(connection, "names", names)
    annotate(
        connection,
        [
            {"name": placement.name, "source": entry.source, "tags": entry.tags}
            | {"collection": None if keep_collections and placement.status == "unchanged" else entry.collection}
            | {"file_digest": entry.details.get("file_digest")}
            for entry, placement in zip(entries, placements, strict=True)
        ],
    )
    return placements


def annotate(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    """Give stored names a `collection`, more `tags`, and the `file_digest` that their `source` has now."""
    types = dict.fromkeys(["name", "source", "collection", "file_digest"], "VARCHAR") | {"tags": "VARCHAR[]"}
    stage(connection, "notes", types, rows)
    connection.execute("""
        UPDATE names SET collection = notes.collection FROM temp.notes
        WHERE names.name = notes.name AND notes.collection IS NOT NULL
            AND names.collection IS DISTINCT FROM notes.collection;
        UPDATE names SET file_digest = notes.file_digest FROM temp.notes
        WHERE names.name = notes.name AND names.source = notes.source AND notes.file_digest IS NOT NULL
            AND names.file_digest IS DISTINCT FROM notes.file_digest;
        INSERT INTO tags SELECT graph_id, unnest(notes.tags) FROM temp.notes JOIN names USING (name) EXCEPT FROM tags;
    """)


def _graph_row(graph: Graph) -> dict[str, Any]:
    histogram = np.bincount(graph.degrees).astype("<i8")
    digest = hashlib.sha256(histogram.data).hexdigest()[:16]
    return {"hash": graph.hash, "n": graph.n, "m": graph.m, "max_degree": len(histogram) - 1, "degree_digest": digest}


def _append(connection: Connection, table: str, owner: int, arrays: dict[str, Array], rest: str = "") -> None:
    connection.register("appended", arrays)
    connection.execute(f"INSERT INTO {table} SELECT {owner}, *{rest} FROM appended")
    connection.unregister("appended")


def _store_labels(connection: Connection, name_id: int, labels: Array | None) -> None:
    if labels is None:
        return
    vertices = np.arange(len(labels), dtype=np.int32)
    if labels.dtype.kind != "i":
        connection.execute(
            f"INSERT INTO labels SELECT {name_id}, unnest(range({len(labels)})), NULL, "
            """unnest(from_json(?, '["VARCHAR"]'))""",
            [json.dumps(labels.tolist(), default=str)],
        )
    elif not np.array_equal(labels, vertices):
        _append(connection, "labels", name_id, {"vertex": vertices, "number": np.ascontiguousarray(labels)}, ", NULL")


def load_edges(connection: Connection, graph_id: int, n: int, m: int) -> EdgeList:
    """Return a graph's edges, checked: kernels trust their input, and anyone can edit the table."""
    columns = connection.execute(f"SELECT source, target FROM edges WHERE graph_id = {int(graph_id)}").fetchnumpy()
    return _checked(graph_id, n, m, np.asarray(columns["source"]), np.asarray(columns["target"]))


def load_many(connection: Connection, graphs: Sequence[tuple[int, int, int]]) -> dict[int, EdgeList]:
    """As `load_edges` for each (id, n, m). A query costs more than a small graph's edges, so those share one."""
    loaded = {graph_id: load_edges(connection, graph_id, n, m) for graph_id, n, m in graphs if m > _SMALL_EDGES}
    if small := [one for one in graphs if one[0] not in loaded]:
        ids = ", ".join(str(int(graph_id)) for graph_id, _, _ in small)
        columns = connection.execute(
            f"SELECT graph_id, source, target FROM edges WHERE graph_id IN ({ids})"
        ).fetchnumpy()
        order = np.argsort(columns["graph_id"], kind="stable")
        owners, sources, targets = (np.asarray(column)[order] for column in columns.values())
        for graph_id, n, m in small:
            rows = slice(*owners.searchsorted(np.array([graph_id, graph_id + 1], owners.dtype)))
            loaded[graph_id] = _checked(graph_id, n, m, sources[rows], targets[rows])
    return loaded


def _checked(graph_id: int, n: int, m: int, sources: Array, targets: Array) -> EdgeList:
    keys = sources.astype(np.int64) << 32 | targets
    if (keys[1:] <= keys[:-1]).any():
        _, order = np.unique(keys, return_index=True)
        sources, targets = sources[order], targets[order]
    if len(sources) != m or sources[0] < 0 or targets.max() >= n or (sources >= targets).any():
        raise CatalogError(f"The stored edges of graph {graph_id} are damaged. Remove it and add it again.")
    return n, sources, targets


def graph(store: Store, name: str) -> Graph:
    """Return the normalised graph with this name or alias."""
    with store.reading() as connection:
        [graph_id] = resolve_names(connection, [name])
        [(n, m)] = connection.execute("SELECT n, m FROM graphs WHERE id = ?", [graph_id]).fetchall()
        edges = load_edges(connection, graph_id, n, m)
    return Graph.from_sorted_edges(*edges)


def labels(store: Store, name: str) -> Array:
    """Return the label that each vertex had in the input."""
    with store.reading() as connection:
        resolve_names(connection, [name])
        query = "SELECT names.id, n FROM names JOIN graphs ON graphs.id = graph_id WHERE name = ?"
        [(name_id, n)] = connection.execute(query, [name]).fetchall()
        stored = load_labels(connection, name_id)
    return np.arange(n) if stored is None else stored


def load_labels(connection: Connection, name_id: int) -> Array | None:
    query = f"SELECT number, text FROM labels WHERE name_id = {int(name_id)} ORDER BY vertex"
    stored = connection.execute(query).fetchnumpy()
    if not len(stored["number"]):
        return None
    return np.asarray(stored["text" if np.ma.is_masked(stored["number"]) else "number"])


def tables_by_graph(connection: Connection) -> list[str]:
    """Return the tables whose rows belong to a graph. The comment on their column `graph_id` says so."""
    query = """
        SELECT table_name FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
        WHERE database_name = current_database() AND column_name = 'graph_id' AND comment = 'graphs.id'
    """
    return [table for (table,) in connection.execute(query).fetchall()]

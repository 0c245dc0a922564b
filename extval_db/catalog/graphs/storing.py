"""Put graphs into the catalog, and take them out again."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from extval_db.catalog.graphs.edges import EdgeList as EdgeList
from extval_db.catalog.graphs.edges import load_edges as load_edges
from extval_db.catalog.graphs.edges import load_many as load_many
from extval_db.catalog.graphs.edges import store_edges
from extval_db.catalog.graphs.labels import LOST, store_labels
from extval_db.catalog.graphs.labels import load_labels as load_labels
from extval_db.catalog.graphs.naming import NameBook, Placement
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, insert, stage
from extval_db.catalog.store import Store
from extval_db.graph import Array, Graph
from extval_db.rows import Row

_EDGES_PER_STEP = 4_000_000
_GRAPHS_PER_STEP = 500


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
    stored = connection.execute("SELECT hash, id, degree_digest FROM graphs").fetchall()
    ids: dict[str, int] = {content: number for content, number, _ in stored}
    last_graph = max(ids.values(), default=0)
    [(last_name,)] = connection.execute("SELECT coalesce(max(id), 0) FROM names").fetchall()
    now = datetime.now(UTC).replace(tzinfo=None)
    placements = [entry.place(book) for entry in entries]
    unlabelled = dict(connection.execute(f"SELECT name, id FROM names WHERE labels_checksum = {LOST}").fetchall())
    graphs, names = [], []
    for entry, placement in zip(entries, placements, strict=True):
        if placement.status == "added":
            ids[entry.graph.hash] = last_graph = last_graph + 1
            checksum = store_edges(connection, last_graph, *entry.graph.edges())
            own = {"id": last_graph, "compared": entry.kind != "real", "edges_checksum": checksum}
            graphs.append(graph_row(entry.graph) | own)
        if placement.status != "unchanged":
            last_name += 1
            row = {"id": last_name, "graph_id": ids[entry.graph.hash], "added_at": now, "name": placement.name}
            row |= {"kind": entry.kind, "source": entry.source}
            names.append({**entry.details, **row, "labels_checksum": _store_labels(connection, last_name, entry)})
        elif (name_id := unlabelled.pop(placement.name, None)) is not None:
            renewed = _store_labels(connection, name_id, entry)
            connection.execute("UPDATE names SET labels_checksum = ? WHERE id = ?", [renewed, name_id])
    _settle_unique_degrees(graphs, [digest for *_, digest in stored])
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


def _settle_unique_degrees(graphs: list[Row], stored_digests: list[str]) -> None:
    """A graph whose degrees no other has is no copy. Saying so now saves the search for copies a transaction."""
    digests = Counter([*stored_digests, *(graph["degree_digest"] for graph in graphs)])
    for graph in graphs:
        graph["compared"] |= digests[graph["degree_digest"]] == 1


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


def _store_labels(connection: Connection, name_id: int, entry: Entry) -> int | None:
    return LOST if entry.details.get("labels_checksum") == LOST else store_labels(connection, name_id, entry.labels)


def graph_row(graph: Graph) -> dict[str, Any]:
    """Return the columns of `graphs` that follow from the edges."""
    histogram = np.bincount(graph.degrees).astype("<i8")
    digest = hashlib.sha256(histogram.data).hexdigest()[:16]
    return {"hash": graph.hash, "n": graph.n, "m": graph.m, "max_degree": len(histogram) - 1, "degree_digest": digest}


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


def in_steps(graphs: Iterable[Row]) -> Iterator[list[Row]]:
    """Part rows of `graphs` into lists whose edges fit in memory together."""
    step: list[Row] = []
    edges = 0
    for row in graphs:
        if step and (len(step) >= _GRAPHS_PER_STEP or edges + row["m"] > _EDGES_PER_STEP):
            yield step
            step, edges = [], 0
        step.append(row)
        edges += row["m"]
    if step:
        yield step


def tables_by_graph(connection: Connection) -> list[str]:
    """Return the tables whose rows belong to a graph. The comment on their column `graph_id` says so."""
    query = """
        SELECT table_name FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
        WHERE database_name = current_database() AND column_name = 'graph_id' AND comment = 'graphs.id'
    """
    return [table for (table,) in connection.execute(query).fetchall()]

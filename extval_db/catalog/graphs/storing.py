"""Put graphs into the catalog, and take them out again."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from extval_db.catalog.graphs.edges import graph_row, load_edges, store_edges
from extval_db.catalog.graphs.extras import extras_row, load_extras, store_extras
from extval_db.catalog.graphs.labels import LOST, load_labels, store_labels
from extval_db.catalog.graphs.naming import NameBook, Placement
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, insert, stage
from extval_db.catalog.store import Store
from extval_db.extras import PLAIN, Extras
from extval_db.graph import Array, Graph
from extval_db.rows import Row


@dataclass(frozen=True)
class Entry:
    """A network on its way in. `details` holds further columns of the table `names`."""

    graph: Graph
    name: str
    kind: str = "real"
    source: str | None = None
    collection: str | None = None
    tags: Sequence[str] = ()
    labels: Array | None = None
    name_chosen: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    stored_hash: str | None = None  # of a network that comes from another catalog
    extras: Extras = PLAIN

    @property
    def network_hash(self) -> str:
        """Two entries are the same network exactly if this is equal."""
        return self.stored_hash or self.extras.network_hash(self.graph.hash)

    def place(self, book: NameBook) -> Placement:
        return book.place(self.network_hash, self.name, self.source, chosen=self.name_chosen)


def add_entries(connection: Connection, entries: Sequence[Entry], *, keep_collections: bool = False) -> list[Placement]:
    """Store what is new. A known name moves to its entry's collection, unless those are kept."""
    book = NameBook(connection)
    placed = [(entry, entry.place(book)) for entry in entries]
    added = [entry for entry, placement in placed if placement.status == "added"]
    _add_graphs(connection, added)
    _add_networks(connection, added)
    _add_names(connection, placed)
    notes = []
    for entry, placement in placed:
        note: Row = {"name": placement.name, "source": entry.source, "tags": entry.tags}
        note |= {column: entry.details.get(column) for column in ("file_digest", "reading_notes")}
        if placement.status != "unchanged" or not keep_collections:
            note["collection"] = entry.collection
        notes.append(note)
    annotate(connection, notes)
    return [placement for _, placement in placed]


def _add_graphs(connection: Connection, entries: Sequence[Entry]) -> None:
    """Store the graphs that no other network has brought."""
    digests = dict(connection.execute("SELECT hash, degree_digest FROM graphs").fetchall())
    ids = _free_ids(connection, "graphs", "id")
    rows = []
    for entry in entries:
        if entry.graph.hash not in digests:
            row = graph_row(entry.graph) | {"id": next(ids), "compared": entry.kind != "real"}
            row["edges_checksum"] = store_edges(connection, row["id"], *entry.graph.edges())
            digests[entry.graph.hash] = row["degree_digest"]
            rows.append(row)
    # A graph whose degrees no other has is no copy. Saying so now saves the search for copies a transaction.
    graphs_with = Counter(digests.values())
    for row in rows:
        row["compared"] |= graphs_with[row["degree_digest"]] == 1
    insert(connection, "graphs", rows)


def _add_networks(connection: Connection, entries: Sequence[Entry]) -> None:
    graph_ids = dict(connection.execute("SELECT hash, id FROM graphs").fetchall())
    ids = _free_ids(connection, "stored_networks", "network_id")
    rows = []
    for entry in entries:
        row = {"network_id": next(ids), "graph_id": graph_ids[entry.graph.hash], "network_hash": entry.network_hash}
        if entry.extras.held:
            store_extras(connection, row, entry.extras, entry.graph.edges())
        rows.append(row | extras_row(entry.extras))
    insert(connection, "stored_networks", rows)


def _add_names(connection: Connection, placed: Sequence[tuple[Entry, Placement]]) -> None:
    """Store the new names with their labels. A known name gets its labels back if they were lost to damage."""
    networks = network_ids(connection)
    unlabelled = dict(connection.execute(f"SELECT name, id FROM names WHERE labels_checksum = {LOST}").fetchall())
    ids = _free_ids(connection, "names", "id")
    now = datetime.now(UTC).replace(tzinfo=None)
    rows = []
    for entry, placement in placed:
        if placement.status != "unchanged":
            row = {**entry.details, **networks[entry.network_hash], "id": next(ids), "added_at": now}
            row |= {"name": placement.name, "kind": entry.kind, "source": entry.source}
            row["labels_checksum"] = _store_labels(connection, row["id"], entry)
            rows.append(row)
        elif (name_id := unlabelled.pop(placement.name, None)) is not None:
            renewed = _store_labels(connection, name_id, entry)
            connection.execute("UPDATE names SET labels_checksum = ? WHERE id = ?", [renewed, name_id])
    insert(connection, "names", rows)


def _free_ids(connection: Connection, table: str, column: str) -> Iterator[int]:
    [(last,)] = connection.execute(f"SELECT coalesce(max({column}), 0) FROM {table}").fetchall()
    return itertools.count(last + 1)


def network_ids(connection: Connection) -> dict[str, Row]:
    """Return each network's `network_id` and `graph_id`, which all rows that belong to it carry, by its hash."""
    rows = connection.execute("SELECT network_hash, network_id, graph_id FROM stored_networks").fetchall()
    return {key: {"network_id": network_id, "graph_id": graph_id} for key, network_id, graph_id in rows}


def annotate(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    """Give stored names a `collection`, more `tags`, the `file_digest` of their `source`, and lacking notes."""
    types = dict.fromkeys(["name", "source", "collection", "file_digest", "reading_notes"], "VARCHAR") | {
        "tags": "VARCHAR[]"
    }
    stage(connection, "notes", types, rows)
    connection.execute("""
        UPDATE names SET collection = notes.collection FROM temp.notes
        WHERE names.name = notes.name AND notes.collection IS NOT NULL
            AND names.collection IS DISTINCT FROM notes.collection;
        UPDATE names SET file_digest = notes.file_digest FROM temp.notes
        WHERE names.name = notes.name AND names.source = notes.source AND notes.file_digest IS NOT NULL
            AND names.file_digest IS DISTINCT FROM notes.file_digest;
        UPDATE names SET reading_notes = notes.reading_notes FROM temp.notes
        WHERE names.name = notes.name AND names.source = notes.source
            AND names.reading_notes IS NULL AND notes.reading_notes IS NOT NULL;
        INSERT INTO tags (graph_id, network_id, tag)
        SELECT graph_id, network_id, unnest(notes.tags) FROM temp.notes JOIN names USING (name)
        EXCEPT SELECT graph_id, network_id, tag FROM tags;
    """)


def _store_labels(connection: Connection, name_id: int, entry: Entry) -> int | None:
    return LOST if entry.details.get("labels_checksum") == LOST else store_labels(connection, name_id, entry.labels)


def graph(store: Store, name: str) -> Graph:
    """Return the normalised graph with this name or alias."""
    with store.reading() as connection:
        resolve_names(connection, [name])
        query = "SELECT graph_id, n, m FROM names JOIN graphs ON graphs.id = graph_id WHERE name = ?"
        [(graph_id, n, m)] = connection.execute(query, [name]).fetchall()
        edges = load_edges(connection, graph_id, n, m)
    return Graph.from_sorted_edges(*edges)


def extras(store: Store, name: str) -> Extras:
    """Return the directions, weights and sides of the network with this name or alias."""
    with store.reading() as connection:
        [network_id] = resolve_names(connection, [name])
        return load_extras(connection, network_id)


def labels(store: Store, name: str) -> Array:
    """Return the label that each vertex had in the input."""
    with store.reading() as connection:
        resolve_names(connection, [name])
        query = "SELECT names.id, n FROM names JOIN graphs ON graphs.id = graph_id WHERE name = ?"
        [(name_id, n)] = connection.execute(query, [name]).fetchall()
        stored = load_labels(connection, name_id)
    return np.arange(n) if stored is None else stored

"""Put graphs into the catalog, and take them out again."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from extval_db.catalog.graphs.edges import graph_row, load_edges, store_edges
from extval_db.catalog.graphs.extras import extras_row, load_extras, store_extras
from extval_db.catalog.graphs.labels import LOST, checksum_of, load_labels, store_labels
from extval_db.catalog.graphs.names import Name
from extval_db.catalog.graphs.naming import NameBook, Placement
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, insert, stage
from extval_db.catalog.store import Store
from extval_db.extras import PLAIN, Extras
from extval_db.graph import Array, Graph
from extval_db.rows import Row

_BOOKED = ("twin_of", "model", "version_of", "place", "own_tags", "metadata", "added_at", "file_digest")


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
    file: str | None = None  # the source of the file that holds it, if that can be read again

    @property
    def network_hash(self) -> str:
        """Two entries are the same network exactly if this is equal."""
        return self.stored_hash or self.extras.network_hash(self.graph.hash)

    def as_row(self) -> Name:
        given = {key: self.details[key] for key in _BOOKED if self.details.get(key) is not None}
        given.setdefault("added_at", datetime.now(UTC).replace(tzinfo=None))
        return Name(
            self.network_hash, self.name, self.kind, self.source, self.collection, graph_hash=self.graph.hash, **given
        )

    def place(self, book: NameBook, *, merging: bool = False) -> Placement:
        if merging:
            return book.place_merged(self.as_row(), is_file=self.details.get("file_digest") is not None)
        return book.place(self.as_row(), chosen=self.name_chosen, file=self.file)


def add_entries(connection: Connection, entries: Sequence[Entry], *, merging: bool = False) -> list[Placement]:
    """Store what is new. A known name moves to its entry's collection, unless that comes from another catalog."""
    book = NameBook(connection)
    placed = [(entry, entry.place(book, merging=merging)) for entry in entries]
    stored = network_ids(connection)
    added: dict[str, Entry] = {}
    for entry, placement in placed:
        row = _booked(placement)
        book.describe(row, {**(entry.details.get("metadata") or {}), **(row.metadata or {})})
        if entry.network_hash not in stored:
            added.setdefault(entry.network_hash, replace(entry, kind=row.kind))
    _add_graphs(connection, list(added.values()))
    _add_networks(connection, list(added.values()))
    ids = _free_ids(connection, "names", "id")
    book.save(connection)
    _add_names(connection, [one for one in placed if book.by_name.get(_booked(one[1]).name) is one[1].row], ids)
    notes = []
    for entry, placement in placed:
        note: Row = {"name": _booked(placement).name, "source": entry.source, "tags": entry.tags, "merged": merging}
        note |= {column: entry.details.get(column) for column in ("file_digest", "reading_notes")}
        if placement.status != "unchanged" or not merging:
            note["collection"] = entry.collection
        notes.append(note)
    annotate(connection, notes)
    return [placement for _, placement in placed]


def _booked(placement: Placement) -> Name:
    assert placement.row is not None
    return placement.row


def _add_graphs(connection: Connection, entries: Sequence[Entry]) -> None:
    """Store the graphs that no other network has brought."""
    digests = dict(connection.execute("SELECT hash, degree_digest FROM graphs").fetchall())
    ids = _free_ids(connection, "graphs", "id")
    rows, graphs = [], {}
    for entry in entries:
        if entry.graph.hash not in digests:
            row = graph_row(entry.graph) | {"id": next(ids), "compared": entry.kind != "real"}
            digests[entry.graph.hash], graphs[row["id"]] = row["degree_digest"], entry.graph
            rows.append(row)
    checksums = store_edges(connection, ((graph_id, *graph.edges()) for graph_id, graph in graphs.items()))
    # A graph whose degrees no other has is no copy. Saying so now saves the search for copies a transaction.
    graphs_with = Counter(digests.values())
    for row, checksum in zip(rows, checksums, strict=True):
        row["edges_checksum"] = checksum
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
    _keep_imported_apart(connection, [row["graph_id"] for row in rows])
    insert(connection, "stored_networks", rows)


def _keep_imported_apart(connection: Connection, graph_ids: list[int]) -> None:
    """A value that was imported for a graph's only network may depend on its weights, and says nothing of another."""
    known = Counter(graph_id for (graph_id,) in connection.execute("SELECT graph_id FROM stored_networks").fetchall())
    if alone := [graph_id for graph_id in graph_ids if known[graph_id] == 1]:
        update = """
            UPDATE jobs SET handover = weights || directions || sides FROM handovers
            WHERE jobs.graph_id = handovers.graph_id AND jobs.graph_id IN ? AND host = 'imported' AND handover IS NULL
        """
        connection.execute(update, [alone])


def _add_names(connection: Connection, placed: Sequence[tuple[Entry, Placement]], ids: Iterator[int]) -> None:
    """Store the new names with their labels. A known name's are renewed if they were lost, or its file has others."""
    networks = network_ids(connection)
    query = "SELECT id, labels_checksum, file_digest FROM names"
    stored = {name_id: rest for name_id, *rest in connection.execute(query).fetchall()}
    rows = []
    for entry, placement in placed:
        name = _booked(placement)
        if placement.status != "unchanged":
            row = {**entry.details, **vars(name), **networks[entry.network_hash], "id": next(ids)}
            row["labels_checksum"] = _store_labels(connection, row["id"], entry)
            rows.append(row)
        elif name.id is not None and name.id in stored:
            checksum, digest = stored.pop(name.id)
            is_edited = entry.file and entry.source == name.source and entry.details.get("file_digest") != digest
            if checksum == LOST or (is_edited and checksum_of(entry.labels) != checksum):
                connection.execute("DELETE FROM labels WHERE name_id = ?", [name.id])
                renewed = _store_labels(connection, name.id, entry)
                connection.execute("UPDATE names SET labels_checksum = ? WHERE id = ?", [renewed, name.id])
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
    stage(connection, "notes", types | {"merged": "BOOLEAN"}, rows)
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
        UPDATE names SET own_tags = list_sort(list_distinct(coalesce(own_tags, []) || notes.tags)) FROM temp.notes
        WHERE names.name = notes.name AND names.source IS NOT NULL AND notes.merged IS NOT TRUE
            AND NOT list_has_all(coalesce(own_tags, []), notes.tags);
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

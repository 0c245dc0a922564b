"""Give a stored network the directions, weights and sides that its file turns out to have."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from extval_db.catalog.graphs.extras import extras_row, read_extras, store_extras
from extval_db.catalog.graphs.naming import CONTENT_DIGITS, Placement
from extval_db.catalog.graphs.storing import Entry
from extval_db.catalog.migrations import tables_by_graph
from extval_db.catalog.sqltext import Connection, column_types, fetch, identifier, insert
from extval_db.extras import Extras
from extval_db.rows import Row

_NAMES = """
    SELECT stored_networks.*, hash, name, source, file_digest FROM names JOIN stored_networks USING (network_id)
    JOIN graphs ON graphs.id = names.graph_id
    WHERE kind != 'twin' AND version_of IS NULL AND hash IN (SELECT unnest(?)) ORDER BY names.id
"""


@dataclass(frozen=True)
class Reconciled:
    entry: Entry  # with the identity of the stored network, where that stands
    extends: bool = False
    sibling: str | None = None  # the name of a stored network with the same graph

    def told(self, placement: Placement) -> Placement:
        if self.extends:
            return replace(placement, status="extended")
        if self.sibling and placement.status == "added" and placement.name != self.sibling:  # else it is a new version
            return replace(placement, message=f"the graph of {self.sibling}, with other directions, weights or sides")
        return placement


def reconcile(connection: Connection, entries: Sequence[Entry], *, dry_run: bool) -> list[Reconciled]:
    """Match each entry with its file's earlier reading: one that kept less is extended, and a richer one stands."""
    by_graph = defaultdict(list)
    for row in fetch(connection, _NAMES, [[entry.graph.hash for entry in entries]]):
        by_graph[row["hash"]].append(row)
    return [_reconciled(connection, entry, by_graph[entry.graph.hash], dry_run) for entry in entries]


def _reconciled(connection: Connection, entry: Entry, stored: list[Row], dry_run: bool) -> Reconciled:
    """Take the stored names of the entry's graph."""
    sibling = stored[0]["name"] if stored else None
    earlier = [row for row in stored if _is_same_input(entry, row)]
    if not earlier or any(row["network_hash"] == entry.network_hash for row in earlier):
        return Reconciled(entry, sibling=sibling)
    parts = _parts(entry.extras, entry.graph.hash)
    if poorer := next((row for row in earlier if row["network_hash"] in parts), None):
        stored.remove(poorer)
        if dry_run:
            return Reconciled(replace(entry, stored_hash=poorer["network_hash"]), extends=True)
        extend(connection, poorer["name"], entry)
        return Reconciled(entry, extends=True)
    richer = (row["network_hash"] for row in earlier if not _is_edited(entry, row) and _holds(connection, row, entry))
    return Reconciled(replace(entry, stored_hash=next(richer, None)), sibling=sibling)


def _is_same_input(entry: Entry, stored: Row) -> bool:
    is_same_file = entry.source not in (None, "-") and entry.source == stored["source"]
    return entry.name == stored["name"] or (is_same_file and not entry.name_chosen)


def _is_edited(entry: Entry, stored: Row) -> bool:
    now, before = entry.details.get("file_digest"), stored["file_digest"]
    return bool(now and before and now[:CONTENT_DIGITS] != before[:CONTENT_DIGITS])


def _parts(extras: Extras, graph_hash: str) -> set[str]:
    """Return the hashes of the networks that have only some of these extras, or none."""
    subsets = (needs for size in range(len(extras.held)) for needs in itertools.combinations(extras.held, size))
    return {extras.only(needs).network_hash(graph_hash) for needs in subsets}


def _holds(connection: Connection, stored: Row, entry: Entry) -> bool:
    extras = read_extras(connection, stored)
    return extras is not None and entry.network_hash in _parts(extras, stored["hash"])


def extend(connection: Connection, name: str, entry: Entry) -> None:
    """Move one name to the entry's network. Its aliases came from other files, and stay what they were."""
    networks = fetch(connection, "FROM stored_networks")
    [(old_id,)] = connection.execute("SELECT network_id FROM names WHERE name = ?", [name]).fetchall()
    [old] = [row for row in networks if row["network_id"] == old_id]
    names = connection.execute("SELECT name FROM names WHERE network_id = ? ORDER BY id", [old_id]).fetchall()
    new = next((row for row in networks if row["network_hash"] == entry.network_hash), None)
    if new is None:
        key = "SELECT weights || directions || sides FROM handovers WHERE network_id = $id"
        [(old_key,)] = connection.execute(key, {"id": old_id}).fetchall()
        new_id = old_id if len(names) == 1 else max(row["network_id"] for row in networks) + 1
        for table in ("stored_networks", "arcs", "sides"):
            connection.execute(f"DELETE FROM {table} WHERE network_id = ?", [new_id])
        new = {"network_id": new_id, "graph_id": old["graph_id"], "network_hash": entry.network_hash}
        store_extras(connection, new, entry.extras, entry.graph.edges())
        insert(connection, "stored_networks", [new | extras_row(entry.extras)])
        if new_id == old_id:
            imported = "host = 'imported' AND graph_id = $graph AND handover = $old"
            arguments = {"id": new_id, "graph": old["graph_id"], "old": old_key}
            connection.execute(f"UPDATE jobs SET handover = ({key}) WHERE {imported}", arguments)
    new_id = new["network_id"]
    notes = entry.details.get("reading_notes")
    connection.execute("UPDATE names SET network_id = ?, reading_notes = ? WHERE name = ?", [new_id, notes, name])
    copied = "SELECT graph_id, tag, $2 FROM tags WHERE network_id = $1"
    connection.execute(f"INSERT INTO tags {copied} EXCEPT FROM tags", [old_id, new_id])
    if names[0] == (name,):
        _hand_down_twins(connection, old, new)
    if len(names) == 1 and new_id != old_id:
        for table in tables_by_graph():
            if "network_id" in column_types(connection, table):
                connection.execute(f"DELETE FROM {identifier(table)} WHERE network_id = ?", [old_id])


def _hand_down_twins(connection: Connection, old: Row, new: Row) -> None:
    """Twins go with the name that they are called after. Where the new network has fits of its own, those stay."""
    connection.execute("UPDATE names SET twin_of = ? WHERE twin_of = ?", [new["network_hash"], old["network_hash"]])
    is_unfitted = "NOT EXISTS (FROM twin_fits WHERE network_id = $2)"
    ids = [old["network_id"], new["network_id"]]
    connection.execute(f"UPDATE twin_fits SET network_id = $2 WHERE network_id = $1 AND {is_unfitted}", ids)

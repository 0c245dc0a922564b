"""Which hand-over a network gets, as the key in `jobs.handover`, and what that key stands for.

A key is made of the parts in the view `handovers`, such as `random;weights:HASH;`. It is empty for the graph as stored.
"""

import re
from collections.abc import Collection

import numpy as np

from extval_db.catalog.graphs.edges import load_edges
from extval_db.catalog.graphs.extras import load_extras
from extval_db.catalog.graphs.storing import graph
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.store import Store
from extval_db.extras import NEEDS, PLAIN
from extval_db.handover import HandOver, Numbering, Recast
from extval_db.rows import Row

_PARTS = ("numbering", *NEEDS)
_AT_RANDOM = "random;"


def handover_parts(connection: Connection) -> dict[int, Row]:
    """Return the row of `handovers` for each network's id."""
    return {row["network_id"]: row for row in fetch(connection, "FROM handovers")}


def handover_key(parts: Row, needs: Collection[str], *, renumbered: bool) -> str:
    """The view `network_jobs` builds the same key."""
    return "".join(parts[name] for name in _PARTS if name in needs or (name == "numbering" and renumbered))


def held_extras(parts: Row) -> list[str]:
    return [need for need in NEEDS if need not in lacking(parts[need])]


def lacking(key: str) -> list[str]:
    """Return the extras that a key asks for and its network does not have.

    >>> lacking("random;weights:;directions:5f;")
    ['weights']
    """
    return re.findall(r"(\w+):;", key)


def load_recast(connection: Connection, graph_hash: str, key: str) -> Recast | None:
    """Return what turns the graph into the hand-over with this key, or None if no network has that any more."""
    if key == _AT_RANDOM:  # a query would cost more than many a model graph's job
        return Recast(numbering=Numbering())
    needs = [need for need in NEEDS if f"{need}:" in key]
    query = "SELECT handovers.* FROM handovers JOIN graphs ON graphs.id = graph_id WHERE hash = ? ORDER BY network_id"
    for parts in fetch(connection, query, [graph_hash]):
        for renumbered in (False, True):
            if handover_key(parts, needs, renumbered=renumbered) == key:
                return _recast(connection, parts, needs, renumbered)
    return None


def hand_over(store: Store, name: str, needs: Collection[str] = NEEDS) -> HandOver:
    """Return a network fairly numbered, with those of the needed extras that it has."""
    with store.reading() as connection:
        [network_id] = resolve_names(connection, [name])
        [parts] = fetch(connection, "FROM handovers WHERE network_id = ?", [network_id])
        recast = _recast(connection, parts, needs, renumbered=True)
    return recast.of(graph(store, name))


def _recast(connection: Connection, parts: Row, needs: Collection[str], renumbered: bool) -> Recast:
    held = held_extras(parts)
    is_like = renumbered and parts["original_id"] is not None
    is_read = set(needs) & set(held) or (is_like and "sides" in held)
    extras = load_extras(connection, parts["network_id"]) if is_read else PLAIN
    if not is_like:
        return Recast(extras.only(needs), Numbering() if renumbered and parts["numbering"] else None)
    query = "SELECT id, n, m FROM graphs JOIN stored_networks ON id = graph_id WHERE network_id = ?"
    [original] = connection.execute(query, [parts["original_id"]]).fetchall()
    n, sources, targets = load_edges(connection, *original)
    degrees = np.bincount(sources, minlength=n) + np.bincount(targets, minlength=n)
    sides = None
    if extras.sides is not None and (theirs := load_extras(connection, parts["original_id"]).sides) is not None:
        sides = extras.sides, theirs
    return Recast(extras.only(needs), Numbering(degrees, sides))

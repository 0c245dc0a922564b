"""Which hand-over a network gets, as the key in `jobs.handover`, and what that key stands for.

A key is made of the parts in the view `handovers`, such as `random;weights:HASH;`. It is empty for the graph as stored.
"""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from extval_db.catalog.graphs.edges import load_edges
from extval_db.catalog.graphs.extras import load_extras
from extval_db.catalog.graphs.storing import graph
from extval_db.catalog.selection import resolve_names
from extval_db.catalog.sqltext import Connection, fetch, literal
from extval_db.catalog.store import Store
from extval_db.extras import NEEDS, PLAIN, Array
from extval_db.handover import HandOver, Numbering, Recast
from extval_db.rows import Row

_PARTS = ("numbering", *NEEDS)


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


class Recasts:
    """Loads what turns graphs into their hand-overs. A network's measures and twins share most of that."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._extras = functools.cache(functools.partial(load_extras, connection))
        self._degrees = functools.cache(functools.partial(_degrees_of, connection))

    def by_key(self, wanted: Collection[tuple[str, str]]) -> dict[tuple[str, str], Recast]:
        """Each is wanted by a graph's hash and a key. One that no network has any more is left out."""
        if not wanted:
            return {}
        hashes = ", ".join(literal(graph_hash) for graph_hash, _ in wanted)
        query = f"SELECT hash, handovers.* FROM handovers JOIN graphs ON id = graph_id WHERE hash IN ({hashes})"
        networks = defaultdict(list)
        for parts in fetch(self._connection, f"{query} ORDER BY network_id"):
            networks[parts["hash"]].append(parts)
        found = {}
        for graph_hash, key in wanted:
            needs = [need for need in NEEDS if f"{need}:" in key]
            for parts, renumbered in itertools.product(networks[graph_hash], (False, True)):
                if handover_key(parts, needs, renumbered=renumbered) == key:
                    found[graph_hash, key] = self.of(parts, needs, renumbered=renumbered)
                    break
        return found

    def of(self, parts: Row, needs: Collection[str], *, renumbered: bool) -> Recast:
        """`parts` is a network's row of `handovers`."""
        held = held_extras(parts)
        is_like = renumbered and parts["original_id"] is not None
        is_read = set(needs) & set(held) or (is_like and "sides" in held)
        extras = self._extras(parts["network_id"]) if is_read else PLAIN
        if not is_like:
            return Recast(extras.only(needs), Numbering() if renumbered and parts["numbering"] else None)
        sides = None
        if extras.sides is not None and (theirs := self._extras(parts["original_id"]).sides) is not None:
            sides = extras.sides, theirs
        return Recast(extras.only(needs), Numbering(self._degrees(parts["original_id"]), sides))


def hand_over(store: Store, name: str, needs: Collection[str] = NEEDS) -> HandOver:
    """Return a network fairly numbered, with those of the needed extras that it has."""
    with store.reading() as connection:
        [network_id] = resolve_names(connection, [name])
        [parts] = fetch(connection, "FROM handovers WHERE network_id = ?", [network_id])
        recast = Recasts(connection).of(parts, needs, renumbered=True)
    return recast.of(graph(store, name))


def _degrees_of(connection: Connection, network_id: int) -> Array:
    query = "SELECT id, n, m FROM graphs JOIN stored_networks ON id = graph_id WHERE network_id = ?"
    [stored] = connection.execute(query, [network_id]).fetchall()
    n, sources, targets = load_edges(connection, *stored)
    return np.bincount(sources, minlength=n) + np.bincount(targets, minlength=n)

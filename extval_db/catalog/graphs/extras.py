"""The tables `arcs` and `sides`. What leaves them is verified against the hashes in `stored_networks`."""

import numpy as np

from extval_db.catalog.sqltext import Connection, append_arrays, fetch
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.extras import PLAIN, Extras, Pairs, arc_keys
from extval_db.rows import Row


def extras_row(extras: Extras) -> Row:
    """Return the columns of `stored_networks` that follow from the extras."""
    return {"arcs": None if extras.arcs is None else len(extras.arcs[0]), **extras.hashes}


def has_extras(network: Row) -> bool:
    """Tell from a row of `stored_networks`."""
    return any(network.get(column) for column in PLAIN.hashes)


def store_extras(connection: Connection, network: Row, extras: Extras, edges: Pairs) -> None:
    """Store the extras of a row of `stored_networks`, whose graph has these edges."""
    ids = f"{int(network['graph_id'])}, {int(network['network_id'])}"
    sources, targets = extras.arcs or edges
    if extras.weights is not None:
        append_arrays(connection, "arcs", f"{ids}, *", source=sources, target=targets, weight=extras.weights)
    elif extras.arcs is not None:
        append_arrays(connection, "arcs", f"{ids}, *, NULL", source=sources, target=targets)
    if extras.sides is not None:
        vertices = np.arange(len(extras.sides), dtype=np.int32)
        append_arrays(connection, "sides", f"{ids}, *", vertex=vertices, side=extras.sides.astype(np.int8))


def load_extras(connection: Connection, network_id: int) -> Extras:
    """Return a network's extras, or raise CatalogDamaged."""
    own = f"WHERE network_id = {int(network_id)}"
    [network] = fetch(connection, f"FROM stored_networks {own}")
    found = read_extras(connection, network)
    if found is None:
        [(name,)] = connection.execute(f"SELECT name FROM first_names {own}").fetchall()
        raise CatalogDamaged(f"the arcs, weights or sides of {name} are not those that were stored")
    return found


def read_extras(connection: Connection, network: Row) -> Extras | None:
    """Return the extras of a row of `stored_networks`, or None if they do not match its hashes."""
    own = f"WHERE network_id = {int(network['network_id'])}"
    arcs = weights = sides = None
    if network["directions_hash"] or network["weights_hash"]:
        weight = ", coalesce(weight, 'NaN') AS weight" if network["weights_hash"] else ""
        columns = connection.execute(f"SELECT source, target {weight} FROM arcs {own}").fetchnumpy()
        tails, heads = np.asarray(columns["source"]), np.asarray(columns["target"])
        order = np.argsort(arc_keys(tails, heads), kind="stable")  # SQL promises no order
        if network["directions_hash"]:
            arcs = tails[order], heads[order]
        if network["weights_hash"]:
            weights = np.asarray(columns["weight"])[order]
    if network["sides_hash"]:
        sides = np.asarray(connection.execute(f"SELECT side FROM sides {own} ORDER BY vertex").fetchnumpy()["side"]) > 0
    found = Extras(arcs, weights, sides)
    return found if all(network[column] == value for column, value in found.hashes.items()) else None

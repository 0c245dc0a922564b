"""`nearest`: the real networks closest to a place on the map."""

import numpy as np

from extval_db.analysis.selection import Selection
from extval_db.catalog.questions.grid import resolve_map
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.map import Map
from extval_db.rows import Rows


def nearest(store: Store, name: str, count: int, selection: Selection) -> Rows:
    """Return the real networks nearest to a stored graph, less itself and its isomorphic copies."""
    with store.reading() as connection:
        on = resolve_map(connection, selection.axes)
        own = select(connection, f"name, duplicate_of, {on.sql}", names=[name])
        rows = select(
            connection, f"name, {on.sql}, kind = 'real' AND duplicate_of IS NULL AND NOT retired", selection.where
        )
    itself = own[0]["name"], own[0]["duplicate_of"]
    others = Rows(rows.columns[:3], [values[:3] for values in rows.tuples if values[3] and values[0] not in itself])
    return nearest_to(others, on, places_of(own, on), count)


def places_of(rows: Rows, on: Map) -> Array:
    return on.places({name: rows.column(name) for name in on.columns})


def nearest_to(networks: Rows, on: Map, place: Array, count: int) -> Rows:
    """Return `name`, the two axes and `distance` of the networks nearest to one of the map's places."""
    if count < 0:
        raise UsageError("The number of nearest networks cannot be negative.")
    distances = np.linalg.norm(places_of(networks, on) - place, axis=1)
    order = [at for at in np.argsort(distances, kind="stable")[:count].tolist() if np.isfinite(distances[at])]
    found = (networks[at] | {"distance": float(distances[at])} for at in order)
    return Rows.from_dicts(("name", *on.columns, "distance"), found)

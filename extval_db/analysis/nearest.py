"""`nearest`: the real networks closest to a place on the map."""

import numpy as np

from extval_db.analysis.neighbourhood import places, places_of
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Rows

COLUMNS = ("name", "heterogeneity", "locality", "distance")


def nearest(store: Store, name: str, count: int = 5, *, where: str | None = None) -> Rows:
    """See `Catalog.nearest`."""
    with store.reading() as connection:
        [own] = select(connection, "name, duplicate_of, heterogeneity, locality", names=[name])
        rows = select(connection, "name, heterogeneity, locality, kind = 'real' AND duplicate_of IS NULL", where)
    others = [values[:3] for values in rows.tuples if values[3] and values[0] not in (own["name"], own["duplicate_of"])]
    return nearest_to(Rows(COLUMNS[:3], others), own["heterogeneity"], own["locality"], count)


def nearest_to(networks: Rows, heterogeneity: float | None, locality: float | None, count: int) -> Rows:
    if count < 0:
        raise UsageError("The number of nearest networks cannot be negative.")
    distances = np.linalg.norm(places_of(networks) - places([heterogeneity], [locality]), axis=1)
    order = [at for at in np.argsort(distances, kind="stable")[:count].tolist() if np.isfinite(distances[at])]
    return Rows.from_dicts(COLUMNS, (networks[at] | {"distance": float(distances[at])} for at in order))

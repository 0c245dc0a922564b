"""Whom the networks are owed to, for reports and packs."""

import re

from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.urls import public_url


def network_credits(store: Store, where: str | None = None) -> Rows:
    """Return the `name` of each real network, its metadata, and the URL that it was `fetched_from`. No path is in it.

    Old versions are left out, unless `where` asks for them.
    """
    with store.reading() as connection:
        chosen = select(connection, "name, network_id, source, kind", where, skip_retired=True)
        query = """
            SELECT network_id, metadata FROM names WHERE metadata IS NOT NULL
            ORDER BY version_of IS NULL, coalesce(place, id) DESC
        """
        described = dict(connection.execute(query).fetchall())
    rows = []
    for name, network_id, source, kind in chosen.tuples:
        if kind == "real":
            url = {"fetched_from": public_url(source)} if re.match("https?://", source or "") else {}
            rows.append(described.get(network_id, {}) | url | {"name": name})
    return Rows.from_dicts(dict.fromkeys(["name", *(key for row in rows for key in row)]), rows)

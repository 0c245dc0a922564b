"""The methods of `Catalog` that read the catalog."""

import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from extval_db.catalog.storage.connecting import revision
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.rows import Rows

if TYPE_CHECKING:
    from extval_db.catalog.snapshot import Snapshot
    from extval_db.graph import Array, Graph


class Querying(Store):
    def summary(self, where: str | None = None) -> Rows:
        """Return the number of `networks`, how many are `in_study`, and their `edges`, for each `kind`."""
        from extval_db.catalog.overview import summary

        return summary(self, where)

    def status(self, where: str | None = None) -> Rows:
        """Return for each measure the jobs in each status, those that are `missing`, and their CPU `seconds`."""
        from extval_db.catalog.overview import status

        return status(self, where)

    def measures(self) -> dict[str, Measure]:
        """Return the catalog's measures by name, with their columns, metrics and parameters."""
        from extval_db.catalog.overview import measures

        return measures(self)

    def sql(self, query: str, parameters: Any = None, *, write: bool = False) -> Rows:
        """Run SQL, or a named query. The catalog is read-only unless `write` is set."""
        from extval_db.catalog.queries import sql

        return sql(self, query, parameters, write=write)

    def preview(self, query: str, *, limit: int = 10_000, stop: threading.Event | None = None) -> Rows:
        """Return the first `limit` rows of a read-only query. Setting `stop` ends it with an ExtvalError."""
        from extval_db.catalog.preview import preview

        return preview(self, query, limit=limit, stop=stop)

    def snapshot(self) -> "Snapshot":
        """Read all networks into memory, where filtering them is quick and keeps no writer waiting."""
        from extval_db.catalog.snapshot import snapshot

        return snapshot(self)

    def revision(self) -> tuple[int, ...]:
        """Return a value that changes whenever the catalog does. It is cheap, as it does not open the file."""
        return revision(self.path)

    def graph(self, name: str) -> "Graph":
        """Return the normalised graph with this name or alias."""
        from extval_db.catalog.graphs import graph

        return graph(self, name)

    def labels(self, name: str) -> "Array":
        """Return the label that each vertex had in the input."""
        from extval_db.catalog.graphs import labels

        return labels(self, name)

    def list(
        self,
        where: str | None = None,
        *,
        names: str | Iterable[str] | None = None,
        columns: str | Iterable[str] | None = None,
        order_by: str | None = None,
        limit: int | None = None,
    ) -> Rows:
        """Return rows of the `networks` view. `where`, `order_by` and each of `columns` are SQL.

        >>> catalog.list("locality > 0.5", columns=["name", "n"], order_by="n DESC")  # doctest: +SKIP
        """
        from extval_db.catalog.selection import networks

        return networks(self, where, names=names, columns=columns, order_by=order_by, limit=limit)

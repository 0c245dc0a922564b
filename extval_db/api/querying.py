"""The methods of `Catalog` that read the catalog."""

import threading
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from extval_db.catalog.storage.connecting import revision
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.rows import Rows
from extval_db.support.type_checks import require_count, require_flags, require_text, require_type

if TYPE_CHECKING:
    from extval_db.catalog.questions.snapshot import Snapshot
    from extval_db.graph import Array, Graph
    from extval_db.handover import HandOver


class Querying(Store):
    def summary(self, where: str | None = None) -> Rows:
        """Count the networks.

        Args:
            where: A SQL condition on the `networks` view.

        Returns:
            For each `kind`, the number of `networks`, how many are `in_study`, and their `edges`.

        >>> catalog.summary("kind != 'twin'").column("kind")
        ['real', 'model']
        """
        from extval_db.catalog.questions.overview import summary

        return summary(self, where)

    def status(self, where: str | None = None) -> Rows:
        """Count each measure's jobs. In a file of up to 2 GB, this also verifies every block's checksum.

        Args:
            where: A SQL condition on the `networks` view.

        Returns:
            For each `measure`, the jobs in each status, those that are `missing`, and their CPU `seconds`.

        >>> catalog.status().columns
        ('measure', 'ok', 'undefined', 'timeout', 'memory', 'error', 'missing', 'seconds')
        """
        from extval_db.catalog.questions.overview import status

        return status(self, where)

    def measures(self) -> dict[str, Measure]:
        """Return the catalog's measures by name, with their columns, metrics and parameters.

        >>> catalog.measures()["dominance"].column_names
        ['vc_kernel', 'vc_kernel_relative']
        """
        from extval_db.catalog.questions.overview import measures

        return measures(self)

    def sql(self, query: str, parameters: Any = None, *, write: bool = False) -> Rows:
        """Run SQL.

        Args:
            query: DuckDB's SQL, or the name of one of `named_queries()`.
            parameters: A list of values for each `?`, or a dict for each `$name`.
            write: Allow changes to the catalog. They form one transaction, and get their checksums.

        Returns:
            The rows of the last statement.

        >>> catalog.sql("SELECT DISTINCT kind FROM networks WHERE kind = ?", ["real"])[0]
        {'kind': 'real'}
        """
        from extval_db.catalog.questions.queries import sql

        require_text("query", query)
        if isinstance(parameters, str | bytes) or not isinstance(parameters, Iterable):
            require_type("parameters", parameters, Mapping | None, "a list or a dict")
        require_flags(write=write)
        return sql(self, query, parameters, write=write)

    def preview(self, query: str, *, limit: int = 10_000, stop: threading.Event | None = None) -> Rows:
        """Return the first rows of a read-only query, without computing the rest where DuckDB can avoid it.

        Args:
            query: DuckDB's SQL.
            limit: The most rows to return.
            stop: Setting this from another thread ends the query with an ExtvalError.

        >>> len(catalog.preview("FROM edges", limit=3))
        3
        """
        from extval_db.catalog.questions.preview import preview

        require_text("query", query)
        require_count("limit", limit)
        require_type("stop", stop, threading.Event | None, "a threading.Event")
        return preview(self, query, limit=limit, stop=stop)

    def snapshot(self) -> "Snapshot":
        """Read all networks into memory, where filtering them is quick and keeps no writer waiting.

        >>> snapshot = catalog.snapshot()
        >>> snapshot.row(snapshot.matching("kind = 'model'")[0])["kind"]
        'model'
        """
        from extval_db.catalog.questions.snapshot import Snapshot

        return Snapshot(self)

    def revision(self) -> tuple[int, ...]:
        """Return a value that changes whenever the catalog does. It is cheap, as it does not open the file.

        >>> before = catalog.revision()
        >>> _ = catalog.tag("seen", where="true")
        >>> catalog.revision() == before
        False
        """
        return revision(self.path)

    def graph(self, name: str) -> "Graph":
        """Load a normalised graph as it is stored, in O(n + m). For an algorithm, take `hand_over`.

        Args:
            name: The network's name or alias.

        >>> _ = catalog.add(nx.petersen_graph(), "petersen")
        >>> catalog.graph("petersen").m
        15
        """
        from extval_db.catalog.graphs.storing import graph

        require_text("name", name)
        return graph(self, name)

    def hand_over(self, name: str, needs: str | Iterable[str] | None = None) -> "HandOver":
        """Load a network as an own measure gets it: with its extras, and fairly numbered if it was generated.

        Args:
            name: The network's name or alias.
            needs: Which of `weights`, `directions` and `sides` to load, where it has them; by default all.

        >>> _ = catalog.add(nx.petersen_graph(), "petersen")
        >>> catalog.hand_over("petersen").to_igraph().ecount()
        15
        """
        from extval_db.catalog.graphs.handovers import hand_over
        from extval_db.own.measures.needs import checked_needs

        require_text("name", name)
        return hand_over(self, name) if needs is None else hand_over(self, name, checked_needs(needs))

    def labels(self, name: str) -> "Array":
        """Return the label that each vertex had in the input, by vertex number.

        Args:
            name: The network's name or alias. An alias has its own labels.

        >>> _ = catalog.add([("oak", "elm"), ("elm", "fir")], "trees")
        >>> catalog.labels("trees").tolist()
        ['elm', 'fir', 'oak']
        """
        from extval_db.catalog.graphs.storing import labels

        require_text("name", name)
        return labels(self, name)

    def list(
        self,
        where: str | None = None,
        *,
        names: str | Iterable[str] | None = None,
        columns: str | Iterable[str] | None = None,
        order_by: str | None = None,
        limit: int | None = None,
        statuses: bool = False,
    ) -> Rows:
        """Return rows of the `networks` view.

        Args:
            where: A SQL condition.
            names: Only these networks, by name or alias.
            columns: Names of columns or SQL expressions; by default all columns.
            order_by: What follows ORDER BY in SQL; by default the order in which the networks came. A run that hit
                its limit ranks as worse than any value.
            limit: The most rows to return.
            statuses: Add `COLUMN_status`, such as `timeout`, for each listed column that a failed job left empty.

        >>> rows = catalog.list("locality > 0.5", columns=["name", "n"], order_by="n DESC", limit=2)
        >>> rows.columns, len(rows)
        (('name', 'n'), 2)
        """
        from extval_db.catalog.questions.listing import listing

        return listing(self, where, names=names, columns=columns, order_by=order_by, limit=limit, statuses=statuses)

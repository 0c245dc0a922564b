"""The methods of `Catalog` that tidy, check, merge and export a catalog."""

import os
from collections.abc import Iterable
from pathlib import Path

from extval_db.api.arguments import Names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.support.hints import option
from extval_db.support.progress import Progress, silent
from extval_db.support.type_checks import require_callback, require_count, require_flags, require_path, require_text


class Keeping(Store):
    def tag(self, tags: Names, names: Names = None, *, where: str | None = None, remove: bool = False) -> Rows:
        """Add tags to networks. The tag `synthetic` takes one out of the study set.

        Args:
            tags: A tag, or several.
            names: The networks, by name or alias.
            where: A SQL condition on the `networks` view, in place of `names` or beside them.
            remove: Take the tags off instead.

        Returns:
            Each network's `name`, and its `tags` afterwards.

        >>> "small" in catalog.tag("small", where="m < 10000")[0]["tags"]
        True
        """
        from extval_db.catalog.graphs.editing import tag

        require_flags(remove=remove)
        return tag(self, tags, names, where=where, remove=remove)

    def remove(self, names: Names = None, *, where: str | None = None, dry_run: bool = False) -> Rows:
        """Delete networks with their aliases, results and twins, all in one transaction.

        Args:
            names: The networks, by name or alias.
            where: A SQL condition on the `networks` view, in place of `names` or beside them.
            dry_run: Only say what would be deleted.

        Returns:
            The `name` and `kind` of each deleted network.

        >>> set(catalog.remove(where="kind = 'model'").column("kind"))
        {'model'}
        """
        from extval_db.catalog.graphs.editing import remove

        require_flags(dry_run=dry_run)
        return remove(self, names, where=where, dry_run=dry_run)

    def check(
        self,
        *,
        deep: bool = False,
        rescue: str | os.PathLike[str] | None = None,
        sample: int = 30,
        seed: int = 0,
        timeout: float = 10,
        progress: Progress = silent,
    ) -> Rows:
        """Verify edges against their hashes, rows against their checksums, and the references between tables.

        It takes time linear in the size of the file, and never changes it.

        Args:
            deep: Also compute the values of some graphs again, with igraph as the second opinion.
            rescue: A new file, to which all that is provably whole is copied.
            sample: How many graphs `deep` takes.
            seed: Decides which ones.
            timeout: The seconds that each recomputation may take.
            progress: Called with the share that is done and a line of text.

        Returns:
            No rows if the catalog is sound. Otherwise a row for each finding: the network's `name` and `source`, the
            `part` of the catalog, a `message`, and the `status`. That is `damaged` if a rescue gets it back, `lost` if
            not, and `wrong` if a value differs from the recomputed one.

        >>> len(catalog.check())
        0
        """
        from extval_db.checking.check import check

        require_flags(deep=deep)
        require_count("sample", sample, least=1)
        require_count("seed", seed)
        require_callback("progress", progress)
        if not (isinstance(timeout, int | float) and timeout > 0):
            raise UsageError(f"{option('timeout')} must be a positive number of seconds, not {timeout!r}.")
        if rescue is not None:
            require_path("rescue", rescue)
        new = None if rescue is None else Path(rescue).expanduser()
        return check(self, deep=deep, rescue=new, sample=sample, seed=int(seed), timeout=timeout, progress=progress)

    def merge(self, other: str | os.PathLike[str], *, progress: Progress = silent) -> Rows:
        """Add the graphs, names, tags, results, own measures and own models of another catalog.

        Args:
            other: Its path. It may have an earlier format or be damaged, and is only read.
            progress: Called with the share that is done and a line of text.

        Returns:
            A row per `name` with its `status` (`added`, `alias`, `unchanged`) and the number of new `results`. A row
            with the status `conflict` wherever the catalogs disagree; there, this catalog's value stays. And a row
            for each finding of `check` in the other catalog, of which only the provably whole part is taken.

        >>> other = extval_db.open("other.duckdb")
        >>> _ = other.add(nx.petersen_graph(), "petersen")
        >>> catalog.merge("other.duckdb")[0]
        {'name': 'petersen', 'status': 'added', 'results': 0, 'message': None}
        """
        from extval_db.intake.merge import merge

        require_path("other", other)
        require_callback("progress", progress)
        return merge(self, other, progress=progress)

    def export(
        self,
        path: str | os.PathLike[str],
        names: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        format: str | None = None,
        labels: bool = True,
        needs: str | Iterable[str] | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Write stored graphs back to files, each whole or not at all. Twins and model graphs are numbered fairly.

        Args:
            path: A file for one graph, or a folder for several.
            names: The networks, by name or alias; by default all.
            where: A SQL condition on the `networks` view.
            format: A graph format, such as `edgelist`, `metis` or `graphml`. By default the file's ending decides, and
                else it is an edge list.
            labels: Write the labels that the vertices had in the input, rather than their numbers.
            needs: Write just these of `weights`, `directions` and `sides`, and only networks that have them; `[]` for
                the bare graph. By default, all that a network has and the format can hold.
            progress: Called with the share that is done and a line of text.

        Returns:
            Each `name` and its `file`.

        >>> _ = catalog.add(nx.petersen_graph(), "petersen")
        >>> catalog.export("petersen.graphml", "petersen")[0]
        {'name': 'petersen', 'file': 'petersen.graphml'}
        """
        from extval_db.output.export import export
        from extval_db.own.measures.needs import checked_needs

        require_path("path", path)
        require_text("format", format, optional=True)
        require_flags(labels=labels)
        require_callback("progress", progress)
        wanted = None if needs is None else checked_needs(needs)
        return export(self, path, names, where=where, format=format, labels=labels, needs=wanted, progress=progress)

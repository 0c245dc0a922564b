"""The methods of `Catalog` that tidy, merge and export a catalog."""

import os
from collections.abc import Iterable

from extval_db.api.arguments import Names
from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.progress import Progress, silent


class Keeping(Store):
    def tag(self, tags: Names, names: Names = None, *, where: str | None = None, remove: bool = False) -> Rows:
        """Add tags to networks, or `remove` them. Returns each network's `name` and `tags` afterwards."""
        from extval_db.catalog.editing import tag

        return tag(self, tags, names, where=where, remove=remove)

    def remove(self, names: Names = None, *, where: str | None = None, dry_run: bool = False) -> Rows:
        """Delete networks with their aliases, results and twins. Returns the `name` and `kind` of each."""
        from extval_db.catalog.editing import remove

        return remove(self, names, where=where, dry_run=dry_run)

    def merge(self, other: str | os.PathLike[str], *, progress: Progress = silent) -> Rows:
        """Add the graphs, names, tags, results and own measures of another catalog, which is only read.

        Returns a row per name with its `status` (`added`, `alias`, `unchanged`) and the number of new `results`, and a
        row with the status `conflict` wherever the catalogs disagree. There, this catalog's value stays.
        """
        from extval_db.intake.merge import merge

        return merge(self, other, progress=progress)

    def export(
        self,
        path: str | os.PathLike[str],
        names: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        format: str | None = None,
        labels: bool = True,
        progress: Progress = silent,
    ) -> Rows:
        """Write one graph to the file `path`, or several into that folder. Returns each `name` and `file`.

        `format` is edgelist, mtx, metis, graphml, dimacs or pace; by default the file's ending decides, else it is an
        edge list. Without `labels`, vertices are written by number.
        """
        from extval_db.output.export import export

        return export(self, path, names, where=where, format=format, labels=labels, progress=progress)

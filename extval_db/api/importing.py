"""The methods of `Catalog` that take in results that were computed elsewhere."""

import os

from extval_db.api.arguments import Scales
from extval_db.catalog.store import Store
from extval_db.rows import Rows


class Importing(Store):
    def import_measure(
        self, path: str | os.PathLike[str], *, name: str | None = None, scale: Scales = "linear"
    ) -> Rows:
        """Store results from a CSV file with a `name` or `hash` column. Each column of numbers becomes a measure.

        It is called like its heading; or `name`, which for several columns goes before each heading. Returns a row per
        row of the file: `line`, `name`, `status` (`imported`, `unmatched`, `refused`) and `message`.
        """
        from extval_db.own.importing import import_measure

        return import_measure(self, path, name=name, scale=scale)

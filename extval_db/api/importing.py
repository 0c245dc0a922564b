"""The methods of `Catalog` that take in results that were computed elsewhere."""

from typing import Any

from extval_db.api.arguments import Names, PathLike, Scales
from extval_db.catalog.store import Store
from extval_db.own.measures.scoring import Better, Bounds, Titles, scoring
from extval_db.rows import Rows


class Importing(Store):
    def import_measure(
        self,
        path: PathLike | Any,
        *,
        name: str | None = None,
        scale: Scales | None = None,
        network: str | None = None,
        by: Names = None,
        sheet: str | None = None,
        decimal: str | None = None,
        time_limit: float | None = None,
        bounds: Bounds | None = None,
        higher_is_better: Better | None = None,
        title: Titles | None = None,
    ) -> Rows:
        """Store a table of results. Each column of numbers becomes a measure, or one for each algorithm.

        Args:
            path: A file with a table, a data frame, or a list of dicts.
            name: The measure's name in place of the heading; with several measures, it goes before each name.
            scale: The scale on which values are compared; or a dict by heading. Times default to `log`.
            network: The column that names the networks, by heading or position from 1. By default it is found by its
                contents: names, hashes or file names.
            by: Further columns whose values each have measures of their own, as those of `algorithm` do.
            sheet: The sheet of a workbook.
            decimal: `.` or `,`, where the numbers do not show which is the decimal mark.
            time_limit: The limit in seconds. It is stored with each time-out, and a time that reaches it is one.
            bounds: The lowest and the highest possible value, with None for no bound; or a dict by heading.
            higher_is_better: True for a quality in place of a cost, or the headings of the columns that are one.
            title: What a sentence calls it; or a dict by heading.

        Returns:
            A row per row of the table: `line`, `name`, `status` (`imported`, `unmatched`, `refused`) and `message`.

        Raises:
            InputError: The table is ambiguous. Nothing is stored.

        >>> runs = [{"graph": "power-ieee-118", "solver": "fast", "seed": seed, "seconds": seed / 2} for seed in (1, 2)]
        >>> catalog.import_measure(runs, scale="log").column("status")
        ['imported', 'imported']
        >>> catalog.list(names="power-ieee-118", columns="fast_seconds").tuples
        [(0.75,)]
        """
        from extval_db.own.imported.storing import Import, Layout

        layout = Layout(network, by, sheet, decimal, time_limit)
        table = Import(self, path, layout, name, scale, scoring(bounds, higher_is_better, title))
        table.save(table.lines)
        return table.report(table.lines)

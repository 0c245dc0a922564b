"""The methods of `Catalog` that draw figures."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from extval_db.catalog.store import Store

if TYPE_CHECKING:
    import altair as alt


class Plotting(Store):
    def plot(
        self,
        what: str | None = None,
        path: str | os.PathLike[str] | None = None,
        *,
        where: str | None = None,
        extreme: bool = False,
        versus: str | None = None,
        residual: bool = False,
        x: str | None = None,
        y: str | None = None,
        color: str | None = None,
        network: str | None = None,
        titled: bool = True,
    ) -> "alt.TopLevelMixin":
        """Return a figure as an Altair chart, and save it if `path` is given.

        `what` is a metric or numeric column, which is drawn on the map, or the name of another figure. On the map,
        `extreme` adds heterogeneity outside [-1, 1.5], `versus` shows the ratio to a second cost, and `residual` shows
        how far real networks are from what is expected. `x` and `y` make a scatter plot; `network` draws that network.

        >>> catalog.plot("bibfs_exponent", "search.pdf", where="n > 1000")  # doctest: +SKIP
        >>> catalog.plot(x="degeneracy", y="clique_number", color="locality")  # doctest: +SKIP
        """
        from extval_db.plots.plot import plot

        return plot(
            self,
            what,
            path,
            where=where,
            extreme=extreme,
            versus=versus,
            residual=residual,
            x=x,
            y=y,
            color=color,
            network=network,
            titled=titled,
        )

    def report(self, path: str | os.PathLike[str], *, where: str | None = None) -> Path:
        """Write the page, and return its path."""
        from extval_db.plots.report.page import report

        return report(self, path, where=where)

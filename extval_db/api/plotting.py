"""The methods of `Catalog` that draw figures."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from extval_db.analysis.selection import Selection
from extval_db.api.arguments import Names
from extval_db.catalog.store import Store
from extval_db.map import Axes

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
        axes: Axes = None,
        models: str | None = None,
        metric: str | None = None,
        against: Names = None,
        variant: str | None = None,
        width: str | None = None,
        panels: Names = None,
        labels: Names = None,
        log: Names = None,
    ) -> "alt.TopLevelMixin":
        """Return a figure as an Altair chart, and save it if `path` is given.

        Args:
            what: A metric or numeric column, which is drawn on the map, or the name of another figure.
            path: A .html, .svg, .png, .pdf or .json file. It is written whole or not at all.
            where: A SQL condition that chooses the real networks. One that only model graphs meet stands for `models`.
            extreme: Also show heterogeneity outside [-1, 1.5].
            versus: A second cost. The map shows the ratio of the two, and whose run failed.
            residual: Show how far each real network is from what is expected.
            x: The column across, in a scatter plot.
            y: The column up, in a scatter plot.
            color: The colour of a scatter plot, or the value in a figure of the models.
            network: The name of a network to draw.
            titled: Whether the figure has a title and notes.
            axes: The map's two columns. By default heterogeneity and locality.
            models: A SQL condition that chooses the model graphs. By default those of the paper's models.
            metric: The metric of `observed-expected` or `footprint`.
            against: The predictors that say what is expected, such as `grid`, `twin` or `real`. With a metric as
                `what`, and without `residual`, this draws `observed-expected`.
            variant: The variant of the twins.
            width: The printed width: `column`, `page`, or a length such as `85mm` or `3.3in`. Text stays at 7 pt.
            panels: The panels to draw, in this order. A map has `generated`, `real` and `aggregated`.
            labels: Networks to name in the figure.
            log: Which of `x`, `y` and `color` to make logarithmic. `none` makes the others linear.

        >>> chart = catalog.plot("bibfs_exponent", "search.html", panels="generated,real", width="column")
        >>> [panel.title.split()[0] for panel in chart.hconcat]
        ['Generated', 'Real']
        >>> catalog.plot(x="degeneracy", y="clique_number", color="locality").title.text
        ['The clique number against the degeneracy']
        """
        from extval_db.plots.plot import plot

        return plot(
            self,
            what,
            path,
            Selection(where=where, models=models, variant=variant, axes=axes),
            extreme=extreme,
            versus=versus,
            residual=residual,
            x=x,
            y=y,
            color=color,
            network=network,
            titled=titled,
            metric=metric,
            against=against,
            width=width,
            panels=panels,
            labels=labels,
            log=log,
        )

    def report(
        self,
        path: str | os.PathLike[str],
        metrics: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        axes: Axes = None,
        models: str | None = None,
        variant: str | None = None,
        group_by: str | None = None,
    ) -> Path:
        """Write one page with the findings, the scores, the outliers and every figure. It works offline.

        Args:
            path: An .html file.
            metrics: The page opens with the first. By default all, with users' own first.
            where, axes, models, variant, group_by: As for `validity`.

        Returns:
            The path of the page.

        >>> catalog.report("search.html", "bibfs_exponent").name
        'search.html'
        """
        from extval_db.plots.report.page import report

        selection = Selection(where=where, models=models, variant=variant, axes=axes, group_by=group_by)
        return report(self, path, metrics, selection)

"""The methods of `Catalog` that compare measures, and fit their growth."""

from collections.abc import Iterable

from extval_db.analysis.selection import Selection
from extval_db.api.arguments import Names, PathLike
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.support.hints import option


class Comparing(Store):
    def compare(
        self,
        *measures: str | Iterable[str],
        where: str | None = None,
        models: str | None = None,
        variant: str | None = None,
        group_by: str | None = None,
        higher_is_better: bool | None = None,
        tolerance: float = 0,
        plot: PathLike | None = None,
        chart: str | None = None,
        width: str | None = None,
        panels: Names = None,
        labels: Names = None,
        log: Names = None,
        titled: bool = True,
    ) -> Rows:
        """Say which of several algorithms wins on real networks, on model graphs and on twins.

        Each pair is judged on the log ratios of its values, graph by graph. A time-out, a crash or a disputed answer is
        a loss, and related graphs count as one. It takes time linear in the graphs and in the pairs of measures.

        Args:
            measures: Two or more measures, metrics or columns; `*` in a name matches anything, and `solver@1` is a
                version. Ratios are to the first.
            where: A SQL condition that chooses the real networks, and with them their twins.
            models: A SQL condition that chooses the model graphs. By default all count.
            variant: The variant of the twins. By default, the one that `validity` scores.
            group_by: A column or SQL expression whose equal values mark related networks.
            higher_is_better: By default as the measures declare; else lower is better.
            tolerance: A value within this share of the best ties with it, whatever the seeds say.
            plot: A file to draw the comparison in, with a panel for each kind of graph.
            chart: `profile` (Dolan and Moré, 2002; the default), `cactus`, or `scatter` for two measures.
            width: The printed width, as in `plot`.
            panels: Which of `real`, `model` and `twin` to draw.
            labels: Networks to name in a scatter plot.
            log: The logarithmic axes, of `x` and `y`, or `none`.
            titled: Whether the figure has a title and notes.

        Returns:
            A row per `kind` and `measure`, with `solved`, `wins`, `ties`, `losses`, the geometric mean `ratio` and its
            interval, a `verdict`, and in `agreement` how often that kind of graph picks a real network's winner.
            The first row of each kind has the `finding` in words. `better_than` and `wins_more_often_than` name the
            others that it leads, `par2` is the penalised mean of a time, and `disputed` counts disputed runs. A later
            version lists in `worse_on` the graphs that it loses to the one before.

        >>> rows = catalog.compare("bfs_cost", "bibfs_cost")
        >>> [(row["measure"], row["verdict"]) for row in rows if row["kind"] == "real"]
        [('bfs_cost', 'beaten'), ('bibfs_cost', 'best')]
        """
        from extval_db.analysis.comparing.caveats import tell_all
        from extval_db.analysis.comparing.contest import read_contest
        from extval_db.analysis.comparing.standings import standings

        check_figure(self, plot, titled, chart=chart, width=width, panels=panels, labels=labels, log=log)
        selection = Selection(where=where, models=models, variant=variant, group_by=group_by)
        names = _flattened(measures)
        contest = read_contest(self, names, selection, higher_is_better=higher_is_better, tolerance=tolerance)
        tell_all(self, contest)
        if plot is not None:
            from extval_db.plots.choices import network_names
            from extval_db.plots.comparing.contests import contest_figure
            from extval_db.plots.plot import finished

            figure = contest_figure(contest, chart, panels=panels, labels=network_names(self, labels), log=log)
            finished(figure, plot, titled, width)
        return standings(contest)

    def winners(
        self,
        *measures: str | Iterable[str],
        where: str | None = None,
        higher_is_better: bool | None = None,
        tolerance: float = 0,
    ) -> Rows:
        """Return the winner on each graph, by the rules of `compare`.

        Args:
            measures: Two or more measures, metrics or columns.
            where: A SQL condition. By default all graphs, of any kind, on which every measure has a value or failed.
            higher_is_better: By default as the measures declare; else lower is better.
            tolerance: A value within this share of the best ties with it.

        Returns:
            A row per graph: its `name`, `kind` and `graph_id`; the `outcome` (`win`, `tie` or `unsolved`); the
            `winner`, or those that `tied`; those that `failed`; and the `factor` by which the second is worse.

        >>> catalog.winners("bfs_cost", "bibfs_cost", where="name = 'web-sqlite'").column("winner")
        ['bibfs_cost']
        """
        from extval_db.analysis.comparing.caveats import tell_of
        from extval_db.analysis.comparing.contest import field_of, read_costs
        from extval_db.analysis.comparing.standings import winners

        names = _flattened(measures)
        with self.reading() as connection:
            costs, rules = read_costs(connection, names, higher_is_better=higher_is_better, tolerance=tolerance)
            field = field_of(connection, costs, rules, where)
        tell_of(field)
        return winners(field)

    def scaling(
        self,
        column: str,
        *,
        where: str | None = None,
        by: Names = None,
        against: str = "m",
        group_by: str | None = None,
        plot: PathLike | None = None,
        width: str | None = None,
        labels: Names = None,
        titled: bool = True,
    ) -> Rows:
        """Fit cost = constant × size ** exponent, and test the fit of the smaller graphs on the larger ones.

        A time-out counts as a lower bound (Tobin, 1958). A `startup` cost is added where the graphs show one.
        It takes time linear in the graphs.

        Args:
            column: A column, or a measure or metric, which stands for its raw column.
            where: A SQL condition that chooses the graphs, of any kind. By default all, with a fit for each kind,
                model and variant of twin.
            by: Columns, `tag` or `variant`: each of their values gets a fit of its own.
            against: The size, `m` or `n`.
            group_by: A column or SQL expression whose equal values mark related networks.
            plot: A file to draw the fits in.
            width: The printed width, as in `plot`.
            labels: Networks to name in the figure.
            titled: Whether the figure has a title and notes.

        Returns:
            A row per fit, with the `exponent`, its 95% bootstrap interval from `exponent_low` to `exponent_high`, and
            a `verdict`. Only with `power law` does the exponent describe the growth; `note` explains the others.

        >>> [fit] = catalog.scaling("bfs_cost", where="in_study")
        >>> fit["verdict"], round(fit["exponent"])
        ('power law', 1)
        """
        from extval_db.analysis.comparing.scaling import scaling

        check_figure(self, plot, titled, width=width, labels=labels)
        fits = scaling(self, column, Selection(where=where, group_by=group_by), by=by, against=against)
        if plot is not None:
            from extval_db.plots.choices import network_names
            from extval_db.plots.comparing.fits import scaling_figure
            from extval_db.plots.plot import finished

            finished(scaling_figure(fits, network_names(self, labels)), plot, titled, width)
        return fits.rows()


def check_figure(store: Store, plot: PathLike | None, titled: bool, *, width: str | None, **options: object) -> None:
    given = [name for name, value in (options | {"width": width}).items() if value]
    if plot is not None:
        from extval_db.plots.plot import check_output

        check_output(store, plot, width)
    elif given or not titled:
        shaping = option(given[0]) if given else "Leaving out the title"
        raise UsageError(f"{shaping} shapes a figure. Name its file with {option('plot')}.")


def _flattened(measures: tuple[str | Iterable[str], ...]) -> list[str]:
    """Let a caller pass the names one by one, or as a list."""
    lists = [given if isinstance(given, Iterable) and not isinstance(given, str) else [given] for given in measures]
    return [name for names in lists for name in names]

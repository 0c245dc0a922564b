"""The methods of `Catalog` that compare real networks with models."""

from collections.abc import Iterable

from extval_db.analysis.selection import Selection
from extval_db.catalog.store import Store
from extval_db.map import Axes, Map
from extval_db.rows import Rows


class Analysing(Store):
    def validity(
        self,
        metrics: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        by: str | None = None,
        models: str | None = None,
        variant: str | None = None,
        axes: Axes = None,
        group_by: str | None = None,
        predictors: str | Iterable[str] | None = None,
    ) -> Rows:
        """Score how well model graphs predict each metric on real networks, beyond what size alone tells.

        The comparison is that of Bläsius and Fischbeck (2022). Time grows with the square of the number of networks.

        Args:
            metrics: Names of metrics or of their columns; by default all.
            where: A condition that chooses among the real networks of the study set.
            by: `collection`, `tag` or a metadata column scores each part. `model` ranks the models.
            models: A condition that chooses the grid's graphs; by default those of the paper's models.
            variant: The twins to score.
            axes: The map's two columns. `auto` finds the best pairs for one metric.
            group_by: A column or SQL expression whose equal values mark related networks. Where it is NULL, and by
                default, the groups are found from structure and names.
            predictors: By default `grid`, `twin` if there are twins, `real` and `size`. There is also `learned`.

        Returns:
            A row per metric and predictor, with scores and a `verdict`. One row of each metric has the `finding`, in
            plain sentences. docs/analysis.md explains each column.

        >>> catalog.validity("bibfs_exponent").column("predictor")
        ['grid', 'twin', 'real', 'size']
        """
        from extval_db.analysis.validity import validity

        selection = Selection(where=where, models=models, variant=variant, axes=axes, group_by=group_by)
        return validity(self, metrics, selection, by=by, predictors=predictors)

    def groups(self, *, where: str | None = None, group_by: str | None = None) -> Rows:
        """Show which networks `validity` takes as related, and so resamples and holds out together.

        Args:
            where: A condition that chooses among the networks of the study set.
            group_by: As for `validity`.

        Returns:
            Each network's `name`, its `group`, named after the first member, and that group's number of `members`.

        >>> len(set(catalog.groups(group_by="collection").column("group")))
        1
        """
        from extval_db.analysis.study import Study
        from extval_db.analysis.validity import related_networks

        return related_networks(Study(self, selection=Selection(where=where, group_by=group_by)))

    def outliers(
        self,
        metric: str,
        *,
        where: str | None = None,
        limit: int | None = 20,
        models: str | None = None,
        against: str | None = None,
        axes: Axes = None,
        variant: str | None = None,
        group_by: str | None = None,
    ) -> Rows:
        """Rank the real networks by how far a predictor misses them.

        Args:
            metric: The name of a metric or of its column.
            where: A condition that chooses the networks to list. It changes no number.
            limit: How many to return; None for all.
            models, axes, variant, group_by: As for `validity`.
            against: `grid`, `twin`, `real` or another predictor. By default twins if most networks have one, else
                the grid.

        Returns:
            Rows by falling size of `residual`. `reason` names the properties in which the network differs from the
            graphs behind the prediction, with their median in brackets. Where `status` is not `ok` or
            `expects_timeout` is set, one side hit a limit and the miss is at least the residual.

        >>> catalog.outliers("bibfs_exponent", limit=1).column("predictor")
        ['twin']
        """
        from extval_db.analysis.outliers import outliers

        selection = Selection(where=where, models=models, variant=variant, axes=axes, group_by=group_by)
        return outliers(self, metric, selection, against=against, limit=limit)

    def residuals(
        self,
        metric: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        models: str | None = None,
        against: str | None = None,
        axes: Axes = None,
        variant: str | None = None,
        at_size: bool = False,
    ) -> Rows:
        """Set each real network's value beside the expected one.

        Args:
            metric: One or several metrics; by default all.
            where: A condition that chooses the networks to return. It changes no number.
            models, axes, variant: As for `validity`.
            against: A predictor, or `best` for the one that `outliers` takes. By default the grid.
            at_size: Expect a raw cost at each network's own size, as `outliers`, `show` and the charts do.

        Returns:
            The rows of the view `residuals`. With `against`, `axes`, `variant` or `at_size`, they also include
            time-outs, and `sources` names the graphs behind each prediction.

        >>> catalog.residuals("bibfs_exponent", against="twin", where="name = 'water-net3'").column("status")
        ['ok']
        """
        from extval_db.analysis.residuals import residuals

        selection = Selection(where=where, models=models, variant=variant, axes=axes)
        return residuals(self, metric, selection, against=against, at_size=at_size)

    def show(self, name: str) -> Rows:
        """Return all that is known of one network.

        Args:
            name: Its name or an alias.

        Returns:
            Rows of `column`, `value` and a `note` that says why a value is missing. For a network of the study set,
            each cost also has the value that is `expected`, and the `predictor`: its twin, or else the grid.

        >>> [row["predictor"] for row in catalog.show("water-net3") if row["column"] == "bibfs_cost"]
        ['twin']
        """
        from extval_db.analysis.expectations import with_expected
        from extval_db.catalog.questions.overview import show

        return with_expected(self, show(self, name))

    def map(self, axes: Axes = None) -> Map:
        """Return the map with these axes.

        Args:
            axes: Two numeric columns, as `"X,Y"` or a pair; by default heterogeneity and locality. Their ranges, and
                whether they are logarithmic, come from the study set.

        >>> catalog.map("m,clustering").x.log
        True
        """
        from extval_db.catalog.questions.grid import resolve_map

        with self.reading() as connection:
            return resolve_map(connection, axes)

    def grid(self, column: str, *, models: str | None = None, axes: Axes = None) -> Rows:
        """Return the model graphs that real networks are compared with, in scores, charts and the terminal UI.

        Args:
            column: A metric, or any numeric column.
            models, axes: As for `validity`.

        Returns:
            The `name`, `graph_id`, `dot` and `network_id` of each. Graphs that differ only in their seed share a dot.

        >>> len(catalog.grid("bibfs_exponent"))
        43
        """
        from extval_db.catalog.questions import grid
        from extval_db.catalog.questions.snapshot import Snapshot

        with self.reading() as connection:
            on = grid.resolve_map(connection, axes)
            snapshot = Snapshot(self, connection, among=grid.model_graph_ids(connection) or None)
            return grid.grid_graphs(connection, snapshot, column, grid.model_ids(connection, models), on)

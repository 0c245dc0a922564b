"""The methods of `Catalog` that say what a new graph will cost, and which networks to benchmark on."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from extval_db.analysis.selection import Selection
from extval_db.api.arguments import Names
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.errors import InputError, UsageError
from extval_db.map import Axes
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Rows
from extval_db.support.hints import option
from extval_db.support.progress import Progress, silent

if TYPE_CHECKING:
    from extval_db.analysis.prediction.predict import Prediction


def _is_one_graph(item: Any) -> bool:
    """Tell a list of graphs from one graph's list of edges."""
    return isinstance(item, str | os.PathLike) or any(
        hasattr(item, name) for name in ("edges", "vcount", "nnz", "graph")
    )


class Predicting(Store):
    @overload
    def predict(
        self,
        graph: list[str] | list[Path],
        metrics: str | list[str] | None = ...,
        *,
        where: str | None = ...,
        models: str | None = ...,
        level: float = ...,
        count: int = ...,
        options: ReadOptions = ...,
    ) -> "list[Prediction]": ...
    @overload
    def predict(
        self,
        graph: Any,
        metrics: str | list[str] | None = ...,
        *,
        where: str | None = ...,
        models: str | None = ...,
        level: float = ...,
        count: int = ...,
        options: ReadOptions = ...,
    ) -> "Prediction": ...
    def predict(
        self,
        graph: Any,
        metrics: str | list[str] | None = None,
        *,
        where: str | None = None,
        models: str | None = None,
        level: float = 0.9,
        count: int = 5,
        options: ReadOptions = DEFAULT_OPTIONS,
    ) -> "Prediction | list[Prediction]":
        """Predict a graph's costs from its cheap properties, without running the algorithms. Nothing is stored.

        For each metric it takes the predictor with the least error in cross-validation: real neighbours on the map,
        size, or extremely randomised trees (Geurts, Ernst and Wehenkel, 2006). The intervals are conformalised
        quantiles (Romano, Patterson and Candès, 2019). The properties take about linear time.

        Args:
            graph: A file, or any graph that `add` takes. A list of them gives a list of predictions.
            metrics: By default all.
            where: A condition that chooses the real networks to learn from.
            models: A condition that chooses the grid's graphs.
            level: The share of networks for which an interval should hold.
            count: How many of the nearest real networks to name.
            options: How to read a file.

        Returns:
            Its size and place, the `nearest` networks, and a row of `costs` per metric: `expected`, `low` and `high`;
            the same as `cost`, `cost_low` and `cost_high` in the unit of `column`; the `predictor` and its `features`.

        >>> [row] = catalog.predict(nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1), "clique_number").costs
        >>> 3 <= row["cost_low"] <= row["cost"] <= row["cost_high"] <= 4
        True
        """
        several = isinstance(graph, list | tuple) and len(graph) > 0 and all(map(_is_one_graph, graph))
        given = graph if several else [graph]
        found = self.predict_many(given, metrics, where=where, models=models, level=level, count=count, options=options)
        if several:
            return found
        if len(found) != 1:
            raise InputError(f"it holds {len(found)} graphs, so use `predict_many`", source=str(graph))
        return found[0]

    def predict_many(
        self,
        graphs: Iterable[Any],
        metrics: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        models: str | None = None,
        level: float = 0.9,
        count: int = 5,
        options: ReadOptions = DEFAULT_OPTIONS,
        refused: Callable[[InputError], None] | None = None,
        progress: Progress = silent,
    ) -> "list[Prediction]":
        """Predict the costs of several graphs, as `predict` does for one.

        Args:
            graphs: Files, folders, archives and Python graphs.
            refused: Is given the error of each graph that cannot be read or placed, while the others go on. Without
                it, the first such error is raised.

        >>> graphs = [nx.powerlaw_cluster_graph(n, 3, 0.5, seed=1) for n in (200, 300)]
        >>> [one.n for one in catalog.predict_many(graphs, "bibfs_cost")]
        [200, 300]
        """
        from extval_db.analysis.prediction.predict import predict_many
        from extval_db.analysis.study import Study

        study = Study(self, metrics, Selection(where=where, models=models), narrow=True)
        return predict_many(
            study, graphs, level=level, count=count, options=options, refused=refused, progress=progress
        )

    def nearest(self, name: str, count: int = 5, *, where: str | None = None, axes: Axes = None) -> Rows:
        """Return the real networks nearest to a graph of the catalog, less isomorphic copies.

        Args:
            name: The graph. If it has no place on the map, there are no rows.
            count: How many.
            where: A condition that the others must meet.
            axes: The map's two columns.

        >>> catalog.nearest("power-poland-2383", 1).column("name")
        ['power-poland-3120']
        """
        from extval_db.analysis.nearest import nearest

        return nearest(self, name, count, Selection(where=where, axes=axes))

    def pick(
        self,
        count: int | None = None,
        *,
        where: str | None = None,
        instance_space: bool = False,
        axes: Axes = None,
        typical: bool = False,
        measures: Names = None,
        budget: float | None = None,
    ) -> Rows:
        """Pick a benchmark set that spreads over the map: a central network, then always the farthest from the rest.

        This is the farthest-first traversal of Gonzalez (1985). It takes time `count` × networks. Such a set
        is for coverage, and not for averages.

        Args:
            count: How many networks of the study set; None orders them all.
            where: A condition that they must meet.
            instance_space: Return `instances`, `source`, `feature_*` and `algo_*`, for instance-space analysis.
            axes: The map's two columns.
            typical: Pick a set whose mean stands for the mean of all, by their properties and stored costs.
            measures: For `typical`, the measures or metrics that matter most.
            budget: For `typical`, the seconds that these measures may take on the picks together.

        Returns:
            A row per pick. `stands_for` counts the networks nearest to it. Every network is within `radius` of that
            row or an earlier one. With `typical`, `stands_for` is each pick's weight, and the first row has the
            `finding` on costs that had no part in the choice, with their `error_ratio` to random sets.

        >>> sum(catalog.pick(4).column("stands_for"))
        49
        """
        from extval_db.analysis.picking import instance_table, pick

        selection = Selection(where=where, axes=axes)
        if typical:
            from extval_db.analysis.typical.pick import pick_typical

            rows = pick_typical(self, count, selection, as_names(measures), budget)
        elif measures or budget is not None:
            raise UsageError(f"{option('measures' if measures else 'budget')} goes with {option('typical', True)}.")
        else:
            rows = pick(self, count, selection)
        return instance_table(self, rows.column("name")) if instance_space else rows

    def gaps(self, *, where: str | None = None, axes: Axes = None) -> Rows:
        """Find the parts of the map where no network of the study set lies.

        Args:
            where: A condition that chooses the networks.
            axes: The map's two columns.

        Returns:
            Rectangles of the map's ten by ten cells, largest first. `share` is their part of the map, and `models`
            counts the model graphs there.

        >>> 0 < sum(catalog.gaps().column("share")) < 1
        True
        """
        from extval_db.analysis.picking import gaps

        return gaps(self, Selection(where=where, axes=axes))

"""The methods of `Catalog` that compare real networks with models."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from extval_db.catalog.store import Store
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Rows

if TYPE_CHECKING:
    from extval_db.analysis.prediction import Prediction


class Analysing(Store):
    def validity(
        self,
        metrics: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        by: str | None = None,
        models: str | None = None,
        variant: str | None = None,
    ) -> Rows:
        """Return a row per metric and predictor: `grid`, `real`, and `twin` if the networks have twins.

        `where` chooses among the real networks of the study set, and `models` among the model graphs. `by` is
        `collection` or `tag`, and adds that column. `variant` names the twins to use. With fewer than ten networks a
        row has no scores, and its `verdict` says so.
        """
        from extval_db.analysis.validity import validity

        return validity(self, metrics, where=where, by=by, models=models, variant=variant)

    def outliers(
        self, metric: str, *, where: str | None = None, limit: int | None = 20, models: str | None = None
    ) -> Rows:
        """Return the real networks by falling size of their robust `score`.

        `reason` names the properties in which a network differs most from the real networks around it on the map, with
        the median of those in brackets. `where` chooses among the real networks, and `models` among the model graphs.
        """
        from extval_db.analysis.outliers import outliers

        return outliers(self, metric, where=where, limit=limit, models=models)

    def residuals(
        self, metric: str | Iterable[str] | None = None, *, where: str | None = None, models: str | None = None
    ) -> Rows:
        """Return the rows of the view `residuals` for some metrics, or all, and the real networks that meet `where`.

        `where` changes no number. `models` chooses the model graphs that the grid is made of.
        """
        from extval_db.analysis.residuals import residuals

        return residuals(self, metric, where=where, models=models)

    def nearest(self, name: str, count: int = 5, *, where: str | None = None) -> Rows:
        """Return the real networks nearest to a graph of the catalog, or none if it has no place on the map.

        Isomorphic copies are left out.
        """
        from extval_db.analysis.nearest import nearest

        return nearest(self, name, count, where=where)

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
    ) -> "Prediction":
        """Predict the metrics of a file or a Python graph from its heterogeneity and locality. Nothing is stored.

        `expected`, `low` and `high` come from the real networks around it that meet `where`, and `coverage` is how
        often such an interval holds for them. `grid` is what the model graphs say, and stands in for fewer than ten
        networks. `cost`, `cost_low` and `cost_high` are the same numbers in the unit of `column`, at this graph's size.
        """
        from extval_db.analysis.prediction import predict

        return predict(self, graph, metrics, where=where, models=models, level=level, count=count, options=options)

    def pick(self, count: int | None = None, *, where: str | None = None, instance_space: bool = False) -> Rows:
        """Return `count` networks of the study set, or all: a central one, then always the farthest from the rest.

        `stands_for` counts the networks that are nearest to a row. Every network is within `radius` of that row or an
        earlier one. With `instance_space`, the columns are `instances`, `source`, `feature_*` and `algo_*`.
        """
        from extval_db.analysis.picking import pick

        return pick(self, count, where=where, instance_space=instance_space)

    def gaps(self, *, where: str | None = None) -> Rows:
        """Return rectangles of the map that hold no network of the study set that meets `where`, largest first.

        They are made of cells of 0.25 by 0.1, with heterogeneity from −1 to 1.5. `share` is the part of that map, and
        `models` counts the model graphs that lie there.
        """
        from extval_db.analysis.picking import gaps

        return gaps(self, where=where)

    def show(self, name: str) -> Rows:
        """Return one network as rows of `column`, `value` and `note`. The note says why a value is missing."""
        from extval_db.catalog.overview import show

        return show(self, name)

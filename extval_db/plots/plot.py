"""`plot`: any figure, by name."""

import os

import altair as alt

from extval_db.catalog.store import Store
from extval_db.plots.maps import metric_figure
from extval_db.plots.quantities import column_quantity, ratio_quantity
from extval_db.plots.sample import Sample
from extval_db.plots.save import save_chart


def plot(
    store: Store,
    what: str,
    path: str | os.PathLike[str] | None = None,
    *,
    where: str | None = None,
    extreme: bool = False,
    versus: str | None = None,
) -> alt.TopLevelMixin:
    """Return a metric or numeric column on the map, and save it if `path` is given."""
    sample = Sample(store, where)
    quantity = ratio_quantity(sample, what, versus) if versus else column_quantity(sample, what)
    chart = metric_figure(sample, quantity, extreme=extreme).chart()
    if path is not None:
        store.refuse_as_output(path)
        save_chart(chart, path)
    return chart

"""`plot`: any figure, by name."""

import os
from typing import Any

import altair as alt

from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.plots.figure import Figure
from extval_db.plots.figures.maps import metric_figure
from extval_db.plots.population import Sample
from extval_db.plots.quantities import column_quantity, ratio_quantity, residual_quantity
from extval_db.plots.registry import figures
from extval_db.plots.save import check_target, save_chart
from extval_db.support.hints import option


def plot(
    store: Store,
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
) -> alt.TopLevelMixin:
    """See `Catalog.plot`."""
    if path is not None:
        store.refuse_as_output(path)
        check_target(path)
    given = {
        "extreme": extreme,
        "versus": versus,
        "residual": residual,
        "x": x,
        "y": y,
        "color": color,
        "network": network,
    }
    if what is None and not (x or y or network):
        raise UsageError(f"Say what to plot: a metric, a numeric column, or one of {', '.join(figures())}.")
    what = what or ("drawing" if network else "scatter")
    chart = figure(Sample(store, where), what, **{name: value for name, value in given.items() if value}).chart(
        titled=titled
    )
    if path is not None:
        save_chart(chart, path)
    return chart


def figure(sample: Sample, what: str, **options: Any) -> Figure:
    if what in figures() and what not in sample.numeric:
        named = figures()[what]
        _check_options(what, options, named.options, named.required)
        return named.draw(sample, **options)
    extreme = options.pop("extreme", False)
    if "versus" in options:
        _check_options("a ratio", options, ("versus",))
        return metric_figure(sample, ratio_quantity(sample, what, options["versus"]), extreme=extreme)
    column = _column(sample, what)
    _check_options("a map", options, ("residual",))
    if options:
        return metric_figure(sample, residual_quantity(sample, column), extreme=extreme, generated=False)
    return metric_figure(sample, column_quantity(sample, column), extreme=extreme)


def _column(sample: Sample, name: str) -> str:
    """A measure with a single metric, as a user's own often is, stands for that metric."""
    if name in sample.numeric:
        return name
    if measure := sample.measures.get(name):
        choices = [metric.name for metric in measure.metrics] or measure.column_names
        if len(choices) == 1:
            return choices[0]
        raise UsageError(f"The measure {name} has several values. Plot one of {', '.join(choices)}.")
    if name in sample.meanings:
        raise UsageError(f"The column {name} is no measurement. Use it with {option('x')} or {option('color')}.")
    raise unknown_name("metric, column or figure", name, [*sample.numeric, *figures()])


def _check_options(what: str, given: dict[str, Any], allowed: tuple[str, ...], required: tuple[str, ...] = ()) -> None:
    if extra := [option(name) for name in given if name not in allowed]:
        raise UsageError(f"{' and '.join(extra)} cannot be used with {what}.")
    if lacking := [option(name) for name in required if name not in given]:
        raise UsageError(f"The figure {what} needs {' and '.join(lacking)}.")

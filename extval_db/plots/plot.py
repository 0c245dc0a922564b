"""`plot`: any figure, by name."""

import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import altair as alt

from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.plots.choices import network_names, words
from extval_db.plots.figure import Figure, drawable
from extval_db.plots.figures.maps import metric_figure
from extval_db.plots.population import Sample
from extval_db.plots.printing.widths import in_points
from extval_db.plots.quantities import column_quantity
from extval_db.plots.registry import figures
from extval_db.plots.save import check_target, save_chart
from extval_db.support.hints import option

_SHAPING = ("extreme", "panels", "labels", "log")
_LISTS = ("panels", "log", "against")
_NAMES = ("what", "versus", "x", "y", "color", "network", "metric", "variant", "where", "models")


def plot(
    store: Store,
    what: str | None,
    path: str | os.PathLike[str] | None,
    selection: Selection,
    *,
    titled: bool,
    width: str | None,
    **options: Any,
) -> alt.TopLevelMixin:
    """Check the options, draw the figure, and save it if there is a path."""
    check_output(store, path, width)
    for name, value in (options | vars(selection) | {"what": what}).items():
        if name in _NAMES and not isinstance(value, str | None):
            raise UsageError(f"{option(name)} takes a text, not {value!r}.")
    options |= {name: words(name, options.get(name)) for name in _LISTS}
    options["labels"] = network_names(store, options.get("labels"))
    options = {name: value for name, value in options.items() if value}
    if what is None and not {"x", "y", "network"} & options.keys():
        raise UsageError(f"Say what to plot: a metric, a numeric column, or one of {', '.join(figures())}.")
    what = what or ("drawing" if "network" in options else "scatter")
    sample = Sample(store, selection)
    if _is_named(sample, what):
        _check_options(what, selection.given, ("where", *figures()[what].options))
    elif selection.variant and not {"residual", "against"} & options.keys():
        _check_options("a ratio" if "versus" in options else "a map", ["variant"], ())
    drawn = figure(sample, what, **options)
    shown = [what, *(value for name, value in options.items() if name in _NAMES)]
    return finished(_naming_machines(drawn, sample.study, shown), path, titled, width)


def _naming_machines(drawn: Figure, study: Study, shown: list[str]) -> Figure:
    """Say whose times are among the columns and metrics that a figure shows."""
    study.tell_of_times(shown)
    described = dict.fromkeys(times.described for times in map(study.times_behind, shown) if times)
    return replace(drawn, notes=[*drawn.notes, *(f"{drawable(text)}." for text in described)])


def check_output(store: Store, path: str | os.PathLike[str] | None, width: str | None) -> None:
    """Refuse a wrong file or width before any work is done."""
    if path is not None:
        if isinstance(path, str | os.PathLike):
            store.refuse_as_output(path)
        check_target(path)
    if width is not None:
        in_points(width)


def finished(drawn: Figure, path: str | os.PathLike[str] | None, titled: bool, width: str | None) -> alt.TopLevelMixin:
    """Return a figure's chart, and save it if there is a path."""
    chart = drawn.chart(titled=titled, points=None if width is None else in_points(width))
    if path is not None:
        save_chart(chart, path)
    return chart


def figure(sample: Sample, what: str, **options: Any) -> Figure:
    """Return a named figure, or the map of a column. `panels`, `labels`, `log` and `against` are lists."""
    if _is_named(sample, what):
        named = figures()[what]
        _check_options(what, options, named.options, named.required)
        return named.draw(sample, **options)
    shaping = {name: options.pop(name) for name in _SHAPING if name in options}
    if "versus" in options:
        from extval_db.plots.ratios import ratio_quantity

        _check_options("a ratio", options, ("versus",))
        return metric_figure(sample, ratio_quantity(sample, what, options["versus"]), **shaping)
    column = _column(sample, what)
    if options.pop("residual", False):
        from extval_db.plots.expectations import residual_quantity

        _check_options("a map of residuals", options, ("against",))
        if len(against := options.get("against") or [None]) > 1:
            raise UsageError(f"A map of residuals takes one predictor in {option('against')}.")
        quantity = residual_quantity(sample, column, against[0])
        return metric_figure(sample, quantity, available=("real", "aggregated"), **shaping)
    if "against" in options and "metric" not in options:
        return figure(sample, "observed-expected", metric=column, **options, **shaping)
    _check_options("a map", options, ())
    return metric_figure(sample, column_quantity(sample, column), **shaping)


def _is_named(sample: Sample, what: str) -> bool:
    return what in figures() and what not in sample.numeric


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


def _check_options(what: str, given: Collection[str], allowed: Collection[str], required: Collection[str] = ()) -> None:
    if extra := [option(name) for name in given if name not in allowed]:
        raise UsageError(f"{' and '.join(extra)} cannot be used with {what}.")
    if lacking := [option(name) for name in required if name not in given]:
        raise UsageError(f"The figure {what} needs {' and '.join(lacking)}.")

"""The catalog as one object, with a method for each command."""

import os
import pkgutil
from typing import Any

from extval_db.catalog.store import Store


class _Method:
    """A function of a `Store` that serves as a method, and is imported at first use."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __get__(self, instance: object, owner: type) -> Any:
        return pkgutil.resolve_name(f"extval_db.{self._path}").__get__(instance, owner)


class Catalog(Store):
    """A catalog file. It holds no connection, so there is nothing to close.

    >>> catalog = extval_db.open("study.duckdb")  # doctest: +SKIP
    >>> catalog.ingest("networks/")  # doctest: +SKIP
    >>> catalog.run()  # doctest: +SKIP
    >>> catalog.list("locality > 0.5", columns=["name", "bibfs_exponent"])  # doctest: +SKIP
    """

    add = _Method("intake.files:add")
    ingest = _Method("intake.files:ingest")
    watch = _Method("intake.watch:watch")
    fetch = _Method("fetching.fetch:fetch")
    generate = _Method("intake.generate:generate")
    generate_preset = _Method("intake.generate:generate_preset")
    merge = _Method("intake.merge:merge")
    run = _Method("runner.run:run")
    summary = _Method("catalog.overview:summary")
    status = _Method("catalog.overview:status")
    show = _Method("catalog.overview:show")
    measures = _Method("catalog.overview:measures")
    list = _Method("catalog.selection:networks")
    sql = _Method("catalog.queries:sql")
    preview = _Method("catalog.preview:preview")
    snapshot = _Method("catalog.snapshot:snapshot")
    revision = _Method("catalog.snapshot:revision")
    graph = _Method("catalog.graphs:graph")
    labels = _Method("catalog.graphs:labels")
    tag = _Method("catalog.tidy:tag")
    remove = _Method("catalog.tidy:remove")
    export = _Method("exporting:export")
    validity = _Method("analysis.validity:validity")
    outliers = _Method("analysis.outliers:outliers")
    residuals = _Method("analysis.residuals:residuals")
    nearest = _Method("analysis.nearest:nearest")
    twin = _Method("analysis.twins:twin")
    predict = _Method("analysis.prediction:predict")
    pick = _Method("analysis.picking:pick")
    gaps = _Method("analysis.picking:gaps")
    estimators = _Method("analysis.estimators:estimators")
    plot = _Method("plots.plot:plot")
    report = _Method("plots.report:report")
    add_measure = _Method("own.manage:add_measure")
    add_command = _Method("own.manage:add_command")
    import_measure = _Method("own.manage:import_measure")
    remove_measure = _Method("own.manage:remove_measure")
    confirm_measure = _Method("own.manage:confirm_measure")
    list_measures = _Method("own.manage:list_measures")
    demo = _Method("studies.demo:demo")
    reproduce = _Method("studies.paper:reproduce")


def open(path: str | os.PathLike[str] | None = None, *, wait: float | None = None) -> Catalog:
    """Return the catalog at `path`, else at `$EXTVAL_DB`, else at `./extval.duckdb`. The first write creates it."""
    return Catalog(path, wait=wait)

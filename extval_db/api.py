"""The catalog as one object, with a method for each command."""

import importlib
import os
from typing import TYPE_CHECKING, Any

from extval_db.catalog.store import Store


class _Path:
    """A dotted path. At a function of a `Store`, it serves as a method that is imported at first use."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __getattr__(self, name: str) -> "_Path":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Path(f"{self._path}.{name}")

    def __get__(self, instance: object, owner: type) -> Any:
        module, _, function = self._path.rpartition(".")
        return getattr(importlib.import_module(module), function).__get__(instance, owner)


if TYPE_CHECKING:  # editors and type checkers see the functions themselves
    import extval_db.analysis.estimators
    import extval_db.analysis.nearest
    import extval_db.analysis.outliers
    import extval_db.analysis.picking
    import extval_db.analysis.prediction
    import extval_db.analysis.residuals
    import extval_db.analysis.twins
    import extval_db.analysis.validity
    import extval_db.catalog.graphs
    import extval_db.catalog.overview
    import extval_db.catalog.preview
    import extval_db.catalog.queries
    import extval_db.catalog.selection
    import extval_db.catalog.snapshot
    import extval_db.catalog.tidy
    import extval_db.exporting
    import extval_db.fetching.fetch
    import extval_db.intake.files
    import extval_db.intake.generate
    import extval_db.intake.merge
    import extval_db.intake.watch
    import extval_db.own.manage
    import extval_db.plots.plot
    import extval_db.plots.report
    import extval_db.runner.run
    import extval_db.studies.demo
    import extval_db.studies.paper
else:
    extval_db = _Path("extval_db")


class Catalog(Store):
    """A catalog file. It holds no connection, so there is nothing to close.

    >>> catalog = extval_db.open("study.duckdb")  # doctest: +SKIP
    >>> catalog.ingest("networks/")  # doctest: +SKIP
    >>> catalog.run()  # doctest: +SKIP
    >>> catalog.list("locality > 0.5", columns=["name", "bibfs_exponent"])  # doctest: +SKIP
    """

    add = extval_db.intake.files.add
    ingest = extval_db.intake.files.ingest
    watch = extval_db.intake.watch.watch
    fetch = extval_db.fetching.fetch.fetch
    generate = extval_db.intake.generate.generate
    generate_preset = extval_db.intake.generate.generate_preset
    merge = extval_db.intake.merge.merge
    run = extval_db.runner.run.run
    summary = extval_db.catalog.overview.summary
    status = extval_db.catalog.overview.status
    show = extval_db.catalog.overview.show
    measures = extval_db.catalog.overview.measures
    list = extval_db.catalog.selection.networks
    sql = extval_db.catalog.queries.sql
    preview = extval_db.catalog.preview.preview
    snapshot = extval_db.catalog.snapshot.snapshot
    revision = extval_db.catalog.snapshot.revision
    graph = extval_db.catalog.graphs.graph
    labels = extval_db.catalog.graphs.labels
    tag = extval_db.catalog.tidy.tag
    remove = extval_db.catalog.tidy.remove
    export = extval_db.exporting.export
    validity = extval_db.analysis.validity.validity
    outliers = extval_db.analysis.outliers.outliers
    residuals = extval_db.analysis.residuals.residuals
    nearest = extval_db.analysis.nearest.nearest
    twin = extval_db.analysis.twins.twin
    predict = extval_db.analysis.prediction.predict
    pick = extval_db.analysis.picking.pick
    gaps = extval_db.analysis.picking.gaps
    estimators = extval_db.analysis.estimators.estimators
    plot = extval_db.plots.plot.plot
    report = extval_db.plots.report.report
    add_measure = extval_db.own.manage.add_measure
    add_command = extval_db.own.manage.add_command
    import_measure = extval_db.own.manage.import_measure
    remove_measure = extval_db.own.manage.remove_measure
    confirm_measure = extval_db.own.manage.confirm_measure
    list_measures = extval_db.own.manage.list_measures
    demo = extval_db.studies.demo.demo
    reproduce = extval_db.studies.paper.reproduce


def open(path: str | os.PathLike[str] | None = None, *, wait: float | None = None) -> Catalog:
    """Return the catalog at `path`, else at `$EXTVAL_DB`, else at `./extval.duckdb`. The first write creates it."""
    return Catalog(path, wait=wait)

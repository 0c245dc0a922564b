"""Fit and measure the twins that a ladder lacks."""

import dataclasses

from extval_db.analysis.explaining.missing import Missing
from extval_db.analysis.explaining.rungs import reweighted_rungs, stored_rungs
from extval_db.analysis.explaining.weighing import Weighing
from extval_db.analysis.scoring.leads import properties_for
from extval_db.analysis.study import Study
from extval_db.intake.twin_job import TwinFit
from extval_db.intake.twins import fit_twins
from extval_db.runner.job import StoredGraph
from extval_db.runner.run import run
from extval_db.runner.settings import Settings
from extval_db.support import hints
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, counted, notices


def complete(missing: Missing, settings: Settings, progress: Progress, *, with_properties: bool) -> None:
    """`with_properties` also gives the last rung's twins the cheap properties, to compare with the network's."""
    store, metric = missing.study.store, missing.metric
    if not len(missing.ids):
        return
    if not metric.is_imported:  # a measure that cannot run says so before any twin is fitted
        run(store, settings, metric.measure.name, names=missing.study.names[missing.ids[0]], dry_run=True)
    rungs = stored_rungs(missing.study) + Weighing(missing).rungs
    fits = [
        TwinFit(_graph(missing.study, one), rung.variant.name, seed)
        for rung in rungs
        for one, seed in missing.fits(rung)
    ]
    fitted = fit_twins(store, fits, dataclasses.replace(settings, timeout=DEFAULT_TIMEOUT), progress=progress)
    if failed := sum(status in ("timeout", "memory", "error") for status in fitted.column("status")):
        notices.warning("%s failed; the table twin_fits says why.", counted(failed, "fit"))

    study = Study(store, metric.name, narrow=True)
    twins = [rung.twins(missing.ids)[:, 1].tolist() for rung in stored_rungs(study)]

    def measure(measures: list[str], ids: list[int]) -> None:
        names = [study.names[one] for one in [*missing.ids.tolist(), *ids]]
        done = run(store, settings, measures, names=names, progress=progress)
        if errors := done.column("status").count("error"):
            notices.warning("%s failed; %s shows why.", counted(errors, "job"), hints.command("status"))

    if not metric.is_imported:
        reweighted = [rung.twins(missing.ids)[:, 1].tolist() for rung in reweighted_rungs(study)]
        measure([metric.measure.name], [one for some in twins + reweighted for one in some])
    if with_properties:
        wanted = set(properties_for(study, metric))
        cheap = [one for one in study.measures.values() if not one.expensive and one.origin is None]
        measure([one.name for one in cheap if wanted & set(one.column_names)], twins[-1])


def _graph(study: Study, network_id: int) -> StoredGraph:
    return StoredGraph(*(study.value(network_id, column) for column in ("name", "hash", "n", "m")))

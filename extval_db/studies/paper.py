"""`reproduce`: the study of Bläsius and Fischbeck, from model grids to report."""

from pathlib import Path

from extval_db.catalog.selection import networks
from extval_db.catalog.sqltext import literal
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError
from extval_db.fetching.fetch import fetch
from extval_db.intake.generate import generate_preset
from extval_db.measures.registry import paper_measures
from extval_db.models import preset_measures
from extval_db.plots.report.page import report
from extval_db.runner.run import run
from extval_db.studies.demo import REPORT_NAME
from extval_db.studies.estimators import estimators
from extval_db.support import hints
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, notices, silent

_PRESETS = ("paper", "paper-degree-20", "paper-degree-scaling")
# The networks on which the paper compares the estimators of the average distance.
_ESTIMATOR_NETWORKS = ["crack", "inlet", "socfb-Columbia2", "ca-HepPh", "sinc15", "fd15", "escorts", "air03"]


def reproduce(
    store: Store,
    *,
    n: int | None = None,
    seeds: int | None = None,
    fetch_networks: bool = False,
    mirror: str | None = None,
    jobs: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Progress = silent,
) -> Path:
    """See `Catalog.reproduce`."""
    if fetch_networks:
        rows = fetch(store, "zenodo:paper", collection="paper", mirror=mirror, progress=progress)
        refused = [row for row in rows if row["status"] == "refused"]
        if not any(rows.column("name")):
            raise ExtvalError(f"The paper's networks could not be added: {rows[-1]['message']}")
        for row in refused:
            notices.warning("%s was refused: %s", row["source"], row["message"])
    for name in _PRESETS:
        notices.info("Generating and measuring the preset %s.", name)
        generate_preset(store, name, n=n, seeds=seeds, progress=progress)
        where = f"kind = 'model' AND list_contains(tags, {literal(name)})"
        run(
            store, preset_measures(name) or paper_measures(), where=where, jobs=jobs, timeout=timeout, progress=progress
        )
    notices.info("Measuring the real networks.")
    run(store, paper_measures(), where="in_study", jobs=jobs, timeout=timeout, progress=progress)
    real = networks(store, "kind = 'real'", columns=["name", "aliases", "in_study"])
    called = {name for row in real for name in [row["name"], *(row["aliases"] or ())]}
    if present := [name for name in _ESTIMATOR_NETWORKS if name in called]:
        notices.info("Comparing the estimators of the average distance.")
        estimators(store, present, progress=progress)
    if not any(real.column("in_study")):
        fetching = hints.option("fetch_networks", True)
        notices.warning("The catalog has no real networks to compare with. Ingest some, or pass %s.", fetching)
    progress(0, "drawing the report")
    return report(store, store.path.with_name(REPORT_NAME))

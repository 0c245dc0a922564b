"""`reproduce`: the study of Bläsius and Fischbeck, from model grids to report."""

from pathlib import Path

from extval_db.catalog.selection import networks
from extval_db.catalog.sqltext import literal
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError
from extval_db.fetching.fetch import fetch
from extval_db.intake.generate import generate
from extval_db.measures.registry import paper_measures
from extval_db.models import preset, preset_measures
from extval_db.plots.report.page import report
from extval_db.runner.run import run
from extval_db.runner.settings import Settings
from extval_db.studies.demo import REPORT_NAME
from extval_db.studies.estimators import chosen_networks, estimators
from extval_db.support import hints
from extval_db.support.progress import Progress, notices

_PRESETS = ("paper", "paper-degree-20", "paper-degree-scaling")
# The networks on which the paper compares the estimators of the average distance.
_ESTIMATOR_NETWORKS = ["crack", "inlet", "socfb-Columbia2", "ca-HepPh", "sinc15", "fd15", "escorts", "air03"]


def fetch_paper_networks(store: Store, mirror: str | None, progress: Progress) -> None:
    rows = fetch(store, "zenodo:paper", collection="paper", mirror=mirror, progress=progress)
    if not any(rows.column("name")):
        raise ExtvalError(f"The paper's networks could not be added: {rows[-1]['message']}")
    for row in rows:
        if row["status"] == "refused":
            notices.warning("%s was refused: %s", row["source"], row["message"])


def reproduce(store: Store, settings: Settings, n: int | None, seeds: int | None, progress: Progress) -> Path:
    for name in _PRESETS:
        notices.info("Generating and measuring the preset %s.", name)
        generate(store, settings, preset(name, n, seeds), tags=name, progress=progress)
        where = f"kind = 'model' AND list_contains(tags, {literal(name)})"
        run(store, settings, preset_measures(name) or paper_measures(), where=where, progress=progress)
    notices.info("Measuring the real networks.")
    run(store, settings, paper_measures(), where="in_study", progress=progress)
    real = networks(store, "kind = 'real'", columns=["name", "aliases", "in_study"])
    called = {name for row in real for name in [row["name"], *(row["aliases"] or ())]}
    if present := [name for name in _ESTIMATOR_NETWORKS if name in called]:
        notices.info("Comparing the estimators of the average distance.")
        estimators(store, settings, chosen_networks(store, present), progress=progress)
    if not any(real.column("in_study")):
        fetching = hints.option("fetch_networks", True)
        notices.warning("The catalog has no real networks to compare with. Ingest some, or pass %s.", fetching)
    progress(0, "drawing the report")
    return report(store, store.path.with_name(REPORT_NAME))

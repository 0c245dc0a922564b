"""`demo`: the starter networks and a small model grid, from files to report."""

import csv
from importlib import resources
from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.intake.files import InputFile, ingest_files
from extval_db.intake.filing import Filing
from extval_db.intake.generate import generate
from extval_db.intake.twin_job import twin_kernels
from extval_db.intake.twins import fit_twins, real_networks, report_skipped, wanted_fits
from extval_db.measures.handed import extras_needed
from extval_db.measures.registry import builtin_measures
from extval_db.models.grids import preset
from extval_db.models.twins.registry import DEFAULT
from extval_db.plots.report.page import report
from extval_db.runner.measuring.job import kernels_of
from extval_db.runner.run import run
from extval_db.runner.settings import Settings
from extval_db.runner.warm import warm_workers
from extval_db.support.progress import Progress, counted, notices

REPORT_NAME = "extval-report.html"
_STARTERS = "collection = 'starter'"
_DEMO_NETWORKS = f"{_STARTERS} OR list_contains(tags, 'demo')"


def demo(store: Store, settings: Settings, progress: Progress) -> Path:
    # Ingesting takes one core, so the others compile what comes after it.
    plain = [name for name, measure in builtin_measures().items() if not extras_needed(measure)]
    ahead = [*map(kernels_of, plain), twin_kernels(DEFAULT)]
    with warm_workers(reversed(ahead), settings.jobs):
        real = ingest_files(store, starter_files(), progress=progress)
        models = generate(store, settings, preset("demo"), tags="demo", progress=progress)
        notices.info("Measuring %s and %s.", counted(len(real), "real network"), counted(len(models), "model graph"))
        run(store, settings, where=_DEMO_NETWORKS, progress=progress)
        notices.info("Fitting and measuring a twin of each real network.")
        fitted = fit_twins(store, wanted_fits(real_networks(store, [], _STARTERS)), settings, progress=progress)
        report_skipped(fitted)
        if twins := [name for name in fitted.column("name") if name]:
            run(store, settings, names=twins, progress=progress)
    progress(0, "drawing the report")
    return report(store, store.path.with_name(REPORT_NAME))


def _starter_filing(credit: dict[str, str]) -> Filing:
    metadata = {key: value for key, value in credit.items() if key != "name"}
    return Filing(credit["name"], "starter", [credit["domain"]], metadata=metadata)


def starter_files() -> list[InputFile]:
    folder = Path(str(resources.files("extval_db.data"))) / "networks"
    with (folder / "credits.csv").open(encoding="utf-8", newline="") as credits:
        return [
            InputFile(folder / f"{row['name']}.txt.gz", filing=_starter_filing(row)) for row in csv.DictReader(credits)
        ]

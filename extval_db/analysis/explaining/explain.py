"""`explain`: the ladder of one metric, over many networks or for one."""

import dataclasses

import numpy as np

from extval_db.analysis.explaining.findings import ladder_finding, spread_finding
from extval_db.analysis.explaining.ladder import climb
from extval_db.analysis.explaining.missing import Missing, cost_of_missing
from extval_db.analysis.explaining.spread import spread_of
from extval_db.analysis.explaining.weighing import Weighing
from extval_db.analysis.observed import Observed
from extval_db.analysis.scoring.scores import ACCURACY, interval_columns
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.twins import MOST_SEEDS
from extval_db.models.model import whole_number
from extval_db.rows import Row, Rows
from extval_db.runner.settings import Settings
from extval_db.support import hints
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, notices, silent

_FIRST = ("variant", "keeps", "spearman", "skill", "ceiling", "suffices")
_LAST = (
    "twins", "reached", "censored_models", "missing", "missing_seconds", "scale", "metric", "title", "leads", "finding",
)  # fmt: skip
LADDER_COLUMNS = (
    *_FIRST, "spearman_low", "spearman_high", *interval_columns("spearman_adjusted", "skill_over_size"),
    "ceiling_adjusted", "bias", "verdict", "networks", "groups", "censored", *_LAST, *ACCURACY, "crashed",
)  # fmt: skip
SPREAD_COLUMNS = (*_FIRST, "name", "observed", "status", "expected", "low", "high", "values", *_LAST)
_SEEDS_FOR_A_CEILING, _SEEDS_FOR_A_SPREAD = 2, 5


def explain(
    store: Store,
    metric: str,
    network: str | None,
    selection: Selection,
    *,
    seeds: int | None = None,
    compute: bool = False,
    settings: Settings,
    inherits_timeout: bool,
    progress: Progress = silent,
) -> Rows:
    """With `inherits_timeout`, the twins are measured under the limit that their networks had."""
    if not isinstance(metric, str) or not isinstance(network, str | None):
        raise UsageError("Give the name of one metric, and at most one network's.")
    if network is not None and selection.given:
        raise UsageError(f"{hints.option(selection.given[0])} cannot be used with one network.")
    seeds = None if seeds is None else whole_number("seeds", seeds, 1, MOST_SEEDS)
    study = Study(store, metric, selection, narrow=True)
    [observed] = study.metrics.values()
    network_id = None if network is None else real_network_id(store, network)
    if compute:
        from extval_db.analysis.explaining.completing import complete

        missing = _missing(study, observed, network_id, seeds)
        if inherits_timeout:
            settings = dataclasses.replace(settings, timeout=missing.time_limit or DEFAULT_TIMEOUT)
        complete(missing, settings, progress, with_properties=network is not None)
        # The condition may read values that are new, so the earlier choice stands.
        chosen = study.chosen
        study = Study(store, metric, dataclasses.replace(selection, where=None), narrow=True)
        study.chosen = study.real[np.isin(study.real, chosen)]
        [observed] = study.metrics.values()
    rows = explained(study, observed, network_id, seeds)
    _say_what_is_missing(rows, observed, compute)
    return rows


def explained(study: Study, metric: Observed, network_id: int | None = None, seeds: int | None = None) -> Rows:
    """Return the rows of `explain` from what is stored, with no notices. Many metrics can share one study."""
    closing: Row
    if network_id is None:
        ladder = climb(study, metric)
        columns, rows = LADDER_COLUMNS, ladder.rows
        closing = {"finding": ladder_finding(study, metric, ladder), "leads": [lead.column for lead in ladder.leads]}
    else:
        spread = spread_of(study, metric, network_id)
        columns, rows = SPREAD_COLUMNS, spread.rows
        closing = {"finding": spread_finding(metric, spread), "leads": [one.column for one in spread.differences]}
    missing = _missing(study, metric, network_id, seeds)
    rows = [row | lack for row, lack in zip(rows, missing.rows(), strict=True)]
    weighing = Weighing(missing)
    closing |= {column: rows[-1][column] + more for column, more in weighing.lack().items()}
    if of_weights := weighing.finding():
        closing["finding"] += f" {of_weights}"
    return Rows.from_dicts(columns, [*rows[:-1], rows[-1] | closing])


def real_network_id(store: Store, name: str) -> int:
    with store.reading() as connection:
        [row] = select(connection, "network_id, kind", names=[name])
    if row["kind"] != "real":
        raise UsageError(f"{name} is not a real network, so it has no twins to explain it.")
    return int(row["network_id"])


def _missing(study: Study, metric: Observed, network_id: int | None, seeds: int | None) -> Missing:
    if network_id is None:
        return Missing.of(study, metric, study.chosen, seeds or _SEEDS_FOR_A_CEILING)
    return Missing.of(study, metric, np.array([network_id]), seeds or _SEEDS_FOR_A_SPREAD)


def _say_what_is_missing(rows: Rows, metric: Observed, computed: bool) -> None:
    if (cost := cost_of_missing(rows)) is None:
        return
    compute = hints.option("compute", True)
    if metric.is_imported:
        fit = "" if computed else f"{compute} fits the twins; then "
        steps = f"{hints.command('export')} writes them, and {hints.command('import_measure')} takes their values"
        notices.info("The values of %s are imported, and some twins have none: %s%s.", metric.name, fit, steps)
    elif not computed:
        notices.info("%s %s makes and measures them.", cost, compute)

"""`outliers`: the real networks that the model grid predicts worst, and what sets each apart."""

import numpy as np

from extval_db.analysis import study
from extval_db.analysis.neighbourhood import nearest_others, numbers, on_map, places_of, real_neighbours
from extval_db.analysis.residuals import residuals
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.rows import Rows
from extval_db.support.progress import counted, notices

COLUMNS = ("name", "observed", "expected", "residual", "score", "reached", "reason", "heterogeneity", "locality")
_SIZES = ("n", "avg_degree", "max_degree", "avg_distance", "degeneracy", "closure", "weak_closure")  # by their ratio
_SHARES = ("clustering", "degree_locality", "distance_locality")  # by their difference
_PROPERTIES = _SIZES + _SHARES
_MOST_REASONS = 2
_NOTABLE = 1.5  # robust standard deviations


def outliers(
    store: Store, metric: str, *, where: str | None = None, limit: int | None = 20, models: str | None = None
) -> Rows:
    """See `Catalog.outliers`."""
    if limit is not None and limit < 0:
        raise UsageError("The limit cannot be negative.")
    with store.reading() as connection:
        [metric] = study.metric_names(connection, [metric])
        [(own_column,)] = connection.execute("SELECT column_name FROM metrics WHERE name = ?", [metric]).fetchall()
        [measured] = study.metric_values(connection, [metric])
        networks = study.study_set(connection, None, ", ".join(_PROPERTIES))
    ranked = sorted(residuals(store, metric, where=where, models=models), key=lambda row: -abs(row["score"]))
    ids = networks.column("graph_id")
    if not np.isfinite(measured.values[ids]).any():
        notices.warning(
            "No network of the study set has %s yet. `extval ingest` adds some, `extval run` measures.", metric
        )
    elif not ranked and where:
        notices.warning("No network that meets the condition has a residual. That takes its value and a grid.")
    elif not ranked:
        notices.warning("A residual needs five model configurations with %s. %s", metric, study.NO_GRID)
    if censored := int(measured.censored[ids].sum()):
        notices.info("Not ranked: %s of the study set that hit the time or memory limit.", counted(censored, "network"))
    shown = ranked[:limit]
    reasons = _reasons(networks, {row["graph_id"] for row in shown}, own_column)
    return Rows.from_dicts(COLUMNS, (row | {"reason": reasons.get(row["graph_id"])} for row in shown))


def _reasons(networks: Rows, wanted: set[int], own_column: str) -> dict[int, str]:
    points = places_of(networks)
    placed = on_map(points)
    ids = np.array(networks.column("graph_id"), dtype=int)[placed]
    if len(ids) < study.FEWEST_NETWORKS:
        return dict.fromkeys(wanted, "too few real networks to compare with")
    _, neighbours = nearest_others(points[placed], real_neighbours(len(ids)))
    compared = {
        name: _against_neighbours(numbers(networks.column(name))[placed], neighbours, by_ratio=name in _SIZES)
        for name in _PROPERTIES
        if name != own_column
    }
    reasons = {}
    for position in np.flatnonzero(np.isin(ids, list(wanted))):
        differences = sorted(((name, table[position]) for name, table in compared.items()), key=lambda one: -one[1][0])
        phrases = [
            f"{'high' if own > usual else 'low'} {name} {_short(own)} ({_short(usual)})"
            for name, (deviation, own, usual) in differences[:_MOST_REASONS]
            if deviation >= _NOTABLE
        ]
        reasons[int(ids[position])] = ", ".join(phrases) or "no property stands out"
    return reasons


def _against_neighbours(values: Array, neighbours: Array, *, by_ratio: bool) -> Array:
    """Return a row per network: how unusual its difference from its neighbours is, its value, and their median."""
    usual = np.ma.median(np.ma.masked_invalid(values[neighbours]), axis=1).filled(np.nan)
    difference = np.abs(np.log(values / usual) if by_ratio else values - usual)
    known = difference[np.isfinite(difference)]
    spread = (1.4826 * np.median(known) or 1.2533 * known.mean()) if known.any() else 1
    return np.column_stack([np.nan_to_num(difference / spread), values, usual])


def _short(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{round(value, 3):.2g}"

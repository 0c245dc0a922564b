"""`twin`: fit a random graph to each real network, and store it."""

import dataclasses
import itertools
import json
import math
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

from extval_db.catalog.graphs.handovers import handover_key, handover_parts, held_extras
from extval_db.catalog.graphs.twins import networks_by_name, stored_fits
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.twin_dressing import Dressing, dress_twins
from extval_db.intake.twin_job import Key, TwinFit, save_fits
from extval_db.models.model import MAX_SIZE, whole_number
from extval_db.models.twins.dressing.reweightings import REWEIGHTINGS
from extval_db.models.twins.registry import CONTROL, DEFAULT, variant_named
from extval_db.rows import Row, Rows
from extval_db.runner.job import Outcome, StoredGraph
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.support.hints import option
from extval_db.support.progress import Progress, counted, notices, silent

COLUMNS = (
    "twin_of", "name", "status", "variant", "reached", "heterogeneity_error", "locality_error", "n_error",
    "degree_error", "seconds", "message", "distance_error", "scale", "seed",
)  # fmt: skip
MOST_SEEDS = 1000


def wanted_fits(
    networks: Sequence[StoredGraph],
    variant: str | None = None,
    seed: int = 1,
    seeds: int = 1,
    scale: float | Iterable[float] = 1,
) -> list[TwinFit]:
    """Return a fit for each network, scale and seed. Takes the arguments as a user gave them.

    Where no variant is named, each twin that can be scored comes with a control.
    """
    chosen = variant_named(DEFAULT if variant is None else variant).name
    seeds, scales = whole_number("seeds", seeds, 1, MOST_SEEDS), _checked_scales(scale)
    first = whole_number("seed", seed, 0, 2**63 - seeds)
    wanted = itertools.product(networks, scales, range(first, first + seeds))
    fits = [TwinFit(network, chosen, number, factor) for network, factor, number in wanted]
    if huge := [fit for fit in fits if fit.graph.m * fit.scale > MAX_SIZE]:
        raise UsageError(f"At scale {huge[0].scale:g}, {huge[0].graph.name} would have over {MAX_SIZE:,} edges.")
    if variant is not None:
        return fits
    scored = [fit for fit in fits if fit.scale == 1 and _has_locality(fit.graph)]
    return fits + [TwinFit(fit.graph, CONTROL, fit.seed, is_control=True) for fit in scored]


def without_controls(rows: Rows, variant: str | None = None) -> Rows:
    """Return the rows of the twins that were asked for. Of the controls, only failures get a word."""
    if variant is not None:
        return rows
    controls = [row for row in rows if row["variant"] == CONTROL]
    if failed := [row for row in controls if row["status"] in ("timeout", "memory", "error", "skipped")]:
        notices.warning("No size twin, as a control, for %s: %s", counted(len(failed), "network"), failed[0]["message"])
    if added := sum(row["status"] == "added" for row in controls):
        notices.info("Also made %s, as a control.", counted(added, "size twin"))
    return Rows.from_dicts(COLUMNS, [row for row in rows if row["variant"] != CONTROL])


def report_skipped(rows: Rows) -> None:
    if skipped := rows.column("status").count("skipped"):
        notices.info("Keeping %s; %s fits them again.", counted(skipped, "earlier failure"), option("retry", True))


def real_networks(store: Store, names: list[str], where: str | None) -> list[StoredGraph]:
    with store.reading() as connection:
        rows = select(connection, "name, kind, hash, n, m", where, names, skip_retired=True)
    if names and (others := [row["name"] for row in rows if row["kind"] != "real"]):
        raise UsageError(f"{others[0]} is not a real network, so it gets no twin.")
    real = [StoredGraph(row["name"], row["hash"], row["n"], row["m"]) for row in rows if row["kind"] == "real"]
    if not real:
        notices.warning("No real network meets the condition." if where else "The catalog has no real network.")
    return real


def fit_twins(
    store: Store,
    fits: Sequence[TwinFit],
    settings: Settings,
    *,
    retry: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Run those of the fits that are due, and return a row for each fit, in their order."""
    with store.reading() as connection:
        stored: dict[Key, Row] = {
            (row["twin_of"], row["variant"], row["seed"], row["scale"]): row for row in stored_fits(connection)
        }
        parts, networks = handover_parts(connection), networks_by_name(connection)
    rows: dict[Key, Row] = {}
    due: list[TwinFit] = []
    dressings: list[Dressing] = []
    for asked in (fit for fit in fits if fit.graph.name in networks):
        real = parts[networks[asked.graph.name]["network_id"]]
        fit, row = _with_extras(asked, real), stored.get(asked.key, {})
        twin = parts[row["network_id"]] if row.get("status") == "ok" else None
        is_bare = twin is not None and held_extras(twin) != held_extras(real)
        if is_bare and _can_be_dressed(fit, twin, real):
            dressings.append(Dressing(fit.graph, fit, networks[row["name"]]))
            rows[fit.key] = row | {"status": "missing"}
        elif is_bare or settings.is_due(row, retry):
            guide = stored.get(fit.first.key, {}).get("parameters")
            due.append(dataclasses.replace(fit, guide=json.loads(guide)) if guide else fit)
        else:
            status = {"ok": "unchanged", "undefined": "undefined"}.get(row["status"], "skipped")
            rows[fit.key] = row | {"status": status}

    def save(outcomes: list[Outcome]) -> None:
        rows.update(save_fits(store, outcomes, settings))

    if dry_run:
        rows |= {fit.key: {"status": "missing"} for fit in due}
    else:
        # The largest go first, so that no core waits long at the end; and a guide goes before those that it guides.
        due.sort(key=lambda fit: (-fit.graph.m, fit.graph.hash, fit.key != fit.first.key))
        run_jobs(store, due, save, settings, progress, noun="twin", in_order=True)
        if dressings:
            rows |= {key: rows[key] | row for key, row in dress_twins(store, dressings, settings, progress).items()}
    return Rows.from_dicts(COLUMNS, [rows[fit.key] | _identity(fit) for fit in fits if fit.key in rows])


def _with_extras(fit: TwinFit, real: Row) -> TwinFit:
    """`real` is the network's row of `handovers`."""
    key = handover_key(real, held_extras(real), renumbered=False)
    return dataclasses.replace(fit, graph=dataclasses.replace(fit.graph, handover=key))


def _can_be_dressed(fit: TwinFit, twin: Row | None, real: Row) -> bool:
    """Sides take another graph. A twin that equals some other network must leave that as it is."""
    is_its_own = twin is not None and twin["original_id"] == real["network_id"]
    return is_its_own and "sides" not in held_extras(real) and fit.variant not in REWEIGHTINGS


def _has_locality(graph: StoredGraph) -> bool:
    return graph.n <= graph.m < math.comb(graph.n, 2)


def _identity(fit: TwinFit) -> Row:
    return {"twin_of": fit.graph.name, "variant": fit.variant, "scale": fit.scale, "seed": fit.seed}


def _checked_scales(scale: Any) -> list[float]:
    scales = list(scale) if isinstance(scale, Iterable) and not isinstance(scale, str) else [scale]
    for factor in scales or [None]:
        if isinstance(factor, bool) or not isinstance(factor, numbers.Real) or not 0 < float(factor) < math.inf:
            raise UsageError(f"{option('scale')} takes positive numbers, such as 0.25 or 4, not {factor!r}.")
    return list(dict.fromkeys(map(float, scales)))

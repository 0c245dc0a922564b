"""`twin`: fit a model graph to each real network, and store it."""

import contextlib
import json
import math
import time
from collections import deque
from collections.abc import Iterable, Iterator

from extval_db.catalog.graphs import EdgeList, Entry, add_entries, load_edges
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.sqltext import Connection, fetch, insert, stage
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.intake.twin_fitting import Fit, Fitters, Request
from extval_db.models.recipe import whole_number
from extval_db.models.twins.fitting import DEFAULT, VARIANTS, Twin
from extval_db.rows import Row, Rows
from extval_db.runner.run import available_cores
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, counted, notices, silent
from extval_db.support.sizes import parse_size

_OUTCOME = ("reached", "heterogeneity_error", "locality_error", "n_error", "degree_error")
COLUMNS = ("twin_of", "name", "status", "variant", *_OUTCOME, "seconds", "message")
_SAVE_SECONDS = 2.0
_EDGES_PER_LOAD = 1_000_000
_EDGES_PER_FIT = 20_000  # the fixed cost of a fit, in the same unit as its graph


def twin(
    store: Store,
    names: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    variant: str | None = None,
    seed: int = 1,
    jobs: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    memory: int | str | None = None,
    retry: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """See `Catalog.twin`."""
    variant = (variant or DEFAULT).replace("-", "_")
    if variant not in VARIANTS:
        raise unknown_name("twin variant", variant, VARIANTS)
    seed = whole_number("seed", seed, 0, 2**63 - 1)
    if (jobs is not None and jobs < 1) or (timeout is not None and not timeout > 0):
        raise UsageError("--jobs and --timeout must be positive.")
    limits = (None if timeout == math.inf else timeout, None if memory is None else parse_size(memory))
    with store.reading() as connection:
        chosen = _real_networks(connection, as_names(names), where)
        rows = _stored(connection, variant, seed, retry)
    sizes = {row["hash"]: row["m"] for row in chosen if row["hash"] not in rows}
    requests = [
        Request(row["name"], row["hash"], row["heterogeneity"], row["locality"], variant, seed)
        for row in sorted(chosen, key=lambda row: row["m"])
        if row["hash"] in sizes
    ]
    if dry_run:
        rows |= {request.hash: {"status": "missing"} for request in requests}
    elif requests:
        with contextlib.closing(Fitters(_with_edges(store, requests, sizes), *limits)) as fitters:
            rows |= _save_all(store, fitters.fits(min(jobs or available_cores(), len(requests))), sizes, progress)
    found = [rows[row["hash"]] | {"twin_of": row["name"], "variant": variant} for row in chosen if row["hash"] in rows]
    if skipped := sum(row["status"] == "skipped" for row in found):
        notices.info("Keeping %s; --retry fits them again.", counted(skipped, "earlier failure"))
    return Rows.from_dicts(COLUMNS, found)


def _real_networks(connection: Connection, names: list[str], where: str | None) -> list[Row]:
    rows = select(connection, "name, kind, hash, m, heterogeneity, locality", where, names)
    if names and (others := [row["name"] for row in rows if row["kind"] != "real"]):
        raise UsageError(f"{others[0]} is not a real network, so it gets no twin.")
    real = [row for row in rows if row["kind"] == "real"]
    if not real:
        notices.warning("No real network meets the condition." if where else "The catalog has no real network.")
    return real


def _stored(connection: Connection, variant: str, seed: int, retry: bool) -> dict[str, Row]:
    """Return the rows of the networks that need no fit, by hash. One whose twin was removed needs it again."""
    failures = """
        SELECT hash, if(status = 'undefined', status, 'skipped') AS status, message
        FROM twin_fits JOIN graphs ON id = graph_id
        WHERE variant = ? AND seed = ? AND (status = 'undefined' OR (status != 'ok' AND NOT ?))
    """
    twins = """
        SELECT hash, 'unchanged' AS status, twins.* FROM twins JOIN graphs ON id = real_graph_id
        WHERE variant = ? AND seed = ?
    """
    rows = [*fetch(connection, failures, [variant, seed, retry]), *fetch(connection, twins, [variant, seed])]
    return {row["hash"]: row for row in rows}


def _with_edges(store: Store, requests: list[Request], sizes: dict[str, int]) -> Iterator[tuple[Request, EdgeList]]:
    """Load a few graphs at a time, and pass over those that were removed in the meantime."""
    waiting = deque(requests)
    while waiting:
        loaded, room = [], _EDGES_PER_LOAD
        with store.reading() as connection:
            while waiting and room > 0:
                request = waiting.popleft()
                room -= sizes[request.hash] + _EDGES_PER_FIT
                found = connection.execute("SELECT id, n, m FROM graphs WHERE hash = ?", [request.hash]).fetchall()
                loaded += [(request, load_edges(connection, *graph)) for graph in found]
        yield from loaded


def _save_all(store: Store, fits: Iterator[Fit | None], sizes: dict[str, int], progress: Progress) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    unsaved: list[Fit] = []
    total, done, saved_at = sum(sizes.values()) + _EDGES_PER_FIT * len(sizes), 0, time.monotonic()
    try:
        for fit in fits:
            if fit:
                unsaved.append(fit)
                done += sizes[fit.request.hash] + _EDGES_PER_FIT
            progress(done / total, f"{len(rows) + len(unsaved):,}/{len(sizes):,} networks")
            if time.monotonic() - saved_at >= _SAVE_SECONDS:
                rows |= _save(store, unsaved)
                unsaved, saved_at = [], time.monotonic()
    finally:
        rows |= _save(store, unsaved)
    return rows


def _save(store: Store, fits: list[Fit]) -> dict[str, Row]:
    """Store twins together with the record of their fit, and return the rows to report by the real network's hash."""
    if not fits:
        return {}
    with store.writing() as connection:
        ids = dict(connection.execute("SELECT hash, id FROM graphs").fetchall())
        fits = [fit for fit in fits if fit.request.hash in ids]
        rows = {fit.request.hash: _record(fit) | {"graph_id": ids[fit.request.hash]} for fit in fits}
        stage(connection, "refitted", {"graph_id": "INTEGER", "variant": "VARCHAR", "seed": "BIGINT"}, rows.values())
        connection.execute("DELETE FROM twin_fits WHERE (graph_id, variant, seed) IN (FROM temp.refitted)")
        insert(connection, "twin_fits", rows.values())
        entries = {fit.request.hash: _entry(fit.request, fit.twin) for fit in fits if fit.twin}
        for real_hash, placed in zip(entries, add_entries(connection, list(entries.values())), strict=True):
            rows[real_hash] |= {"name": placed.name, "status": placed.status, "message": placed.message or None}
    return rows


def _record(fit: Fit) -> Row:
    row = {"variant": fit.request.variant, "seed": fit.request.seed}
    row |= {"status": fit.status, "seconds": fit.seconds, "message": fit.message}
    if fit.twin:
        row |= {name: getattr(fit.twin, name) for name in _OUTCOME}
        row |= {"twin_hash": fit.twin.graph.hash, "parameters": json.dumps(fit.twin.parameters, sort_keys=True)}
    return row


def _entry(request: Request, fitted: Twin) -> Entry:
    parts = [request.name, "twin"]
    parts += [request.variant.replace("_", "-")] * (request.variant != DEFAULT) + [f"s{request.seed}"] * (
        request.seed != 1
    )
    recipe = ("beta", "temperature", "dimension", "ground_space", "target_degree", "seed")
    details = {name: getattr(fitted, name) for name in recipe} | {"model": "girg", "twin_of": request.hash}
    return Entry(fitted.graph, "-".join(parts), "twin", details=details)

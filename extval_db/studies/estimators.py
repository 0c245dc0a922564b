"""`estimators`: how close, and how quick, are the ways to sample an average distance?"""

import socket
import time
from collections.abc import Callable, Iterable

from extval_db.catalog.graphs import graph as load_graph
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.sqltext import column_types, stage
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.measures.distances.avg_distance import MEASURES, average_distance
from extval_db.measures.distances.many_searches import warm_up_searches
from extval_db.measures.distances.sampling import MOST_SAMPLES, check_whole_number
from extval_db.rows import Row, Rows
from extval_db.support.progress import Progress, counted, notices, silent

Run = tuple[str, int | None, int | None]  # method, samples, seed

_VERSION = MEASURES[0].version
_SIZES = (50, 100, 200, 400, 800)
# A pair costs less than a whole search, so comparing by time takes larger uniform samples.
_PAPER_SIZES = {"weighted": _SIZES, "uncorrected": _SIZES, "uniform": (*_SIZES, 1600, 3200, 6400)}
_MOST_REPEATS = 100_000
_SAVE_EVERY_SECONDS = 5
_TWO_PER_CORNER = """
    QUALIFY row_number() OVER (PARTITION BY locality >= 0.5, heterogeneity >= 0 ORDER BY abs(ln(n / 10000)), name) <= 2
"""


def estimators(
    store: Store,
    names: str | Iterable[str] | None = None,
    *,
    where: str | None = None,
    repeats: int = 50,
    samples: int | Iterable[int] | None = None,
    progress: Progress = silent,
) -> Rows:
    """See `Catalog.estimators`."""
    check_whole_number("repeats", repeats, 1, _MOST_REPEATS)
    sizes = _sizes(samples)
    # Repeat by repeat, so that an interrupted experiment covers every method and size.
    wanted: list[Run] = [("exact", None, None)]
    # The first run of a method meets a cold cache, which distorts the time of the largest sample least.
    wanted += [(method, k, seed) for seed in range(repeats) for method, ks in sizes.items() for k in reversed(ks)]
    networks = _chosen(store, as_names(names), where)
    pending = [(network, _missing(store, network, wanted)) for network in networks]
    total, finished = sum(network["m"] * len(runs) for network, runs in pending), 0
    notices.info(
        "%s to do on %s.", counted(sum(len(runs) for _, runs in pending), "run"), counted(len(networks), "network")
    )

    def count_run(network: Row) -> None:
        nonlocal finished
        finished += network["m"]
        progress(finished / total, network["name"])

    for network, runs in pending:
        _perform(store, network, runs, count_run)
    rows = store.query(
        """
        SELECT name, method, samples, count(*) AS repeats, exact, min(estimate) AS lowest, max(estimate) AS highest,
            median(relative_error) AS median_error, median(seconds) AS median_seconds
        FROM estimator_errors WHERE list_contains(?, graph_id) AND seed < ?
        GROUP BY ALL ORDER BY name, method, samples
        """,
        [networks.column("graph_id"), repeats],
    )
    return Rows.from_dicts(rows.columns, (row for row in rows if row["samples"] in sizes[row["method"]]))


def _sizes(samples: int | Iterable[int] | None) -> dict[str, tuple[int, ...]]:
    if samples is None:
        return dict(_PAPER_SIZES)
    sizes = list(samples) if isinstance(samples, Iterable) else [samples]
    if not sizes:
        raise UsageError("Give at least one sample size.")
    for size in sizes:
        check_whole_number("samples", size, 1, MOST_SAMPLES)
    return dict.fromkeys(_PAPER_SIZES, tuple(sorted(set(map(int, sizes)))))


def _chosen(store: Store, names: list[str], where: str | None) -> Rows:
    columns = "name, m, hash, graph_id"
    with store.reading() as connection:
        if names or (where and where.strip()):
            networks, cause = select(connection, columns, where, names), f"No network meets the condition {where}"
        else:
            on_the_map = "in_study AND locality IS NOT NULL AND heterogeneity IS NOT NULL"
            networks = select(connection, columns, on_the_map, tail=_TWO_PER_CORNER)
            cause = "No real network is on the map yet. Name the networks, or use `extval run` first."
    if not networks:
        raise UsageError(cause)
    return networks


def _missing(store: Store, network: Row, wanted: list[Run]) -> list[Run]:
    query = "SELECT method, samples, seed FROM distance_estimates WHERE graph_id = ? AND version = ?"
    stored = set(store.query(query, [network["graph_id"], _VERSION]).tuples)
    return [run for run in wanted if run not in stored]


def _perform(store: Store, network: Row, runs: list[Run], after_each: Callable[[Row], None]) -> None:
    """Do the runs, and save them every few seconds and when interrupted."""
    if not runs:
        return
    graph = load_graph(store, network["name"])
    warm_up_searches(graph)
    for method in _PAPER_SIZES:  # loading kernels and laying out the graph is no part of a run's time
        average_distance(graph, method, _SIZES[0])
    unsaved: list[Row] = []
    saved_at = time.monotonic()
    try:
        for method, samples, seed in runs:
            started = time.thread_time()
            estimate = average_distance(graph, method, samples or 1, seed or 0)
            seconds = time.thread_time() - started
            unsaved.append(
                {"method": method, "samples": samples, "seed": seed, "estimate": estimate, "seconds": seconds}
            )
            after_each(network)
            if time.monotonic() - saved_at > _SAVE_EVERY_SECONDS:
                _save(store, network["hash"], unsaved)
                unsaved, saved_at = [], time.monotonic()
    finally:
        if unsaved:
            _save(store, network["hash"], unsaved)


def _save(store: Store, graph_hash: str, runs: list[Row]) -> None:
    """Meanwhile, another process may have removed the graph or stored the same runs."""
    provenance = {"version": _VERSION, "host": socket.gethostname()}
    with store.writing() as connection:
        stage(connection, "done", column_types(connection, "distance_estimates"), [run | provenance for run in runs])
        connection.execute(
            """
            INSERT INTO distance_estimates
            FROM (SELECT done.* REPLACE (graphs.id AS graph_id) FROM temp.done, graphs WHERE graphs.hash = ?) AS fresh
            ANTI JOIN distance_estimates AS stored
                ON fresh.graph_id = stored.graph_id AND fresh.version = stored.version AND fresh.method = stored.method
                AND fresh.samples IS NOT DISTINCT FROM stored.samples AND fresh.seed IS NOT DISTINCT FROM stored.seed
            """,
            [graph_hash],
        )

"""`estimators`: how close, and how quick, are the ways to sample an average distance?"""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from extval_db.catalog.measures.estimates import Run, default_networks, save_estimates, stored_runs, summary
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, UsageError
from extval_db.graph import Graph, per_graph
from extval_db.measures.distances.avg_distance import MEASURES, average_distance
from extval_db.measures.distances.sampling import MOST_SAMPLES, check_whole_number
from extval_db.own.arguments import check_types, texts
from extval_db.rows import Row, Rows
from extval_db.runner.job import Job, Outcome, Session, Setup, StoredGraph
from extval_db.runner.measuring.job import kernels_of
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.support.hints import command
from extval_db.support.progress import Progress, counted, notices, silent

_VERSION = MEASURES[0].version
_SIZES = (50, 100, 200, 400, 800)
# A pair costs less than a whole search, so comparing by time takes larger uniform samples.
_PAPER_SIZES = {"weighted": _SIZES, "uncorrected": _SIZES, "uniform": (*_SIZES, 1600, 3200, 6400)}
_MOST_REPEATS = 100_000
_SAVE_EVERY_SECONDS = 5


@dataclass(frozen=True)
class EstimatorRun(Job):
    graph: StoredGraph
    method: str
    samples: int | None
    seed: int | None

    @property
    def label(self) -> str:
        return self.method

    @property
    def family(self) -> str:
        return "estimators"

    def setups(self) -> Sequence[Setup]:
        return [kernels_of("avg_distance")]

    def perform(self, session: Session) -> Row:
        session.prepare(_rehearse)
        done: Row = session.call(self.run)
        return done

    def run(self, graph: Graph) -> Row:
        started = time.thread_time()
        estimate = average_distance(graph, self.method, self.samples or 1, self.seed or 0)
        return {"estimate": estimate, "seconds": time.thread_time() - started}


@per_graph
def _rehearse(graph: Graph) -> None:
    """Laying out the graph is no part of a run's time."""
    for method in _PAPER_SIZES:
        average_distance(graph, method, _SIZES[0])


def estimators(
    store: Store,
    settings: Settings,
    networks: Rows,
    *,
    repeats: int = 50,
    samples: int | Iterable[int] | None = None,
    progress: Progress = silent,
) -> Rows:
    """Do the missing runs on these `chosen_networks`, and return the summary of all."""
    check_whole_number("repeats", repeats, 1, _MOST_REPEATS)
    sizes = _sizes(samples)
    # Repeat by repeat, so that an interrupted experiment covers every method and size.
    wanted: list[Run] = [("exact", None, None)]
    # The first run of a method meets a cold cache, which distorts the time of the largest sample least.
    wanted += [(method, k, seed) for seed in range(repeats) for method, ks in sizes.items() for k in reversed(ks)]
    with store.reading() as connection:
        stored = stored_runs(connection, networks.column("graph_id"), _VERSION)
    jobs = [
        EstimatorRun(StoredGraph(*graph), *run)
        for graph_id, *graph in networks.tuples
        for run in wanted
        if run not in stored[graph_id]
    ]
    notices.info("%s to do on %s.", counted(len(jobs), "run"), counted(len(networks), "network"))
    _perform(store, jobs, settings, progress)
    with store.reading() as connection:
        rows = summary(connection, networks.column("graph_id"), repeats)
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


def chosen_networks(store: Store, names: str | Iterable[str] | None, where: str | None = None) -> Rows:
    names = texts("names", names)
    check_types(where=where)
    columns = "graph_id, name, hash, n, m"
    with store.reading() as connection:
        if names or (where and where.strip()):
            networks, cause = select(connection, columns, where, names), f"No network meets the condition {where}"
        else:
            networks = default_networks(connection, columns)
            cause = f"No real network is on the map yet. Name the networks, or use {command('run')} first."
    if not networks:
        raise UsageError(cause)
    return networks


def _perform(store: Store, jobs: list[EstimatorRun], settings: Settings, progress: Progress) -> None:
    failed: list[Outcome] = []

    def save(outcomes: list[Outcome]) -> None:
        failed.extend(outcome for outcome in outcomes if outcome.status != "ok")
        with store.writing() as connection:
            save_estimates(connection, [_record(outcome) for outcome in outcomes if outcome.status == "ok"])

    run_jobs(store, jobs, save, settings, progress, noun="run", save_seconds=_SAVE_EVERY_SECONDS)
    if failed:
        # A summary of the runs that happened to finish would flatter the slow methods.
        first = f"{failed[0].job.method} on {failed[0].job.graph.name}: {failed[0].message}"
        raise ExtvalError(f"{counted(len(failed), 'run')} failed, such as {first}. The others are stored.")


def _record(outcome: Outcome) -> Row:
    job: EstimatorRun = outcome.job
    key = {"hash": job.graph.hash, "version": _VERSION, "method": job.method, "samples": job.samples, "seed": job.seed}
    return {**key, **outcome.value, "host": outcome.host}

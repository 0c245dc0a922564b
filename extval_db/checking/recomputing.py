"""Compute a sample of the stored values again, with our own code and with igraph. No user's code is run."""

import functools
import math
import random
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from extval_db.catalog.damage.findings import Finding
from extval_db.catalog.graphs.edges import EdgeList, load_edges
from extval_db.catalog.graphs.handovers import Recasts
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.results import agree
from extval_db.catalog.measures.stored_values import Result, current_results, measured_graphs, network_handed
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.checking.second_opinions import OPINIONS
from extval_db.graph import Graph
from extval_db.handover import Recast, held_handover, hold_handover
from extval_db.measures.handed import is_renumbered
from extval_db.measures.registry import builtin_measures, with_needs
from extval_db.measures.spec import Measure, Undefined
from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.rows import Row
from extval_db.runner.measuring.job import warm_up
from extval_db.support.memory import usable_memory
from extval_db.support.progress import Progress

MOST_EDGES = 2_000_000  # above, values may be estimates, which an earlier release computed exactly
_Values = dict[str, float | None]


@dataclass
class Recomputed:
    findings: list[Finding] = field(default_factory=list)
    doubted: set[Result] = field(default_factory=set)  # wrong, or built on those
    graphs: int = 0
    values: int = 0
    by_igraph: int = 0
    unfinished: int = 0  # computations that took too long, or failed


def recompute(store: Store, sample: int, seed: int, timeout: float, progress: Progress) -> Recomputed:
    with store.reading() as connection:
        measures = {name: measure for name, measure in stored_measures(connection).items() if measure.origin is None}
        graphs = measured_graphs(connection, MOST_EDGES)
    graphs = random.Random(seed).sample(graphs, min(sample, len(graphs)))
    outcome = Recomputed(graphs=len(graphs))
    with closing(_Examiner(measures, timeout, outcome)) as examiner:
        for done, graph in enumerate(graphs):
            progress(done / len(graphs), f"recomputing {graph['name']}")
            with store.reading() as connection:
                edges = load_edges(connection, graph["id"], graph["n"], graph["m"])
                subjects = list(_subjects(connection, graph, edges, measures))
            for subject in subjects:
                examiner.examine(subject)
    return outcome


@dataclass(frozen=True, eq=False)
class _Subject:
    """A graph as it is stored or in one of its hand-overs, with the results on that by measure."""

    graph: Row
    edges: EdgeList
    results: dict[str, Row]
    handover: str = ""
    recast: Recast | None = None

    def result(self, measure: str) -> Result:
        return Result(self.graph["id"], self.handover, measure)


def _subjects(connection: Connection, graph: Row, edges: EdgeList, measures: dict[str, Measure]) -> Iterator[_Subject]:
    stored = current_results(connection, graph["id"])
    wanted = [(graph["hash"], key) for key, results in stored.items() if key and results.keys() & measures]
    recasts = Recasts(connection).by_key(wanted)
    for key, results in stored.items():
        if not key:
            yield _Subject(graph, edges, results)
        elif recast := recasts.get((graph["hash"], key)):
            yield _Subject(graph | network_handed(connection, graph["id"], key), edges, results, key, recast)


class _Examiner:
    """Works in a process of its own, which a time limit can end."""

    def __init__(self, measures: dict[str, Measure], timeout: float, outcome: Recomputed) -> None:
        self._measures, self._timeout, self._outcome = measures, timeout, outcome
        self._worker: WorkerProcess | None = None
        self._held: EdgeList | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.close()

    def examine(self, subject: _Subject) -> None:
        graph, results = subject.graph, subject.results
        known = [name for name in self._measures if name in results]
        stored = {column: value for name in known for column, value in results[name]["values"].items()}
        for name in known:
            needs = with_needs(self._measures[name].needs, self._measures)
            if any(subject.result(need) in self._outcome.doubted for need in needs):
                self._outcome.doubted.add(subject.result(name))
            elif results[name]["seconds"] > self._timeout or not results.keys() >= set(needs):
                self._outcome.unfinished += 1
            elif differences := list(self._differences(self._measures[name], subject, graph | stored)):
                self._outcome.doubted.add(subject.result(name))
                self._outcome.findings.append(
                    Finding("wrong", "jobs", "; ".join(differences), graph["name"], graph["source"])
                )

    def _differences(self, measure: Measure, subject: _Subject, stored: Row) -> Iterator[str]:
        needed = [column.name for need in measure.needs for column in self._measures[need].columns]
        arguments = {name: stored.get(name, Undefined(f"{name} is undefined")) for name in needed}
        arguments |= measure.parameters
        ours = self._call(subject, measure.name, _by_our_code, measure.name, arguments)
        columns = [column.name for column in measure.columns]
        facts = {**stored, **measure.parameters}
        asked = [column for column in columns if column in OPINIONS and OPINIONS[column].applies(facts)]
        theirs = self._call(subject, measure.name, _by_igraph, asked) if asked else {}
        self._outcome.values += len(ours.keys() | theirs.keys())
        self._outcome.by_igraph += len(theirs)
        for column in measure.columns:
            name, kept = column.name, stored.get(column.name)
            if kept is None and column.null_means is not None and ours.get(name) == column.null_means:
                continue
            opinions = {who: found[name] for who, found in (("extval", ours), ("igraph", theirs)) if name in found}
            if not all(agree(kept, value) for value in opinions.values()):
                said = " and ".join(f"{who} computes {_spelt(value)}" for who, value in opinions.items())
                yield f"{name} is stored as {_spelt(kept)}, but {said}"

    def _call(self, subject: _Subject, measure: str, function: Callable[..., _Values], *arguments: Any) -> _Values:
        try:
            if self._worker is None or not self._worker.alive:
                self._worker, self._held = WorkerProcess(), None
            if self._held is not subject.edges:
                self._worker.call(_hold, subject.edges)
                self._held = subject.edges
            if subject.recast:
                self._worker.call(_hand_over, subject.handover, subject.recast)
            self._worker.call(_warm_up_once, measure)
            return dict(self._worker.call(function, *arguments, timeout=self._timeout, memory=usable_memory() // 2))
        except CallFailed:
            self._outcome.unfinished += 1
            return {}


def _spelt(value: float | None) -> str:
    if value is None:
        return "NULL"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


# The rest runs in the worker.
_graphs: list[Graph] = []


def _hold(edges: EdgeList) -> None:
    _graphs[:] = [Graph.from_sorted_edges(*edges)]


def _hand_over(key: str, recast: Recast) -> None:
    hold_handover(_graphs[0], key, recast)


@functools.cache
def _warm_up_once(measure: str) -> None:
    warm_up(measure)


def _by_our_code(name: str, arguments: dict[str, Any]) -> _Values:
    measure = builtin_measures()[name]
    values = measure.compute(held_handover(_graphs[0]) if is_renumbered(measure) else _graphs[0], **arguments)
    return {column: None if isinstance(value, Undefined) else value for column, value in values.items()}


def _by_igraph(columns: list[str]) -> _Values:
    graph = _graphs[0].to_igraph()
    values = {column: OPINIONS[column].compute(graph) for column in columns}
    return {column: None if math.isnan(value) else value for column, value in values.items()}

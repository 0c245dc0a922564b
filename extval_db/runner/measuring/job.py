"""One measure on one graph. Each worker imports this module, so it keeps clear of DuckDB."""

import dataclasses
import functools
import itertools
import math
import numbers
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import numpy as np

from extval_db.catalog.measures.origins import ProgramOrigin
from extval_db.extras import Extras
from extval_db.graph import Graph
from extval_db.handover import HandOver, Recast, held_handover, hold_handover
from extval_db.measures.handed import is_renumbered
from extval_db.measures.registry import builtin_measures, compute
from extval_db.measures.spec import Measure, Undefined, Values
from extval_db.output.graph_files import objection
from extval_db.own.code import Code
from extval_db.own.measures import trials, values
from extval_db.own.measures.timing import repeated_trial, steadiness, steady_trial
from extval_db.runner.job import FAILED, Job, Outcome, Session, Setup, StoredGraph, storable
from extval_db.runner.settings import Settings
from extval_db.support.machine import current_speed

Result = dict[str, Any]  # a row of the table `jobs`, with the graph's `hash` in place of its id, or a part of one

# The groups of measures that share an intermediate result.
_FAMILIES = {
    "layout": ("degrees", "locality", "avg_distance", "search", "sweeps", "ifub"),
    "degree order": ("clustering", "closure", "dominance"),
    "core order": ("degeneracy", "weak_closure", "cliques"),
}


@dataclass(frozen=True)
class BuiltInJob(Job):
    bytes_per_edge = 100
    splits = True

    graph: StoredGraph
    name: str
    parameters: Mapping[str, Any]
    earlier: Mapping[str, Result] | None = None  # the results of its needs

    @property
    def label(self) -> str:
        return self.name

    @property
    def family(self) -> str:
        group = builtin_measures()[self.name].group
        return next((family for family, groups in _FAMILIES.items() if group in groups), group or self.name)

    @property
    def needs(self) -> Sequence[str]:
        return builtin_measures()[self.name].needs

    def after(self, needed: Mapping[str, Outcome]) -> "BuiltInJob":
        results = {name: result_of(outcome) for name, outcome in needed.items()}
        return dataclasses.replace(self, earlier={**(self.earlier or {}), **results}) if results else self

    def own_settings(self, settings: Settings) -> Settings:
        return settings.for_built_in(self.graph.m)

    def setups(self) -> list[Setup]:
        return [kernels_of(self.name)]

    def perform(self, session: Session) -> Result:
        for need, result in self._needed().items():
            if result["status"] in FAILED:
                message = f"needs {need}: {result['message']}"
                return {"status": result["status"], "blocked_by": need, "message": message, "seconds": None}
        if is_renumbered(builtin_measures()[self.name]):
            session.prepare(hold_handover, self.graph.handover, self.graph.recast)
        # Not `self.run`: sending the whole job would take longer than most measures do on a small graph.
        return session.call(_compute_built_in, self.name, self._arguments())

    def run(self, graph: Graph) -> Result:
        return _compute_built_in(graph, self.name, self._arguments())

    def _arguments(self) -> dict[str, Any]:
        known, inputs = builtin_measures(), {}
        for need, result in self._needed().items():
            stored = result["counts"] | result["reals"]
            for column in known[need].columns:
                inputs[column.name] = stored.get(column.name, Undefined(result["message"]))
        return {**inputs, **self.parameters}

    def _needed(self) -> dict[str, Result]:
        return {need: (self.earlier or {})[need] for need in self.needs}


@dataclass(frozen=True)
class OwnJob(Job):
    """A user's function or program. Each of its seeds is a call with limits of its own."""

    bytes_per_edge = 150  # igraph's graph, and the function's copy

    graph: StoredGraph
    definition: Mapping[str, Any]
    code: Code
    taken: set[str] = field(repr=False)  # the names that its values cannot have

    @property
    def label(self) -> str:
        return self.code.name

    @property
    def threads(self) -> int:
        return self.code.origin.threads

    @property
    def anytime(self) -> bool:
        return self.code.origin.anytime

    def setups(self) -> list[Setup]:
        return [Setup(f"own {self.label}", trials.load, (self.definition, self.code, self.taken), users_code=True)]

    def perform(self, session: Session) -> Result:
        origin = self.code.origin
        if isinstance(origin, ProgramOrigin):
            graph_format, _, _ = origin.graph_format.partition(":")
            if reason := objection(graph_format, self.graph.recast.extras):
                return undefined(reason)
        seeds = range(origin.seeds)
        if not origin.timed:
            return values.outcome([self._trial(session, seed) for seed in seeds])
        done, speeds = [], [current_speed()]
        for seed in seeds:
            calls = itertools.chain([trials.run], itertools.repeat(repeated_trial))
            runs = map(functools.partial(self._trial, session, seed), calls)
            done.append(steady_trial(self.label, runs.__next__))
            speeds.append(current_speed())
        measured = [speed for speed in speeds if speed]
        speed = statistics.geometric_mean(measured) if measured else None
        return values.outcome(done) | {"timing": steadiness(done), "speed": speed}

    def run(self, graph: Graph) -> values.Trial:
        return trials.run(graph, self.label)

    def _trial(self, session: Session, seed: int, call: Callable[..., Any] = trials.run) -> values.Trial:
        # The worker keeps the hand-over for the later seeds.
        handover = (self.graph.handover, self.graph.recast) if seed == 0 and call is trials.run else None
        session.prepare(_prepare_trial, self.label, seed, handover)
        # Not `self.run`, which would send the code along with each call.
        trial: values.Trial = session.call(call, self.label, used=attrgetter("seconds", "peak_memory"))
        return self._trial(session, seed) if trial.is_void else trial


def _compute_built_in(graph: Graph, name: str, arguments: Mapping[str, Any]) -> Result:
    measure = builtin_measures()[name]
    given = held_handover(graph) if is_renumbered(measure) else graph
    return stored_form(measure, measure.compute(given, **arguments))


def _prepare_trial(graph: Graph, name: str, seed: int, handover: tuple[str, Recast] | None) -> None:
    if handover:
        hold_handover(graph, *handover)
    trials.prepare(graph, name, seed)


def kernels_of(name: str) -> Setup:
    return Setup(name, warm_up, (name,))


def warm_up(name: str) -> None:
    """Compile or load the kernels of a built-in measure, so that no job's time or limit pays for that."""
    # A ring with a few chords has triangles, long detours and uneven degrees; the tail adds bridges.
    ring = [(v, v + 1) for v in range(99)] + [(0, 95)]
    chords = [(u, v) for u in range(6) for v in range(u + 2, 6)] + [(v, v + 37) for v in range(0, 50, 7)]
    edges = np.array(sorted(ring + chords))
    graph = Graph.from_sorted_edges(100, edges[:, 0], edges[:, 1])
    if is_renumbered(builtin_measures()[name]):
        edge = Graph.from_sorted_edges(2, edges[:1, 0], edges[:1, 1])
        compute(HandOver(edge, Extras(edge.edges(), np.ones(1), np.array([False, True]))), name)
    else:
        compute(graph, name)


def undefined(reason: str) -> Result:
    return {"status": "undefined", "message": reason}


def result_of(outcome: Outcome) -> Result:
    """Return what a job gave, as its part of a row of `jobs`."""
    result: Result = {"status": outcome.status, "counts": {}, "reals": {}, "message": outcome.message}
    result |= {"seconds": outcome.seconds} | (outcome.value or {})
    return result | {"message": storable(result["message"]) if result["message"] else None}


def stored_form(measure: Measure, values: Values) -> Result:
    """Check the values against the measure's columns, and sort them as the table `jobs` does."""
    counts: dict[str, int] = {}
    reals: dict[str, float] = {}
    reasons: list[str] = []
    for column in measure.columns:
        if column.name not in values:
            raise ValueError(f"no value for {column.name}")
        value = values[column.name]
        if isinstance(value, Undefined):
            reasons.append(value.reason)
        elif not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise ValueError(f"{column.name} is {value!r:.80}, not a finite number")
        elif column.type == "DOUBLE":
            reals[column.name] = float(value)
        elif value != int(value) or abs(int(value)) >= 2**63:
            raise ValueError(f"{column.name} is {value!r}, not a 64-bit integer")
        else:
            counts[column.name] = int(value)
    message = "; ".join(dict.fromkeys(reasons)) or None
    return {"status": "ok" if counts or reals else "undefined", "counts": counts, "reals": reals, "message": message}

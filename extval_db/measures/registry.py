"""The built-in measures, found in the modules of this package."""

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING

from extval_db.errors import unknown_name
from extval_db.measures.handed import extras_needed, for_lack_of
from extval_db.measures.spec import Measure, Undefined
from extval_db.support.discovery import declared

if TYPE_CHECKING:
    from extval_db.graph import Graph
    from extval_db.handover import HandOver

# The order of columns and of jobs: properties, then costs. Other groups come last.
_PAPER_GROUPS = [
    "degrees", "locality", "avg_distance", "clustering", "degeneracy", "closure", "weak_closure", "search", "sweeps",
    "ifub", "dominance", "louvain", "cliques",
]  # fmt: skip


@functools.cache
def builtin_measures() -> dict[str, Measure]:
    """Return the measures by name, each after those that it needs."""
    found = {measure.name: measure for some in declared("extval_db.measures", "MEASURES") for measure in some}
    rank = {group: position for position, group in enumerate(_PAPER_GROUPS)}
    ordered = sorted(found, key=lambda name: rank.get(found[name].group, len(rank)))
    return {name: found[name] for name in with_needs(ordered, found)}


def with_needs(names: Iterable[str], known: dict[str, Measure]) -> list[str]:
    """Return the names and all that they need, each after its needs."""
    ordered: list[str] = []
    for name in names:
        ordered += [*with_needs(known[name].needs, known), name]
    return list(dict.fromkeys(ordered))


def named(names: Iterable[str], known: dict[str, Measure]) -> list[str]:
    """Resolve names of measures, groups, columns and metrics to measures, with all that they need."""
    meaning: dict[str, list[str]] = {}
    for measure in known.values():
        for alias in filter(None, [measure.name, measure.group, *measure.column_names]):
            meaning.setdefault(alias, []).append(measure.name)
    wanted: list[str] = []
    for name in names:
        if name not in meaning:
            raise unknown_name("measure", name, meaning)
        wanted += meaning[name]
    return with_needs(wanted, known)


def paper_measures() -> list[str]:
    """Return the names of the measures that Bläsius and Fischbeck study."""
    return [name for name, measure in builtin_measures().items() if measure.group in _PAPER_GROUPS]


def compute(graph: "Graph | HandOver", *names: str) -> dict[str, int | float | Undefined]:
    """Return the columns of the named measures and their needs, or of all that apply: here, with no time limit."""
    from extval_db.handover import HandOver

    given = graph if isinstance(graph, HandOver) else HandOver(graph)
    known = builtin_measures()
    values: dict[str, int | float | Undefined] = {}
    for name in with_needs(names or known, known):
        measure = known[name]
        inputs = {column.name: values[column.name] for need in measure.needs for column in known[need].columns}
        needs = extras_needed(measure)
        if not (lacks := [need for need in needs if need not in given.extras.held]):
            taken = HandOver(given.graph, given.extras.only(needs)) if needs else given.graph
            values |= measure.compute(taken, **inputs, **measure.parameters)
        elif names:
            values |= {column.name: Undefined(for_lack_of(lacks[0])) for column in measure.columns}
    return values

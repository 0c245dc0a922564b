"""Several algorithms on the real networks, the model graphs and the twins of a catalog."""

import math
import numbers
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.comparing.costs import Cost, costs_named, results_of
from extval_db.analysis.comparing.matches import Match, Rules
from extval_db.analysis.predictors.grid import FEWEST_DOTS
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.measures.definitions import catalog_measures
from extval_db.catalog.questions.grid import grid_graphs, numeric_columns
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, UsageError
from extval_db.support.hints import command, option
from extval_db.support.progress import counted, notices

KIND_NOUNS = {"real": "real network", "model": "model graph", "twin": "twin"}


@dataclass(frozen=True)
class Field:
    """The algorithms, and their match on every graph on which each has a value or failed."""

    costs: list[Cost]
    rules: Rules
    matches: dict[int, Match]

    @property
    def names(self) -> list[str]:
        return [cost.name for cost in self.costs]


@dataclass(frozen=True)
class Contest:
    """The matches that one comparison counts, by kind of graph."""

    field: Field
    matches: dict[str, list[Match]]
    groups: dict[int, Hashable]  # related graphs share one
    stand_ins: dict[str, dict[int, list[Match]]]  # by kind and real network: the matches that speak for it

    def group(self, match: Match) -> Hashable:
        return self.groups[match.network_id]


def read_field(
    connection: Connection,
    names: Iterable[str],
    *,
    where: str | None = None,
    higher_is_better: bool | None = None,
    tolerance: float = 0,
) -> Field:
    if isinstance(tolerance, bool) or not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < math.inf:
        raise UsageError(f"{option('tolerance')} is a share of the best value, such as 0.05, not {tolerance!r}.")
    costs = costs_named(names, catalog_measures(connection), numeric_columns(connection))
    columns = [cost.column for cost in costs]
    if len(costs) < 2:
        raise UsageError("Name at least two measures or columns to compare.")
    if repeated := [column for column in columns if columns.count(column) > 1]:
        raise UsageError(f"The column {repeated[0]} is named twice.")
    return field_of(connection, costs, Rules(_direction(costs, higher_is_better), float(tolerance)), where)


def field_of(connection: Connection, costs: list[Cost], rules: Rules, where: str | None = None) -> Field:
    results = [results_of(connection, cost) for cost in costs]
    matches = {
        row["network_id"]: rules.match(row, [known[row["network_id"]] for known in results])
        for row in select(connection, "network_id, graph_id, name, kind", where)
        if all(row["network_id"] in known for known in results)
    }
    return Field(costs, rules, matches)


def _direction(costs: list[Cost], higher_is_better: bool | None) -> bool:
    if higher_is_better is not None:
        if not isinstance(higher_is_better, bool):
            raise UsageError(f"{option('higher_is_better')} is True or False, not {higher_is_better!r}.")
        return higher_is_better
    higher = [cost.name for cost in costs if cost.higher_is_better]
    if 0 < len(higher) < len(costs):
        raise UsageError(
            f"Higher is better for {', '.join(higher)}, but not for the others. "
            f"{option('higher_is_better', True)} says so for all."
        )
    return bool(higher)


def read_contest(
    store: Store, names: Iterable[str], selection: Selection, *, higher_is_better: bool | None, tolerance: float
) -> Contest:
    with store.reading() as connection:
        field = read_field(connection, names, higher_is_better=higher_is_better, tolerance=tolerance)
    study = Study(store, selection=selection)
    study.require_a_network()
    real, configurations = study.chosen.tolist(), study.configurations
    if not field.matches.keys() & real:
        real = _outside_the_study(study, field) or real
    model_ids = list(configurations) if study.model_ids is None else sorted(configurations.keys() & study.model_ids)
    twins = study.twins()
    twins = twins[np.isin(twins[:, 0], real), :2].tolist()
    ids = {"real": real, "model": model_ids, "twin": [twin for _, twin in twins]}
    matches = {kind: [field.matches[one] for one in some if one in field.matches] for kind, some in ids.items()}
    _account(field, ids, matches, narrowed=bool(selection.where))

    groups: dict[int, Hashable] = {twin: int(study.groups[original]) for original, twin in twins}
    groups |= {one: configurations[one] for one in model_ids} | {one: int(study.groups[one]) for one in real}
    own_twins: dict[int, list[Match]] = defaultdict(list)
    for original, twin in twins:
        own_twins[original] += [field.matches[twin]] if twin in field.matches else []
    stand_ins = {"twin": dict(own_twins), "model": _nearest_models(study, field, real, matches["model"])}
    return Contest(field, {kind: some for kind, some in matches.items() if some}, groups, stand_ins)


def _outside_the_study(study: Study, field: Field) -> list[int]:
    """Trees and dense graphs have no place on the map, but they do have a winner."""
    real = [one for one in study.meeting if study.value(one, "kind") == "real" and one in field.matches]
    if real:
        notices.info("No network of the study set has these values, so those outside it are compared.")
    return real


def _account(field: Field, ids: dict[str, list[int]], matches: dict[str, list[Match]], *, narrowed: bool) -> None:
    """Say which graphs have no part in the comparison."""
    counted_ids = {match.network_id for some in matches.values() for match in some}
    outside = sum(match.network["kind"] == "real" and one not in counted_ids for one, match in field.matches.items())
    if not counted_ids:
        which = "chosen " * narrowed
        names = ", ".join(field.names)
        raise ExtvalError(f"No {which}graph has a result of each of {names}. {command('run')} computes them.")
    if outside and not narrowed:
        reasons = "trees, dense graphs, duplicates or synthetic ones"
        notices.info("Left out %s outside the study set: %s.", counted(outside, "network"), reasons)
    lacking = {kind: len(ids[kind]) - len(matches[kind]) for kind in ids}
    if parts := [counted(count, KIND_NOUNS[kind]) for kind, count in lacking.items() if count]:
        notices.info("Left out, as a value is undefined or not computed yet: %s.", ", ".join(parts))


def _nearest_models(study: Study, field: Field, real: list[int], models: Sequence[Match]) -> dict[int, list[Match]]:
    """Return for each real network the matches on the dots of the grid that are nearest to it on the map."""
    if not models:
        return {}
    measured = [match.network_id for match in models]
    with study.store.reading() as connection:
        grid = grid_graphs(connection, field.costs[0].column, study.model_ids, study.map)
        grid = grid or grid_graphs(connection, "n", measured, study.map)  # none is of the paper's models
    dots = defaultdict(list)
    for row in grid:
        if row["network_id"] in field.matches:
            dots[row["dot"]].append(row["network_id"])
    if not dots:
        return {}
    seeds = list(dots.values())
    centres = np.array([study.places(np.array(ids)).mean(axis=0) for ids in seeds])
    placed = np.array(real, dtype=int)[study.placed(np.array(real, dtype=int))]
    nearest = {}
    for network_id, place in zip(placed.tolist(), study.places(placed), strict=True):
        closest = np.argsort(np.hypot(*(centres - place).T), kind="stable")[:FEWEST_DOTS]
        nearest[network_id] = [field.matches[one] for dot in closest for one in seeds[dot]]
    return nearest

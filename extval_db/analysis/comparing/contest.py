"""Several algorithms on the real networks, the model graphs and the twins of a catalog."""

import itertools
import math
import numbers
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from extval_db.analysis.comparing.costs import Cost, costs_named
from extval_db.analysis.comparing.matches import Match, Rules
from extval_db.analysis.comparing.pairs import Pair, judged_pairs
from extval_db.analysis.comparing.results import DISPUTED, Result, Results, gathered
from extval_db.analysis.predictors.grid import FEWEST_DOTS
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.measures.answers import Dispute, disputes
from extval_db.catalog.measures.definitions import catalog_measures, signatures, stored_measures
from extval_db.catalog.measures.origins import Origin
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
    machine: str | None = None  # that took the times
    elsewhere: int = 0  # graphs that are left out, as other machines timed them
    unlike_limits: int = 0  # graphs that are left out, as anytime solvers had different limits there
    disputes: Sequence[Dispute] = ()

    @property
    def names(self) -> list[str]:
        return [cost.name for cost in self.costs]

    @property
    def timed_measures(self) -> list[str]:
        timed = (cost.measure for cost in self.costs if cost.belongs_to_a_machine)
        return list(dict.fromkeys(measure.name for measure in timed if measure))

    @cached_property
    def disputed(self) -> set[int]:
        """The positions of those that have a disputed run."""
        results = (enumerate(match.results) for match in self.matches.values())
        return {position for some in results for position, result in some if result.status == DISPUTED}

    @property
    def predecessors(self) -> dict[int, int]:
        """For the position of each version of a column, that of the version before it among those compared."""
        by_column = defaultdict(list)
        for position, cost in enumerate(self.costs):
            by_column[cost.column].append((cost.version.number if cost.version else math.inf, position))
        steps = (step for versions in by_column.values() for step in itertools.pairwise(sorted(versions)))
        return {later: earlier for (_, earlier), (_, later) in steps}


@dataclass(frozen=True)
class Contest:
    """The matches that one comparison counts, by kind of graph."""

    field: Field
    matches: dict[str, list[Match]]
    groups: dict[int, Hashable]  # related graphs share one
    stand_ins: dict[str, dict[int, list[Match]]]  # by kind and real network: the matches that speak for it

    def group(self, match: Match) -> Hashable:
        return self.groups[match.network_id]

    @cached_property
    def pairs(self) -> dict[str, list[Pair]]:
        return {
            kind: judged_pairs(matches, list(map(self.group, matches)), self.field.rules, self.field.disputed)
            for kind, matches in self.matches.items()
        }

    def got_worse(self, kind: str, later: int) -> list[Match]:
        """Return the matches that a version loses to the one before it, the worst first."""
        earlier, rules = self.field.predecessors[later], self.field.rules
        lost = [match for match in self.matches[kind] if rules.beats(match.results[earlier], match.results[later])]
        return sorted(lost, key=lambda match: -rules.factor(match.results[earlier].value, match.results[later].value))


def read_costs(
    connection: Connection, names: Iterable[str], *, higher_is_better: bool | None, tolerance: float
) -> tuple[list[Cost], Rules]:
    if isinstance(tolerance, bool) or not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < math.inf:
        raise UsageError(f"{option('tolerance')} is a share of the best value, such as 0.05, not {tolerance!r}.")
    costs = costs_named(connection, names, catalog_measures(connection), numeric_columns(connection))
    keys = [cost.key for cost in costs]
    if len(costs) < 2:
        raise UsageError("Name at least two measures or columns to compare.")
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise UsageError(f"The column {repeated[0]} is named twice.")
    is_higher_better = _direction(costs, higher_is_better)
    are_times = all(cost.is_time for cost in costs) and not is_higher_better
    return costs, Rules(is_higher_better, float(tolerance), are_times)


def field_of(
    connection: Connection,
    costs: list[Cost],
    rules: Rules,
    where: str | None = None,
    among: Container[int] | None = None,
) -> Field:
    """`where` and `among`, which holds ids, each narrow the networks."""
    rows = select(connection, "network_id, graph_id, name, kind", where, skip_retired=True)
    networks = {row["network_id"]: row for row in rows if among is None or row["network_id"] in among}
    found = gathered(connection, costs, networks)
    complete = [one for one in networks if all(one in results for results in found.results)]
    fair = [one for one in complete if _have_one_limit(costs, [results[one] for results in found.results])]
    disagreements = _mark_disputes(connection, costs, found.results, set(fair))
    matches = {one: rules.match(networks[one], [results[one] for results in found.results]) for one in fair}
    return Field(costs, rules, matches, found.machine, found.elsewhere, len(complete) - len(fair), disagreements)


def _have_one_limit(costs: list[Cost], results: list[Result]) -> bool:
    """The value of an anytime solver depends on its time limit."""
    is_anytime = any(cost.measure and cost.measure.origin and Origin.of(cost.measure).anytime for cost in costs)
    return not is_anytime or len({result.time_limit for result in results} - {None}) <= 1


def _mark_disputes(connection: Connection, costs: list[Cost], results: list[Results], among: set[int]) -> list[Dispute]:
    """Take the value from each disputed run, and return the disputes that these runs are part of."""
    measures = stored_measures(connection)
    current = signatures(measures)
    runs = {
        position: (cost.measure.name, cost.version.signature if cost.version else current[cost.measure.name])
        for position, cost in enumerate(costs)
        if cost.measure
    }
    concerned = []
    for dispute in disputes(connection, measures, [cost.version for cost in costs if cost.version]):
        parties = {(answer.measure, answer.signature) for answer in dispute.answers}
        positions = [position for position, run in runs.items() if run in parties]
        if positions and dispute.network_id in among:
            concerned.append(dispute)
            for position in positions:
                earlier = results[position][dispute.network_id]
                results[position][dispute.network_id] = Result(DISPUTED, time_limit=earlier.time_limit)
    return concerned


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
        costs, rules = read_costs(connection, names, higher_is_better=higher_is_better, tolerance=tolerance)
    study = Study(store, selection=selection)
    study.require_a_network()
    meeting = [one for one in study.meeting if study.value(one, "kind") == "real" and not study.value(one, "retired")]
    if not meeting and selection.where:
        where, models = option("where"), option("models")
        notices.warning("%s chooses real networks, and none meets it. %s chooses model graphs.", where, models)
    configurations = study.configurations
    model_ids = list(configurations) if study.model_ids is None else sorted(configurations.keys() & study.model_ids)
    real = [one for one in meeting if _is_evidence(study, one)]
    if not real and meeting:
        notices.info("All chosen networks are duplicates or synthetic, so those are compared.")
        real = meeting
    twins = study.twins()
    twins = twins[np.isin(twins[:, 0], real), :2].tolist()
    ids = {"real": real, "model": model_ids, "twin": [twin for _, twin in twins]}
    with store.reading() as connection:
        field = field_of(connection, costs, rules, among=set(itertools.chain(*ids.values())))
    matches = {kind: [field.matches[one] for one in some if one in field.matches] for kind, some in ids.items()}
    _account(field, ids, len(meeting) - len(real), narrowed=bool(selection.where))

    groups: dict[int, Hashable] = {twin: int(study.groups[original]) for original, twin in twins}
    groups |= {one: configurations[one] for one in model_ids} | {one: int(study.groups[one]) for one in real}
    own_twins: dict[int, list[Match]] = defaultdict(list)
    for original, twin in twins:
        own_twins[original] += [field.matches[twin]] if twin in field.matches else []
    stand_ins = {"twin": dict(own_twins), "model": _nearest_models(study, field, real, matches["model"])}
    return Contest(field, {kind: some for kind, some in matches.items() if some}, groups, stand_ins)


def _is_evidence(study: Study, network_id: int) -> bool:
    """Trees and dense graphs are outside the study set, as the models do not cover them. But they do have a winner."""
    return not study.value(network_id, "duplicate_of") and "synthetic" not in study.value(network_id, "tags")


def _account(field: Field, ids: dict[str, list[int]], set_aside: int, *, narrowed: bool) -> None:
    """Say which graphs have no part in the comparison."""
    names = ", ".join(field.names)
    if not field.matches and field.elsewhere:
        remedy = f"{command('run', measures=field.timed_measures)} times them on this one"
        if any(cost.version for cost in field.costs):
            remedy = "Only the current version can be timed again"
        raise ExtvalError(f"{names} were timed on different machines, so their times cannot be compared. {remedy}.")
    if not field.matches and field.unlike_limits:
        raise ExtvalError(f"{names} had different time limits, on which the value of an anytime solver depends.")
    if not field.matches:
        which = "chosen " * narrowed
        raise ExtvalError(f"No {which}graph has a result of each of {names}. {command('run')} computes them.")
    if set_aside:
        notices.info("Left out %s: duplicates or synthetic ones.", counted(set_aside, "network"))
    lacking = {kind: len(set(some) - field.matches.keys()) for kind, some in ids.items()}
    if sum(lacking.values()) > field.elsewhere + field.unlike_limits:
        parts = [counted(count, KIND_NOUNS[kind]) for kind, count in lacking.items() if count]
        notices.info("Left out, as a value is undefined or not computed yet: %s.", ", ".join(parts))


def _nearest_models(study: Study, field: Field, real: list[int], models: Sequence[Match]) -> dict[int, list[Match]]:
    """Return for each real network the matches on the dots of the grid that are nearest to it on the map."""
    if not models:
        return {}
    measured = [match.network_id for match in models]
    with study.store.reading() as connection:
        column = field.costs[0].column if field.costs[0].column in study.columns else "n"
        grid = grid_graphs(connection, study.snapshot, column, study.model_ids, study.map)
        grid = grid or grid_graphs(connection, study.snapshot, "n", measured, study.map)  # none is of the paper's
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

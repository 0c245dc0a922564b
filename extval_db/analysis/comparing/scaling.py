"""`scaling`: how a cost grows with the size of the graph, for each series of graphs."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db.analysis.comparing import growth
from extval_db.analysis.comparing.costs import Cost, costs_named
from extval_db.analysis.comparing.lines import Points
from extval_db.analysis.comparing.results import Result, results_of
from extval_db.analysis.scoring.words import factor_text, three_digits
from extval_db.analysis.selection import Selection
from extval_db.analysis.study import Study
from extval_db.catalog.graphs.own_models import stale_graphs
from extval_db.catalog.measures.definitions import catalog_measures
from extval_db.catalog.questions.compared import twin_settings
from extval_db.catalog.questions.grid import hunted_graphs
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.catalog.selection import as_names
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError, UsageError, unknown_name
from extval_db.rows import Row, Rows
from extval_db.support.hints import command, option
from extval_db.support.progress import counted, notices

COLUMNS = (
    "column", "against", "networks", "censored", "smallest", "largest", "exponent", "exponent_low", "exponent_high",
    "verdict", "constant", "scatter", "holdout_from", "holdout_exponent", "holdout_ratio", "groups", "note",
    "startup",
)  # fmt: skip
_SETTINGS = ("beta", "temperature", "dimension", "ground_space", "target_degree", "model_parameters")
_OF_TWINS = ("variant", "scale")
_FEWEST_GROUPS = 8  # with fewer, the graphs themselves are resampled


@dataclass(frozen=True)
class Series:
    """The graphs of one fit. `points` has the logarithms of their sizes and costs."""

    key: Row  # its values of the columns of `by`
    names: list[str]
    points: Points
    groups: list[Hashable]
    fit: growth.Growth
    of_few_families: bool
    has_assumed_bounds: bool  # some run hit a limit that is not in the cost's unit


@dataclass(frozen=True)
class Scaling:
    cost: Cost
    against: str
    by: list[str]
    series: list[Series]

    def rows(self) -> Rows:
        return Rows.from_dicts((*self.by, *COLUMNS), (one.key | self._row(one) for one in self.series))

    def _row(self, series: Series) -> Row:
        fit, points = series.fit, series.points
        row: Row = {
            "column": self.cost.column,
            "against": self.against,
            "verdict": fit.verdict,
            "note": self._note(series),
        }
        row |= {"networks": len(points), "censored": int(points.bounded.sum()), "groups": len(set(series.groups))}
        row |= {"smallest": round(math.exp(points.x.min())), "largest": round(math.exp(points.x.max()))}
        if fit.line:
            row |= {"exponent": fit.line.slope, "constant": _exp(fit.line.intercept), "scatter": _exp(fit.line.scatter)}
            row["startup"] = _exp(fit.line.startup) or None
        if fit.interval:
            row["exponent_low"], row["exponent_high"] = (end if end < math.inf else None for end in fit.interval)
        if fit.holdout:
            row["holdout_from"] = round(math.exp(points.x[points.x > fit.holdout.split].min()))
            row |= {"holdout_exponent": fit.holdout.line.slope, "holdout_ratio": _exp(fit.holdout.miss)}
        return row

    def _note(self, series: Series) -> str | None:
        fit, points, notes = series.fit, series.points, []
        if fit.line and (startup := _exp(fit.line.startup)):
            notes.append(f"The fit has a start-up cost of {three_digits(startup)}; the exponent is that of the rest.")
        if fit.jump:
            size, jump = fit.jump
            notes.append(
                f"It {'jumps' if jump > 0 else 'drops'} by a factor of about {factor_text(math.exp(abs(jump)))} near "
                f"{self.against} = {three_digits(math.exp(size))}, so no one exponent describes it."
            )
        elif fit.verdict == growth.NO_POWER_LAW:
            way = "more slowly" if fit.holdout and fit.holdout.miss < 0 else "faster"
            notes.append(f"It grows {way} on the larger graphs than on the smaller, so no one exponent describes it.")
        if fit.doubling:
            step = three_digits(fit.doubling)
            notes.append(f"An exponential fits better: it doubles with every {step} more in {self.against}.")
        if fit.verdict == growth.TOO_NARROW:
            span = math.exp(np.ptp(points.x[~points.bounded]))
            notes.append(f"The finished graphs span a factor of {span:.2g} in size; this needs {growth.LEAST_SPAN}.")
        if fit.verdict == growth.TOO_FEW:
            notes.append("This needs four finished graphs, in at least three sizes, or four with a start-up cost.")
        if fit.verdict == growth.TOO_MANY_TIMEOUTS:
            notes.append("More than half of the graphs hit a limit.")
        if fit.interval and fit.interval[1] == math.inf:
            notes.append("A start-up cost could hide any growth here. Larger graphs would show it.")
        elif fit.verdict == growth.TOO_SCATTERED:
            notes.append("Graphs of one size differ too much to tell whether the growth is a power law.")
        if series.has_assumed_bounds and fit.line:
            notes.append("A run over its limit is taken to cost at least as much as any that finished.")
        if series.of_few_families and fit.interval:
            notes.append("The networks are related, so the interval holds for these families only.")
        return " ".join(notes) or None


def _exp(logarithm: float) -> float | None:
    return math.exp(logarithm) if logarithm < 700 else None


def scaling(
    store: Store, column: str, selection: Selection, *, by: str | Iterable[str] | None, against: str
) -> Scaling:
    if against not in ("m", "n"):
        raise UsageError(f"{option('against')} is m or n, not {against!r}.")
    if not isinstance(column, str):
        raise UsageError(f"Expected the name of a measure or column, not {column!r}.")
    study = Study(store, selection=selection)
    study.require_a_network()
    with store.reading() as connection:
        cost, *others = costs_named(connection, [column], catalog_measures(connection), study.snapshot.numeric)
        if others:
            raise UsageError(f"{column} matches {len(others) + 1} columns. Name one.")
        results = results_of(connection, cost)
        chosen = _current_networks(connection, study)
    study.tell_of_times([cost.key])
    usable = _usable(chosen, results, cost)
    keys = _keys(by, [*study.snapshot.columns, *_OF_TWINS, "tag"], usable, selection.where)
    related = _related(study, usable)
    if cost.key != column:
        notices.info("Fitting %s, the raw value behind %s.", cost.key, column)
    parts = _parted(usable, keys)
    series = [
        _series(dict(zip(keys, key, strict=True)), rows, results, related, against, is_time=cost.is_time)
        for key, rows in parts
    ]
    return Scaling(cost, against, keys, series)


def _current_networks(connection: Connection, study: Study) -> list[Row]:
    rows = [study.snapshot.row(study.snapshot.positions_by_id[one]) for one in study.meeting]
    hunted = hunted_graphs(connection)
    rows = [row for row in rows if not row["retired"] and row["network_id"] not in hunted]
    twins = {twin["network_id"]: twin for twin in twin_settings(connection)}
    stale = stale_graphs(connection)
    blank = dict.fromkeys(_OF_TWINS)
    current = [blank | twins.get(row["network_id"], {}) | row for row in rows if row["network_id"] not in stale]
    if len(current) < len(rows):
        notices.info("Left out %s of a model whose code has changed.", counted(len(rows) - len(current), "graph"))
    return current


def _related(study: Study, rows: list[Row]) -> dict[int, int]:
    """Return each graph's group. A twin is in that of its network, and each model graph is drawn anew."""
    ids = {name: network_id for network_id, name in study.names.items()}
    return {
        row["network_id"]: int(study.groups[ids.get(row["twin_of"] or row["duplicate_of"], row["network_id"])])
        for row in rows
    }


def _usable(rows: list[Row], results: dict[int, Result], cost: Cost) -> list[Row]:
    """Return the graphs that have a positive value or a lower bound, and say what became of the others."""
    usable, left_out = [], defaultdict[str, int](int)
    for row in rows:
        result = results.get(row["network_id"])
        if result is None:
            left_out["without a value"] += 1
        elif result.status == "error":
            left_out["on which it failed"] += 1
        elif result.status in OVER_LIMIT and cost.higher_is_better:
            left_out["over a limit, which says nothing of this value"] += 1
        elif result.value is not None and result.value <= 0:
            left_out["with a value of 0 or less, which has no logarithm"] += 1
        else:
            usable.append(row)
    account = "; ".join(f"{counted(count, 'graph')} {reason}" for reason, count in left_out.items())
    if not usable:
        remedy = f" {command('run')} computes what is missing." if "without a value" in left_out else ""
        raise ExtvalError(f"There is nothing to fit {cost.column} on: {account or 'no graphs'}.{remedy}")
    if account:
        notices.info("Left out %s.", account)
    return usable


def _keys(by: str | Iterable[str] | None, columns: list[str], rows: list[Row], where: str | None) -> list[str]:
    """Return the columns that part the series. One line through unlike graphs is drawn only if it is asked for."""
    keys = list(dict.fromkeys("tag" if name == "tags" else name for name in as_names(by)))
    if unknown := [name for name in keys if name not in columns]:
        raise unknown_name("column", str(unknown[0]), columns)
    if not keys and not where:
        for row in rows:
            row["model"] = row["model"] if row["kind"] == "model" else None  # that of a twin is fitted
        keys = [column for column in ("kind", "model", "variant") if _varies(rows, column)]
    if mixed := dict.fromkeys(column for _, part in _parted(rows, keys) for column in _mixed_columns(part)):
        parting = option("by", [*keys, *mixed])
        notices.warning("One fit mixes graphs that differ in %s. %s parts them.", ", ".join(mixed), parting)
    return keys


def _varies(rows: list[Row], column: str) -> bool:
    return len({row[column] for row in rows} - {None}) > 1


def _mixed_columns(rows: list[Row]) -> list[str]:
    """Return the columns that hide several series in one, each with a constant factor of its own."""
    if _varies(rows, "kind"):
        return ["kind"]
    if rows[0]["kind"] == "model":
        return ["model"] if _varies(rows, "model") else [name for name in _SETTINGS if _varies(rows, name)]
    of_twins = ["variant", "twin_of"] if _varies(rows, "scale") else ["variant"]
    return [name for name in of_twins if _varies(rows, name)]


def _parted(rows: list[Row], keys: list[str]) -> list[tuple[tuple[Any, ...], list[Row]]]:
    parts = defaultdict(list)
    for row in rows:
        for tag in (row["tags"] or [None]) if "tag" in keys else [None]:
            values = [tag if key == "tag" else row[key] for key in keys]
            parts[tuple(", ".join(value) if isinstance(value, list) else value for value in values)].append(row)
    return sorted(parts.items(), key=lambda part: [(value is None, value != "real", value) for value in part[0]])


def _series(
    key: Row, rows: list[Row], results: dict[int, Result], related: dict[int, int], size: str, *, is_time: bool
) -> Series:
    found = [results[row["network_id"]] for row in rows]
    # Where the limit is unknown or in another unit, a stopped job counts as at least as costly as any that finished.
    largest = max((result.value for result in found if result.value is not None), default=1)
    costs = [result.value or result.bound or largest for result in found]
    stopped = np.array([result.value is None for result in found])
    points = Points(np.log([row[size] for row in rows]), np.log(costs), stopped)
    own: list[Hashable] = [row["network_id"] for row in rows]
    families: list[Hashable] = [related[row["network_id"]] for row in rows]
    too_few = len(set(families)) < min(_FEWEST_GROUPS, len(rows))
    groups = own if too_few else families
    assumed = any(result.value is None and result.bound is None for result in found)
    fit = growth.growth(points, groups, expects_startup=is_time)
    return Series(key, [row["name"] for row in rows], points, groups, fit, too_few, assumed)

"""Name the measures of a table of results, and store them."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.definitions import signatures, stored_measures
from extval_db.catalog.measures.imported import known_names, network_ids, replace_results, withdraw_results
from extval_db.catalog.measures.origins import (
    ImportedOrigin,
    Origin,
    state_of,
)
from extval_db.catalog.measures.own_columns import as_name, column_name
from extval_db.catalog.measures.results import provenance
from extval_db.catalog.measures.shadowing import steps_aside
from extval_db.catalog.store import Store
from extval_db.errors import InputError, UsageError, unknown_name
from extval_db.measures.spec import Measure
from extval_db.own.arguments import texts
from extval_db.own.imported.columns import assign_roles, holds_numbers
from extval_db.own.imported.matching import Networks
from extval_db.own.imported.runs import Runs, Series
from extval_db.own.imported.table import Line, Table, find_table
from extval_db.own.measures.commands import absolute
from extval_db.own.measures.define import Scales, define
from extval_db.own.measures.manage import register
from extval_db.readers.options import DEFAULT_OPTIONS
from extval_db.readers.sheets import read_sheets, sheet_of
from extval_db.readers.text.decoding import printable
from extval_db.rows import Row, Rows
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices

_FRAME = "a data frame"
Stored = dict[str, list[int]]  # the ids of the networks that got a result, by measure


@dataclass(frozen=True)
class Layout:
    """What the user says about the table; see `Catalog.import_measure`."""

    network: str | None = None
    by: str | Iterable[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        for name in ("network", "sheet"):
            if not isinstance(getattr(self, name), str | None):
                raise UsageError(f"{option(name)} takes text, not {getattr(self, name)!r}.")
        if self.decimal not in (None, ".", ","):
            raise UsageError(f"{option('decimal')} takes a point or a comma, not {self.decimal!r}.")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, int | float) and 0 < limit < math.inf):
            raise UsageError(f"{option('time_limit')} takes a positive number of seconds, not {limit!r}.")


class Import:
    """A table's results as measures, read but not stored yet. `scoring` holds fields of an `Origin`."""

    def __init__(
        self,
        store: Store,
        results: Any,
        layout: Layout,
        name: str | None,
        scale: Scales | None,
        scoring: Mapping[str, Any],
    ) -> None:
        if not isinstance(name, str | None) or not isinstance(scale, str | Mapping | None):
            raise UsageError(f"{option('name')} takes text, and {option('scale')} text or a dict.")
        is_file = isinstance(results, str | os.PathLike)
        source = printable(absolute(Path.cwd(), Path(results))) if is_file else _FRAME
        with store.reading() as connection:
            known, self._networks = stored_measures(connection), Networks(known_names(connection))
            self.network_ids = network_ids(connection)
        try:
            sheets = read_sheets(results, DEFAULT_OPTIONS) if is_file else [sheet_of(results)]
            self._runs = _runs_in(find_table(sheets, self._networks, layout.network, layout.sheet), layout)
        except InputError as error:
            raise InputError(
                error.cause, source=printable(os.fspath(results)) if is_file else source, line=error.line
            ) from None
        self._store, self.lines = store, self._runs.table.lines
        self._names = measure_names(self._runs, name)
        self._measures = _measures(self._runs, self._names, known, ImportedOrigin(source), scale, scoring)

    def save(self, lines: list[Line], instead_of: Stored | None = None) -> Stored:
        """Store the results of these lines' networks. `instead_of` is what an earlier form of the table gave."""
        due = {line.graph for line in lines}
        outcomes = [outcome for outcome in self._runs.results(self._names) if outcome["hash"] in due]
        if outcomes or instead_of:
            with self._store.writing() as connection:
                withdraw_results(connection, instead_of or {})
                if outcomes:
                    keys = signatures(register(connection, self._measures))
                    provenances = [provenance(one, keys[one.name]) | {"host": "imported"} for one in self._measures]
                    replace_results(connection, outcomes, provenances)
        if outcomes:
            graphs = counted(len({outcome["hash"] for outcome in outcomes}), "network")
            notices.info("Stored %s for %s.", ", ".join(self._names.values()), graphs)
        stored: Stored = {}
        for outcome in outcomes:
            stored.setdefault(outcome["measure"], []).append(self.network_ids[outcome["hash"]])
        return stored

    def report(self, lines: list[Line]) -> Rows:
        rows = (_report(line, self._runs, self._networks) for line in lines)
        return Rows.from_dicts(("line", "name", "status", "message"), rows)


def _runs_in(table: Table, layout: Layout) -> Runs:
    roles = assign_roles(table, [] if layout.by is None else texts("by", layout.by))
    unnamed = [line for line in table.lines if not line.name]
    if unnamed and (roles.seeds or roles.groups):
        raise InputError("no network is named; if it is the one above, repeat it in every row", line=unnamed[0].number)
    return Runs(table, roles, layout.decimal, layout.time_limit)


def _group_title(table: Table, groups: list[int], cells: tuple[str, ...]) -> str:
    """A number says little without its heading: `threads 8`."""
    pairs = zip(groups, cells, strict=True)
    return " ".join(f"{table.headings[at]} {cell}" if holds_numbers([cell]) else cell for at, cell in pairs)


def measure_names(runs: Runs, name: str | None) -> dict[Series, str]:
    """Join the given name, the algorithm and the heading. Beside a given name, what is the same for all is left out."""
    table, roles = runs.table, runs.roles
    series = list(dict.fromkeys(series for series, _ in runs.outcomes))
    has_groups = len({runs.group(line) for line in table.matched}) > 1
    names = {}
    for cells, index in series:
        group = _group_title(table, roles.groups, cells).replace("+", "p") if has_groups or not name else ""
        heading = table.headings[index]
        adds_nothing = heading.lower() == "value" if group else bool(name)
        if len(roles.values) == 1 and adds_nothing:
            heading = ""
        title = f"{group} {heading}".strip()
        names[cells, index] = column_name(name, title) if name else as_name(title)
    return names


def _measures(
    runs: Runs,
    names: dict[Series, str],
    known: Mapping[str, Measure],
    blank: Origin,
    scale: Scales | None,
    scoring: Mapping[str, Any],
) -> list[Measure]:
    """What is declared for a heading or a measure holds for it; what is not stays as at the last import."""
    table, roles = runs.table, runs.roles
    scales = dict(scale) if isinstance(scale, Mapping) else {} if scale is None else {"": scale}
    keys = ["", *(table.headings[index] for index in roles.values), *names.values()]
    if unknown := [key for declared in (scales, *scoring.values()) for key in declared if key not in keys]:
        raise unknown_name("column of numbers", unknown[0], keys[1:])
    measures = []
    for (cells, index), column in names.items():
        is_again = column in known and state_of(known[column]) == "imported"
        if column in known and not is_again and not steps_aside(known[column]):
            raise UsageError(f"The name {column} is taken by another measure. Choose another with {option('name')}.")
        earlier = Origin.of(known[column]) if is_again else blank
        own = (column, table.headings[index], "")
        fields: dict[str, Any] = {"bounds": earlier.bounds, "higher": earlier.higher, "titles": earlier.titles}
        for field, declared in scoring.items():
            key = next((key for key in own if key in declared), None)
            if field == "higher":
                fields[field] = [] if key is None else [""]
            elif key is not None:
                fields[field] = {"": declared[key]}
        what = " of ".join(filter(None, [table.headings[index], _group_title(table, roles.groups, cells)]))
        usual = "log" if runs.seconds[index] and not is_again else earlier.scale
        chosen = next((scales[key] for key in own if key in scales), usual)
        measures.append(define(column, f"{what}, from {Path(blank.source).name}", replace(blank, **fields), chosen, {}))
    return measures


def _report(line: Line, runs: Runs, networks: Networks) -> Row:
    row = {"line": line.number, "name": line.name}
    if line.graph is None:
        is_shared = len(networks.candidates(line.name)) > 1
        cause = "several networks have this file or hash; name one" if is_shared else "no network has this name or hash"
        return row | {"status": "unmatched", "message": cause}
    return row | {"status": "refused" if line in runs.refusals else "imported", "message": runs.refusals.get(line)}

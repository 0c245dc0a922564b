"""What each column of a table of results is: values, a status, a limit, the seed, or the algorithm."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from extval_db.catalog.measures.own_columns import taken_names
from extval_db.errors import InputError
from extval_db.own.imported.numbers import amount, decimal_mark, is_plain
from extval_db.own.imported.statuses import StatusColumn, as_status_column, failure_in
from extval_db.own.imported.table import Table
from extval_db.readers.tables.cells import is_fraction
from extval_db.readers.tables.ends.names import is_index, words
from extval_db.support.hints import option
from extval_db.support.progress import notices

_SEED = re.compile(
    r"((random|rng) )?(seed|run|rep|repeat|repetition|replicate|replication|trial|attempt|fold)"
    r"( (id|no|nr|num|number|index|idx|value))?"
)
_MAYBE_SEED = {"iteration", "iter", "round", "sample"}  # or a count that the algorithm reports
_LIMIT = re.compile(r"(time ?limit|time ?out|cutoff|tl|limit)( (s|sec|seconds))?")
_ALGORITHM = {"algorithm", "algo", "alg", "solver", "method", "heuristic", "variant", "config", "configuration"}
_ALGORITHM |= {"implementation", "impl", "program", "tool", "approach", "strategy", "metric", "variable", "measure"}
_PARAMETERS = {
    "threads",
    "cores",
    "workers",
    "procs",
    "processes",
    "k",
    "epsilon",
    "eps",
    "imbalance",
    "alpha",
    "version",
}
_CIRCUMSTANCES = {
    "host",
    "hostname",
    "machine",
    "node",
    "date",
    "timestamp",
    "started",
    "user",
    "log",
    "note",
    "comment",
}
_IDENTIFIERS = {"hash", "commit", "sha", "revision", "id", "pid", "jobid", "timestamp", "date", "nr", "no"}


@dataclass
class Roles:
    """Columns by their index."""

    values: list[int] = field(default_factory=list)
    statuses: list[StatusColumn] = field(default_factory=list)
    seeds: list[int] = field(default_factory=list)
    groups: list[int] = field(default_factory=list)  # each combination of their cells has measures of its own
    limit: int | None = None


def holds_numbers(cells: Sequence[str]) -> bool:
    return any(amount(cell.lstrip("<>≥= "), mark) for cell in set(cells) for mark in ".,")


def assign_roles(table: Table, by: Sequence[str]) -> Roles:
    roles = Roles(groups=[table.index_of(heading) for heading in by])
    others = []
    for index, heading in enumerate(table.headings):
        if index in table.naming or index in roles.groups:
            continue
        cells, name = table.column(index), " ".join(words(heading))
        is_numeric, last = holds_numbers(cells), name.rpartition(" ")[2]
        if is_index(heading) and is_numeric:
            if not heading and not all(map(str.isdecimal, cells)):
                raise InputError(f"column {index + 1} has numbers but no heading")
        elif _is_seed(table, index, name):
            roles.seeds.append(index)
        elif last in _ALGORITHM and not _is_mostly_numbers(cells):
            roles.groups.append(index)
        elif status := as_status_column(index, heading, cells, is_numeric):
            roles.statuses.append(status)
        elif is_numeric and _LIMIT.fullmatch(name):
            roles.limit = index
        elif last in _PARAMETERS | _ALGORITHM and _is_setting(table, index, roles):
            roles.groups.append(index)
        elif is_numeric and last not in _IDENTIFIERS and _is_mostly_values(cells):
            roles.values.append(index)
        else:
            others.append(index)
    _take_failed_columns(table, roles)
    if not roles.values:
        _take_last_numbers(table, roles, [table.index_of(heading) for heading in by])
    for index in others:
        if _sets_runs_apart(table, index, roles):
            roles.groups.append(index)
    described = [index for index in roles.values if table.headings[index].lower() in taken_names({})]  # such as n and m
    if described != roles.values:
        roles.values = [index for index in roles.values if index not in described]
        others += described
    if not roles.values:
        raise InputError("no column holds numbers")
    if ignored := [table.headings[index] for index in sorted(others) if index not in roles.groups]:
        notices.info("Leaving out %s: text, or a property that the catalog has.", ", ".join(filter(None, ignored)))
    return roles


def _is_mostly_values(cells: Sequence[str]) -> bool:
    """A column of labels may have one that is a number."""
    longer = [cell for cell in cells if len(cell) > 3 and not is_plain(cell)]
    texts = [cell for cell in longer if not failure_in(cell) and not holds_numbers([cell])]
    return 3 * len(texts) <= 2 * len(cells)


def _is_seed(table: Table, index: int, name: str) -> bool:
    if _SEED.fullmatch(name) and not any(map(is_fraction, table.column(index))):
        return True
    return name in _MAYBE_SEED and _counts_repeats(table, index)


def _is_mostly_numbers(cells: Sequence[str]) -> bool:
    return holds_numbers(cells) and all(
        len(cell) < 4 or failure_in(cell) or holds_numbers([cell]) for cell in set(cells)
    )


def _is_setting(table: Table, index: int, roles: Roles) -> bool:
    """Whether numbers differ between the runs on one network, and come again on the others, as results would not."""
    cells = table.column(index)
    recur = 2 * len(set(cells)) <= len(cells) or len({line.graph for line in table.matched}) == 1
    return recur and _varies_within(table, index, roles.groups)


def _take_last_numbers(table: Table, roles: Roles, chosen: Sequence[int]) -> None:
    """If every column of numbers was taken for something else, as one headed `solved` is, the last holds values."""
    taken = [*roles.groups, *(status.index for status in roles.statuses), roles.limit]
    numeric = [
        index for index in taken if index is not None and index not in chosen and holds_numbers(table.column(index))
    ]
    if numeric:
        last = max(numeric)
        roles.values = [last]
        roles.groups = [index for index in roles.groups if index != last]
        roles.statuses = [status for status in roles.statuses if status.index != last]
        roles.limit = None if roles.limit == last else roles.limit


def _take_failed_columns(table: Table, roles: Roles) -> None:
    """A column with nothing but time-outs is of a solver that never finished, and says nothing about the others."""
    for status in list(roles.statuses):
        cells = table.column(status.index)
        is_headed = as_status_column(status.index, status.heading, ["?"], False) is not None
        if not is_headed and all(map(failure_in, cells)) and not failure_in(status.heading):
            roles.statuses.remove(status)
            roles.values = sorted([*roles.values, status.index])


def _cells_by_run(table: Table, index: int, keys: Sequence[int]) -> list[list[str]]:
    found = defaultdict(list)
    for line in table.matched:
        found[line.graph, *(line.cells[key] for key in keys)].append(line.cells[index])
    return list(found.values())


def _varies_within(table: Table, index: int, keys: Sequence[int]) -> bool:
    return any(len(set(cells)) > 1 for cells in _cells_by_run(table, index, keys))


def _counts_repeats(table: Table, index: int) -> bool:
    lists = [set(cells) for cells in _cells_by_run(table, index, ())]
    counting = ({str(first + step) for step in range(len(cells))} == cells for cells in lists for first in (0, 1))
    return any(len(cells) > 1 for cells in lists) and sum(counting) == len(lists)


def _sets_runs_apart(table: Table, index: int, roles: Roles) -> bool:
    """Whether a column of text has a few values that recur, and differs between the rows of one network."""
    cells = table.column(index)
    if set(words(table.headings[index])) & _CIRCUMSTANCES or not _varies_within(table, index, roles.groups):
        return False
    return len(set(cells)) < len(cells) or len({line.graph for line in table.matched}) == 1


def decimal_marks(table: Table, columns: Sequence[int], given: str | None) -> dict[int, str]:
    """Return the decimal mark of each column: as its numbers prove it, or else as those of the others do."""
    proven = {index: given or decimal_mark(table.column(index)) for index in columns}
    usual = set(proven.values()) - {None}
    marks = {}
    for index, mark in proven.items():
        cells = table.column(index)
        doubtful = next((cell for cell in cells if "," in cell and holds_numbers([cell])), None)
        has_small_counts = table.delimiter == "," and any(map(str.isdecimal, cells))
        is_settled = mark or len(usual) == 1 or has_small_counts
        if doubtful and not is_settled:
            readings = f"{option('decimal', ',')} for a fraction, or {option('decimal', '.')} for thousands"
            raise InputError(f"the comma in {doubtful!r} under {table.headings[index]} is ambiguous; pass {readings}")
        marks[index] = mark or (str(*usual) if len(usual) == 1 else ".")
    return marks

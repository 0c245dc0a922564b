"""Choose the two columns with the ends, or refuse.

The convention (the first two) or the header's names propose a pair. It stands only if no other pair has more evidence
on its side, and no third column holds vertices too.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from extval_db.graph import Array
from extval_db.readers.network import NoGraphError
from extval_db.readers.rivals import AmbiguousError, Reading, spelled
from extval_db.readers.tables import cells
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.evidence import Column, Pair, profiled
from extval_db.readers.tables.ends.more_ends import refuse_more_ends

Ends = tuple[int, int]
# Returns a grid of codes and its texts, for the columns with these indices.
Loader = Callable[[Sequence[int]], tuple[Array, list[str]]]

_MOST_COLUMNS = 10
_RAGGED = 5  # different lengths of rows
_CLEAR = 3.0
_CONVENTION, _LIKELY_NAMES, _SURE_NAMES = 3.0, 6.0, 9.0


@dataclass(frozen=True)
class Table:
    names: Sequence[str]  # none without a header
    first_rows: cells.Rows
    load: Loader
    # Of a large table: ever more rows from all over it, which spare a clear case the rest. The last one decides.
    samples: Sequence[Loader] = ()


@dataclass(frozen=True)
class Choice:
    ends: Ends
    named: bool = False  # the header says that these columns are the edges


def choose_ends(table: Table) -> Choice:
    width = max(map(len, table.first_rows))
    filled = [index for index in range(min(width, 200)) if cells.column(table.first_rows, index)]
    names = [*table.names, *[""] * width]
    unindexed = [index for index in filled if not (table.names and naming.is_index(names[index]))]
    usable = unindexed if len(unindexed) > 1 else filled
    if table.names and len(set(map(len, table.first_rows))) >= _RAGGED and not naming.named_ends(table.names):
        _refuse_lists(table)
    if len(table.names) < 2 or (len(usable) > 2 and all(naming.is_positional(names[index]) for index in usable)):
        return _by_convention(table, usable)
    if pairs := naming.named_pairs(table.names):
        return _by_names(table, usable, pairs)
    if filled == [0, 1, 2] and usable == [1, 2] and naming.is_attribute(names[2]) and _repeats(table, 0):
        return _by_contents(table, [0, 1])  # the index holds the first ends
    if len(usable) <= 2:
        return _only_pair(table, usable)
    return _by_contents(table, [index for index in usable if not naming.is_attribute(names[index])])


def _refuse_lists(table: Table) -> None:
    """Below a header, rows of many lengths are lists of neighbours if the first column has what the others have."""
    heads = cells.column(table.first_rows, 0)
    items = {cell.removesuffix(".0") for row in table.first_rows for cell in row[1:]}
    if len(set(heads)) == len(heads) and len(items.intersection(heads)) >= 0.7 * len(heads):
        reading = ("if each row is a vertex and its neighbours", {"format": "adjlist", "header": True})
        raise AmbiguousError("the rows differ in length, so they are no single edges", reading)


def _repeats(table: Table, index: int) -> bool:
    column = cells.column(table.first_rows, index)
    return len(set(column)) < len(column) or not all(map(cells.is_number, column))


def _candidates(table: Table, indices: Sequence[int]) -> list[int]:
    are_labels = [index for index in indices if not cells.are_measurements(cells.column(table.first_rows[:200], index))]
    return are_labels[:_MOST_COLUMNS]


def _profile(load: Loader, indices: Sequence[int]) -> tuple[dict[int, Column], list[Pair]]:
    indices = sorted(set(indices))
    columns = profiled(*load(indices), indices)
    return columns, [Pair(first, second) for first, second in itertools.combinations(columns.values(), 2)]


def _by_convention(table: Table, usable: list[int]) -> Choice:
    ends = (usable[0], usable[1]) if len(usable) > 1 else (0, 1)
    others = _candidates(table, usable[2:])
    if not others:
        return Choice(ends)

    def weigh(pair: Pair) -> float:
        adjacent = pair.ends[1] - pair.ends[0] == 1
        if pair.ends != ends:
            return pair.score + adjacent
        if pair.first.is_unique:  # as row numbers are; only a forest has such ends
            return pair.score
        return pair.score + 1 + _CONVENTION * (2 if pair.is_simple and pair.is_kin else 1)

    _defend(table, ends, others, weigh)
    return Choice(ends)


def _by_names(table: Table, usable: list[int], named: list[naming.NamedPair]) -> Choice:
    best = named[0]
    ends = (min(best.ends), max(best.ends))
    by_ends = {(min(pair.ends), max(pair.ends)): pair for pair in reversed(named)}
    # Beside source and target, source_name and target_name describe the same ends.
    describing = {end for pair in named if pair.role == best.role and best.is_plain for end in pair.ends}
    plain = [index for index in usable if index < len(table.names) and not naming.is_attribute(table.names[index])]
    others = _candidates(table, [index for index in plain if index not in ends and index not in describing])

    def weigh(pair: Pair) -> float:
        name = by_ends.get(pair.ends)
        if name is None:
            return pair.score
        if name.role == best.role and pair.ends != ends:
            return pair.score + _LIKELY_NAMES - _CLEAR
        # In "regulator,target,source" the names make a pair, but neither their order nor their values do.
        is_reversed = name.ends[0] > name.ends[1]
        if is_reversed and not pair.is_kin:
            return pair.score
        return (
            pair.score + (_SURE_NAMES if name.is_sure else _LIKELY_NAMES) - _CLEAR * is_reversed - 2 * (not pair.is_kin)
        )

    if others:
        _defend(table, ends, others, weigh, explains_all=best.is_sure)
    return Choice(best.ends, named=True)


def _defend(
    table: Table, ends: Ends, others: list[int], weigh: Callable[[Pair], float], explains_all: bool = False
) -> None:
    """Raise unless the proposed ends are the best."""
    loaders = table.samples or [table.load]
    for load in loaders:
        columns, pairs = _profile(load, [*ends, *others])
        proposed = next((pair for pair in pairs if pair.ends == ends), None)
        if proposed is None:
            return
        rivals = sorted((pair for pair in pairs if _competes(pair, proposed)), key=weigh, reverse=True)
        lead = weigh(proposed) - max(map(weigh, rivals), default=-_SURE_NAMES * 10)
        if lead >= 2 * _CLEAR and load is not loaders[-1]:
            return
    assert proposed is not None
    if not explains_all:
        refuse_more_ends(table.names, table.first_rows, columns, pairs, rivals[0] if lead < 0 else proposed)
    if lead < 0:
        raise _refusal(table, [*rivals, proposed], weigh, _doubt(table, proposed, rivals[0]))


def _competes(pair: Pair, proposed: Pair) -> bool:
    is_measured = pair.first.is_measurement or pair.second.is_measurement
    return pair is not proposed and not is_measured and not pair.is_like(proposed)


def _doubt(table: Table, proposed: Pair, rival: Pair) -> str:
    usual, better = (" and ".join(naming.handles(pair.ends, table.names)) for pair in (proposed, rival))
    column = max(proposed.first, proposed.second, key=lambda one: one.doubt)
    name = naming.handles((column.index, column.index), table.names)[0]
    if column.is_measurement or column.is_time:
        why = f"column {name} seems to hold weights or times"
    elif column.is_unique:
        why = f"column {name} never repeats a value, like row numbers or edge ids"
    elif rival.is_kin and not proposed.is_kin:
        why = "they share their values"
    else:
        why = "they have more values in common, or fewer loops and repeats"
    return f"the columns {better} look more like the ends of edges than {usual} do: {why}"


def _refusal(table: Table, pairs: list[Pair], weigh: Callable[[Pair], float], doubt: str) -> AmbiguousError:
    """Name the best pair, and those that it does not clearly beat."""
    pairs = sorted(pairs, key=weigh, reverse=True)
    close = [pair for pair in pairs[:3] if weigh(pairs[0]) - weigh(pair) < _CLEAR]
    return AmbiguousError(doubt, *(_reading(table, pair.ends) for pair in close))


def _reading(table: Table, ends: Ends) -> Reading:
    row = next((row for row in table.first_rows if len(row) > max(ends) and row[ends[0]] and row[ends[1]]), None)
    example = f"for edges such as {row[ends[0]][:30]!r} to {row[ends[1]][:30]!r}" if row else "for those columns"
    return example, {"columns": naming.handles(ends, table.names)}


def _only_pair(table: Table, usable: list[int]) -> Choice:
    ends = (usable[0], usable[1]) if len(usable) == 2 else (0, 1)
    first, second = ([*table.names, "", ""][min(end, len(table.names))] for end in ends)
    vertices = cells.column(table.first_rows, ends[0])
    one_row_each = len(set(vertices)) == len(vertices)
    lacks_partner = naming.names_an_end(first) or naming.names_an_end(second)
    if lacks_partner and any(
        naming.is_attribute(name) or (name and naming.is_row_number(name)) for name in (first, second)
    ):
        raise _no_edges(table, one_row_each)
    if one_row_each and naming.is_attribute(second) and not naming.is_attribute(first):
        raise _no_edges(table, one_row_each)
    return Choice(ends)


def _by_contents(table: Table, usable: list[int]) -> Choice:
    """Choose under a header that names no pair."""
    names = [*table.names, *[""] * max(usable, default=0)]
    candidates = _candidates(table, usable)
    if len(candidates) < 2 and naming.is_index(names[0]):  # the index may hold the first ends
        candidates = _candidates(table, [0, *usable])
    columns, pairs = _profile([table.load, *table.samples][-1], candidates) if len(set(candidates)) > 1 else ({}, [])
    if not pairs:
        raise _no_edges(table, True)
    serial = {index for index, column in columns.items() if column.is_unique and naming.is_row_number(names[index])}
    leading = tuple(index for index in columns if index not in serial)[:2]

    def weigh(pair: Pair) -> float:
        return pair.score + 2 * (pair.ends == leading) - _CLEAR * len(serial.intersection(pair.ends))

    best = max(pairs, key=weigh)
    first = cells.column(table.first_rows, 0)
    has_ids = len(set(first)) == len(first) and naming.is_row_number(names[0]) and not naming.is_index(names[0])
    if not best.is_kin and (has_ids or best.first.is_unique):
        raise _no_edges(table, True)
    refuse_more_ends(table.names, table.first_rows, columns, pairs, best)
    rivals = [pair for pair in pairs if _competes(pair, best)]
    if any(weigh(best) - weigh(rival) < 2 for rival in rivals):
        raise _refusal(table, [best, *rivals], weigh, _unclear(table))
    return Choice(best.ends)


def _unclear(table: Table) -> str:
    return f"the header ({', '.join(table.names[:12])}) does not show which two columns hold the edges"


def _no_edges(table: Table, lists_vertices: bool) -> Exception:
    cause = f"{_unclear(table)}; if two do, name them with {spelled({'columns': None})}"
    return NoGraphError(cause) if lists_vertices else AmbiguousError(cause)

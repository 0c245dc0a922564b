"""Tables in which more than two columns describe vertices, so that no two of them explain the file."""

from collections.abc import Sequence

import numpy as np

from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables import cells
from extval_db.readers.tables.ends.evidence import Column, Pair, count_distinct, joined

_UNLIKELY = 4.5  # as many loops as this would hardly all fail to come by chance


def refuse_more_ends(
    names: Sequence[str], first_rows: cells.Rows, columns: dict[int, Column], pairs: list[Pair], ends: Pair
) -> None:
    ordered = list(columns.values())
    for start in range(len(ordered) - 3):
        if _are_halves(*ordered[start : start + 4]):
            raise AmbiguousError(
                f"each vertex seems to take two columns, from column {ordered[start].index + 1} on, as coordinates "
                "or names with a blank do; save each label in one column, between tabs or in quotes"
            )
    if _are_padded_lists(ordered):
        raise AmbiguousError("each row seems to hold a vertex and its neighbours, filled up; save one pair a row")
    by_ends = {frozenset(pair.ends): pair for pair in pairs}
    further = [
        index
        for index in columns
        if index not in ends.ends and _holds_vertices(ends, *(by_ends[frozenset((end, index))] for end in ends.ends))
    ]
    if not further:
        return
    doubt = f"column {further[0] + 1} holds vertices too, so the rows are no single edges"
    width = max(map(len, first_rows))
    if 0 in columns and columns[0].is_unique and len(further) + 2 == len(columns) >= min(width, 10):
        options = {"format": "adjlist"} | ({"header": True} if names else {})
        raise AmbiguousError(doubt, ("if each row is a vertex and its neighbours", options))
    choice = spelled({"columns": None})
    raise AmbiguousError(f"{doubt}; triangles and hyperedges cannot be read, but {choice} chooses two columns")


def _holds_vertices(ends: Pair, with_first: Pair, with_second: Pair) -> bool:
    """Whether the third column of these pairs has the values of the ends, but never those of its own row."""
    third = with_first.second if with_first.first in (ends.first, ends.second) else with_first.first
    if ends.loops or with_first.loops or with_second.loops or third.is_measurement or len(third.values) < 4:
        return False
    known = np.isin(third.values, ends.first.values) | np.isin(third.values, ends.second.values)
    if with_first.is_telling or with_second.is_telling:
        return bool(known.mean() >= 0.3)
    if min(ends.overlap, max(with_first.overlap, with_second.overlap)) < 0.25 or third.is_unique:
        return False
    is_sorted = ends.rows >= 10 and ends.is_ordered and with_first.is_ordered and with_second.is_ordered
    return is_sorted or (with_first.chance_loops + with_second.chance_loops >= _UNLIKELY and known.mean() >= 0.7)


def _are_padded_lists(columns: list[Column]) -> bool:
    """Whether the first column has each vertex once, the next ones have the same vertices, and the last has gaps."""
    heads, last = columns[0], columns[-1]
    if len(columns) < 5 or heads.index or not heads.is_unique:
        return False
    rows = len(heads.codes)
    has_gaps = last.counts.sum() < rows / 2 or last.counts.max() > rows / 2
    are_heads = all(np.isin(column.values, heads.values).mean() >= 0.8 for column in columns[1:4])
    return bool(has_gaps) and are_heads and all(len(column.values) > rows / 5 for column in columns[1:4])


def _are_halves(*columns: Column) -> bool:
    """Whether the first two of four columns together are a label, and the last two are another."""
    left, right = joined(columns[0].codes, columns[1].codes), joined(columns[2].codes, columns[3].codes)
    distinct = count_distinct(left), count_distinct(right)
    if distinct[0] in (len(columns[0].values), len(columns[1].values)):  # one half says it all
        return False
    vertices = count_distinct(np.concatenate([left, right]))
    recur = distinct[0] < 0.9 * len(left) or not columns[0].is_numeric
    return recur and vertices >= 6 and sum(distinct) - vertices >= 0.25 * vertices

"""Refuse tables in which more than two columns describe vertices, so that no two of them explain the file."""

from collections.abc import Sequence

import numpy as np

from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables.cells import count_distinct, joined
from extval_db.readers.tables.ends.evidence import UNLIKELY_LOOPS, Column, Pair
from extval_db.readers.tables.ends.names import handles, named_ends
from extval_db.readers.tables.rules import Rules

MORE_ENDS: Rules[[Sequence[str], dict[int, Column], Pair], None] = Rules()


@MORE_ENDS.add("$u_in_halves $v_in_halves", refused="take two columns")
def labels_in_halves(names: Sequence[str], columns: dict[int, Column], ends: Pair) -> None:
    """If two columns together have the values of the next two, they are coordinates or names with a blank."""
    ordered = list(columns.values())
    for a, b, c, d in zip(ordered, ordered[1:], ordered[2:], ordered[3:], strict=False):
        left, right = joined(a.codes, b.codes), joined(c.codes, d.codes)
        lefts, vertices = count_distinct(left), count_distinct(np.concatenate([left, right]))
        shared = lefts + count_distinct(right) - vertices
        needs_both = lefts > max(len(a.values), len(b.values))
        recurs = lefts < 0.9 * len(left) or not a.is_numeric
        if needs_both and recurs and vertices >= 6 and shared >= vertices / 4:
            raise AmbiguousError(
                f"each vertex seems to take two columns, from column {a.index + 1} on, as coordinates "
                "or names with a blank do; save each label in one column, between tabs or in quotes"
            )


@MORE_ENDS.add("n$row,n$u,n$v,n$any,-", refused="filled up")
def padded_lists(names: Sequence[str], columns: dict[int, Column], ends: Pair) -> None:
    """The first column has each vertex once, the next three have the same vertices, and the last is mostly filler."""
    heads, *others = columns.values()
    if len(others) < 4 or heads.index or not heads.is_unique:
        return
    rows, last = len(heads.codes), others[-1].counts
    is_filler = last.sum() < rows / 2 or last.max() > rows / 2
    are_varied = all(len(column.values) > rows / 5 for column in others[:3])
    if is_filler and are_varied and all(np.isin(column.values, heads.values).mean() >= 0.8 for column in others[:3]):
        raise AmbiguousError("each row seems to hold a vertex and its neighbours, filled up; save one pair a row")


@MORE_ENDS.add("a b c / b c d / a d e / c e f / b f a", refused="holds vertices too")
def third_end(names: Sequence[str], columns: dict[int, Column], ends: Pair) -> None:
    """A further column that has the values of the ends, but never those of its own row, holds vertices too."""
    further = [index for index in columns if index not in ends.ends and _holds_vertices(columns[index], ends)]
    if not further:
        return
    doubt = f"column {further[0] + 1} holds vertices too, so the rows are no single edges"
    if 0 in columns and columns[0].is_unique and len(further) + 2 == len(columns):
        options = {"format": "adjlist"} | ({"header": True} if names else {})
        raise AmbiguousError(doubt, ("if each row is a vertex and its neighbours", options))
    are_named = set(named_ends(names) or ()) == set(ends.ends)
    choice = spelled({"columns": handles(ends.ends, names) if are_named else None})
    raise AmbiguousError(f"{doubt}; triangles and hyperedges cannot be read, but {choice} reads two columns as edges")


def _holds_vertices(third: Column, ends: Pair) -> bool:
    if ends.loops or third.is_measured or len(third.values) < 4:
        return False
    one, other = Pair(ends.first, third), Pair(ends.second, third)
    if one.loops or other.loops:
        return False
    known = float(np.isin(third.values, np.concatenate([ends.first.values, ends.second.values])).mean())
    if one.shares_names or other.shares_names:
        return known >= 0.3
    if min(ends.overlap, max(one.overlap, other.overlap)) < 0.25 or third.is_unique:
        return False
    is_sorted = ends.rows >= 10 and ends.is_ordered and one.is_ordered and other.is_ordered
    return is_sorted or (one.chance_loops + other.chance_loops >= UNLIKELY_LOOPS and known >= 0.7)

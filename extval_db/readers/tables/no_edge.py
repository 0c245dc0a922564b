"""Rows that stand for the absence of an edge: those with a missing end, and the zeros of a matrix in long form."""

import re
from collections.abc import Sequence

import numpy as np

from extval_db.graph import Array
from extval_db.readers.tables import cells
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.choice import Table
from extval_db.readers.tables.ends.evidence import count_distinct, joined
from extval_db.readers.tables.matrix_cells import cell_value

_PRESENCE = re.compile(r"(?i)((is|has)[ _]?)?(edge|link|tie|linked|connected|adjacent|exists?|present)")
_NEVER_NAMES = {"<NA>", "\\N", "#N/A", "#REF!", "#VALUE!", "#NAME?", "NaN"}
_SELDOM_NAMES = {"NA", "N/A", "n/a", "nan", "NULL", "null", "None"}


def missing_mark(texts: Sequence[str]) -> str | None:
    """Return the label among these names that more likely marks a missing value."""
    marks = (_NEVER_NAMES | _SELDOM_NAMES).intersection(texts)
    if len(marks) != 1:  # a program writes one kind, so several are words
        return None
    (mark,) = marks
    others = [text for text in texts[:2000] if text != mark]
    if mark == "NA" and sum(len(text) <= 4 and text.isupper() for text in others) > 0.9 * len(others):
        return None  # Namibia among countries
    if mark in ("nan", "null", "None") and len(texts) > 500 and "none" in (folded := set(map(str.lower, texts))):
        return None if {"some", "nothing", "any"} & folded else mark  # a vocabulary
    return mark


def absent_edges(table: Table, ends: tuple[int, int], pairs: Array) -> Array | None:
    """Return for each row whether its value says "no edge", if the table lists pairs whether they are edges or not."""
    width = max(map(len, table.first_rows))
    names = [*table.names, *[""] * width]
    candidates = [
        index
        for index in range(min(width, 20))
        if index not in ends and not (table.names and naming.is_index(names[index])) and _are_values(table, index)
    ]
    flags = [index for index in candidates if _PRESENCE.fullmatch(names[index])]
    if not flags and not (candidates and _lists_all_pairs(pairs)):
        return None
    for index in flags or sorted(candidates, key=lambda index: not naming.is_attribute(names[index])):
        grid, texts = table.load([index])
        codes = grid[: len(pairs), 0]
        is_zero = np.array([False, *(cell_value(text) == 0 for text in reversed(texts))])[np.minimum(codes, 0)]
        is_zero |= codes == 0
        is_loop = pairs[:, 0] == pairs[:, 1]
        is_binary = count_distinct(codes) <= 2
        is_clear = is_binary or (not flags and (is_loop.any() or is_zero.mean() >= 0.2))
        if is_clear and count_distinct(codes) < len(codes) and 0 < is_zero[~is_loop].sum() < (~is_loop).sum():
            return is_zero
    return None


def _are_values(table: Table, index: int) -> bool:
    return all(cell_value(cell) >= 0 for cell in set(cells.column(table.first_rows[:200], index)))


def _lists_all_pairs(pairs: Array) -> bool:
    if len(pairs) < 9:
        return False
    # In a table of all pairs, a vertex is in at least as many rows as there are vertices on the other side.
    if (np.count_nonzero(pairs == pairs[0, 0]) + 1) * (np.count_nonzero(pairs == pairs[0, 1]) + 1) < len(pairs):
        return False
    first, second, n = (count_distinct(codes) for codes in (pairs[:, 0], pairs[:, 1], pairs.reshape(-1)))
    if min(first, second) < 3 or count_distinct(joined(*pairs.T.copy())) < len(pairs):
        return False
    return len(pairs) in (first * second, n * (n - 1)) or (len(pairs) >= n * (n - 1) // 2 and _has_each_pair(pairs, n))


def _has_each_pair(pairs: Array, n: int) -> bool:
    edges = pairs[pairs[:, 0] != pairs[:, 1]]
    return count_distinct(joined(edges.min(axis=1), edges.max(axis=1))) == n * (n - 1) // 2

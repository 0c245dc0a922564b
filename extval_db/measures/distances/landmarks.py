"""Rule out far pairs without searching from them.

A *landmark* is a vertex whose distances are known. It *covers* the pair v, w if d(v, landmark) + d(landmark, w) is
within the limit, for then so is d(v, w). Pairs are tested in groups, and never listed.
"""

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel
from extval_db.kernels.vectors import CHUNK, any_at_most


def uncovered_partners(table: Array, asked: Array, limit: int, effort: int) -> Array:
    """For each asked row of a vertex × landmark table, bound the number of rows that may be farther than `limit`.

    A row with result 0 is within the limit of every row. A row that is not counted for another one has result 0
    itself. Rows that were not asked get the number of rows. About `effort` pairs are tested per asked row, at most.
    The table's width is a multiple of `CHUNK`.
    """
    partners = np.full(len(table), len(table), np.int64)
    nearest = table.argmin(axis=1)[asked].astype(np.uint16)
    members = asked[np.argsort(nearest, kind="stable")].astype(np.uint32)
    cell_ends = np.cumsum(np.bincount(nearest))
    rows = np.arange(len(table), dtype=np.uint32)
    low, high, slack = np.empty((3, table.shape[1]), table.dtype)
    stack = np.empty((len(asked) + 1, 3), np.int64)
    _count_partners(table, members, cell_ends, limit, effort, partners, rows, low, high, slack, stack)
    return partners


@lean_kernel
def _count_partners(
    table: Array,
    members: Array,
    cell_ends: Array,
    limit: int,
    effort: int,
    partners: Array,
    rows: Array,
    low: Array,
    high: Array,
    slack: Array,
    stack: Array,
) -> None:
    """Start with the vertices around each landmark as a group, and halve groups until they have no partner left.

    A group is a range of `members`. Its possible partners are a prefix of `rows`, which its halves only reorder.
    """
    width = table.shape[1]
    chunks = width // CHUNK
    credit = len(rows)
    for cell in range(len(cell_ends)):
        stack[0, 0], stack[0, 1], stack[0, 2] = cell_ends[cell - 1] if cell else 0, cell_ends[cell], len(rows)
        height = 1 if stack[0, 0] < stack[0, 1] else 0
        credit += effort * (stack[0, 1] - stack[0, 0])
        while height:
            height -= 1
            begin, end, candidates = stack[height, 0], stack[height, 1], stack[height, 2]
            if credit < candidates:
                for index in range(begin, end):
                    partners[members[index]] = candidates
                continue
            for column in range(width):
                low[column] = high[column] = table[members[begin], column]
            for index in range(begin + 1, end):
                member = members[index]
                for column in range(width):
                    low[column] = min(low[column], table[member, column])
                    high[column] = max(high[column], table[member, column])
            for column in range(width):
                slack[column] = limit - high[column]

            kept = 0
            for index in range(candidates):
                row = rows[np.uint64(index)]
                if partners[row] == 0 or table[row, np.uint64(cell)] <= slack[np.uint64(cell)]:
                    continue
                for chunk in range(chunks):
                    if any_at_most(table, row * chunks + chunk, slack, chunk):
                        break
                else:
                    rows[np.uint64(index)], rows[np.uint64(kept)] = rows[np.uint64(kept)], row
                    kept += 1
            credit -= candidates + kept * chunks

            # The distance to the group's own landmark tells most, so it is preferred.
            split, spread = cell, 3 * (high[cell] - low[cell])
            for column in range(width):
                if high[column] - low[column] > spread:
                    split, spread = column, high[column] - low[column]
            if kept == 0 or spread == 0 or kept > effort * (end - begin):
                for index in range(begin, end):
                    partners[members[index]] = kept
                continue

            total = 0
            for index in range(begin, end):
                total += table[members[index], split]
            mean, middle = total // (end - begin), begin
            for index in range(begin, end):
                member = members[index]
                members[index], members[middle] = members[middle], member
                middle += table[member, split] <= mean
            stack[height, 0], stack[height, 1], stack[height, 2] = middle, end, kept
            stack[height + 1, 0], stack[height + 1, 1], stack[height + 1, 2] = begin, middle, kept
            height += 2

"""A first row of numbers that is no edge. The rules get its numbers, and the vertex numbers of the rows below."""

import numpy as np

from extval_db.graph import Array
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables.cells import count_distinct, joined
from extval_db.readers.tables.edge_rows import EdgeRows
from extval_db.readers.tables.rules import Rules
from extval_db.readers.text.fields import BLANKS

_READINGS = ("to skip it", {"header": True}), ("to read it as an edge", {"header": False})
_FEWEST_ROWS = 10  # among fewer, any edge may look like something else
_MOST_ROWS_OF_PANDAS = 10**6  # it seldom writes more with blanks between them

FIRST_ROW: Rules[[EdgeRows, list[int], Array], bool] = Rules()  # answers whether the row is to be dropped


@FIRST_ROW.add("0,1 / 1$u,$v", refused="header that pandas gives")
def numbered_columns(rows: EdgeRows, first: list[int], rest: Array) -> bool | None:
    """Pandas heads unnamed columns with 0,1. It is an edge if the other rows make that likely, or nothing changes."""
    if first != list(range(len(first))) or rows.lines[0] != 1:
        return None
    delimiter = rows.head.dialect.delimiter
    is_plain_list = len(first) == 2 and delimiter == BLANKS
    if len(rest) < _FEWEST_ROWS or (is_plain_list and len(rest) > _MOST_ROWS_OF_PANDAS) or rest.min() < 0:
        return False
    low = rest[(rest[:, 0] <= 20) & (rest[:, 1] <= 20)]
    steps = {min(u, v) for u, v in low.tolist() if abs(u - v) == 1}
    if 0 in steps or rest.min() > 1:
        return False
    appearing = list(dict.fromkeys([0, 1, *rest[:8].reshape(-1).tolist()]))
    is_numbered_as_met = appearing[:5] == [0, 1, 2, 3, 4] and rest.min() == 0
    is_numbered_along_path = len(steps) >= 0.6 * min(rest.max() - 1, 19)
    if len(first) == 2 and (is_numbered_as_met or is_numbered_along_path):
        return False
    if is_plain_list and rest[0].min() <= 3:  # so begin countless published lists
        advice = spelled({"header": True})
        rows.edges.notes.append(f"line 1 read as an edge; if it is the header of pandas, pass {advice}")
        return False
    doubt = f"'{delimiter.join(rows.first_rows[0])}' may be the header that pandas gives unnamed columns, or an edge"
    raise AmbiguousError(doubt, *_READINGS, line=1)


@FIRST_ROW.add("12 24 / $u $v")
def sizes(rows: EdgeRows, first: list[int], rest: Array) -> bool | None:
    """A row that counts the vertices and the edges below, as in programming contests, does not do so by accident."""
    if rest.min() < 0:  # among names, two numbers would be an edge apart from all others
        return len(rest) in first[:2] and bool(rest.max() < 0)
    highest = int(rest.max())
    for n, m in (first[:2], first[1::-1]):
        if m != len(rest) and not (2 * m == len(rest) and _has_both_directions(rest)):
            continue
        counts_vertices = n in (highest, highest + 1) or n == count_distinct(rest.reshape(-1))
        counts_isolated_too = n == first[0] and min(n, m) > highest
        if not counts_vertices:
            if counts_isolated_too:
                return True
            continue
        if m > highest + 1 or _has_own_width(rows):
            return True
        closes_path = n == highest == m + 1 or (np.diff(np.r_[first[0], rest[:, 0]]) == -1).all()
        if len(rest) >= _FEWEST_ROWS and not closes_path:
            doubt = f"'{first[0]} {first[1]}' may be the numbers of vertices and edges, or an edge"
            raise AmbiguousError(doubt, *_READINGS, line=int(rows.lines[0]))
    return None


@FIRST_ROW.add("12 99 / $u $v", refused="may be incomplete")
def wrong_sizes(rows: EdgeRows, first: list[int], rest: Array) -> None:
    """A row that counts the vertices but not the edges may head a file that was cut short."""
    highest = int(rest.max())
    counts_vertices = first[0] in (highest, highest + 1) and first[1] > highest + 1 and len(rest) >= _FEWEST_ROWS
    if counts_vertices or (_has_own_width(rows) and max(first) >= highest):
        doubt = f"this line looks like the sizes of the graph, but does not count the {len(rest):,} lines below"
        raise AmbiguousError(f"{doubt}, so the file may be incomplete", *_READINGS, line=int(rows.lines[0]))


def _has_own_width(rows: EdgeRows) -> bool:
    first, *below = map(len, rows.first_rows)
    return len(below) >= 5 and len(set(below)) == 1 and first not in below


def _has_both_directions(pairs: Array) -> bool:
    sources, targets = pairs.T.copy()
    return bool(np.isin(joined(targets[:1000], sources[:1000]), joined(sources, targets)).all())

"""A first row of numbers that is no edge: the sizes of the graph, or the header that pandas gives unnamed columns."""

import numpy as np

from extval_db.graph import Array
from extval_db.readers.labels import as_integers, vertex_numbers_of
from extval_db.readers.network import Edges
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables.ends.evidence import count_distinct
from extval_db.readers.text.fields import BLANKS

_SKIP, _KEEP = ("to skip it", {"header": True}), ("to read it as an edge", {"header": False})


def settle_first_row(rows: list[list[str]], edges: Edges, line: int, delimiter: str) -> None:
    sizes = as_integers(rows[0])
    if not sizes or len(sizes) < 2 or len(edges.pairs) < 4:
        return
    rest = vertex_numbers_of(edges.pairs[1:], edges.texts)
    if sizes == list(range(len(sizes))) and line == 1:
        _check_positions(rows, rest, delimiter, edges.notes)
    elif _are_sizes(rows, sizes, edges.pairs[1:], rest, line):
        edges.pairs = edges.pairs[1:]
        edges.notes.append(f"line {line} read as the numbers of vertices and edges")


def _are_sizes(rows: list[list[str]], sizes: list[int], codes: Array, rest: Array, line: int) -> bool:
    """Whether the first row counts the vertices and edges, as in programming contests."""
    if rest.min() < 0:  # among names, two numbers would be an edge apart from all others
        return len(codes) in sizes[:2] and rest.max() < 0
    highest = int(rest.max())
    widths = {len(row) for row in rows[1:]}
    stands_out = len(rows) > 5 and len(widths) == 1 and len(sizes) not in widths
    for n, m in (sizes[:2], sizes[1::-1]):
        if m != len(rest) and not (2 * m == len(rest) and _has_both_directions(rest)):
            continue
        if n not in (highest, highest + 1) and n != count_distinct(rest.reshape(-1)):
            if min(n, m) > highest and n == sizes[0]:  # some vertices have no edge
                return True
        elif m > highest + 1 or stands_out:
            return True
        elif (
            len(rest) >= 10 and not n == highest == m + 1 and not _is_in_order(sizes, rest)
        ):  # else one edge of a cycle
            doubt = f"'{sizes[0]} {sizes[1]}' may be the numbers of vertices and edges, or an edge"
            raise AmbiguousError(doubt, _SKIP, _KEEP, line=line)
    names_last_vertex = sizes[0] in (highest, highest + 1) and sizes[1] > highest + 1 and len(rest) >= 10
    if names_last_vertex or (stands_out and max(sizes) >= highest):
        doubt = f"this line looks like the sizes of the graph, but does not count the {len(rest):,} lines below"
        raise AmbiguousError(f"{doubt}, so the file may be incomplete", _SKIP, _KEEP, line=line)
    return False


def _has_both_directions(pairs: Array) -> bool:
    return bool(np.isin(pairs[:1000, 1] * 2**31 + pairs[:1000, 0], pairs[:, 0] * 2**31 + pairs[:, 1]).all())


def _is_in_order(first: list[int], rest: Array) -> bool:
    """Whether the rows count down from the first, as those of a path may."""
    return bool((np.diff(np.r_[first[0], rest[:, 0]]) == -1).all())


def _check_positions(rows: list[list[str]], rest: Array, delimiter: str, notes: list[str]) -> None:
    """Refuse "0,1" unless the other rows make that edge likely, or it changes nothing."""
    if len(rest) < 10 or rest.min() < 0:
        return
    if len(rows[0]) == 2 and delimiter == BLANKS and len(rest) > 10**6:  # pandas seldom writes so many, and so
        return
    near = rest[(rest[:, 0] <= 20) & (rest[:, 1] <= 20)]
    steps = set(near[np.abs(near[:, 0] - near[:, 1]) == 1].min(axis=1).tolist())
    degrees = [int(np.count_nonzero(rest == vertex)) for vertex in (0, 1)]
    if 0 in steps or not any(degrees):
        return
    # Vertices that are numbered as they appear, or along a path, make 0 and 1 neighbours.
    appearing = list(dict.fromkeys([0, 1, *rest[:8].reshape(-1).tolist()]))[:5]
    is_likely = (appearing == [0, 1, 2, 3, 4] and degrees[0] > 0) or len(steps) >= 0.6 * min(rest.max() - 1, 19)
    if len(rows[0]) == 2 and is_likely:
        return
    if len(rows[0]) == 2 and delimiter == BLANKS and rest[0].min() <= 3:  # so begin countless published lists
        notes.append(f"line 1 read as an edge; if it is the header of pandas, pass {spelled({'header': True})}")
        return
    doubt = f"'{delimiter.join(rows[0])}' may be the header that pandas gives unnamed columns, or an edge"
    raise AmbiguousError(doubt, _SKIP, _KEEP, line=1)

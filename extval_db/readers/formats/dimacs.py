"""DIMACS and PACE: a line `p KIND n m`, then edges with or without a leading `e` or `a`."""

import re

from extval_db.errors import InputError
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.text.decoding import line_at
from extval_db.readers.text.fields import Dialect, split

PROBLEM_LINE = re.compile(
    rb"(?:[ \t\r]*+(?:[cC%#].*+)?\n)*+[ \t]*[pP][ \t]+([A-Za-z][A-Za-z \t_-]{0,30}?)((?:[ \t]+\d{1,30}){1,5})[ \t\r]*$",
    re.MULTILINE,
)
_MARKED_EDGE = re.compile(rb"\n[ \t]*[eEaA][ \t]")
_OTHER_LINES = "cCnNvVdDxXsStTwW%#"  # comments, vertex weights, terminals and the like


def read_dimacs(data: bytes, options: ReadOptions) -> Edges:
    problem = PROBLEM_LINE.match(data)
    if not problem:
        raise InputError("there is no problem line such as 'p edge 5 7' before the edges")
    kind, sizes = problem[1].decode().lower(), [int(size) for size in problem[2].split()]
    line = line_at(data, problem.end())
    if kind in ("cnf", "wcnf", "sat", "hs") or kind.startswith("aux"):
        raise NoGraphError(f"'p {kind}' begins a formula, a hypergraph or coordinates, not a graph")
    if len(sizes) < 2:
        raise InputError("the problem line needs the numbers of vertices and edges", line=line)
    n, m = (sizes[0] + sizes[1], sizes[2]) if kind == "ocr" and len(sizes) > 2 else sizes[:2]
    check_vertices(n, options.limits, line)
    start = problem.end()
    if kind == "ocr" and len(sizes) == 4:  # an ordering of the vertices comes first
        start = re.compile(rb"(?:\s*\n[ \t]*\d+[ \t\r]*$)*+", re.MULTILINE).match(data, start).end()  # type: ignore[union-attr]
    marked = bool(_MARKED_EDGE.search(data, start))
    comments = _OTHER_LINES if marked else "cCnN%#"
    fields = split(data, Dialect(comments=comments), (1, 2) if marked else (0, 1), start=start)
    fields.require_width(2 + marked)
    found = len(fields.widths)
    from_zero = found > 0 and bool((fields.codes == 0).any()) and fields.codes.max() < n
    pairs = numbered_pairs(fields, (n, n), 0 if from_zero else 1)
    edges = Edges("dimacs" if marked else "pace", pairs, declared_vertices=n)
    if found != m:
        mismatch = f"the problem line says {m} edges and the file has {found}"
        if found < m and 2 * found != m:  # published files often count each edge in both directions
            raise InputError(mismatch)
        edges.notes.append(mismatch)
    if from_zero:
        edges.notes.append("vertices are counted from 0")
    return edges

"""DIMACS and PACE: a line `p KIND n m`, then edges with or without a leading `e` or `a`."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.handover import HandOver
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.text import writing
from extval_db.readers.text.decoding import line_at
from extval_db.readers.text.fields import Dialect, split

PROBLEM_LINE = re.compile(
    rb"(?:[ \t\r]*+(?:[cC%#].*+)?\n)*+[ \t]*[pP]"
    rb"(?:[ \t]+([A-Za-z][A-Za-z \t_-]{0,30}?)"
    rb"|(?:[ \t]+(?!\d+\s)\S{1,200})?(?=[ \t]+\d+[ \t]+\d+\s+[eEaAcC]\s))"  # above marked lines: any name, or none
    rb"((?:[ \t]+\d{1,30}){1,5})[ \t\r]*$",
    re.MULTILINE,
)
_MARKED_EDGE = re.compile(rb"\n[ \t]*[eEaA][ \t]")
_ARC, _EDGE = re.compile(rb"\n[ \t]*[aA][ \t]"), re.compile(rb"\n[ \t]*[eE][ \t]")
_COST_COLUMNS = ("", "tail", "head", "low", "capacity", "cost")  # of a minimum-cost flow
_OTHER_LINES = "cCnNvVdDxXsStTwWfF%#"  # comments, vertex weights, terminals, fixed colours and the like
_UNKNOWN_LINE = re.compile(rb"\n[ \t]*+(?![eEaA" + _OTHER_LINES.encode() + rb"])([A-Za-z0-9])")
_ONLY_MARKED_LINES = re.compile(rb"(?:\s*+(?:[cC]\b.*|[eEaA](?:[ \t]+\d+){2}\b.*|[nN][ \t]+\d+\b.*))*+\s*")
_FIRST_EDGE = re.compile(rb"(?:\s*+[cCnN]\b.*)*+\s*[eEaA][ \t]+\d+[ \t]+\d+\s")


def read_dimacs(content: Content) -> Edges:
    data, options = content.data, content.options
    problem = PROBLEM_LINE.match(data)
    if not problem:
        if edges := _without_problem_line(content):
            return edges
        raise InputError("there is no problem line such as 'p edge 5 7' before the edges")
    kind, sizes = (problem[1] or b"edge").decode().lower(), [int(size) for size in problem[2].split()]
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
    dialect = Dialect(comments=_OTHER_LINES if marked else "cCnN%#")
    fields = split(data, dialect, (1, 2) if marked else (0, 1), start=start)
    fields.require_width(2 + marked)
    if marked and (other := _UNKNOWN_LINE.search(data, start)):
        raise InputError(f"DIMACS has no line that begins with {other[1].decode()!r}", line=line_at(data, other.end()))
    found = len(fields.widths)
    from_zero = found > 0 and bool((fields.codes == 0).any()) and fields.codes.max() < n
    pairs = numbered_pairs(fields, (n, n), 0 if from_zero else 1)
    edges = Edges("dimacs" if marked else "pace", pairs, declared_vertices=n)
    edges.directed = marked and _directions(data, dialect, start)
    if (width := fields.widths.max(initial=0)) > 2 + marked:
        names = _COST_COLUMNS if kind == "min" and width == len(_COST_COLUMNS) else ()
        weight = len(names) - 1 if names else 2 + marked
        edges.attributes = attributes.of_lines(data, dialect, start, ends=range(2 + marked), weight=weight, names=names)
    if kind == "ocr" and len(sizes) > 2:
        edges.right = pairs[pairs > sizes[0]]
    if found != m:
        mismatch = f"the problem line says {m} edges and the file has {found}"
        if found < m and 2 * found != m:  # published files often count each edge in both directions
            raise InputError(mismatch)
        edges.notes.append(mismatch)
    if from_zero:
        edges.notes.append("vertices are counted from 0")
    return edges


def _directions(data: bytes, dialect: Dialect, start: int) -> bool | Array:
    # Looking for a letter is far quicker than matching each line.
    has_arcs, has_edges = (
        any(data.find(letter, start) >= 0 for letter in letters) and bool(pattern.search(data, start))
        for letters, pattern in [(b"aA", _ARC), (b"eE", _EDGE)]
    )
    if not (has_arcs and has_edges):
        return has_arcs
    marks = split(data, dialect, (0,), start=start)
    return np.isin(marks.codes, [~index for index, mark in enumerate(marks.texts) if mark in ("a", "A")])


def _without_problem_line(content: Content) -> Edges | None:
    data, start = content.data, content.body_start
    if not _FIRST_EDGE.match(data, start) or not _ONLY_MARKED_LINES.fullmatch(data, start):
        return None
    fields = split(data, Dialect(comments=_OTHER_LINES), (0, 1, 2))
    rows = fields.codes.reshape(-1, 3)
    if len(rows) < 2 or (rows[:, 0] != rows[0, 0]).any():
        return None
    edges = Edges("dimacs", rows[:, 1:], fields.texts, notes=["there is no problem line, so a cut file would not show"])
    edges.directed = fields.text(rows[0, 0]) in ("a", "A")
    if fields.widths.max() > 3:
        edges.attributes = attributes.of_lines(data, Dialect(comments=_OTHER_LINES), 0, ends=range(3), weight=3)
    return edges


def _write(kind: str, mark: str, given: HandOver, labels: list[str] | None) -> Iterator[str]:
    graph = given.graph
    yield writing.label_comments("c", labels, graph)
    yield f"p {kind} {graph.n} {graph.m}\n"
    yield from writing.edge_lines(graph.edges(), writing.numbers(graph, 1), mark, " ", "\n")


FORMATS = [
    Format(
        "dimacs",
        "DIMACS, with `e` or `a` lines",
        read_dimacs,
        endings=(".col", ".clq", ".dimacs"),
        signature=lambda content: PROBLEM_LINE.match(content.data),
        attempt=_without_problem_line,
        write=functools.partial(_write, "edge", "e "),
    ),
    Format(
        "pace",
        "PACE: a `p` line, then bare pairs",
        read_dimacs,
        endings=(".gr", ".pace"),
        write=functools.partial(_write, "tw", ""),
    ),
]

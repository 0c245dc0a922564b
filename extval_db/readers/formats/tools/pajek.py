"""Pajek: `*Vertices n`, then sections of arcs, edges, lists or a matrix. The number names the vertex."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import attributes, numerals
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.labels import encode, numbered_pairs, vertex_numbers
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.tables.lists import list_pairs
from extval_db.readers.tables.matrix_cells import cell_numbers
from extval_db.readers.text.fields import Dialect, Fields, split

_SECTION = re.compile(rb"\*[ \t]*([A-Za-z]+)(.*)")
_DIALECT = Dialect(comments="%#/", quote='"')
_RELATION = re.compile(rb"(?m)^[ \t]*\d+[ \t]*:(?=\s)")  # in "2: 1 3", the arc from 1 to 3 is of relation 2
_SIGNATURE = (
    rb"(?i)(?:/\*.*\n\s*)*+\*[ \t]*(?:vertices|nodes|network|partition|vector|arcs|edges|links)\b"
    rb"|(?:.*\n){1,20}?[ \t]*\*vertices[ \t]+\d+[ \t\d\r]*\n"  # below a title
)
_VERTEX_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINE_OPTIONS = "w c p s a ap l lp lr lphi lc la fos font h1 h2 a1 k1 a2 k2"  # they may stand in place of a weight


@dataclass(frozen=True)
class _Section:
    pairs: Array
    are_arcs: bool
    weights: Callable[[], numerals.Numbers] | None = None

    def read_weights(self) -> numerals.Numbers:
        return self.weights() if self.weights else numerals.from_values(np.ones(len(self.pairs)))


def read_pajek(content: Content) -> Edges:
    data, options = content.data, content.options
    sections = [s for s in _SECTION.finditer(data) if not data[data.rfind(b"\n", 0, s.start()) + 1 : s.start()].strip()]
    n, first, first_mode, in_network = None, 1, 0, True
    parts: list[_Section] = []
    vertex_lines = (0, 0)
    line, counted_to = 1, 0
    for section, end in zip(sections, [s.start() for s in sections[1:]] + [len(data)], strict=False):
        kind, start = section[1].decode().lower(), section.end()
        line, counted_to = line + data.count(b"\n", counted_to, start), start
        if kind in _VERTEX_DATA or kind == "network":
            in_network = kind == "network"
        elif not in_network or kind in ("end", "description"):
            continue
        elif kind in ("vertices", "nodes"):
            sizes = re.match(rb"\s*(\d{1,30})(?:\s+(\d{1,30}))?", section[2])
            if not sizes:
                raise InputError("*Vertices needs the number of vertices", line=line)
            if n is not None:
                raise InputError("a second network begins here; save each in a file of its own", line=line)
            n, first_mode, vertex_lines = int(sizes[1]), int(sizes[2] or 0), (start, end)
            first = 0 if _numbers_from_zero(data, start, end) else 1
            check_vertices(n, options.limits, line)
        elif n is None:
            raise InputError(f"*{section[1].decode()} comes before *Vertices", line=line)
        elif kind in ("arcs", "edges", "links", "bipartite"):
            if kind == "bipartite" and (second := re.match(rb"\s*(\d{1,18})", section[2])):  # Infomap
                first_mode = int(second[1]) - first
            fields = split(_without_relations(data[start:end]), _DIALECT, (0, 1), first_line=line)
            fields.require_width(2)
            pairs = numbered_pairs(_with_numbers(fields, data, vertex_lines), (n, n), first)
            weights = functools.partial(_weights, data, start, end, line) if (fields.widths > 2).any() else None
            parts.append(_Section(pairs, kind == "arcs", weights))
        elif kind in ("arcslist", "edgeslist"):
            parts.append(
                _lists(split(_without_relations(data[start:end]), _DIALECT, first_line=line), n, kind == "arcslist")
            )
        elif kind == "matrix":
            parts.append(_matrix(split(data, _DIALECT, start=start, end=end, first_line=line), n, first_mode, line))
        else:
            raise InputError(f"*{section[1].decode()[:40]} is no Pajek section", line=line)
    if n is None:
        raise InputError("there is no *Vertices line")
    if not parts:
        raise NoGraphError("it has no *Arcs, *Edges or *Matrix section: it is cut short, or only describes vertices")
    edges = Edges("pajek", np.concatenate([part.pairs for part in parts]), declared_vertices=n)
    counts = [len(part.pairs) for part in parts]
    edges.directed = attributes.declared_directions(np.repeat([part.are_arcs for part in parts], counts))
    if any(part.weights for part in parts):
        edges.attributes = attributes.Attributes(
            (), (), lambda _: numerals.concatenated([part.read_weights() for part in parts]), ends=(0, 1), weight=2
        )
    if 0 < first_mode < n:
        edges.right = edges.pairs[edges.pairs >= first + first_mode]
    return edges


def _weights(data: bytes, start: int, end: int, line: int) -> numerals.Numbers:
    absent = {"", *_LINE_OPTIONS.split()}
    return numerals.from_column(_without_relations(data[start:end]), _DIALECT, 2, 1.0, absent, first_line=line)


def _without_relations(lines: bytes) -> bytes:
    return _RELATION.sub(b"", lines) if b":" in lines else lines


def _numbers_from_zero(data: bytes, start: int, end: int) -> bool:
    """Against the format, as some scripts do."""
    return bool(re.compile(rb"\s*0\s").match(data, start, end))


def _with_numbers(fields: Fields, data: bytes, vertex_lines: tuple[int, int]) -> Fields:
    """Replace display names, which some programs write in edges, by the numbers of their vertices."""
    if not fields.texts:
        return fields
    listed = split(data, _DIALECT, start=vertex_lines[0], end=vertex_lines[1]).rows()
    number_of = {row[1]: row[0] for row in listed if len(row) > 1}
    if len(number_of) < len(listed) or vertex_numbers(fields, fields.codes).min() >= 0:
        return fields
    codes, texts = encode(number_of.get(text, text) for text in map(fields.text, fields.codes.tolist()))
    return Fields(codes, texts, fields.widths, fields.lines, 0)


def _lists(fields: Fields, n: int, are_arcs: bool) -> _Section:
    lines = np.repeat(fields.lines, fields.widths - 1)
    texts = [text.removeprefix("-") for text in fields.texts]  # a minus marks a negative tie
    codes = list_pairs(fields)
    pairs = numbered_pairs(Fields(codes.reshape(-1), texts, np.full(len(lines), 2), lines, 0), (n, n))
    negative = [~index for index, text in enumerate(fields.texts) if text.startswith("-")]
    if not negative:
        return _Section(pairs, are_arcs)
    return _Section(pairs, are_arcs, lambda: numerals.from_values(np.where(np.isin(codes[:, 1], negative), -1, 1)))


def _matrix(fields: Fields, n: int, first_mode: int, line: int) -> _Section:
    two_mode = 0 < first_mode < n and len(fields.codes) != n * n
    rows, columns = (first_mode, n - first_mode) if two_mode else (n, n)
    if len(fields.codes) != rows * columns:
        raise InputError(f"the matrix needs {rows} × {columns} values and has {len(fields.codes)}", line=line)
    values = cell_numbers(fields).reshape(rows, columns)
    pairs = np.argwhere(values) + np.array([1, 1 + n - columns])
    return _Section(pairs, not two_mode, lambda: numerals.from_values(values[values != 0]))


FORMATS = [
    Format(
        "pajek",
        "Pajek and Infomap: `*Arcs`, `*Edges`, `*Links`, their lists, and `*Matrix`, of all relations",
        read_pajek,
        endings=(".net", ".paj", ".pajek"),
        aliases=("net",),
        signature=begins_with(_SIGNATURE),
    )
]

"""Matrix Market, also with a broken or missing banner."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.extras import NEEDS
from extval_db.graph import Array
from extval_db.handover import HandOver
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.labels import as_integers, numbered_pairs
from extval_db.readers.limits import check_vertices
from extval_db.readers.matrix_edges import dense_edges, sparse_edges
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.matrix_cells import cell_numbers
from extval_db.readers.text import writing
from extval_db.readers.text.decoding import line_at
from extval_db.readers.text.fields import BLANKS, Dialect, split

TWO_SIDED = "% rows and columns are two sides"  # in what we write, since the shape may not show it
BANNER = re.compile(rb"^[ \t]*[%#]*[ \t]*Matrix[ _]?Market[ \t]+(?:matrix|vector|coordinate|array)\b.*", re.I | re.M)
_COMMENTED_SIZES = re.compile(rb"^%[ \t]*\d+[ \t]+\d+[ \t]+(\d{1,18})(?=\s*\Z)", re.MULTILINE)
_SIZE_LINE = re.compile(rb"[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t\r]*\n")
_DATA_LINE = re.compile(rb"^[ \t]*[^%#\s].*", re.MULTILINE)


def read_matrix_market(content: Content) -> Edges:
    data, options = content.data, content.options
    banner = BANNER.search(data, 0, 2**16)
    words = banner[0].lower().decode(errors="replace").split() if banner else []
    size_line = _DATA_LINE.search(data, banner.end() if banner else 0)
    if not size_line:
        raise InputError("the Matrix Market file ends before its size line")
    # Some published files have the size line among the comments.
    commented = _COMMENTED_SIZES.search(data, max(size_line.start() - 100, 0), size_line.start())
    if commented and int(commented[1]) == len(split(data, Dialect(comments="%#"), (0,)).widths):
        size_line = commented
    line = line_at(data, size_line.start())
    dialect = Dialect("," if b"," in size_line[0] else BLANKS, comments="%#")
    sizes = as_integers(size_line[0].decode().strip("% \t").partition("%")[0].replace(",", " ").split()) or []
    if "vector" in words:
        raise NoGraphError("it holds a vector, not a graph")
    if len(sizes) != (2 if "array" in words else 3) or min(sizes) < 0:
        raise AmbiguousError(
            "expected the Matrix Market size line (rows, columns, entries)",
            ("if the file has only edges", {"format": "edgelist"}),
            line=line,
        )
    rows, columns = sizes[:2]
    if data.find(TWO_SIDED.encode(), 0, size_line.start()) >= 0:
        options = replace(options, bipartite=True, one_mode=False)
    check_vertices(max(rows, columns), options.limits, line)
    is_half = not {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(words)
    if "array" in words:
        pairs, values = _dense_entries(data, size_line.end(), rows, columns, words, is_half)
        edges = dense_edges("mtx", pairs, (rows, columns), options)
        edges.is_half, edges.attributes = is_half, None if "complex" in words else attributes.of_matrix(values)
    else:
        fields = split(data, dialect, (0, 1), start=size_line.end())
        _check_count(sizes[2], len(fields.widths))
        fields.require_width(2)
        edges = sparse_edges("mtx", numbered_pairs(fields, (rows, columns)), (rows, columns), options, is_half=is_half)
        edges.directed = edges.directed and "general" in words
        if fields.widths.max(initial=0) > 2:
            weight = None if "complex" in words or "pattern" in words else 2
            edges.attributes = attributes.of_lines(data, dialect, size_line.end(), weight=weight)
    edges.guessed = "array" in words and rows != columns and min(rows, columns) <= 3
    if not banner:
        edges.notes.append(f"no Matrix Market banner; line {line} read as the size line")
    return edges


def _check_count(declared: int, found: int) -> None:
    if declared != found:
        raise InputError(f"the size line says {declared} entries and the file has {found}")


def _dense_entries(
    data: bytes, start: int, rows: int, columns: int, words: list[str], triangular: bool
) -> tuple[Array, Array]:
    fields = split(data, Dialect(comments="%#"), start=start)
    parts = 2 if "complex" in words else 1
    skew = "skew-symmetric" in words
    _check_count(parts * (rows * (rows + 1 - 2 * skew) // 2 if triangular else rows * columns), len(fields.codes))
    values = cell_numbers(fields).reshape(-1, parts)
    cells = np.flatnonzero(values.any(axis=1))
    if triangular:
        column, row = (index[cells] for index in np.triu_indices(rows, int(skew)))
    else:
        column, row = np.divmod(cells, max(rows, 1))
    return np.column_stack([row, column]) + 1, values[cells, 0]


def _without_banner(content: Content) -> Edges | None:
    return read_matrix_market(content) if _has_size_line(content) else None


def _has_size_line(content: Content) -> bool:
    """Whether the first line gives the rows, columns and entries."""
    data, named = content.data, content.ending == ".mtx"
    line = _SIZE_LINE.match(data, content.body_start)
    if not line:
        return False
    rows, columns, entries = map(int, line.groups())
    dialect = Dialect(comments="%#")
    head = split(data, dialect, (0, 1), start=line.end(), end=data.find(b"\n", line.end() + 2**16) + 1 or None)
    if not len(head.widths) or head.texts or head.widths.min() < 2:
        return False
    pairs = head.codes.reshape(-1, 2)
    if int(pairs[:, 0].max()) > rows or int(pairs[:, 1].max()) > columns:
        return False
    if head.widths.max() == 2 and (named or entries >= len(pairs)):
        return True
    if entries < len(pairs) or not pairs.min():
        return False
    if named and rows == columns:
        return True
    counted = entries <= data.count(b"\n") and entries == len(split(data, dialect, (0,), start=line.end()).widths)
    return counted and (entries > 4 or named or rows == columns)


def _write(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    """With sides, the rows are the left vertices and the columns the right ones."""
    graph, weights, sides = given.graph, given.extras.weights, given.extras.sides
    is_symmetric = sides is None and not given.is_directed
    rows, columns = given.pairs[::-1] if is_symmetric else given.pairs  # the lower triangle
    height = width = graph.n
    field, symmetry = "pattern" if weights is None else "real", "symmetric" if is_symmetric else "general"
    yield f"%%MatrixMarket matrix coordinate {field} {symmetry}\n"
    if sides is not None:
        height, width = given.left, graph.n - given.left
        columns = columns - height
        yield f"{TWO_SIDED}\n"
    yield writing.label_comments("%", labels, graph)
    yield f"{height} {width} {len(rows)}\n"
    yield from writing.weighted_lines((rows, columns), weights, writing.numbers(graph, 1), "{} {}\n", "{} {} {}\n")


FORMATS = [
    Format(
        "mtx",
        "Matrix Market, coordinate or array, also with a broken or missing banner",
        read_matrix_market,
        endings=(".mtx", ".mm"),
        aliases=("matrix-market",),
        signature=lambda content: BANNER.search(content.data, 0, min(content.body_start + 100, 2**16)),
        attempt=_without_banner,
        write=_write,
        holds=NEEDS,
        objection=writing.sides_with_directions,
    )
]

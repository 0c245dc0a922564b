"""Matrix Market, also with a broken or missing banner."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.formats.adjacency import nonzero_cells
from extval_db.readers.labels import as_integers, numbered_pairs
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.text.decoding import line_at
from extval_db.readers.text.fields import BLANKS, Dialect, split

BANNER = re.compile(rb"^[ \t]*[%#]*[ \t]*Matrix[ _]?Market[ \t]+(?:matrix|vector|coordinate|array)\b.*", re.I | re.M)
_COMMENTED_SIZES = re.compile(rb"^%[ \t]*\d+[ \t]+\d+[ \t]+(\d{1,18})(?=\s*\Z)", re.MULTILINE)
_DATA_LINE = re.compile(rb"^[ \t]*[^%#\s].*", re.MULTILINE)


def read_matrix_market(data: bytes, options: ReadOptions) -> Edges:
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
        raise InputError(
            "expected the Matrix Market size line (rows, columns, entries); "
            "if the file has only edges, pass --input-format edgelist",
            line=line,
        )
    rows, columns = sizes[:2]
    check_vertices(max(rows, columns), options.limits, line)
    if "array" in words:
        pairs = _dense_pairs(data, size_line.end(), rows, columns, words)
    else:
        fields = split(data, dialect, (0, 1), start=size_line.end())
        _check_count(sizes[2], len(fields.widths))
        fields.require_width(2)
        pairs = numbered_pairs(fields, (rows, columns))
    edges = Edges.from_matrix("mtx", pairs, (rows, columns), options)
    edges.guessed = "array" in words and rows != columns and min(rows, columns) <= 3
    if not banner:
        edges.notes.append(f"no Matrix Market banner; line {line} read as the size line")
    return edges


def _check_count(declared: int, found: int) -> None:
    if declared != found:
        raise InputError(f"the size line says {declared} entries and the file has {found}")


def _dense_pairs(data: bytes, start: int, rows: int, columns: int, words: list[str]) -> Array:
    fields = split(data, Dialect(comments="%#"), start=start)
    parts = 2 if "complex" in words else 1
    skew = "skew-symmetric" in words
    triangular = skew or "symmetric" in words or "hermitian" in words
    _check_count(parts * (rows * (rows + 1 - 2 * skew) // 2 if triangular else rows * columns), len(fields.codes))
    cells = np.flatnonzero(nonzero_cells(fields).reshape(-1, parts).any(axis=1))
    if triangular:
        column, row = (index[cells] for index in np.triu_indices(rows, int(skew)))
    else:
        column, row = np.divmod(cells, max(rows, 1))
    return np.column_stack([row, column]) + 1

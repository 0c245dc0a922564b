"""Adjacency matrices and adjacency lists."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.labels import encode
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Fields

_NO_EDGE = {"", "-", ".", "na", "nan", "n/a", "null", "false", "no"}
_EDGE = {"x", "true", "yes"}


def cell_value(text: str) -> int:
    """Return 1 if a matrix cell is an edge, 0 if it is none, and -1 if it is no matrix cell at all."""
    text = text.strip().lower()
    if text in _NO_EDGE or text in _EDGE:
        return int(text in _EDGE)
    try:
        return int(float(re.sub(r"(?<=\d)d(?=[+-]\d)", "e", text.replace(",", "."))) != 0)
    except ValueError:
        return -1


def nonzero_cells(fields: Fields, is_cell: Array | None = None) -> Array:
    """Return for each field whether it is an edge. Those under `is_cell`, by default all, must be values."""
    values = np.array([cell_value(text) for text in reversed(fields.texts)], np.int8)
    cells = np.r_[np.array([0, 1], np.int8), values][np.minimum(fields.codes, 1)]
    if is_cell is not None:
        cells[~is_cell] = 0
    if len(cells) and cells.min() < 0:
        index = int(cells.argmin())
        raise InputError(f"{fields.text(fields.codes[index])[:40]!r} is no matrix value", line=fields.line_of(index))
    return cells > 0


def list_pairs(fields: Fields) -> Array:
    """Pair the first field of each row with each of the others."""
    return np.column_stack(
        [np.repeat(fields.codes[fields.starts], fields.widths - 1), np.delete(fields.codes, fields.starts)]
    )


def read_lists(fields: Fields) -> Edges:
    texts = [text.removesuffix(":").removesuffix(",") for text in fields.texts]  # as in "1: 2, 3"
    pairs = list_pairs(fields)
    pairs = pairs[~np.isin(pairs[:, 1], [~index for index, text in enumerate(texts) if text in ("", "->")])]
    return Edges("adjlist", pairs, texts, fields.codes[fields.starts])


def read_matrix(fields: Fields, column_labels: list[str] | None, has_row_labels: bool) -> Edges:
    """Read the rows below the header, if any, as a dense matrix. Blank rows must have been kept if they count."""
    row = np.repeat(np.arange(len(fields.widths)), fields.widths)
    column = np.arange(len(row)) - fields.starts[row] - has_row_labels
    if column_labels and len(column) and column.max() >= len(column_labels):
        cause = f"the row has more values than the {len(column_labels)} columns of the header"
        raise InputError(cause, line=fields.line_of(int(column.argmax())))
    is_edge = nonzero_cells(fields, column >= 0)
    row, column = row[is_edge], column[is_edge]
    row_labels = [fields.text(code) for code in fields.codes[fields.starts]] if has_row_labels else column_labels
    if row_labels is None:
        return Edges("matrix", np.column_stack([row, column]) + 1, declared_vertices=len(fields.widths))
    column_labels = column_labels or row_labels
    if len(row) and (row.max() >= len(row_labels) or column.max() >= len(column_labels)):
        raise InputError("the matrix is not square, so both its rows and its columns need labels")
    codes, texts = encode(label.strip() for label in row_labels + column_labels)
    return Edges("matrix", np.column_stack([codes[row], codes[len(row_labels) + column]]), texts, codes)

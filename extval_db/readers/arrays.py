"""Arrays and sparse matrices, from files or from memory."""

import re
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import attributes
from extval_db.readers.limits import check_vertices, require_memory
from extval_db.readers.matrix_edges import dense_edges, sparse_edges
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.matrix_cells import edge_cells, refuse_incidence
from extval_db.readers.tables.table import as_csv, read_cells

_MOST_FIELDS = 6  # of an edge; more columns make a matrix
_BYTES_PER_CELL = 150  # as a Python object and as text


def is_named_like_edges(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)(.*[._])?(edges|edge_?(list|index)|links|arcs|pairs)|E", name))


def from_sparse(format: str, matrix: Any, options: ReadOptions) -> Edges:
    """Take a scipy matrix. A stored entry is an edge, unless it only pads a block."""
    if matrix.ndim != 2:
        raise InputError("the sparse array is not a matrix")
    check_vertices(max(matrix.shape), options.limits)
    entries = matrix.tocoo()
    pairs = np.column_stack([entries.row, entries.col])
    values = entries.data
    if matrix.format == "bsr":
        pairs, values = pairs[values != 0], values[values != 0]
    edges = sparse_edges(format, pairs, matrix.shape, options, first=0)
    edges.attributes = attributes.of_matrix(values)
    if matrix.format != "bsr" and (zeros := np.count_nonzero((entries.data == 0) & (entries.row != entries.col))):
        edges.notes.append(f"warning: {zeros:,} stored entries are 0, and count as edges")
    return edges


def from_array(format: str, values: Array, options: ReadOptions, first: int = 0) -> Edges:
    """Take a dense matrix whose rows count from `first`, or a table with an edge in each row or in each column."""
    if values.dtype.names and values.ndim == 1:
        return _from_table(format, values.tolist(), options, list(values.dtype.names))
    if values.ndim != 2 or min(values.shape) < 2:
        raise NoGraphError(f"an array of the shape {values.shape} is neither a matrix nor a list of edges")
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "backslashreplace")  # names that are not UTF-8 stay apart
    if values.dtype.kind in "biufc" and not options.columns and _is_matrix(values, options):
        return _from_matrix(format, values, options, first)
    if values.shape[0] < values.shape[1] > 3:  # as PyTorch Geometric keeps edges
        values = values.T
    if values.shape[1] == 2 and not options.columns and are_naturals(values):
        return Edges(format, np.ascontiguousarray(values, np.int64))
    require_memory(_BYTES_PER_CELL * values.size)
    return _from_table(format, values.tolist(), options)


def are_naturals(values: Array) -> bool:
    if values.dtype.kind not in "iuf" or not values.size or not 0 <= values.min() <= values.max() < 2**63:
        return False
    return values.dtype.kind != "f" or bool((values == np.floor(values)).all())


def _is_matrix(values: Array, options: ReadOptions) -> bool:
    rows, columns = values.shape
    if options.format == "matrix" or (rows == columns and rows > 3):
        return True
    is_binary = len(np.unique(values[:1000])) <= 2 and np.isin(values, (0, 1)).all()
    if rows == columns:
        return bool(is_binary or (rows == 3 and not values.diagonal().any()))
    if min(rows, columns) <= _MOST_FIELDS and not (is_binary and min(rows, columns) > 2):
        return False
    if options.bipartite:
        return True
    refuse_incidence(values)
    doubt = AmbiguousError(
        f"the matrix has {rows:,} rows and {columns:,} columns",
        ("if rows and columns are different vertices", {"bipartite": True}),
        ("if row i and column i are one vertex", {"format": "matrix", "one_mode": True}),
    )
    raise NoGraphError(doubt.cause)


def _from_matrix(format: str, values: Array, options: ReadOptions, first: int) -> Edges:
    require_memory(4 * values.size)
    notes: list[str] = []
    real = np.abs(values) if values.dtype.kind == "c" else values
    if not options.bipartite:
        refuse_incidence(real)
    cells = edge_cells(real, notes)
    edges = dense_edges(format, cells + first, values.shape, options)
    edges.attributes = attributes.of_matrix(values[cells[:, 0], cells[:, 1]])
    edges.notes += notes
    return edges


def _from_table(format: str, rows: list[Any], options: ReadOptions, names: list[str] | None = None) -> Edges:
    if names:
        return read_cells(format, as_csv([names, *rows]), options, header=True)
    may_have_header = rows and isinstance(rows[0][0], str)
    return read_cells(format, as_csv(rows), options, header=None if may_have_header else False)

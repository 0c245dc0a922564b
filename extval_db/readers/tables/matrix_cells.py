"""The cells of dense adjacency matrices: which of them are edges."""

import math
import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import attributes, numerals
from extval_db.readers.labels import encode
from extval_db.readers.limits import require_memory
from extval_db.readers.matrix_edges import dense_edges
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.text.fields import Fields

_NO_EDGE = {"", "-", ".", "na", "nan", "n/a", "null", "none", "false", "no", "f", "∞", "<na>"}
_EDGE = {"x", "true", "yes", "t"}
TOTAL = re.compile(r"(?i)all|sum|(grand |row |column )?totals?|gesamt(ergebnis)?|summe")
_LEAST_SENTINEL = 99


def cell_number(text: str) -> float | None:
    """Return the value of a matrix cell, 0 for any spelling of "no edge", and None if it is no matrix cell at all."""
    text = text.strip().lower()
    if text in _NO_EDGE or text in _EDGE:
        return float(text in _EDGE)
    try:
        value = float(re.sub(r"(?<=\d)d(?=[+-]\d)", "e", text.replace(",", ".")))
    except ValueError:
        return None
    return value if math.isfinite(value) else 0.0


def cell_value(text: str) -> int:
    """Return 1 if a matrix cell is an edge, 0 if it is none, and -1 if it is no matrix cell at all."""
    value = cell_number(text)
    return -1 if value is None else int(value != 0)


def cell_numbers(fields: Fields, is_cell: Array | None = None) -> Array:
    """Return the value of each field. Those under `is_cell`, by default all, must have one; the others get 0."""
    spelled = np.array([0, *map(cell_number, reversed(fields.texts))], np.float64)
    values = np.where(fields.codes < 0, spelled[np.minimum(fields.codes, 0)], fields.codes)
    if is_cell is not None:
        values[~is_cell] = 0
    if np.isnan(values).any():
        index = int(np.isnan(values).argmax())
        raise InputError(f"{fields.text(fields.codes[index])[:40]!r} is no matrix value", line=fields.line_of(index))
    return values


def edge_cells(values: Array, notes: list[str]) -> Array:
    """Return the positions of the edges in a matrix of numbers."""
    is_edge = np.isfinite(values) & (values != 0)
    rows, columns = values.shape
    if rows == columns > 3 and is_edge.sum() - is_edge.diagonal().sum() == rows * (rows - 1):
        # With no zero to mark them, the pairs without an edge may have -1 or a very large number.
        others = values[~np.eye(rows, dtype=np.bool_)]
        low, high = others.min(), others.max()
        below = others[others < high].max(initial=-np.inf)
        if low == -1 and high > 0 and not ((others < 0) & (others > low)).any():
            is_edge &= values != low
            notes.append("-1 read as no edge")
        elif high >= _LEAST_SENTINEL and high >= 2 * below > 0 and (others == high).mean() >= 0.2:
            is_edge &= values != high
            notes.append(f"{high:g} read as no edge")
        elif low < high:
            raise NoGraphError(
                "every pair has a value, as in a matrix of distances or correlations, so the graph would be "
                "complete; set the pairs that are no edges to 0"
            )
    return np.argwhere(is_edge)


def refuse_incidence(values: Array) -> None:
    """Raise if each column, or each row, marks the two ends of an edge."""
    is_set = np.isfinite(values) & (values != 0)
    is_square = values.shape[0] == values.shape[1]
    if min(values.shape) < 4 or (is_square and (not is_set.diagonal().any() or (is_set == is_set.T).all())):
        return
    if (is_set.sum(axis=0) == 2).all() or (is_set.sum(axis=1) == 2).all():
        raise InputError("it looks like an incidence matrix, with two entries for each edge; save a list of edges")


def read_matrix(fields: Fields, column_labels: list[str] | None, has_row_labels: bool, options: ReadOptions) -> Edges:
    """Read the rows below the header, if any, as a dense matrix."""
    values = matrix_values(fields, len(column_labels or ()), has_row_labels)
    row_labels = [fields.text(code) for code in fields.codes[fields.starts]] if has_row_labels else column_labels
    notes: list[str] = []
    values = _without_totals(values, row_labels, column_labels or row_labels, notes)
    if not options.bipartite:
        refuse_incidence(values)
    row, column = edge_cells(values, notes).T
    edges = dense_edges("matrix", np.column_stack([row, column]) + 1, values.shape, options)
    edges.notes += notes
    if len(row) and np.ptp(values[row, column]):
        codes = fields.codes[fields.starts[row] + has_row_labels + column]
        edges.attributes = attributes.of_weights(lambda: numerals.from_codes(codes, fields.texts, fields.lines[row]))
    if row_labels is not None:
        _label(edges, row_labels[: len(values)], (column_labels or row_labels)[: values.shape[1]])
    return edges


def _label(edges: Edges, row_labels: list[str], column_labels: list[str]) -> None:
    """Replace the positions by labels. Where rows and columns share none, the labels tell the sides apart."""
    row, column = (edges.pairs - 1).T
    if len(row) and (row.max() >= len(row_labels) or column.max() >= len(column_labels)):
        raise InputError("the matrix is not square, so both its rows and its columns need labels")
    edges.nodes, edges.texts = encode(label.strip() for label in row_labels + column_labels)
    left, right = np.split(edges.nodes, [len(row_labels)])
    edges.pairs, edges.declared_vertices = np.column_stack([left[row], right[column]]), 0
    if not np.isin(left, right).any():
        edges.bipartite, edges.right = False, right


def matrix_values(fields: Fields, labelled_columns: int, has_row_labels: bool) -> Array:
    widths = fields.widths - has_row_labels
    if labelled_columns and widths.max() > labelled_columns:
        cause = f"the row has more values than the {labelled_columns} columns of the header"
        raise InputError(cause, line=int(fields.lines[widths.argmax()]))
    shape = len(widths), max(labelled_columns, int(widths.max()))
    require_memory(10 * shape[0] * shape[1] + 32 * len(fields.codes))
    is_cell = np.ones(len(fields.codes), np.bool_)
    is_cell[fields.starts] = not has_row_labels
    values = np.zeros(shape)
    values[np.arange(shape[1]) < widths[:, None]] = cell_numbers(fields, is_cell)[is_cell]
    return values


def _without_totals(values: Array, rows: list[str] | None, columns: list[str] | None, notes: list[str]) -> Array:
    """Drop a last row and a last column that add up the others."""

    def has_total(matrix: Array, labels: list[str] | None) -> bool:
        if len(matrix) < 4 or not matrix[-1].any():
            return False
        is_called_so = bool(labels and len(labels) == len(matrix) and TOTAL.fullmatch(labels[-1].strip()))
        is_sum = np.allclose(matrix[-1], matrix[:-1].sum(axis=0)) and np.count_nonzero(matrix[-1]) > 2
        return bool(is_sum) or (is_called_so and bool((matrix[-1] >= matrix[:-1].max(axis=0)).all()))

    last_row, last_column = has_total(values, rows), has_total(values.T, columns)
    if last_row or last_column:
        notes.append("skipped the totals")
    return values[: len(values) - last_row, : values.shape[1] - last_column]

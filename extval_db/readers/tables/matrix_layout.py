"""Tell whether a table is a dense adjacency matrix, and where its labels are."""

import itertools

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.cells import is_number
from extval_db.readers.tables.ends.names import named_ends
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.layout import MOST_TITLES
from extval_db.readers.tables.matrix_cells import TOTAL, cell_value, matrix_values, read_matrix, refuse_incidence
from extval_db.readers.text.fields import BLANKS, split

# The first row of values, the labels of the columns if there are any, and whether the rows have labels.
MatrixLayout = tuple[int, list[str] | None, bool]


def read_if_matrix(head: Head, options: ReadOptions) -> Edges | None:
    too_long = len(head.rows) > max(map(len, head.rows)) + MOST_TITLES + 2  # for a square matrix
    row_count = len(head.rows) if too_long else len(split(head.data, head.dialect, (0,)).widths)
    if not (matrix := _find_matrix(head, row_count, options)):
        return None
    first_row, labels, has_row_labels = matrix
    fields = split(head.data, head.dialect, start=head.offset(first_row))
    edges = read_matrix(fields, labels, has_row_labels, options.bipartite)
    edges.guessed = labels is None
    edges.notes.insert(0, "read as an adjacency matrix")
    return edges


def _find_matrix(head: Head, row_count: int, options: ReadOptions) -> MatrixLayout | None:
    """Return None if the table is no matrix, and raise if it resembles one that cannot be read."""
    top = 0
    while top < min(len(head.rows) - 2, MOST_TITLES) and len(head.rows[top]) == 1:
        top += 1
    if _are_sizes(head.rows[top:], row_count - top - 1):
        top += 1
    header, body = head.rows[top], head.rows[top + 1 :][:50]
    if len(body) > 2 and len(body[0]) == 1 and len(header) > 3 and body[0][0] not in header:
        top, body = top + 1, body[1:]  # pandas gives the name of the index a line of its own
    count, forced = row_count - top, options.format == "matrix"
    if not body or (not forced and (max(len(header), len(body[0])) < 3 or named_ends(header[:4], sure=True))):
        return None
    if options.header is not False:
        if (labels := _labels_on_both_sides(header, body, count - 1, options)) is not None:
            return top + 1, labels, True
        is_header = len(set(header)) == len(header) == count - 1 and _are_values(body, 0)
        is_ragged = len(set(map(len, body))) > 1 and not any("" in row for row in body) and not _is_triangle(body)
        if is_header and (options.header or (not is_ragged and _looks_square(_padded(body, len(header))))):
            return top + 1, header, False
    rows = [header, *body]
    for skip in (0, 1) if _have_labels(rows) else (0,):
        cells = [row[skip:] for row in rows]
        if _is_triangle(cells) or (head.dialect.delimiter != BLANKS and count > 4 and any("" in row for row in cells)):
            cells = _padded(cells, count) if max(map(len, cells)) > min(count, len(cells)) // 2 else cells
        if all(len(row) == count for row in cells) and _are_values(cells, 0) and _looks_square(cells):
            return top, None, bool(skip)
    is_sparse = _is_sparse(body)
    if _are_values(rows, 0) and (forced or (is_sparse and options.bipartite)):
        return top, None, False
    if forced:
        raise InputError("the table is no matrix of numbers, with or without labels")
    if is_sparse:
        raise NoGraphError(_why_not_square(head, top, header, body).cause)
    return None


def _are_sizes(rows: list[list[str]], below: int) -> bool:
    return len(rows[0]) < 4 < below and rows[0][0] == str(below) and all(len(row) == below for row in rows[1:])


def _why_not_square(head: Head, top: int, header: list[str], body: list[list[str]]) -> AmbiguousError:
    doubt = "it looks like a matrix, but is not square, or its rows and columns have different labels"
    has_row_labels = _have_labels(body)
    if not _are_values(body, has_row_labels):
        return AmbiguousError(f"{doubt}, or a cell is no number")
    if {len(row) - len(above) for above, row in itertools.pairwise(body)} in ({1}, {-1}):
        return AmbiguousError("it looks like half a matrix, which may or may not have its diagonal; save it whole")
    has_header = has_row_labels or not _are_values([header], 0) or len(set(header)) == len(header)
    fields = split(head.data, head.dialect, start=head.offset(top + has_header))
    refuse_incidence(matrix_values(fields, 0, has_row_labels))
    one_mode = ("if a row and a column with the same label or number are one vertex", {"format": "matrix"})
    two_modes = ("if rows and columns are different vertices", {"format": "matrix", "bipartite": True})
    shares_labels = has_row_labels and not is_number(body[0][0]) and not {row[0] for row in body}.isdisjoint(header)
    return AmbiguousError(doubt, *([one_mode] if shares_labels else [two_modes, one_mode]))


def _is_triangle(rows: list[list[str]]) -> bool:
    return len(rows) > 4 and all(len(row) == index + 1 for index, row in enumerate(rows))


def _padded(rows: list[list[str]], width: int) -> list[list[str]]:
    return [row + [""] * (width - len(row)) for row in rows]


def _are_values(rows: list[list[str]], skip: int) -> bool:
    return all(cell_value(cell) >= 0 for cell in {cell for row in rows for cell in row[skip:]})


def _have_labels(rows: list[list[str]]) -> bool:
    return len({row[0] for row in rows}) == len(rows)


def _is_sparse(body: list[list[str]]) -> bool:
    """Whether the rows are wide and mostly zero, even in the second column, where an edge list has vertices."""
    cells = [cell for row in body for cell in row[1:200]]
    second = [cell for row in body for cell in row[1:2]]
    is_empty = {cell: cell_value(cell) == 0 for cell in set(cells)}
    if len(body) < 4 or len(cells) < 4 * len(body) or set(second) <= {""}:
        return False
    is_binary = len(is_empty) <= 3 and sum(map(is_empty.__getitem__, cells)) > 0
    mostly_zero = all(sum(map(is_empty.__getitem__, part)) > len(part) / 2 for part in (cells, second))
    return is_binary or mostly_zero


def _labels_on_both_sides(
    header: list[str], body: list[list[str]], rows: int, options: ReadOptions
) -> list[str] | None:
    """Return the column labels, or an empty list if they are the row labels in another spelling."""
    # Without a corner cell, the header is one shorter than the rows.
    labels = header if max(map(len, body)) > len(header) else header[1:]
    if not (_have_labels(body) and _are_values(body, 1)) or len(set(labels)) < len(labels):
        return None
    if labels is not header and is_number(header[0]) and not options.header:
        return None
    row_labels = {row[0] for row in body}
    if len(labels) > 4 and TOTAL.fullmatch(labels[-1]) and len(labels) - rows in (0, 1) and row_labels <= set(labels):
        return labels
    if len(labels) > 4 and rows == len(labels) + 1 and all(row in labels or TOTAL.fullmatch(row) for row in row_labels):
        return labels
    if row_labels <= set(labels) and (len(labels) == rows or (len(labels) > max(rows, 4) and not options.format)):
        if len(labels) > rows and not options.bipartite:
            if all(sum(cell_value(row[at]) for row in body if at < len(row)) <= 2 for at in range(1, len(body[0]))):
                return None  # perhaps an incidence matrix
            doubt = f"the matrix has {len(labels)} columns but {rows} rows"
            one_mode = ("if a row and a column with the same label are one vertex", {"format": "matrix"})
            raise AmbiguousError(doubt, one_mode, ("if they are different vertices", {"bipartite": True}))
        return labels
    # R turns the row label 7 into the column name X7 or V7, and "New York" into New.York.
    folded = {_folded(label): label for label in row_labels}
    respelled = [folded.get(_folded(label)) or folded.get(_folded(label.lstrip("XV"))) for label in labels]
    if len(labels) == rows and len(set(respelled) - {None}) == len(row_labels):
        return [] if respelled[: len(body)] == [row[0] for row in body] else None
    if options.format == "matrix":
        return labels if options.header or not header[0] or not _are_values([header], 0) else None
    two_modes = options.bipartite or (row_labels.isdisjoint(labels) and not any(map(is_number, row_labels)))
    return labels if two_modes and _is_sparse(body) and (not header[0] or options.bipartite) else None


def _folded(label: str) -> str:
    return "".join(filter(str.isalnum, label.casefold()))


def _looks_square(rows: list[list[str]]) -> bool:
    """Tell a matrix from an edge list that happens to have as many rows as columns."""
    size = min(len(rows), len(rows[0]))
    if size < 3 or len({len(row) for row in rows}) > 1:
        return False
    cells = [cell for row in rows for cell in row]
    return (
        {*cells} <= {"0", "1"}
        or not any(cell_value(rows[i][i]) for i in range(size))
        or all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
        or size > 12  # as many attributes as edges would be a strange accident
        or (size > 4 and sum(cell_value(cell) == 0 for cell in cells) > len(cells) / 4)
    )

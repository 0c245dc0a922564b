"""Tell whether a table is a dense adjacency matrix, and where its labels are."""

from extval_db.errors import InputError
from extval_db.readers.formats.adjacency import cell_value
from extval_db.readers.network import NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns
from extval_db.readers.tables.layout import MOST_TITLES, Head, is_number

# The first row of values, the labels of the columns if there are any, and whether the rows have labels.
MatrixLayout = tuple[int, list[str] | None, bool]


def find_matrix(head: Head, row_count: int, options: ReadOptions) -> MatrixLayout | None:
    """Return None if the table is no matrix, and raise if it resembles one that cannot be read."""
    top = 0
    while top < min(len(head.rows) - 2, MOST_TITLES) and len(head.rows[top]) == 1:
        top += 1
    header, body = head.rows[top], head.rows[top + 1 :][:50]
    count, forced = row_count - top, options.format == "matrix"
    if not body or (not forced and (max(len(header), len(body[0])) < 3 or columns.named_ends(header[:4], sure=True))):
        return None
    if options.header is not False:
        if (labels := _labels_on_both_sides(header, body, count - 1, options)) is not None:
            return top + 1, labels, True
        is_header = len(set(header)) == len(header) == count - 1 and _are_values(body, 0)
        if is_header and (options.header or (all(len(row) == len(header) for row in body) and _looks_square(body))):
            return top + 1, header, False
    rows = [header, *body]
    for skip in (0, 1) if _have_labels(rows) else (0,):
        cells = [row[skip:] for row in rows]
        if all(len(row) == count for row in cells) and _are_values(cells, 0) and _looks_square(cells):
            return top, None, bool(skip)
    is_sparse = _is_sparse(body)
    if _are_values(rows, 0) and (forced or (is_sparse and options.bipartite)):
        return top, None, False
    if forced:
        raise InputError("the table is no matrix of numbers, with or without labels")
    if is_sparse:
        raise NoGraphError(
            "it looks like a matrix, but is not square, or its rows and columns have different labels, or a cell is "
            "no number; pass --input-format matrix, with --bipartite if rows and columns are different vertices, "
            "or --columns A,B if it lists edges"
        )
    return None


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
    if row_labels <= set(labels) and (len(labels) == rows or (len(labels) > max(rows, 4) and not options.format)):
        if len(labels) > rows and not options.bipartite:
            raise InputError(f"the matrix has {len(labels)} columns but {rows} rows; if so, pass --input-format matrix")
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
    if size < 3:
        return False
    cells = [cell for row in rows for cell in row]
    return (
        {*cells} <= {"0", "1"}
        or not any(cell_value(rows[i][i]) for i in range(size))
        or all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
        or (size > 4 and sum(cell_value(cell) == 0 for cell in cells) > len(cells) / 4)
    )

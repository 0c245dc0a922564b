"""Tell whether a table is a dense adjacency matrix, and where its labels are."""

import itertools

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.cells import are_distinct, column, is_number
from extval_db.readers.tables.ends.names import named_ends
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.layout import MOST_TITLES
from extval_db.readers.tables.matrix_cells import TOTAL, cell_value, matrix_values, read_matrix, refuse_incidence
from extval_db.readers.tables.rules import Rules
from extval_db.readers.text.fields import BLANKS, Fields, split

_ONE_MODE = (
    "if a row and a column with the same label or number are one vertex",
    {"format": "matrix", "one_mode": True},
)
_TWO_MODES = ("if rows and columns are different vertices", {"format": "matrix", "bipartite": True})


class _Grid:
    """The first row below any titles and sizes, and some of the `count` rows below it."""

    def __init__(self, head: Head, options: ReadOptions) -> None:
        self.head, self.options, self.is_stated = head, options, options.format == "matrix"
        rows, top = head.rows, 0
        is_too_long = len(rows) > max(map(len, rows)) + MOST_TITLES + 2  # for a square
        total = len(rows) if is_too_long else len(split(head.data, head.dialect, (0,)).widths)
        while top < min(len(rows) - 2, MOST_TITLES) and len(rows[top]) == 1:
            top += 1
        size = total - top - 1
        if len(rows[top]) < 4 < size and rows[top][0] == str(size) and set(map(len, rows[top + 1 :])) == {size}:
            top += 1
        self.first, below = rows[top], rows[top + 1 :]
        if len(below) > 2 and len(below[0]) == 1 and len(self.first) > 3 and below[0][0] not in self.first:
            top += 1  # pandas gives the name of the index a line of its own
        self.top, self.body, self.count = top, rows[top + 1 :][:50], total - top - 1
        self.row_labels = [row[0] for row in self.body]

    def read(self, has_header: bool, column_labels: list[str] | None, has_row_labels: bool) -> Edges:
        edges = read_matrix(self.fields(has_header), column_labels, has_row_labels, self.options)
        edges.guessed = not has_header
        edges.notes.insert(0, "read as an adjacency matrix")
        return edges

    def fields(self, has_header: bool) -> Fields:
        return split(self.head.data, self.head.dialect, start=self.head.offset(self.top + has_header))


MATRICES: Rules[[_Grid], Edges] = Rules()


def read_if_matrix(head: Head, options: ReadOptions) -> Edges | None:
    grid = _Grid(head, options)
    if not grid.body:
        return None
    is_narrow = max(len(grid.first), len(grid.body[0])) < 3
    if not grid.is_stated and (is_narrow or named_ends(grid.first[:4], sure=True)):
        return None
    return MATRICES.first_answer(grid)


@MATRICES.add(",a,b,c / c,1,0,0 / b,1,0,0 / a,0,1,1", gives="a-b a-c")
def labels_on_both_sides(grid: _Grid) -> Edges | None:
    """The header has the labels of the rows, apart from totals. Other labels are a second kind of vertex."""
    first, body, options = grid.first, grid.body, grid.options
    has_corner = max(map(len, body)) <= len(first)
    labels = first[1:] if has_corner else first
    is_header = options.header or (options.header is None and not (has_corner and is_number(first[0])))
    if not (is_header and are_distinct(labels) and are_distinct(grid.row_labels) and _are_values(body, 1)):
        return None
    if all(label in labels or TOTAL.fullmatch(label) for label in grid.row_labels):
        surplus = len(labels) - grid.count
        has_totals = surplus == -1 or (surplus == 1 and TOTAL.fullmatch(labels[-1]))
        if not surplus or (len(labels) > 4 and (has_totals or options.bipartite)):
            return grid.read(True, labels, True)
        if surplus > 0 and len(labels) > 4 and not grid.is_stated:
            refuse_incidence(matrix_values(grid.fields(True), len(labels), True))
            raise AmbiguousError(f"the matrix has {len(labels)} columns but {grid.count} rows", _ONE_MODE, _TWO_MODES)
    # R turns the row label 7 into the column name X7 or V7, and "New York" into New.York.
    spellings = ({_folded(label), _folded(label.lstrip("XV"))} for label in labels)
    are_respelled = all(_folded(row) in same for row, same in zip(grid.row_labels, spellings, strict=False))
    if len(labels) == grid.count and are_respelled:
        return grid.read(True, None, True)
    if grid.is_stated:
        return grid.read(True, labels, True) if options.header or not first[0] or not _are_values([first], 0) else None
    are_other_names = set(labels).isdisjoint(grid.row_labels) and not any(map(is_number, grid.row_labels))
    has_two_modes = options.bipartite or (are_other_names and not first[0])
    return grid.read(True, labels, True) if has_two_modes and _is_sparse(body) else None


@MATRICES.add("a,b,c / 0,1,1 / 1,0,0 / 1,0,0", gives="a-b a-c")
def labels_above(grid: _Grid) -> Edges | None:
    """A header with one label for each row below it labels the rows too."""
    first, body, header = grid.first, grid.body, grid.options.header
    if header is False or len(first) != grid.count or not are_distinct(first) or not _are_values(body, 0):
        return None
    is_ragged = len(set(map(len, body))) > 1 and not any("" in row for row in body) and not _is_triangle(body)
    is_square = not is_ragged and _looks_square(_padded(body, len(first)))
    return grid.read(True, first, False) if header or is_square else None


@MATRICES.add("a 0 1 1 / b 1 0 0 / c 1 0 0", gives="a-b a-c")
def square(grid: _Grid) -> Edges | None:
    """Without a header, the values make a square, perhaps after a label in each row. Empty cells may be left out."""
    rows, size = [grid.first, *grid.body], grid.count + 1
    for skip in (0, 1) if are_distinct(column(rows, 0)) else (0,):
        cells = [row[skip:] for row in rows]
        has_gaps = grid.head.dialect.delimiter != BLANKS and size > 4 and any("" in row for row in cells)
        if (has_gaps or _is_triangle(cells)) and max(map(len, cells)) > len(cells) // 2:
            cells = _padded(cells, size)
        if len(cells[0]) == size and _are_values(cells, 0) and _looks_square(cells):
            return grid.read(False, None, bool(skip))
    return None


@MATRICES.add("0 0 1 0 0 0 / 1 0 0 0 1 0 / 0 1 0 0 0 0 / 0 0 0 1 0 1 / 1 0 0 0 0 0", refused="is not square")
def rectangle(grid: _Grid) -> Edges | None:
    """Wide rows that are mostly zero are a matrix, but only the user knows what its rows and columns are."""
    first, body = grid.first, grid.body
    if not grid.is_stated and not _is_sparse(body):
        return None
    if _are_values([first, *body], 0) and (grid.is_stated or grid.options.bipartite):
        return grid.read(False, None, False)
    if grid.is_stated:
        raise InputError("the table is no matrix of numbers, with or without labels")
    doubt = "it looks like a matrix, but is not square, or its rows and columns have different labels"
    has_row_labels = are_distinct(grid.row_labels)
    if not _are_values(body, has_row_labels):
        raise NoGraphError(f"{doubt}, or a cell is no number")
    if {len(row) - len(above) for above, row in itertools.pairwise(body)} in ({1}, {-1}):
        raise NoGraphError("it looks like half a matrix, which may or may not have its diagonal; save it whole")
    has_header = has_row_labels or are_distinct(first) or not _are_values([first], 0)
    refuse_incidence(matrix_values(grid.fields(has_header), 0, has_row_labels))
    shares_labels = has_row_labels and not set(first).isdisjoint(grid.row_labels)
    readings = (_ONE_MODE, _TWO_MODES) if shares_labels else (_TWO_MODES, _ONE_MODE)
    raise NoGraphError(AmbiguousError(doubt, *readings).cause)


def _is_triangle(rows: list[list[str]]) -> bool:
    return len(rows) > 4 and all(len(row) == index + 1 for index, row in enumerate(rows))


def _padded(rows: list[list[str]], width: int) -> list[list[str]]:
    return [row + [""] * (width - len(row)) for row in rows]


def _are_values(rows: list[list[str]], skip: int) -> bool:
    return all(cell_value(cell) >= 0 for cell in {cell for row in rows for cell in row[skip:]})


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

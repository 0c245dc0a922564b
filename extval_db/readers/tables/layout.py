"""Find the titles and the header among the first rows of a table."""

import re
from dataclasses import dataclass, field

from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables import cells
from extval_db.readers.tables.cells import MISSING, is_number
from extval_db.readers.tables.dialects import usual_width
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.head import Head
from extval_db.readers.text.fields import BLANKS

MOST_TITLES = 20


@dataclass
class Layout:
    first_row: int
    names: list[str]
    ends: tuple[int, int] = (0, 1)
    named: bool = False  # the header or the user says that these columns are the edges
    notes: list[str] = field(default_factory=list)


def find_layout(head: Head, options: ReadOptions) -> Layout:
    titles, has_header = _find_header(head, options)
    layout = Layout(titles + has_header, head.rows[titles] if has_header else [])
    body = head.rows[layout.first_row :]
    if titles:
        layout.notes.append(f"skipped the title above line {head.lines[titles]}")
    if has_header:
        layout.notes.append(f"line {head.lines[titles]} read as a header")
    if not body:
        raise AmbiguousError("there is no edge below the header", ("if that line is an edge", {"header": False}))
    width = usual_width(body)
    if not has_header and options.header is None and len(head.commented_names) == width:
        layout.names = head.commented_names if options.columns or naming.named_ends(head.commented_names) else []
    if has_header and all(len(row) == len(layout.names) + 1 for row in body):
        if _has_row_names(head, titles):
            layout.names = ["", *layout.names]
        elif not options.columns:
            layout.names = []  # it does not say which column has no name
    if head.dialect.delimiter == BLANKS and len(layout.names) > max(map(len, body)) and not options.columns:
        layout.names = []  # names with blanks in them do not line up with the columns
    if options.columns and any(map(str.isdecimal, layout.names)):
        layout.names = []  # so that a number always means a position
    return layout


def _has_row_names(head: Head, header: int) -> bool:
    """R, and pandas with blanks, write no name above the row names, so that the header is one short."""
    body = head.rows[header + 1 :]
    first, last = cells.column(body, 0), cells.column(body, len(body[0]) - 1)
    if cells.are_measurements(last) and not naming.is_attribute(head.rows[header][-1]) and len(body[0]) == 3:
        return False
    line_begins = head.data[head.offset(header) :][:1]
    if line_begins == b" " and head.data[head.offset(header + 1) :][:1] != b" ":
        return True
    second = set(cells.column(body, 1))
    has_later_ends = len(body) >= 8 and len(second) < len(body) and len(second & set(cells.column(body, 2))) > 1
    return len(set(first)) == len(body) and (line_begins in b'" ' or cells.counts_rows(first) or has_later_ends)


def _find_header(head: Head, options: ReadOptions) -> tuple[int, bool]:
    """Return the number of title rows, and whether a header follows them."""
    rows = head.rows
    width = usual_width(rows)
    top = 0
    while top < min(len(rows) - 1, MOST_TITLES) and len(rows[top]) == 1 and not is_number(rows[top][0]):
        top += 1
    if options.header is False:
        return top, False
    numeric = [
        index
        for index in range(min(width, 50))
        if _is_numeric(rows[min(top + 1 + len(rows) // 4, len(rows) - 1) :], index)
    ]

    def stands_out(row: list[str]) -> bool:
        """Whether the row has words where the rows below have numbers."""
        above = [row[index] for index in numeric if index < len(row)]
        return not any(map(is_number, above)) and any(cell and cell.lower() not in MISSING for cell in above)

    def is_title(row: list[str], header: list[str]) -> bool:
        if len(row) > 1 and all(map(is_number, row[:2])) and is_number(row[-1]):
            return False
        return len(row) != len(header) or (bool(numeric) and stands_out(header))

    for index in range(top, min(len(rows), MOST_TITLES)):
        row, above = rows[index], rows[top:index]
        if _names_the_ends(row, options) and (head.dialect.delimiter != BLANKS or len(row) <= 2 * width):
            apart = 0 < len(above) < 6 and head.lines[index] > head.lines[index - 1] + 1 and not numeric
            if (apart and not head.recurs(above[-1][:2], index)) or all(is_title(title, row) for title in above):
                return index, True

    def is_no_edge(index: int) -> bool:
        row = rows[index]
        if numeric[:2] == [0, 1]:
            odd = [cell for cell in row[:2] if not is_number(cell)]
            is_words = len(odd) == 2 or (bool(odd) and len(row) != width)
            return is_words and not head.recurs(odd, index)
        return len(row) != width and not head.recurs(row[:2], index)

    start = top
    while top < min(len(rows) - 1, MOST_TITLES) and is_no_edge(top):
        top += 1
    last = rows[top - 1]
    if top > start and len(last) >= max(width - 1, 2) and (stands_out(last) or naming.named_ends(last)):
        return top - 1, True
    if options.header:
        return top, True
    row = rows[top]
    if len(rows) == top + 1:
        return top, False
    if _is_of_pandas(rows[top:], head):
        return top, True
    if any(map(is_number, row)):
        return top, False
    if stands_out(row) and (numeric[-1] > 1 or not head.recurs(row[:2], top)):
        return top, True
    # Two labels that never come again are an edge outside the largest component, so a wrong guess does no harm.
    known = naming.named_ends(row) or naming.is_row_number(row[0]) or any(map(naming.is_attribute, row))
    return top, bool(known) and len(rows) > top + 2 and not head.recurs(row[:2], top)


def _is_of_pandas(rows: list[list[str]], head: Head) -> bool:
    """Whether the first row is the header of unnamed columns, which are numbered from 0."""
    row, below = rows[0], rows[1:]
    named = [cell for cell in row if not naming.is_index(cell)]
    if named[-1:] == ["0"] and len(named) > 2 and not any(map(is_number, named[:-1])):  # a series with its index
        return not head.recurs(named[:2], len(head.rows) - len(rows))
    if row == ["", "", "0"]:
        return True
    if len(named) < 2 or named != list(map(str, range(len(named)))):
        return False
    if len(named) < len(row) or len(row) > 3 or all(len(other) == len(row) + 1 for other in below):
        return True
    columns = [cells.column(below, index) for index in range(len(row))]
    # In a column of fractions, names, years or times, a small integer is out of place.
    is_small = [any(cell.isdecimal() and (len(cell) < 4 or len(row) < 3) for cell in column) for column in columns]
    return len(below) > 3 and not all(is_small)


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    column = cells.column(rows[:200], index)
    return bool(column) and sum(is_number(cell.replace(",", ".")) for cell in column) >= 0.9 * len(column)


def _names_the_ends(row: list[str], options: ReadOptions) -> bool:
    wanted = {name.casefold() for name in options.columns or () if not name.isdecimal()}
    if wanted:
        return wanted <= {cell.casefold() for cell in row}
    ends = naming.named_ends(row, sure=True)
    return ends is not None and not any(re.search(r"\d", row[end]) for end in ends) and not any(map(is_number, row))

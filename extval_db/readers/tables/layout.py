"""Find the titles, the header and the two edge columns among the first rows of a table."""

import re
from dataclasses import dataclass, field

from extval_db.errors import InputError
from extval_db.readers.labels import NUMBER
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns
from extval_db.readers.tables.dialects import recurs, usual_width
from extval_db.readers.text.fields import BLANKS

MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "\\n", "<na>", "-", "?", "inf", "-inf", "infinity"}
MISSING |= {"#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"}
_ARROWS = {"-", "--", "->", "<->", "-->", "=>", "→"}
MOST_TITLES = 20


@dataclass
class Head:
    """The first rows of a table, without comments and blank lines."""

    data: bytes
    delimiter: str
    rows: list[list[str]]
    lines: list[int]
    commented_names: list[str]  # the cells of the last comment above the rows

    def offset(self, row: int) -> int:
        return line_offset(self.data, self.lines[row])

    def recurs(self, labels: list[str], row: int) -> bool:
        """Whether any of the labels comes again below the row."""
        start = self.data.find(b"\n", self.offset(row)) + 1 or len(self.data)
        return any(recurs(self.data, label, start) for label in labels)


def line_offset(data: bytes, line: int) -> int:
    offset = 0
    for _ in range(line - 1):
        offset = data.index(b"\n", offset) + 1
    return offset


@dataclass
class Layout:
    first_row: int
    names: list[str]
    ends: tuple[int, int] = (0, 1)
    named: bool = False  # the header or the user says that these columns are the edges
    notes: list[str] = field(default_factory=list)


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text))


def find_layout(head: Head, options: ReadOptions) -> Layout:
    titles, has_header = _find_header(head, options)
    layout = Layout(titles + has_header, head.rows[titles] if has_header else [])
    body = head.rows[layout.first_row :]
    if titles:
        layout.notes.append(f"skipped the title above line {head.lines[titles]}")
    if has_header:
        layout.notes.append(f"line {head.lines[titles]} read as a header")
    if not body:
        raise InputError("there is no edge below the header; if that line is an edge, pass --no-header")
    width = usual_width(body)
    if not has_header and options.header is None and len(head.commented_names) == width:
        layout.names = head.commented_names if options.columns or columns.named_ends(head.commented_names) else []
    if has_header and _has_row_names(layout.names, body):
        layout.names = ["", *layout.names]
    if head.delimiter == BLANKS and len(layout.names) > max(map(len, body)) and not options.columns:
        layout.names = []  # names with blanks in them do not line up with the columns

    if options.columns:
        layout.ends, layout.named = columns.chosen_ends(options.columns, layout.names), True
    elif ends := columns.named_ends(layout.names):
        layout.ends, layout.named = ends, True
    elif width > 2 and set(columns.column(body, 1)) <= _ARROWS:
        layout.ends, layout.named = (0, 2), True
    elif len(layout.names) > 1:
        layout.ends = columns.guessed_ends(layout.names, body)
    else:  # a table need not begin in a sheet's first column
        indent = next((index for index in range(width - 1) if columns.column(body, index)), 0)
        layout.ends = (indent, indent + 1)
    if width > 2 and not options.columns:
        a, b = (layout.names[end] if end < len(layout.names) and layout.names[end] else end + 1 for end in layout.ends)
        layout.notes.append(f"edges from the columns {a} and {b}")
    return layout


def _has_row_names(names: list[str], body: list[list[str]]) -> bool:
    """R writes no name above its row names, so its header is one short."""
    first = columns.column(body, 0)
    numbered = len(set(first)) == len(body) > 2 and all(map(str.isdecimal, first))
    one_short = all(len(row) == len(names) + 1 for row in body)
    return one_short and numbered and (columns.counts_rows(first) or columns.overlap(body, 1, 2) > 0.2)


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
        cells = [row[index] for index in numeric if index < len(row)]
        return not any(map(is_number, cells)) and any(cell and cell.lower() not in MISSING for cell in cells)

    def is_title(row: list[str], header: list[str]) -> bool:
        if len(row) > 1 and all(map(is_number, row[:2])) and is_number(row[-1]):
            return False
        return len(row) != len(header) or (bool(numeric) and stands_out(header))

    for index in range(top, min(len(rows), MOST_TITLES)):
        row, above = rows[index], rows[top:index]
        if _names_the_ends(row, options) and (head.delimiter != BLANKS or len(row) <= 2 * width):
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
    if top > start and len(last) >= max(width - 1, 2) and (stands_out(last) or columns.named_ends(last)):
        return top - 1, True
    if options.header:
        return top, True
    row = rows[top]
    if len(rows) == top + 1:
        return top, False
    if row == ["", *map(str, range(len(row) - 1))]:  # pandas, with an index and unnamed columns
        return top, True
    if any(map(is_number, row)):
        return top, False
    if stands_out(row) and (numeric[-1] > 1 or not head.recurs(row[:2], top)):
        return top, True
    # Two labels that never come again are an edge outside the largest component, so a wrong guess does no harm.
    known = columns.named_ends(row) or columns.is_row_number(row[0]) or any(map(columns.is_attribute, row))
    return top, bool(known) and len(rows) > top + 2 and not head.recurs(row[:2], top)


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    cells = columns.column(rows[:200], index)
    return bool(cells) and sum(is_number(cell.replace(",", ".")) for cell in cells) >= 0.9 * len(cells)


def _names_the_ends(row: list[str], options: ReadOptions) -> bool:
    wanted = {name.casefold() for name in options.columns or () if not name.isdecimal()}
    if wanted:
        return wanted <= {cell.casefold() for cell in row}
    ends = columns.named_ends(row, sure=True)
    return ends is not None and not any(re.search(r"\d", row[end]) for end in ends) and not any(map(is_number, row))

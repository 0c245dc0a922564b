"""Find the titles and the header among the first rows of a table."""

import re
from dataclasses import dataclass, field

from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables import cells
from extval_db.readers.tables.cells import MISSING, is_number, usual_width
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.rules import Rules
from extval_db.readers.text.fields import BLANKS

MOST_TITLES = 20


@dataclass
class Layout:
    first_row: int
    names: list[str]
    notes: list[str] = field(default_factory=list)


class _Top:
    """The first rows: `titles` of one cell, then those that cannot be edges, then the one at `start`."""

    def __init__(self, head: Head, options: ReadOptions) -> None:
        self.head, self.rows, self.options = head, head.rows, options
        self.width = usual_width(head.rows)
        last = min(len(head.rows) - 1, MOST_TITLES)
        self.titles = 0
        while self.titles < last and len(self.rows[self.titles]) == 1 and not is_number(self.rows[self.titles][0]):
            self.titles += 1
        lower = min(self.titles + 1 + len(self.rows) // 4, len(self.rows) - 1)
        self.numeric = [index for index in range(min(self.width, 50)) if _is_numeric(self.rows[lower:], index)]
        self.start = self.titles
        while self.start < last and options.header is not False and self._is_no_edge(self.start):
            self.start += 1
        self.row, self.below = self.rows[self.start], self.rows[self.start + 1 :]

    def _is_no_edge(self, index: int) -> bool:
        row = self.rows[index]
        if self.numeric[:2] != [0, 1]:
            return len(row) != self.width and not self.head.recurs(row[:2], index)
        words = [cell for cell in row[:2] if not is_number(cell)]
        is_odd = len(words) == 2 or (len(words) == 1 and len(row) != self.width)
        return is_odd and not self.head.recurs(words, index)

    def stands_out(self, row: list[str]) -> bool:
        """Whether the row has words where the rows below have numbers."""
        above = [row[index] for index in self.numeric if index < len(row)]
        return not any(map(is_number, above)) and any(cell and cell.lower() not in MISSING for cell in above)

    def has_new_labels(self) -> bool:
        return not self.head.recurs(self.row[:2], self.start)


HEADER: Rules[[_Top], int] = Rules()  # answers with the index of the header among the rows


def find_layout(head: Head, options: ReadOptions) -> Layout:
    top = _Top(head, options)
    header = None if options.header is False else HEADER.first_answer(top)
    titles = top.start if header is None else header
    layout = Layout(titles, []) if header is None else Layout(header + 1, head.rows[header])
    if titles:
        layout.notes.append(f"skipped the title above line {head.lines[titles]}")
    if not (body := head.rows[layout.first_row :]):
        raise AmbiguousError("there is no edge below the header", ("if that line is an edge", {"header": False}))
    if header is not None:
        layout.notes.append(f"line {head.lines[header]} read as a header")
        layout.names = _aligned_names(head, header, bool(options.columns))
    elif options.header is None and len(head.commented_names) == usual_width(body):
        layout.names = head.commented_names if options.columns or naming.named_ends(head.commented_names) else []
    if options.columns and any(map(str.isdecimal, layout.names)):
        layout.names = []  # so that a number always means a position
    return layout


@HEADER.add("Links, by year /  / source,target / n$u,n$v")
def names_of_ends(top: _Top) -> int | None:
    """A row that names the ends is the header, if only titles are above it."""
    for index in range(top.titles, min(len(top.rows), MOST_TITLES)):
        row, above = top.rows[index], top.rows[top.titles : index]
        is_sentence = top.head.dialect.delimiter == BLANKS and len(row) > 2 * top.width
        if is_sentence or not _names_the_ends(row, top.options):
            continue
        follows_gap = 0 < len(above) < 6 and top.head.lines[index] > top.head.lines[index - 1] + 1
        if follows_gap and not top.numeric and not top.head.recurs(above[-1][:2], index):
            return index
        has_edge_above = any(len(title) > 1 and all(map(is_number, (*title[:2], title[-1]))) for title in above)
        if not has_edge_above and (top.stands_out(row) or len(row) not in map(len, above)):
            return index
    return None


@HEADER.add("size,gene,partner / $any,$u,$v")
def last_title(top: _Top) -> int | None:
    """Of the rows that cannot be edges, the last is the header if it has a name for each column."""
    last = top.rows[top.start - 1]
    is_wide = top.start > top.titles and len(last) >= max(top.width - 1, 2)
    return top.start - 1 if is_wide and (top.stands_out(last) or naming.named_ends(last)) else None


@HEADER.add(",0,1 / $row,$u,$v")
def numbers_of_pandas(top: _Top) -> int | None:
    """Pandas numbers unnamed columns from 0. That shows beside an index, or above fractions, names or times."""
    row, below = top.row, top.below
    named = [cell for cell in row if not naming.is_index(cell)]
    is_series = named[-1:] == ["0"] and len(named) > 2 and not any(map(is_number, named[:-1]))
    if row == ["", "", "0"] or (is_series and not top.head.recurs(named[:2], top.start)):
        return top.start
    if not below or len(named) < 2 or named != list(map(str, range(len(named)))):
        return None
    has_index = len(named) < len(row) or all(len(other) == len(row) + 1 for other in below)
    longest = 3 if len(row) > 2 else 18  # digits of a value beside which 0, 1 or 2 is not out of place
    columns = (cells.column(below, index) for index in range(len(row)))
    fits = all(any(cell.isdecimal() and len(cell) <= longest for cell in column) for column in columns)
    return top.start if has_index or len(row) > 3 or (len(below) > 3 and not fits) else None


@HEADER.add("n1,n2,strength / n$u,n$v,0.5")
def words_above_numbers(top: _Top) -> int | None:
    """A word above a column of numbers is its name, unless the word is a vertex further down."""
    if not top.below or any(map(is_number, top.row)) or not top.stands_out(top.row):
        return None
    return top.start if top.numeric[-1] > 1 or top.has_new_labels() else None


@HEADER.add("type,gene,partner / binds,n$u,n$v")
def known_words(top: _Top) -> int | None:
    """Usual names of columns that never come again are a header. As an edge, they would touch no other."""
    row = top.row
    is_known = naming.named_ends(row) or naming.is_row_number(row[0]) or any(map(naming.is_attribute, row))
    is_header = is_known and len(top.below) > 1 and not any(map(is_number, row)) and top.has_new_labels()
    return top.start if is_header or top.options.header else None


def _aligned_names(head: Head, header: int, are_wanted: bool) -> list[str]:
    """Return one name for each column, or none if the header does not line up with them."""
    names, body = head.rows[header], head.rows[header + 1 :]
    is_one_short = all(len(row) == len(names) + 1 for row in body)
    if is_one_short and _has_row_names(head, header):
        return ["", *names]
    has_blanks_in_names = head.dialect.delimiter == BLANKS and len(names) > max(map(len, body))
    return [] if (is_one_short or has_blanks_in_names) and not are_wanted else names


def _has_row_names(head: Head, header: int) -> bool:
    """R, and pandas with blanks, write no name above the row names, so that the header is one short."""
    names, body = head.rows[header], head.rows[header + 1 :]
    first, second, third = (cells.column(body, index) for index in range(3))
    if len(names) == 2 and cells.are_measurements(third) and not naming.is_attribute(names[1]):
        return False  # it is the weight that has no name
    header_begins, body_begins = (head.data[head.offset(row) : head.offset(row) + 1] for row in (header, header + 1))
    if header_begins == b" " != body_begins:
        return True
    has_later_ends = len(body) >= 8 and not cells.are_distinct(second) and len({*second} & {*third}) > 1
    is_likely = header_begins in b'" ' or cells.counts_rows(first) or has_later_ends
    return len(set(first)) == len(body) and is_likely


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    column = cells.column(rows[:200], index)
    return bool(column) and sum(is_number(cell.replace(",", ".")) for cell in column) >= 0.9 * len(column)


def _names_the_ends(row: list[str], options: ReadOptions) -> bool:
    if wanted := {name.casefold() for name in options.columns or () if not name.isdecimal()}:
        return wanted <= {cell.casefold() for cell in row}
    ends = naming.named_ends(row, sure=True)
    return ends is not None and not any(re.search(r"\d", row[end]) for end in ends) and not any(map(is_number, row))

"""Find the header of a table of results, and the column that names the networks."""

import functools
import re
from dataclasses import dataclass, replace

from extval_db.errors import InputError, unknown_name
from extval_db.own.imported.matching import Networks
from extval_db.own.imported.numbers import in_seconds, is_unit, unit_of
from extval_db.readers.sheets import Sheet
from extval_db.readers.tables.cells import is_number
from extval_db.readers.tables.ends.names import words
from extval_db.readers.text.fields import BLANKS
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices

_NETWORK_WORDS = ("network", "graph", "instance", "dataset", "input", "file", "filename", "name", "hash")
_SUMMARY = re.compile(r"(?i)(grand )?totals?|all|sum|mean|median|average|avg|geo(metric)?[ ._]?mean|min|max")
_NO_UNIT = re.compile(r"(?i)|[-–—#]+|units?|count|text|string|name|vertices|nodes|edges")
_MOST_HEADER_ROWS = 5
_HASH = re.compile(r"[0-9a-fA-F]{32}")
_VALUE = re.compile(r"(?i)[<>~]?\s*[-+]?[\d.,:]*\d(e[-+]?\d+)?\s*[a-zµ%]{0,3}|to|tle|timeout|oom|mle|na|-")


@dataclass(frozen=True, eq=False)
class Line:
    number: int
    cells: list[str]  # one for each heading
    name: str = ""
    graph: str | None = None  # its hash


@dataclass(frozen=True)
class Table:
    headings: list[str]
    lines: list[Line]
    delimiter: str | None
    naming: tuple[int, ...] = ()  # the columns that name the networks

    def column(self, index: int) -> list[str]:
        """Return the cells of the rows that name a network."""
        return [line.cells[index] for line in self.matched or self.lines]

    @functools.cached_property
    def matched(self) -> list[Line]:
        return [line for line in self.lines if line.graph]

    def index_of(self, wanted: str) -> int:
        """Resolve a heading, or a position from 1."""
        folded = [heading.casefold() for heading in self.headings]
        if wanted.casefold() in folded:
            return folded.index(wanted.casefold())
        if wanted.isdecimal() and 0 < int(wanted[:9]) <= len(folded):
            return int(wanted) - 1
        raise unknown_name("column", wanted, filter(None, self.headings))


def find_table(sheets: list[Sheet], networks: Networks, network: str | None, sheet: str | None) -> Table:
    chosen = _only_sheet(sheets, networks, sheet)
    table = _below_header(_upright(_with_units(_unescaped(chosen, networks)), networks), networks)
    naming = (table.index_of(network),) if network is not None else _naming_columns(table, networks)
    lines = [_matched(line, naming, networks) for line in table.lines]
    rest = [
        line for line in lines if line.graph or not any(_SUMMARY.fullmatch(cell) for cell in (line.cells[0], line.name))
    ]
    if len(rest) < len(lines):
        notices.info("Leaving out %s with a total or a mean.", counted(len(lines) - len(rest), "row"))
    return replace(table, lines=rest, naming=naming)


def _only_sheet(sheets: list[Sheet], networks: Networks, title: str | None) -> Sheet:
    sheets = [sheet for sheet in sheets if title in (None, sheet.title)]
    if title is not None and not sheets:
        raise InputError(f"it has no sheet called {title!r}")
    naming = [sheet for sheet in sheets if any(networks.find(cell) for row in sheet.rows for cell in row)] or sheets[:1]
    if len(naming) > 1:
        titles = ", ".join(sheet.title for sheet in naming)
        raise InputError(f"several sheets name networks ({titles}); choose one with {option('sheet')}")
    if not naming or not naming[0].rows:
        raise InputError("it needs a line of headings and a row of results")
    return naming[0]


def _unescaped(sheet: Sheet, networks: Networks) -> Sheet:
    """Drop the ' with which a CSV file, ours included, keeps a spreadsheet from running a cell."""

    def plain(cell: str) -> str:
        return cell[1:] if cell.startswith(("'-", "'+", "'=", "'@")) and not networks.find(cell) else cell

    return replace(sheet, rows=[[*map(plain, row)] for row in sheet.rows])


def _with_units(sheet: Sheet) -> Sheet:
    """Join a row of units to the headings above it."""
    rows = sheet.rows
    for at in range(1, min(len(rows) - 1, _MOST_HEADER_ROWS)):
        above = rows[at - 1]
        units = [_unit(cell) for cell in _padded(rows[at], len(above))]
        is_header = rows[at][:1] == ["name"] and not set(_NETWORK_WORDS) & set(words(" ".join(above[:1])))
        if is_header or len(units) > len(above) or None in units or not any(units) or any(map(is_number, above)):
            continue
        if all(heading or not unit for heading, unit in zip(above, units, strict=True)):
            headings = [*map(_with_unit, above, units)]
            lines = sheet.lines[:at] + sheet.lines[at + 1 :]
            return replace(sheet, rows=[*rows[: at - 1], headings, *rows[at + 1 :]], lines=lines)
    return sheet


def _unit(cell: str) -> str | None:
    """Return the unit that a cell names, an empty text for a filler, and None for anything else."""
    bare = cell.strip("[]() ")
    if _NO_UNIT.fullmatch(bare):
        return ""
    is_bracketed = cell[0] + cell[-1] in ("[]", "()")
    return bare if is_unit(bare) or is_bracketed else None


def _with_unit(heading: str, unit: str | None) -> str:
    """Only a unit of time changes what a column means, so only that becomes part of its name."""
    seconds = in_seconds(unit or "")
    return f"{heading} {unit}" if seconds and seconds != unit_of(heading) else heading


def _upright(sheet: Sheet, networks: Networks) -> Sheet:
    """Turn a table that has a column for each network."""

    def count(cells: list[str]) -> int:
        return len({networks.find(cell) for cell in cells if not _VALUE.fullmatch(cell)} - {None})

    top = max(range(min(len(sheet.rows), _MOST_HEADER_ROWS)), key=lambda row: count(sheet.rows[row]))
    rows, width = sheet.rows[top:], max(map(len, sheet.rows[top:]))
    if count(rows[0]) < 2 or any(map(count, rows[1:])) or len(rows) < 2:
        return sheet
    rows[0] = [""] * (width == len(rows[0]) + 1) + rows[0]
    columns = [list(column) for column in zip(*(_padded(row, width) for row in rows), strict=True)]
    return replace(sheet, rows=columns, lines=[sheet.lines[top]] * width)


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _below_header(sheet: Sheet, networks: Networks) -> Table:
    rows = sheet.rows

    def has_values(row: list[str]) -> bool:
        return any(map(_VALUE.fullmatch, row[1:]))

    def has_numbers(row: list[str]) -> bool:
        return any(map(is_number, row[1:]))

    first = next((at for at, row in enumerate(rows) if has_values(row) and any(map(networks.find, row))), None)
    first = next((at for at, row in enumerate(rows) if at and has_values(row)), 1) if first is None else first
    above = [at for at in range(min(first, len(rows))) if len(rows[at]) > 1]
    top = next((at for at in reversed(above) if not has_values(rows[at])), above[0] if above else None)
    if top is not None:
        headings, start = _headings(rows[: top + 1]), top + 1
    elif len(sheet.commented_names) == len(rows[0]) > 1:
        headings, start = sheet.commented_names, 0
    else:
        raise InputError("it needs a line of headings above the results", line=sheet.lines[0])
    if start == len(rows):
        raise InputError("it needs a line of headings and a row of results")
    if all(len(row) == len(headings) + 1 for row in rows[start:]) and len({row[0] for row in rows[start:]}) > 1:
        if sheet.delimiter == "," and not all(row[0].isdecimal() for row in rows[start:]):
            raise InputError(
                "each row has one cell more than the headings, as with decimal commas", line=sheet.lines[start]
            )
        headings = ["", *headings]  # R writes no heading above the row names
    folded = [heading.casefold() for heading in headings]
    if repeated := [heading for heading in folded if heading and folded.count(heading) > 1]:
        raise InputError(f"two columns are headed {repeated[0]}", line=sheet.lines[start - 1])
    lines = []
    is_short = len(headings) > max(map(len, rows[start:]))
    for number, row in zip(sheet.lines[start:], rows[start:], strict=True):
        # Between blanks, a missing cell or a heading of two words would shift the others.
        lacks_cell = len(row) < len(headings) and has_numbers(row)
        is_shifted = sheet.delimiter == BLANKS and (is_short or lacks_cell)
        if len(row) > len(headings) or is_shifted:
            raise InputError(f"{len(row)} cells, but {len(headings)} headings", line=number)
        is_filler = all(map(_NO_UNIT.fullmatch, row))
        if not is_filler and (top is None or row != rows[top]):  # tables that were joined repeat their header
            lines.append(Line(number, _padded(row, len(headings))))
    return Table(headings, lines, sheet.delimiter)


def _headings(rows: list[list[str]]) -> list[str]:
    """Return the last row, joined with the one above it if that has a heading for several columns each."""
    last = rows[-1]
    filled = list(filter(None, last))
    if len(set(filled)) == len(filled) or len(rows) < 2 or len(rows[-2]) < 2:
        return last
    group, joined = "", []
    for upper, lower in zip(_padded(rows[-2], len(last)), last, strict=False):
        group = upper or group
        joined.append(f"{group} {lower}".strip())
    return joined


def _naming_columns(table: Table, networks: Networks) -> tuple[int, ...]:
    """Return the column that names most networks, and those that agree with it. One with hashes comes first."""
    found = [[networks.find(line.cells[at]) for line in table.lines] for at in range(len(table.headings))]
    is_headed = [bool(set(words(heading)) & set(_NETWORK_WORDS)) for heading in table.headings]
    counts = [len(set(keys) - {None}) for keys in found]
    for at in range(len(counts)):  # a seed may be the name of a network by accident
        if (
            not is_headed[at]
            and all(_VALUE.fullmatch(cell) for cell in table.column(at))
            and sum(map(bool, counts)) > 1
        ):
            counts[at] = 0
    if not any(counts):
        if not any(is_headed):
            raise InputError(
                f"no column names a network of this catalog; if one should, pass it as {option('network')}"
            )
        return (is_headed.index(True),)
    best = max(range(len(counts)), key=lambda at: (counts[at], is_headed[at]))
    agreeing = []
    for at in filter(counts.__getitem__, range(len(counts))):
        agrees = all(None in pair or pair[0] == pair[1] for pair in zip(found[at], found[best], strict=True))
        if agrees or _has_hashes(table, at) != _has_hashes(table, best):
            agreeing.append(at)
        elif 2 * counts[at] >= counts[best]:
            both = " and ".join(table.headings[one] or str(one + 1) for one in sorted((best, at)))
            raise InputError(f"the columns {both} name different networks; choose one with {option('network')}")
    return tuple(sorted(agreeing, key=lambda at: (not _has_hashes(table, at), at != best)))


def _has_hashes(table: Table, index: int) -> bool:
    return all(map(_HASH.fullmatch, filter(None, table.column(index))))


def _matched(line: Line, naming: tuple[int, ...], networks: Networks) -> Line:
    cells = [line.cells[at] for at in naming if line.cells[at]]
    if not cells:
        return line
    # A hash that is unknown belongs to another graph, whatever the name says.
    keys = map(networks.find, cells[:1] if _HASH.fullmatch(cells[0]) else cells)
    name = next((cell for cell in cells if not _HASH.fullmatch(cell)), cells[0])
    return replace(line, name=name, graph=next(filter(None, keys), None))

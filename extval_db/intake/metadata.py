"""`ingest --metadata`: a table with a row for each network."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from extval_db.catalog.graphs.names import Names
from extval_db.catalog.measures.own_columns import as_name
from extval_db.catalog.store import Store
from extval_db.catalog.views import refresh_views
from extval_db.errors import InputError
from extval_db.own.imported.matching import Networks
from extval_db.own.imported.numbers import amount, decimal_mark, is_plain
from extval_db.readers.options import DEFAULT_OPTIONS
from extval_db.readers.sheets import read_sheets
from extval_db.readers.text.decoding import printable
from extval_db.support.progress import counted, notices
from extval_db.support.urls import without_login

_NAMING_KEYS = ("name", "network", "graph", "file", "filename", "instance")
_UNKNOWN = ("", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "-", "–", "?")


@dataclass(frozen=True)
class MetadataTable:
    source: str
    keys: list[str]
    rows: dict[int, list[str]]  # by line

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "MetadataTable":
        source = printable(os.fspath(path))
        try:
            sheets = [sheet for sheet in read_sheets(path, DEFAULT_OPTIONS) if len(sheet.rows) > 1]
        except InputError as error:
            raise InputError(error.cause, source=source, line=error.line) from None
        if not sheets:
            raise InputError("it needs a line of headings and a row for a network", source=source)
        start = _header_row(sheets[0].rows)
        (headings, *rows), (top, *lines) = sheets[0].rows[start:], sheets[0].lines[start:]
        keys = [_key(heading, position) for position, heading in enumerate(headings, 1)]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise InputError(f"two columns are headed {repeated[0]}", source=source, line=top)
        for line, row in zip(lines, rows, strict=True):
            if len(row) > len(keys):
                raise InputError(f"{len(row)} cells, but {len(keys)} headings", source=source, line=line)
        padded = (row + [""] * (len(keys) - len(row)) for row in rows)
        return cls(source, keys, dict(zip(lines, padded, strict=True)))

    def attach(self, store: Store, among: Collection[str] | None = None) -> None:
        """Describe the networks that the table names, by name or by file; only those `among` these, if given."""
        with store.reading() as connection:
            rows = [row for row in Names(connection).by_name.values() if row.is_current]
        networks = Networks((row.name, row.name, row.source) for row in rows if among is None or row.name in among)
        naming = self._naming_column(networks)
        described: dict[str, dict[str, str]] = {}
        columns = [_with_plain_numbers(cells) for cells in zip(*self.rows.values(), strict=True)]
        for (line, cells), *plain in zip(self.rows.items(), *columns, strict=True):
            if name := networks.find(cells[naming]):
                values = {key: without_login(cell) for key, cell in zip(self.keys, plain, strict=True)}
                del values[self.keys[naming]]
                if described.setdefault(name, values) != values:
                    raise InputError(f"an earlier row says otherwise about {name}", source=self.source, line=line)
        if describe(store, described):
            notices.info("%s describes %s.", self.source, counted(len(described), "network"))
        if unmatched := [cells[naming] for cells in self.rows.values() if not networks.find(cells[naming])]:
            count = counted(len(unmatched), "row")
            notices.info("No single network matches %s of %s, such as %r.", count, self.source, unmatched[0])

    def _naming_column(self, networks: Networks) -> int:
        counts = [len({*map(networks.find, cells)} - {None}) for cells in zip(*self.rows.values(), strict=True)]
        if not any(counts):
            raise InputError("no column has the names or the files of these networks", source=self.source)
        return max(range(len(counts)), key=lambda at: (counts[at], self.keys[at] in _NAMING_KEYS))


def _header_row(rows: list[list[str]]) -> int:
    """A title, or a row that groups the headings, fills at most half of the cells. R leaves the first heading out."""
    width = max(map(len, rows))
    return next((at for at, row in enumerate(rows[:-1]) if 2 * (1 + sum(map(bool, row[1:]))) > width), 0)


def _with_plain_numbers(cells: Sequence[str]) -> list[str]:
    """Spell a column of numbers as SQL reads them: without decimal commas, separated thousands or NA."""
    known = [cell for cell in cells if cell.lower() not in _UNKNOWN]
    mark = decimal_mark(known)
    amounts = {cell: amount(cell, mark or ".") for cell in known if mark or "," not in cell}
    numbers = {cell: str(found[0]) for cell, found in amounts.items() if found and not found[1]}
    if not known or numbers.keys() != set(known):
        return list(cells)
    return [cell if is_plain(cell) and mark != "," else numbers.get(cell, "") for cell in cells]


def _key(heading: str, position: int) -> str:
    key = as_name(heading).lower()[:100]
    return key if key[:1].isalpha() else f"column_{key or position}"


def describe(store: Store, described: Mapping[str, Mapping[str, str]]) -> bool:
    """Set values by name and key; an empty one is taken away. Returns whether anything changed."""
    for opened in (store.reading, store.writing):  # most calls change nothing, and need not write
        with opened() as connection:
            names = Names(connection)
            for name in described.keys() & names.by_name.keys():
                row = names.by_name[name]
                merged = {**(row.metadata or {}), **described[name]}
                names.describe(row, {key: value for key, value in merged.items() if value})
            if not names.is_edited:
                return False
            if opened == store.writing:
                names.save(connection)
                refresh_views(connection)
    return True

"""Read results that were computed elsewhere from a CSV file, and match its rows to graphs."""

import csv
import io
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from extval_db.catalog.sqltext import Connection
from extval_db.errors import ExtvalError, InputError
from extval_db.measures.spec import Undefined
from extval_db.own.program import as_number
from extval_db.own.values import Value, checked_value, stored_values
from extval_db.rows import Row

_NAME_HEADINGS = ("name", "network", "graph", "instance", "file")
_FAILURES = ("timeout", "memory", "error")
_UNDEFINED = ("na", "n/a", "nan", "null", "none", "undefined")


@dataclass(frozen=True)
class Table:
    """The rows by line number, with their cells by heading. The headings that are not of values are in lower case."""

    rows: dict[int, dict[str, str]]
    name_heading: str | None
    value_headings: list[str]


def read_table(path: Path) -> Table:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(str(error), source=str(path), line=reader.line_num) from None
    if len(lines) < 2:
        raise InputError("it needs a line of headings and a row of results", source=str(path))
    first, headings = lines[0]
    lower = [heading.lower() for heading in headings]
    name_heading = next((heading for heading in _NAME_HEADINGS if heading in lower), None)
    if name_heading is None and "hash" not in lower:
        raise InputError("no column is headed name or hash", source=str(path), line=first)
    if repeated := [heading for heading in lower if heading and lower.count(heading) > 1]:
        raise InputError(f"two columns are headed {repeated[0]}", source=str(path), line=first)
    special = (name_heading, "hash", "seed", "status", "")
    headings = [heading.lower() if heading.lower() in special else heading for heading in headings]
    for line, cells in lines[1:]:
        if any(cells[len(headings) :]):
            raise InputError(f"{len(cells)} cells, but {len(headings)} headings", source=str(path), line=line)
    rows = {line: defaultdict(str, zip(headings, cells, strict=False)) for line, cells in lines[1:]}
    return Table(dict(rows), name_heading, [heading for heading in headings if heading not in special])


def holds_numbers(table: Table, heading: str) -> bool:
    return any(row[heading] in _FAILURES or not isinstance(as_number(row[heading]), str) for row in table.rows.values())


def match_rows(connection: Connection, table: Table, columns: Mapping[str, str]) -> tuple[list[Row], list[Row]]:
    """Return a report on each row, and the outcomes with their `hash` and `measure`. `columns` maps headings."""
    known = connection.execute("SELECT name, hash, source FROM names JOIN graphs ON graphs.id = graph_id").fetchall()
    by_name = {name: key for name, key, _ in known}
    by_file: dict[str, set[str]] = defaultdict(set)
    for _, key, source in known:
        by_file[PurePath(source or "").name].add(key)
    hashes = set(by_name.values())
    report: list[Row] = []
    cells: dict[tuple[str, str], dict[str, Value | str]] = defaultdict(dict)  # by hash and column, then by seed
    for line, row in table.rows.items():
        name = row[table.name_heading] if table.name_heading else ""
        alike = by_file.get(PurePath(name).name, set()) if name else set()
        key = row["hash"].lower() or by_name.get(name) or (min(alike) if len(alike) == 1 else name)
        status, message = "imported", None
        try:
            if key not in hashes:
                status, message = "unmatched", f"no network has this {'hash' if row['hash'] else 'name'}"
            else:
                read = {column: _cell(row, heading) for heading, column in columns.items()}
                given = {column: value for column, value in read.items() if value is not None}
                if any(cells[key, column].get(row["seed"], value) != value for column, value in given.items()):
                    raise ExtvalError("an earlier row has other values for this network; a seed column allows repeats")
                for column, value in given.items():
                    cells[key, column][row["seed"]] = value
        except ExtvalError as error:
            status, message = "refused", str(error)
        report.append({"line": line, "name": name or row["hash"], "status": status, "message": message})
    outcomes = [
        {"hash": key, "measure": column} | _outcome(column, list(seeds.values()))
        for (key, column), seeds in cells.items()
        if seeds
    ]
    return report, outcomes


def _cell(row: Mapping[str, str], heading: str) -> Value | str | None:
    """Return the value, the status of a failure, or None for an empty cell."""
    for text in (row["status"].lower(), row[heading].lower()):
        if text in _FAILURES:
            return text
    if row[heading].lower() in _UNDEFINED:
        return Undefined(f"the table has {row[heading]}")
    return checked_value(heading, as_number(row[heading])) if row[heading] else None


def _outcome(column: str, cells: list[Value | str]) -> dict[str, Any]:
    if failures := [cell for cell in cells if isinstance(cell, str)]:
        return {"status": failures[0], "counts": {}, "reals": {}, "message": f"the table says {failures[0]}"}
    stored = stored_values([{column: cell} for cell in cells if not isinstance(cell, str)])
    stored["reals"].pop(f"{column}_sd", None)
    return stored

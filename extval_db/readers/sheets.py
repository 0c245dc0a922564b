"""Any table as rows of text, for those that hold something else than edges."""

import csv
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from extval_db.errors import InputError, UsageError
from extval_db.readers import recognition
from extval_db.readers.format import Content
from extval_db.readers.limits import Budget, memory_for_text, require_memory
from extval_db.readers.objects import column_names
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables.dialects import clean_rows
from extval_db.readers.tables.head import read_head
from extval_db.readers.tables.table import as_csv
from extval_db.readers.text import archives, decoding
from extval_db.readers.text.fields import split
from extval_db.readers.text.json_text import as_table, parse_json

_ARFF_ATTRIBUTE = re.compile(rb"""(?im)^@attribute\s+('[^']*'|"[^"]*"|\S+)""")
_ARFF_DATA = re.compile(rb"(?im)^@data\b")


@dataclass(frozen=True)
class Sheet:
    """Rows without the comments, the blank lines, and the empty cells at their ends."""

    title: str
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None  # None if the cells never were text
    commented_names: list[str]  # the cells of the last comment above the rows


def read_sheets(path: str | os.PathLike[str], options: ReadOptions) -> list[Sheet]:
    """Read delimited text, JSON, ARFF, Parquet or each sheet of a workbook, perhaps compressed."""
    try:
        if Path(path).is_file() or not Path(path).exists() or Path(path).is_dir():
            return _sheets(Path(path), options, Budget(options.limits))
        with archives.spooled(lambda: Path(path).open("rb"), "input", None, options) as copy:  # a pipe
            return _sheets(copy, options, Budget(options.limits))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror or error}") from None


def sheet_of(frame: Any) -> Sheet:
    """Take a data frame, with its index, or a list of dicts. The header counts as line 0."""
    if isinstance(frame, list | tuple) or hasattr(frame, "tuples"):
        if not all(isinstance(row, dict) for row in frame):
            raise UsageError("Each row of results must be a dict.")
        keys = list(dict.fromkeys(key for row in frame for key in row))
        columns = [[row.get(key) for row in frame] for key in keys]
    elif hasattr(frame, "columns") and hasattr(frame, "__getitem__") and not isinstance(frame, type):
        frame = frame.reset_index(allow_duplicates=True) if hasattr(frame, "reset_index") else frame
        keys = column_names(frame)
        is_pandas = hasattr(frame, "iloc")
        columns = [list(frame.iloc[:, at] if is_pandas else frame[key]) for at, key in enumerate(keys)]
    else:
        raise UsageError(f"Results come from a path, a data frame or a list of dicts, not from {type(frame).__name__}.")
    names = [" ".join(filter(None, map(str, key))) if isinstance(key, tuple) else str(key) for key in keys]
    rows = [names, *([_cell_text(cell) for cell in row] for row in zip(*columns, strict=True))]
    return Sheet("", rows, list(range(len(rows))), None, [])


def _cell_text(cell: Any) -> str:
    text = decoding.printable(str(cell)).strip()
    return "" if not isinstance(cell, str) and text in ("None", "nan", "NaT", "<NA>") else text


def _sheets(path: Path, options: ReadOptions, budget: Budget, depth: int = 0) -> list[Sheet]:
    with path.open("rb") as file:
        head = file.read(archives.HEAD_BYTES)
    kind = archives.packing(head)
    if kind in archives.COMPRESSIONS and depth < options.limits.archive_depth:
        with archives.decompressed(path, kind, budget, options) as content:
            return _sheets(content, options, budget, depth + 1)
    format = recognition.binary_format(head)
    if kind == "zip":
        with archives.open_archive(path, kind) as members:
            format = recognition.zipped_format([member.path for member in members])
    if format and format.parts:
        parts = format.parts(Content(path, "", options, budget)) or {}
        return [_sheet(title, text, ",", was_text=False) for title, text in parts.items()]
    if kind or format:
        raise InputError("it is no table; unpack it, or save it as CSV")
    decoding.refuse_binary(head, options.encoding)
    require_memory(memory_for_text(path.stat().st_size, head))
    data, _ = decoding.to_utf8(path.read_bytes(), options.encoding)
    if data.lstrip().startswith((b"{", b"[")):
        document = parse_json(data)
        if not (table := as_table(document)):
            raise InputError("the JSON text is no table; save a list with an object for each row")
        return [_sheet("", as_csv(table), ",", was_text=False)]
    if _ARFF_DATA.search(data) and _ARFF_ATTRIBUTE.search(data):
        return [_arff_sheet(data.decode())]
    return [_sheet("", data, options.delimiter, was_text=True)] if data.strip() else []


def _arff_sheet(text: str) -> Sheet:
    """Weka's format, in which ASlib has its runs: a line for each heading, and then the rows."""
    headings: list[str] = []
    rows, lines = [headings], [1]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if attribute := _ARFF_ATTRIBUTE.match(line.encode()):
            headings.append(attribute[1].decode().strip("'\""))
        elif line and line[0] not in "@%":
            [cells] = csv.reader([line], quotechar='"' if '"' in line else "'", skipinitialspace=True)
            rows.append([cell.strip() for cell in cells])
            lines.append(number)
    return Sheet("", rows, lines, ",", [])


def _sheet(title: str, text: bytes, delimiter: str | None, was_text: bool) -> Sheet:
    head = read_head(text, delimiter)
    fields = split(head.data, head.dialect)
    kept = head.dialect.delimiter if was_text else None
    return Sheet(title, clean_rows(fields), fields.lines.tolist(), kept, head.commented_names)

"""Rows as text: an aligned table, CSV, JSON, Markdown or LaTeX. Users' text stays text in each."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from extval_db.errors import UsageError, unknown_name
from extval_db.output.latex import rows_as_latex
from extval_db.output.safe_writing import replacing, write_whole
from extval_db.rows import Mark, Rows, readable

FORMAT_BY_ENDING = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".parquet": "parquet"}
_SIGNED_NUMBER = re.compile(r"-[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?")


def format_rows(rows: Rows, format: str = "table", *, width: int | None = None) -> str:
    """Return rows as text.

    Args:
        rows: What a query or a command returned.
        format: `table`, `csv`, `json`, `markdown` or `latex`. Only `csv` and `json` keep every digit.
        width: The most characters that a line of a `table` may have; by default, as many as it needs.

    >>> rows = extval_db.Rows(("name", "n"), [("oak", 12), ("=elm", 7)])
    >>> print(format_rows(rows, "csv"), end="")
    name,n
    oak,12
    '=elm,7
    """
    _require_rows(rows)
    if not isinstance(format, str) or format not in _WRITERS:
        raise unknown_name("format", str(format), _WRITERS)
    if width is not None and not (isinstance(width, int) and width > 0):
        raise UsageError(f"`width` is a positive number of characters, not {width!r}.")
    return _table(rows, width) if format == "table" else _WRITERS[format](rows)


def save_rows(rows: Rows, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write rows to a file, whole or not at all.

    Args:
        rows: What a query or a command returned.
        path: The file. One that exists is replaced only once the new one is complete.
        format: As for `format_rows`. By default the ending decides: .csv, .json, .md, .tex or .parquet.

    >>> save_rows(extval_db.Rows(("name",), [("oak",)]), "names.json")
    >>> Path("names.json").read_text()
    '[{"name": "oak"}]\\n'
    """
    _require_rows(rows)
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"`path` names a file, and cannot be of type {type(path).__name__}.")
    by_ending = FORMAT_BY_ENDING.get(Path(path).suffix.lower(), "table")
    if by_ending == "parquet":
        from extval_db.catalog.parquet import write_parquet

        with replacing(path) as draft:
            write_parquet(rows, draft)
    else:
        write_whole(path, format_rows(rows, format or by_ending))


def _require_rows(rows: object) -> None:
    if not isinstance(rows, Rows):
        raise UsageError(f"Expected Rows, not {type(rows).__name__}. `Rows.from_dicts` makes them from dicts.")


def _numeric(rows: Rows) -> list[bool]:
    """Say for each column whether it holds numbers."""
    numbers = (int, float, Decimal, Mark, type(None))
    return [all(type(values[at]) in numbers for values in rows.tuples) for at in range(len(rows.columns))]


def _cells(rows: Rows) -> tuple[list[list[str]], list[bool]]:
    """Return the header and the rows as text, and which columns hold numbers."""
    return [[*map(readable, values)] for values in [rows.columns, *rows.tuples]], _numeric(rows)


def _table(rows: Rows, width: int | None = None) -> str:
    from extval_db.output.terminal_table import aligned

    return aligned(*_cells(rows), width)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run it as a formula
        is_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.lstrip(" ").startswith(("\t", "\r"))
        return f"'{value}" if is_formula and not _SIGNED_NUMBER.fullmatch(value) else value
    if isinstance(value, bool | list | dict):
        return json.dumps(_plain(value), ensure_ascii=False)
    return value


def _csv_line(values: tuple[Any, ...]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_csv_cell, values))  # it quotes only these line breaks
    return line.getvalue().removesuffix("\r\n") + "\n"


def _csv(rows: Rows) -> str:
    return "".join(map(_csv_line, [rows.columns, *rows.tuples]))


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return value if isinstance(value, str | int | None) else str(value)


def _json(rows: Rows) -> str:
    return "[" + ",\n ".join(json.dumps(_plain(row), ensure_ascii=False) for row in rows) + "]\n"


def _markdown(rows: Rows) -> str:
    lines, numeric = _cells(rows)
    markup = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
    entities = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
    lines = [[markup.sub(r"\\\g<0>", cell).translate(entities) for cell in line] for line in lines]
    lines.insert(1, ["---:" if number else "---" for number in numeric])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _latex(rows: Rows) -> str:
    return rows_as_latex(rows, _numeric(rows))


_WRITERS: dict[str, Callable[[Rows], str]] = {
    "table": _table,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}

"""Rows as text: an aligned table, CSV, JSON, Markdown or LaTeX. Users' text stays text in each."""

import csv
import io
import json
import math
import os
import re
import textwrap
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from rich.cells import cell_len, set_cell_size

from extval_db.errors import unknown_name
from extval_db.rows import Rows

FORMAT_BY_ENDING = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".parquet": "parquet"}
_GAP = "  "
_NARROWEST_TEXT = 18
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}"}
_LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_LATEX |= {sign: f"\\{sign}" for sign in "&%$#_{}"}


def format_rows(rows: Rows, format: str = "table", *, width: int | None = None) -> str:
    """Return rows as `table`, `csv`, `json`, `markdown` or `latex`. A table is fitted to `width`."""
    if format not in _WRITERS:
        raise unknown_name("format", format, _WRITERS)
    return _table(rows, width) if format == "table" else _WRITERS[format](rows)


def save_rows(rows: Rows, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write rows to a file, by default in the format of its ending: .csv, .json, .md, .tex or .parquet."""
    path = Path(path)
    by_ending = FORMAT_BY_ENDING.get(path.suffix.lower(), "table")
    if by_ending == "parquet":
        from extval_db.catalog.parquet import write_parquet

        write_parquet(rows, path)
    else:
        path.write_text(format_rows(rows, format or by_ending), encoding="utf-8", newline="")


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return text if text.isprintable() else re.sub("[\x00-\x1f\x7f-\x9f]", lambda sign: repr(sign[0])[1:-1], text)


def readable(value: Any) -> str:
    """Return a value as people read it: short numbers, and nothing for NULL."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, list):
        return ", ".join(map(readable, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else printable(str(value))


def _cells(rows: Rows) -> tuple[list[list[str]], list[bool]]:
    """Return the header and the rows as text, and which columns hold numbers."""
    numeric = [
        all(type(values[at]) in (int, float, Decimal, type(None)) for values in rows.tuples)
        for at in range(len(rows.columns))
    ]
    return [[*map(readable, values)] for values in [rows.columns, *rows.tuples]], numeric


def _table(rows: Rows, width: int | None = None) -> str:
    lines, numeric = _cells(rows)
    widths = [max(cell_len(line[at]) for line in lines) for at in range(len(numeric))]
    hidden: tuple[str, ...] = ()
    if width is not None:
        widths = _fitted(widths, numeric, width)
        hidden = rows.columns[len(widths) :]
        if hidden and len(rows) == 1:
            return _table(Rows(("column", "value"), list(zip(*lines, strict=True))), width)
    lines.insert(1, ["─" * size for size in widths])
    text = []
    for line in lines:
        parts = [_wrapped(*cell) for cell in zip(line, widths, rows.columns, strict=False)]
        for depth in range(max(map(len, parts), default=0)):
            cells = (part[depth] if depth < len(part) else "" for part in parts)
            text.append(_GAP.join(map(_padded, cells, widths, numeric)).rstrip())
    if hidden:
        note = f"No room for {', '.join(hidden[:8])}{', …' if len(hidden) > 8 else ''}; --format csv has every column."
        text += textwrap.wrap(printable(note), width or 80)
    return "\n".join(text) + "\n"


def _fitted(widths: list[int], numeric: list[bool], room: int) -> list[int]:
    """Leave out the last columns that cannot fit, then narrow the widest text."""
    least = [size if number else min(size, _NARROWEST_TEXT) for size, number in zip(widths, numeric, strict=True)]
    while len(least) > 1 and sum(least) + len(_GAP) * (len(least) - 1) > room:
        least.pop()
    fitted = [min(size, room) for size in widths[: len(least)]]
    for _ in range(sum(fitted) + len(_GAP) * (len(fitted) - 1) - room):
        fitted[max(range(len(fitted)), key=lambda at: fitted[at] * (fitted[at] > least[at]))] -= 1
    return fitted


def _wrapped(cell: str, size: int, column: str) -> list[str]:
    if cell_len(cell) <= size:
        return [cell]
    if column in ("source", "file"):  # a path says most at its end
        return ["…" + set_cell_size(cell[::-1], size - 1)[::-1]]
    return textwrap.wrap(cell, max(size * len(cell) // cell_len(cell), 1))


def _padded(cell: str, size: int, right: bool) -> str:
    padding = " " * (size - cell_len(cell))
    return padding + cell if right else cell + padding


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run it as a formula
        return f"'{value}" if value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else value
    if isinstance(value, bool | list | dict):
        return json.dumps(_plain(value), ensure_ascii=False)
    return value


def _csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, values) for values in [rows.columns, *rows.tuples])
    return text.getvalue()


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
    lines, numeric = _cells(rows)
    escapes = str.maketrans(_LATEX)
    header, *body = (" & ".join(cell.translate(escapes) for cell in line) + r" \\" for line in lines)
    alignment = "".join("r" if number else "l" for number in numeric)
    return "\n".join(
        [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline", "\\end{tabular}\n"]
    )


_WRITERS: dict[str, Callable[[Rows], str]] = {
    "table": _table,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}

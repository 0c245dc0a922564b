"""Rows in aligned columns. rich shares out a terminal's width and wraps the cells.

It does not draw the rows, since that takes it a second for each thousand.
"""

import io
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text

from extval_db.support.hints import option

_GAP = 2
_NARROWEST_TEXT = 18
PATH_COLUMNS = ("source", "file")


@dataclass
class _Column:
    name: str
    numeric: bool
    width: int

    @property
    def least_width(self) -> int:
        return self.width if self.numeric else min(self.width, _NARROWEST_TEXT)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(self.least_width, self.width)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        self.width = options.max_width
        return []

    def lines_of(self, cell: str, console: Console) -> list[str]:
        if cell_len(cell) <= self.width:
            return [cell]
        if self.name in PATH_COLUMNS:  # a path says most at its end
            return ["…" + set_cell_size(cell[::-1], self.width - 1)[::-1]]
        return [line.plain.rstrip() for line in Text(cell).wrap(console, self.width)]

    def padded(self, line: str) -> str:
        padding = " " * (self.width - cell_len(line))
        return padding + line if self.numeric else line + padding


def aligned(cells: list[list[str]], numeric: list[bool], width: int | None) -> str:
    """Return a header and its rows as a table of at most `width`, less the last columns if they cannot fit."""
    header = cells[0]
    columns = [_Column(name, numeric[at], max(cell_len(row[at]) for row in cells)) for at, name in enumerate(header)]
    console = Console(file=io.StringIO(), width=width or 80, force_jupyter=False, legacy_windows=False)
    if width is not None:
        while len(columns) > 1 and sum(column.least_width + _GAP for column in columns) - _GAP > width:
            columns.pop()
        if len(columns) < len(header) and len(cells) == 2 and header != ["column", "value"]:
            return aligned([["column", "value"], *map(list, zip(*cells, strict=True))], [False, False], width)
        _share_width(columns, console)
    lines = []
    for row in [header, ["─" * column.width for column in columns], *cells[1:]]:
        wrapped = [column.lines_of(cell, console) for column, cell in zip(columns, row, strict=False)]
        for parts in zip_longest(*wrapped, fillvalue=""):
            lines.append((" " * _GAP).join(map(_Column.padded, columns, parts)).rstrip())
    if hidden := header[len(columns) :]:
        names = ", ".join(hidden[:8]) + (", …" if len(hidden) > 8 else "")
        note = Text(f"No room for {names}; {option('format', 'csv')} has every column.")
        lines += [line.plain.rstrip() for line in note.wrap(console, console.width)]
    return "\n".join(lines) + "\n"


def _share_width(columns: list[_Column], console: Console) -> None:
    console.width += _GAP * (1 - len(columns))
    grid = Table.grid()
    for column in columns:
        grid.add_column(no_wrap=column.least_width == column.width)
    grid.add_row(*columns)
    console.render_lines(grid)
    console.width -= _GAP * (1 - len(columns))

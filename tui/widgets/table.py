"""A table that draws only the rows on screen. Textual's DataTable measures every cell, which takes seconds."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.binding import Binding
from textual.events import Click
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from extval_db import Rows
from extval_db.output.terminal_table import PATH_COLUMNS

from ..state.cells import LeastMiss, Unfinished
from ..text import fitted, fitted_path, shown

Columns = Mapping[str, Sequence[Any]]
_NUMBERS = (int, float, Decimal)
MARK = "+"
_PADDING = 2
_WIDEST_TEXT = 48
_FLOAT_WIDTH = 8  # of -1.2e-05


@dataclass(frozen=True)
class _Shape:
    width: int
    numeric: bool


class Table(ScrollView, can_focus=True):
    """The first column stays in place and the others scroll, a whole column at a time."""

    COMPONENT_CLASSES = {
        "table--header",
        "table--column",
        "table--row",
        "table--cell",
        "table--stripe",
        "table--failed",
    }
    BINDINGS = [
        Binding("down,j", "move(1)", show=False, tooltip="Next row"),
        Binding("up,k", "move(-1)", show=False, tooltip="Previous row"),
        Binding("left,h", "move_column(-1)", show=False, tooltip="Previous column"),
        Binding("right,l", "move_column(1)", show=False, tooltip="Next column"),
        Binding("pagedown,ctrl+f", "page(1)", show=False, tooltip="Next page"),
        Binding("pageup,ctrl+b", "page(-1)", show=False, tooltip="Previous page"),
        Binding("home,g", "jump(0)", show=False, tooltip="First row"),
        Binding("end,G", "jump(-1)", show=False, tooltip="Last row"),
        Binding("0,circumflex_accent", "move_column(-10000)", show=False, tooltip="First column"),
        Binding("dollar_sign", "move_column(10000)", show=False, tooltip="Last column"),
        Binding("enter", "open", "Open", tooltip="Open the network"),
        Binding(
            "left_square_bracket", "sort(False)", "Sort", key_display="[ ]", tooltip="Sort up or down by the column"
        ),
        Binding("right_square_bracket", "sort(True)", show=False),
    ]

    class Moved(Message):
        """The cursor is on another row."""

    @dataclass
    class Opened(Message):
        name: str

    def __init__(self, *, id: str | None = None, key: str = "name", empty_text: str = "") -> None:
        """The column `key` tells the rows apart."""
        super().__init__(id=id)
        self.marked: Container[int] = ()  # positions in the data
        self._key = key
        self.columns: list[str] = []
        self.order: list[int] = []  # positions in the data, from the top row down
        self.cursor = 0
        self.sorting: tuple[str, bool] | None = None  # the column, and whether it descends
        self.empty_text = empty_text
        self._data: Columns = {}
        self._positions: Sequence[int] = ()
        self._shapes: dict[str, _Shape] = {}
        self._column = 0
        self._first_scrolled = 1
        self._on_screen: list[tuple[int, int]] = []

    @property
    def position(self) -> int | None:
        """Where the cursor's row stands in the data."""
        return self.order[self.cursor] if self.order else None

    @property
    def column(self) -> str:
        """The cursor's."""
        return self.columns[self._column] if self.columns else ""

    def value(self, column: str) -> Any:
        """Return a value of the cursor's row, or None."""
        return self._data[column][self.order[self.cursor]] if self.order and column in self._data else None

    def rows(self) -> Rows:
        """Return the rows and columns as shown. Where some values are only bounds or failures, a column says which."""
        columns: dict[str, list[Any]] = {}
        for name in self.columns:
            cells = columns[name] = [self._data[name][at] for at in self.order]
            if any(isinstance(cell, Unfinished | LeastMiss) for cell in cells):
                values, statuses = zip(*map(_value_and_status, cells), strict=True)
                columns |= {name: list(values), f"{name}_status": list(statuses)}
        return Rows(tuple(columns), list(zip(*columns.values(), strict=True)))

    def show_rows(self, rows: Rows) -> None:
        self.show({name: rows.column(name) for name in rows.columns}, range(len(rows)), rows.columns)

    def show(self, data: Columns, positions: Sequence[int], columns: Iterable[str]) -> None:
        """Show other rows. The cursor keeps its network, its column and its line on the screen, where it can."""
        name, line = self.value(self._key), self.cursor - self.scroll_offset.y
        column = self.column
        self._shapes = {key: shape for key, shape in self._shapes.items() if data.get(key) is self._data[key]}
        self._data, self._positions = data, positions
        self.columns = [name for name in columns if name in data]
        self._column = self.columns.index(column) if column in self.columns else 0
        if self.sorting and self.sorting[0] not in data:
            self.sorting = None
        self.order = self._sorted()
        self.virtual_size = Size(0, max(len(self.order), 1) + 1)
        self.cursor = self._row_of(name) or 0
        self._scroll(self.cursor - line)
        self._moved()

    def reset(self) -> None:
        """Forget the cursor and the order, before rows that have nothing to do with the present ones."""
        self.sorting, self._first_scrolled = None, 1
        self.show({}, (), ())

    def select_name(self, name: str) -> None:
        if (row := self._row_of(name)) is not None:
            self._go(row)

    def _row_of(self, name: str | None) -> int | None:
        names = self._data.get(self._key)
        return next((row for row, at in enumerate(self.order) if names[at] == name), None) if name and names else None

    def _sorted(self) -> list[int]:
        if self.sorting is None:
            return list(self._positions)
        values, descending = self._data[self.sorting[0]], self.sorting[1]
        if self._shape(self.sorting[0]).numeric:
            keys: list[Any] = [getattr(value, "rank", value) for value in values]
        else:
            keys = [None if value is None else shown(value).casefold() for value in values]
        known = sorted((at for at in self._positions if keys[at] is not None), key=keys.__getitem__, reverse=descending)
        return known + [at for at in self._positions if keys[at] is None]

    @property
    def _page(self) -> int:
        return max(self.size.height - 1, 1)

    def _scroll(self, top: int) -> None:
        self.scroll_to(y=max(top, 0), animate=False, immediate=True, force=True)

    def _go(self, row: int) -> None:
        self.cursor = max(min(row, len(self.order) - 1), 0)
        self._moved()

    def _moved(self) -> None:
        self._scroll(min(max(self.scroll_offset.y, self.cursor - self._page + 1), self.cursor))
        self.refresh()
        self.post_message(self.Moved())

    def on_resize(self) -> None:
        self._moved()

    def action_move(self, step: int) -> None:
        self._go(self.cursor + step)

    def action_page(self, step: int) -> None:
        self._scroll(self.scroll_offset.y + step * self._page)
        self._go(self.cursor + step * self._page)

    def action_jump(self, row: int) -> None:
        self._go(row % max(len(self.order), 1))

    def action_move_column(self, step: int) -> None:
        self._column = max(min(self._column + step, len(self.columns) - 1), 0)
        self.refresh()

    def action_open(self) -> None:
        if isinstance(name := self.value("name"), str):
            self.post_message(self.Opened(name))

    def action_sort(self, descending: bool) -> None:
        if self.columns:
            self.sorting = self.columns[self._column], descending
            self.order = self._sorted()
            self._go(0)

    def on_click(self, event: Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None or not self.columns:
            return
        right = 0
        for index, width in self._placed():
            right += width + _PADDING
            if offset.x < right:
                self._column = index
                break
        row = self.scroll_offset.y + offset.y - 1
        if offset.y == 0:
            self.action_sort(self.sorting == (self.columns[self._column], False))
        elif row < len(self.order):
            self._go(row)
            if event.chain == 2:
                self.action_open()

    def _shape(self, column: str) -> _Shape:
        if column not in self._shapes:
            self._shapes[column] = _shape_of(self._data[column], column)
        return self._shapes[column]

    def _placed(self) -> list[tuple[int, int]]:
        """Return the index and width of each column on screen. They include the cursor's."""
        self._first_scrolled = max(min(self._first_scrolled, self._column), 1)
        while (placed := self._fill())[-1][0] < self._column and self._first_scrolled < self._column:
            self._first_scrolled += 1
        return placed

    def _fill(self) -> list[tuple[int, int]]:
        room = total = self.scrollable_content_region.width - 1
        placed: list[tuple[int, int]] = []
        for index in [0, *range(self._first_scrolled, len(self.columns))]:
            shape, last = self._shape(self.columns[index]), index == len(self.columns) - 1
            width = shape.width
            if placed and index == self._column:  # long text unfolds under the cursor
                width = min(width, total - placed[0][1] - 2 * _PADDING)
            elif not shape.numeric:
                width = min(width, max(room - _PADDING, 16) if last else min(_WIDEST_TEXT, max(total * 3 // 10, 16)))
            if width + _PADDING > room and len(placed) > 1:
                break
            placed.append((index, max(min(width, room - _PADDING), 0)))
            room -= width + _PADDING
        for at, (index, width) in enumerate(placed):  # what is left goes to text that was shortened
            extra = max(min(self._shape(self.columns[index]).width - width, room), 0)
            placed[at], room = (index, width + extra), room - extra
        return placed

    def render_lines(self, crop: Region) -> list[Strip]:
        self._on_screen = self._placed() if self.columns else []
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        width, row = self.scrollable_content_region.width, self.scroll_offset.y + y - 1
        if y == 0 and self.columns:
            return self._header(width)
        if not 0 <= row < len(self.order):
            text = f" {self.empty_text}" if y == 1 and not self.order else ""
            return Strip([Segment(fitted(text, width), self.rich_style)], width)
        style = marked = self.rich_style
        if row == self.cursor:
            style, marked = self.get_component_rich_style("table--row"), self.get_component_rich_style("table--cell")
        elif row % 2:
            style = marked = self.get_component_rich_style("table--stripe")
        segments = []
        for index, size in self._on_screen:
            column = self.columns[index]
            value, look = self._data[column][self.order[row]], marked if index == self._column else style
            if isinstance(value, Unfinished) and row != self.cursor:
                look += Style(color=self.get_component_rich_style("table--failed").color)
            mark = MARK if index == 0 and self.order[row] in self.marked else " "
            if column in PATH_COLUMNS:
                text = fitted_path(shown(value), size)
            else:
                text = fitted(shown(value), size, right=self._shape(column).numeric)
            segments.append(Segment(f"{mark}{text} ", look))
        return Strip(segments).adjust_cell_length(width, style)

    def _header(self, width: int) -> Strip:
        style, marked = self.get_component_rich_style("table--header"), self.get_component_rich_style("table--column")
        segments = []
        for index, size in self._on_screen:
            column = self.columns[index]
            arrow = {(column, False): "▲", (column, True): "▼", None: ""}.get(self.sorting, "")
            text = fitted(shown(column) + arrow, size, right=self._shape(column).numeric)
            after = "‹" if index == 0 and self._first_scrolled > 1 else " "
            segments.append(Segment(f" {text}{after}", marked if index == self._column else style))
        more = "›" if self._on_screen[-1][0] < len(self.columns) - 1 else " "
        return Strip([*Strip(segments).adjust_cell_length(width - 1, style), Segment(more, style)], width)


def _shape_of(values: Sequence[Any], title: str) -> _Shape:
    """It looks at each value in Python only where the column is mixed, as it may have thousands."""
    kinds = set(map(type, values)) - {type(None)}
    numeric = kinds <= {*_NUMBERS, Unfinished, LeastMiss}
    if numeric:
        distinct = set(values) - {None}
        marks = set() if kinds <= {*_NUMBERS} else {value for value in distinct if type(value) not in _NUMBERS}
        numbers = distinct - marks
        texts = [*map(shown, marks), " " * _FLOAT_WIDTH * (float in kinds)]
        texts += [shown(min(numbers)), shown(max(numbers))] if numbers else []
    elif kinds == {str} and (joined := "".join(filter(None, values))).isascii() and joined.isprintable():
        texts = [max(filter(None, values), key=len, default="")]
    else:
        texts = [shown(value) for value in {str(value): value for value in values}.values()]
    return _Shape(max(map(cell_len, [*texts, shown(title) + " "])), numeric)


def _value_and_status(cell: Any) -> tuple[Any, str]:
    if isinstance(cell, Unfinished):
        return None, cell.status
    if isinstance(cell, LeastMiss):
        return cell.rank, "bound"
    return cell, "missing" if cell is None else "ok"

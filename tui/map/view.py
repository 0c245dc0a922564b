"""The map, one character per cell.

Plotting widgets place each point in Python and have one colour per series, which is too slow for thousands of
networks. This one bins them with numpy.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.events import MouseDown, MouseEvent, MouseMove, MouseUp
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from extval_db import Axis
from extval_db.catalog.questions.browsing import OPEN, Bounds

from ..text import fitted, shown
from .colorings import DOT, ERROR, STOPPED, Mark
from .contents import Group, MapContents
from .rulers import Ruler

VIEWS = ("both", "real", "generated")
LEFT_OUT, SELECTED, OTHER_MODEL = "·", "◆", "■"
_LABEL_WIDTH = 4  # on the vertical axis, at least
_FRAME_LINES = 4  # title, axis, its labels, legend
Cell = tuple[int, int]  # column, and row from the bottom


@dataclass(frozen=True)
class _Panel:
    group: Group
    x: Ruler
    y: Ruler
    labels: dict[int, str]  # by row
    gutter: int  # the width of those labels and their axis
    left: int  # of its first cell, in the widget
    marks: dict[int, Mark]


class MapView(Widget):
    ALLOW_SELECT = False
    COMPONENT_CLASSES = {"map--axis", "map--faint", "map--area", "map--selected", "map--failed"}

    @dataclass
    class Picked(Message):
        name: str

    @dataclass
    class Brushed(Message):
        ranges: dict[str, Bounds]

    def __init__(self, view: str = VIEWS[0], *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.contents: MapContents | None = None
        self.view = view
        self._area = (OPEN, OPEN)
        self._selected: str | None = None
        self._panels: list[_Panel] | None = None
        self._laid_out_for = Size()
        self._lines: dict[int, Strip] = {}
        self._looks: dict[Mark, tuple[str, Style]] = {}
        self._styles: dict[str, Style] = {}
        self._drag: tuple[_Panel, Cell, Cell] | None = None

    def show(self, contents: MapContents, area: tuple[Bounds, Bounds] = (OPEN, OPEN)) -> None:
        self.contents, self._area = contents, area
        self._redraw()

    def select(self, name: str | None) -> None:
        before, self._selected = self._selected, name
        for panel in self._panels or ():
            for cell in filter(None, (self._cell_of(panel, before), self._cell_of(panel, name))):
                line = panel.y.cells - cell[1]
                self._lines.pop(line, None)
                self.refresh(Region(0, line, self.size.width, 1))

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._looks, self._styles = {}, {}
        self._redraw()

    def _redraw(self, *, same_marks: bool = False) -> None:
        self._panels, self._lines = self._panels if same_marks else None, {}
        self.refresh()

    def _style(self, part: str = "") -> Style:
        """Return a whole style, with its background. Textual takes far too long to work one out for each cell."""
        if part not in self._styles:
            style = self.get_component_rich_style(f"map--{part}") if part else self.rich_style
            self._styles[part] = style if part in ("", "selected", "area") else self._style() + Style(color=style.color)
        return self._styles[part]

    def _look(self, mark: Mark) -> tuple[str, Style]:
        if (look := self._looks.get(mark)) is None:
            if mark.color:
                style = self._style() + Style(color=mark.color)
            elif mark.sign in (STOPPED, ERROR):
                style = self._style("failed") + Style(bold=True)
            else:
                style = self._style("faint" if mark.sign == LEFT_OUT else "axis")
            look = self._looks[mark] = (self.app.no_color and mark.colorless) or mark.sign, style
        return look

    def _laid_out(self) -> list[_Panel]:
        contents, (width, height) = self.contents, self.size
        if self._panels is None and contents is not None and height - _FRAME_LINES > 1:
            groups = {"real": [contents.real], "generated": [contents.generated]}.get(self.view)
            groups = groups or [group for group in (contents.real, contents.generated) if group.members.any()]
            share, y = width // max(len(groups), 1), Ruler(contents.map.y, height - _FRAME_LINES)
            labels = y.ticks(5 if y.cells > 12 else 3)
            gutter = max(_LABEL_WIDTH, *map(len, labels.values())) + 1
            x = Ruler(contents.map.x, share - gutter - 2)
            self._panels = [
                _Panel(group, x, y, labels, gutter, at * share + gutter, self._marks(contents, group, x, y))
                for at, group in enumerate(groups if x.cells > 1 else [])
            ]
        return self._panels or []

    def _marks(self, contents: MapContents, group: Group, x: Ruler, y: Ruler) -> dict[int, Mark]:
        dark = self.app.current_theme.dark
        marks = dict.fromkeys(contents.cells(group.faint, x, y)[1].tolist(), Mark(LEFT_OUT))
        for cell, mark in contents.coloring.marks(*contents.cells(group.beside, x, y), dark).items():
            marks[cell] = mark._replace(sign=OTHER_MODEL) if mark.sign == DOT else mark
        marks |= contents.coloring.marks(*contents.cells(group.colored, x, y), dark)
        for arrow, outside in contents.beyond.items():
            for cell in set(contents.cells(group.colored & outside, x, y)[1].tolist()):
                if marks[cell].sign == DOT:
                    marks[cell] = marks[cell]._replace(sign=arrow)
        return marks

    def _cell_of(self, panel: _Panel, name: str | None) -> Cell | None:
        contents = self.contents
        if contents is None or name is None or (position := contents.positions.get(name)) is None:
            return None
        if not (contents.placed[position] and panel.group.members[position]):
            return None
        return panel.x.cell(contents.x[position]), panel.y.cell(contents.y[position])

    def render_line(self, y: int) -> Strip:
        if self.size != self._laid_out_for:  # a line can be drawn before the Resize event arrives
            self._laid_out_for, self._panels, self._lines = self.size, None, {}
        if y not in self._lines:
            panels, segments, base = self._laid_out(), [], self._style()
            if self.contents is not None and panels:
                if y == self.size.height - 1:
                    segments = list(
                        Strip(self._legend(self.contents, panels).render(self.app.console)).apply_style(base)
                    )
                else:
                    share = self.size.width // len(panels)
                    for panel in panels:
                        segments += Strip(self._panel_line(self.contents, panel, y)).adjust_cell_length(share, base)
            self._lines[y] = Strip(segments).adjust_cell_length(self.size.width, base)
        return self._lines[y]

    def _panel_line(self, contents: MapContents, panel: _Panel, y: int) -> list[Segment]:
        axis, row = self._style("axis"), panel.y.cells - y
        if y == 0:
            return self._title(contents, panel)
        if row < 0:
            return [Segment(_x_axis(panel.x, panel.gutter)[-1 - row], axis)]
        label = panel.labels.get(row)
        segments = [Segment((f"{label}┤" if label else "│").rjust(panel.gutter), axis)]
        columns, rows = self._shaded(panel)
        selected, shade = self._cell_of(panel, self._selected), self._style("area")
        shade = Style(underline=True) if self.app.no_color and self._drag else Style(bgcolor=shade.bgcolor)
        blank, cells = (" ", self._style()), []
        for column in range(panel.x.cells):
            mark = panel.marks.get(row * panel.x.cells + column)
            sign, style = self._look(mark) if mark else blank
            if (column, row) == selected:
                sign, style = SELECTED, self._style("selected")
            elif row in rows and column in columns:
                style += shade
            cells.append((sign, style))
        runs = [list(run) for _, run in itertools.groupby(cells, key=lambda cell: id(cell[1]))]  # comparing is slow
        return segments + [Segment("".join([sign for sign, _ in run]), run[0][1]) for run in runs]

    def _title(self, contents: MapContents, panel: _Panel) -> list[Segment]:
        group, placed, room = panel.group, contents.placed, panel.gutter + panel.x.cells
        drawn, wanted = int((group.colored & placed).sum()), int(group.colored.sum())
        title = group.title + f" {drawn:,}" * ("…" not in group.title) + f" of {wanted:,}" * (drawn < wanted)
        name = f" {fitted(_name(panel.y.axis), room - len(title) - 3).rstrip()}  "
        reasons = {
            "unplaced": group.colored & ~placed,
            "of other models": group.beside & placed,
            "beyond the axes": group.colored & np.any(list(contents.beyond.values()), axis=0),
            "left out": group.chosen & group.faint & ~group.colored & ~group.beside & group.colored.any(),
        }
        notes = ""
        for reason, mask in reasons.items():
            longer = f"{notes} · {int(mask.sum()):,} {reason}"
            notes = longer if mask.any() and len(name + title + longer) <= room + 1 else notes
        return [
            Segment(name, self._style("axis")),
            Segment(title, self._style() + Style(bold=True)),
            Segment(notes, self._style("axis")),
        ]

    def _shaded(self, panel: _Panel) -> tuple[range, range]:
        if self._drag:
            (left, right), (bottom, top) = map(sorted, zip(*self._drag[1:], strict=True))
            return range(left, right + 1), range(bottom, top + 1)
        if self._area == (OPEN, OPEN):
            return range(0), range(0)
        return panel.x.span(self._area[0]), panel.y.span(self._area[1])

    def _legend(self, contents: MapContents, panels: list[_Panel]) -> Text:
        """Explain the signs that are on the map, the most important first."""
        coloring, axis, width = contents.coloring, self._style("axis"), self.size.width
        parts = coloring.key(self.app.current_theme.dark)
        key = Text.assemble(" ", *(part if isinstance(part, str) else self._look(part) for part in parts))
        drawn = {mark.sign for panel in panels for mark in panel.marks.values()}
        meanings = coloring.meanings | {OTHER_MODEL: "other model", LEFT_OUT: "left out"}
        signs = [(self._look(Mark(sign)), meaning) for sign, meaning in meanings.items() if sign in drawn]
        if arrows := "".join(arrow for arrow in contents.beyond if arrow in drawn):
            signs.append(((arrows, axis), "beyond the axes"))
        signs.append(((SELECTED, self._style("selected")), "selected"))
        entries = [Text.assemble("  ", sign, (f" {meaning}", axis)) for sign, meaning in signs]
        label = fitted(shown(coloring.label), max(width - key.cell_len - entries[0].cell_len - 1, 12)).rstrip()
        legend = Text.assemble(" ", (label, "bold"), key, end="")
        for entry in entries:
            if legend.cell_len + entry.cell_len <= width:
                legend.append_text(entry)
        return legend

    def _cell_at(self, panel: _Panel, event: MouseEvent) -> Cell:
        x, y = event.screen_offset - self.content_region.offset
        return min(max(x - panel.left, 0), panel.x.cells - 1), min(max(panel.y.cells - y, 0), panel.y.cells - 1)

    def on_mouse_down(self, event: MouseDown) -> None:
        x = event.screen_x - self.content_region.x
        if event.button == 1 and (panels := [panel for panel in self._laid_out() if x >= panel.left - panel.gutter]):
            cell = self._cell_at(panels[-1], event)
            self._drag = panels[-1], cell, cell
            self.capture_mouse()

    def on_mouse_move(self, event: MouseMove) -> None:
        if self._drag:
            panel, start, _ = self._drag
            self._drag = panel, start, self._cell_at(panel, event)
            self._redraw(same_marks=True)

    def on_mouse_up(self, event: MouseUp) -> None:
        if not self._drag or self.contents is None:
            return
        panel, start, _ = self._drag
        end, self._drag = self._cell_at(panel, event), None
        self.release_mouse()
        self._redraw(same_marks=True)
        if abs(start[0] - end[0]) > 1 or start[1] != end[1]:
            (left, right), (bottom, top) = map(sorted, zip(start, end, strict=True))
            up, across = panel.y.bounds(bottom, top), panel.x.bounds(left, right)
            self.post_message(self.Brushed({panel.y.axis.column: up, panel.x.axis.column: across}))
            return
        for now in self._laid_out():  # the networks may have changed since the button went down
            if (
                now.left == panel.left
                and (position := self.contents.nearest(now.group, now.x, now.y, *end)) is not None
            ):
                self.post_message(self.Picked(self.contents.names[position]))


def _name(axis: Axis) -> str:
    return shown(axis.column) + " (log)" * axis.log


def _x_axis(ruler: Ruler, gutter: int) -> tuple[str, str]:
    """Return the line of the horizontal axis, which carries its name, and the line of its labels."""
    line, labels = ["─"] * ruler.cells, ""
    for cell, text in ruler.ticks(min(max(ruler.cells // 5, 2), 7)).items():
        start = min(gutter + cell - len(text) // 2, gutter + ruler.cells + 2 - len(text))
        if start > len(labels):
            line[cell], labels = "┬", labels.ljust(start) + text
    name = f" {fitted(_name(ruler.axis), ruler.cells - 4).rstrip()} "
    if name.strip():
        line[-len(name) - 1 : -1] = name
    return "└".rjust(gutter) + "".join(line), labels

"""The map: heterogeneity against locality, one character per cell.

Plotting widgets place each point in Python and have one colour per series, which is too slow for thousands of
networks. This one bins them with numpy.
"""

from dataclasses import dataclass

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.events import MouseDown, MouseEvent, MouseMove, MouseUp
from textual.geometry import Region, Size
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from ..colors import level
from ..state.filters import OPEN, Bounds
from ..state.map_model import HETEROGENEITY, LOCALITY, Axis, Group, MapModel
from ..text import fitted, shown

VIEWS = ("both", "real", "generated")
DOT, NO_VALUE, LEFT_OUT, SELECTED = "●", "○", "·", "◆"
_GUTTER = 5  # the labels of the locality axis, and the axis itself
_FRAME_LINES = 4  # title, axis, its labels, legend
Cell = tuple[int, int]  # column, and row from the bottom


@dataclass(frozen=True)
class _Panel:
    group: Group
    x: Axis
    y: Axis
    left: int  # of its first cell, in the widget
    marks: dict[int, tuple[str, Style]]


class MapView(Widget):
    ALLOW_SELECT = False
    COMPONENT_CLASSES = {"map--axis", "map--faint", "map--area", "map--selected"}

    @dataclass
    class Picked(Message):
        name: str

    @dataclass
    class Brushed(Message):
        heterogeneity: Bounds
        locality: Bounds

    def __init__(self, view: str = VIEWS[0], *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.model: MapModel | None = None
        self.view = view
        self._area = (OPEN, OPEN)
        self._selected: str | None = None
        self._panels: list[_Panel] | None = None
        self._laid_out_for = Size()
        self._lines: dict[int, Strip] = {}
        self._drag: tuple[_Panel, Cell, Cell] | None = None

    def show(self, model: MapModel, area: tuple[Bounds, Bounds] = (OPEN, OPEN)) -> None:
        self.model, self._area = model, area
        self._redraw()

    def next_view(self) -> None:
        self.view = VIEWS[(VIEWS.index(self.view) + 1) % len(VIEWS)]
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
        self._redraw()

    def _redraw(self, *, same_marks: bool = False) -> None:
        self._panels, self._lines = self._panels if same_marks else None, {}
        self.refresh()

    def _style(self, part: str) -> Style:
        style = self.get_component_rich_style(f"map--{part}")  # a partial style would lose its transparency
        return style if part in ("selected", "area") else Style(color=style.color)

    def _levels(self, model: MapModel) -> list[tuple[str, Style]]:
        """Return how each level is drawn. Without colours, it is its digit."""
        colors = model.scale.colors(self.app.current_theme.dark)
        return [(str(at + 1) if self.app.no_color else DOT, Style(color=color)) for at, color in enumerate(colors)]

    def _laid_out(self) -> list[_Panel]:
        model, (width, height) = self.model, self.size
        if self._panels is None and model is not None:
            groups = {"real": [model.real], "generated": [model.generated]}.get(self.view)
            if model.scale.diverging:  # only real networks have residuals
                groups = [model.real]
            groups = groups or [group for group in (model.real, model.generated) if group.members.any()]
            share = width // max(len(groups), 1)
            x, y = Axis(*HETEROGENEITY, share - _GUTTER - 2), Axis(*LOCALITY, height - _FRAME_LINES)
            self._panels = [
                _Panel(group, x, y, at * share + _GUTTER, self._marks(model, group, x, y))
                for at, group in enumerate(groups if min(x.cells, y.cells) > 1 else [])
            ]
        return self._panels or []

    def _marks(self, model: MapModel, group: Group, x: Axis, y: Axis) -> dict[int, tuple[str, Style]]:
        marks = dict.fromkeys(model.cells(group.members, x, y).tolist(), (LEFT_OUT, self._style("faint")))
        marks |= dict.fromkeys(model.cells(group.colored, x, y).tolist(), (NO_VALUE, self._style("axis")))
        levels = self._levels(model)
        marks |= {cell: levels[level(share)] for cell, share in model.mean_shares(group.colored, x, y).items()}
        for cell in set(model.cells(group.colored & model.beyond, x, y).tolist()):
            if marks[cell][0] == DOT:
                marks[cell] = ("▶" if cell % x.cells else "◀", marks[cell][1])
        return marks

    def _cell_of(self, panel: _Panel, name: str | None) -> Cell | None:
        model = self.model
        if model is None or name is None or (position := model.positions.get(name)) is None:
            return None
        if not (model.placed[position] and panel.group.members[position]):
            return None
        return panel.x.cell(model.x[position]), panel.y.cell(model.y[position])

    def render_line(self, y: int) -> Strip:
        if self.size != self._laid_out_for:  # a line can be drawn before the Resize event arrives
            self._laid_out_for, self._panels, self._lines = self.size, None, {}
        if y not in self._lines:
            panels, segments = self._laid_out(), []
            if self.model is not None and panels:
                if y == self.size.height - 1:
                    segments = list(self._legend(self.model).render(self.app.console))
                else:
                    share = self.size.width // len(panels)
                    for panel in panels:
                        segments += Strip(self._panel_line(self.model, panel, y)).adjust_cell_length(share)
            base = self.rich_style  # not cached, and far too slow to ask for each cell
            line = Strip(Segment(text, base + style) for text, style, _ in Segment.simplify(segments))
            self._lines[y] = line.adjust_cell_length(self.size.width, base)
        return self._lines[y]

    def _panel_line(self, model: MapModel, panel: _Panel, y: int) -> list[Segment]:
        axis, row = self._style("axis"), panel.y.cells - y
        if y == 0:
            return [Segment(" locality  ", axis), *self._title(model, panel)]
        if row < 0:
            return [Segment(_x_axis(panel.x)[-1 - row], axis)]
        ticks = (0, 0.25, 0.5, 0.75, 1) if panel.y.cells % 4 == 1 and panel.y.cells > 9 else (0, 0.5, 1)
        label = {panel.y.cell(tick): f"{tick:g}" for tick in ticks}.get(row)
        segments = [Segment(f"{label:>4}┤" if label else "    │", axis)]
        columns, rows = self._shaded(panel)
        selected, shade = self._cell_of(panel, self._selected), self._style("area")
        shade = Style(underline=True) if self.app.no_color and self._drag else Style(bgcolor=shade.bgcolor)
        blank = (" ", Style.null())
        for column in range(panel.x.cells):
            sign, style = panel.marks.get(row * panel.x.cells + column, blank)
            if (column, row) == selected:
                sign, style = SELECTED, self._style("selected")
            elif row in rows and column in columns:
                style += shade
            segments.append(Segment(sign, style))
        return segments

    def _title(self, model: MapModel, panel: _Panel) -> list[Segment]:
        group = panel.group
        drawn, chosen = int((group.colored & model.placed).sum()), int(group.chosen.sum())
        title = f"{group.title} {drawn:,}" + (f" of {chosen:,}" if drawn < chosen else "")
        reasons = {
            "unplaced": group.chosen & ~model.placed,
            "beyond the axis": group.colored & model.placed & model.beyond,
            "of other settings": group.chosen & ~group.colored & model.placed,
        }
        notes = ""
        for reason, mask in reasons.items():
            longer = f"{notes} · {int(mask.sum()):,} {reason}"
            notes = longer if mask.any() and len(title + longer) <= panel.x.cells - 5 else notes
        return [Segment(title, Style(bold=True)), Segment(notes, self._style("axis"))]

    def _shaded(self, panel: _Panel) -> tuple[range, range]:
        if self._drag:
            (left, right), (bottom, top) = map(sorted, zip(*self._drag[1:], strict=True))
            return range(left, right + 1), range(bottom, top + 1)
        if self._area == (OPEN, OPEN):
            return range(0), range(0)
        return panel.x.span(self._area[0]), panel.y.span(self._area[1])

    def _legend(self, model: MapModel) -> Text:
        scale, axis = model.scale, self._style("axis")
        ramp = Text.assemble(f"  {_short(scale.low)} ", *self._levels(model), f" {_short(scale.high)}")
        ramp.append(" (log)" if scale.logarithmic else "")
        label = fitted(shown(model.label), self.size.width - ramp.cell_len - 1).rstrip()
        legend = Text.assemble(" ", (label, "bold"), ramp, end="")
        for sign, style, meaning in [
            (SELECTED, self._style("selected"), "selected"),
            (NO_VALUE, axis, "no value"),
            (LEFT_OUT, self._style("faint"), "left out"),
            ("◀▶", axis, "beyond the axis"),
        ]:
            entry = Text.assemble("  ", (sign, style), (f" {meaning}", axis))
            if legend.cell_len + entry.cell_len <= self.size.width:
                legend.append_text(entry)
        return legend

    def _cell_at(self, panel: _Panel, event: MouseEvent) -> Cell:
        x, y = event.screen_offset - self.content_region.offset
        return min(max(x - panel.left, 0), panel.x.cells - 1), min(max(panel.y.cells - y, 0), panel.y.cells - 1)

    def on_mouse_down(self, event: MouseDown) -> None:
        x = event.screen_x - self.content_region.x
        if event.button == 1 and (panels := [panel for panel in self._laid_out() if x >= panel.left - _GUTTER]):
            cell = self._cell_at(panels[-1], event)
            self._drag = panels[-1], cell, cell
            self.capture_mouse()

    def on_mouse_move(self, event: MouseMove) -> None:
        if self._drag:
            panel, start, _ = self._drag
            self._drag = panel, start, self._cell_at(panel, event)
            self._redraw(same_marks=True)

    def on_mouse_up(self, event: MouseUp) -> None:
        if not self._drag or self.model is None:
            return
        panel, start, _ = self._drag
        end, self._drag = self._cell_at(panel, event), None
        self.release_mouse()
        self._redraw(same_marks=True)
        if abs(start[0] - end[0]) > 1 or start[1] != end[1]:
            (left, right), (bottom, top) = map(sorted, zip(start, end, strict=True))
            self.post_message(self.Brushed(panel.x.bounds(left, right), panel.y.bounds(bottom, top)))
            return
        for now in self._laid_out():  # the networks may have changed since the button went down
            if now.left == panel.left and (position := self.model.nearest(now.group, now.x, now.y, *end)) is not None:
                self.post_message(self.Picked(self.model.names[position]))


def _short(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.2g}"


def _x_axis(axis: Axis) -> tuple[str, str]:
    """Return the line of the heterogeneity axis, which carries its name, and the line of its labels."""
    line, labels = ["─"] * axis.cells, [" "] * (axis.cells + _GUTTER + 2)
    for tick in (-1, -0.5, 0, 0.5, 1, 1.5) if axis.cells >= 28 else (-1, 0, 1):
        cell, text = axis.cell(tick), f"{tick:g}"
        line[cell] = "┬"
        start = _GUTTER + cell - len(text) // 2
        labels[start : start + len(text)] = text
    name = " heterogeneity "
    if axis.cells > len(name):
        line[-len(name) - 1 : -1] = name
    return "    └" + "".join(line), "".join(labels)

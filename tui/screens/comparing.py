"""Which of several algorithms wins: the ratios, the performance profile, the versions, and each graph."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.table import Table as RichTable
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from extval_db import Rows, Snapshot
from extval_db.analysis.comparing.contest import KIND_NOUNS
from extval_db.catalog.questions.browsing import Filter

from ..dialogs.choosing import choose_contestants
from ..dialogs.export import export
from ..dialogs.prompts import Choice
from ..drawing.curves import Chart, Curve, Ruler, percent
from ..drawing.guard import Guarded
from ..map.colors import category_colors
from ..state.choices import Choices
from ..state.comparison import Comparison, compare
from ..state.inquiry import Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import count_of, paragraph, plain, shown
from ..widgets.filter_bar import scope
from ..widgets.table import Table
from .detail import Detail
from .page import Page, Scroller

_PROFILE_ROWS = 6
_LEAST_FACTOR = 1.1  # at the profile's right end
_BEYOND_THE_LAST_STEP = 1.05  # as a power of its factor


class Comparing(Page):
    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("m", "choose_contestants", "Measures", tooltip="Compare other measures or versions"),
        Binding("v", "next_kind", "Real/models/twins", tooltip="Show real networks, model graphs or twins"),
        Binding("V", "versions", "Versions", tooltip="Compare the versions of a solver"),
        Binding("e", "export", "Export", tooltip="Export the graphs' rows, or the profile as a chart"),
        Binding("tab", "app.focus_next", "Switch", tooltip="Switch between the graphs and the text"),
        Binding("escape,C", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, names: Sequence[str], chosen: Filter) -> None:
        super().__init__(live, "Compare")
        self._names, self._filter, self._kind = tuple(names), chosen, "real"
        self._scope, self._words = Static(classes="scope"), Static()
        self._standings, self._profile = (
            Static(id="standings", classes="section"),
            Static(id="profile", classes="section"),
        )
        self._table = Table(id="matches")
        self._comparing = Inquiry(self, live, self.redraw)
        self._found: Comparison | None = None

    def compose_body(self) -> ComposeResult:
        self._profile.border_title = "Share of the graphs within…"
        yield self._scope
        yield Horizontal(self._standings, self._profile, id="scores")
        yield Scroller(self._words, id="findings")
        yield self._table

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        found = self._found
        possible = {
            "export": found,
            "versions": found and found.histories,
            "next_kind": found and len(found.graphs) > 1,
        }
        return bool(possible.get(action, True))

    @property
    def _selection(self) -> dict[str, Any]:
        choices = self.live.choices
        return {"where": self._filter.where or None, "models": choices.models, "variant": choices.variant}

    def show_snapshot(self, snapshot: Snapshot) -> None:
        choices = self.live.choices
        self.set_heading(f"Compare {' '.join(self._names)}")
        self._scope.update(paragraph(scope(self._filter, Choices(models=choices.models, variant=choices.variant))))
        answer = self._comparing.ask(compare, self.catalog, self._names, **self._selection)
        self._found = found = answer.found if answer else None
        self.set_class(found is None, "-no-result")
        self.refresh_bindings()
        if answer is None or found is None:
            self._words.update(paragraph(answer.problem if answer else "Comparing…"))
            self._table.reset()
            return
        self._kind = self._kind if self._kind in found.graphs else next(iter(found.graphs))
        rows = [row for row in found.standings if row["kind"] == self._kind]
        graphs = count_of(rows[0]["networks"], KIND_NOUNS[self._kind])
        self._standings.border_title = f"On {graphs}; {rows[0]['better']} is better"
        self._standings.update(_standings(rows))
        self._profile.update(Guarded(self._chart(found)))
        # The table has the disputes.
        notices = [notice for notice in answer.notices if not notice.startswith("The answers on")]
        if any(row["measure"].partition("@")[0] != row["column"] for row in rows):
            notices.insert(0, f"Compared {', '.join(dict.fromkeys(row['column'] for row in rows))}.")
        remarks = paragraph(" ".join(notices), "italic")
        lines = [paragraph(rows[0]["finding"]), remarks, *_versions(found.histories)]
        self._words.update(Text("\n").join(line for line in lines if line))
        self._table.border_title = plain(_table_title(found.graphs[self._kind]))
        self._table.show_rows(found.graphs[self._kind])

    def _chart(self, found: Comparison) -> Chart:
        profiles, colors = found.profiles[self._kind], category_colors(self.app.current_theme.dark)
        widest = max(_LEAST_FACTOR, *(steps[-1][0] ** _BEYOND_THE_LAST_STEP for steps in profiles))
        curves = []
        for at, (name, steps) in enumerate(zip(found.names, profiles, strict=True)):
            factors = [factor for factor, _ in steps for _ in range(2)]
            shares = [share for _, share in steps for _ in range(2)]
            curves.append(Curve(name, [*factors[1:], widest], shares, colors[at % len(colors)], dashed=at % 2 == 1))
        across = Ruler(1, widest, logarithmic=True, label=lambda factor: f"×{_brief(factor)}")
        return Chart(curves, across, Ruler(0, 1, label=percent), "of the best", _PROFILE_ROWS)

    def _compare(self, names: Sequence[str]) -> None:
        self._names = self.live.contestants = tuple(names)
        self._table.reset()
        self.redraw()

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

    def action_choose_contestants(self) -> None:
        choose_contestants(self.app, self.live, self._compare)

    def action_next_kind(self) -> None:
        if self._found:
            kinds = list(self._found.graphs)
            self._kind = kinds[(kinds.index(self._kind) + 1) % len(kinds)]
            self.redraw()

    def action_versions(self) -> None:
        histories = self._found.histories if self._found else {}

        def chosen(name: str | None) -> None:
            if name:
                kept = [row for row in histories[name] if row["results"]]
                self._compare([f"{name}@{row['version']}" for row in kept])

        if len(histories) == 1:
            chosen(*histories)
        else:
            counts = {name: count_of(len(history), "version") for name, history in histories.items()}
            self.app.push_screen(Choice("Compare the versions of", counts), chosen)

    def action_export(self) -> None:
        names, selection = self._names, self._selection

        def draw(path: Path) -> None:
            self.catalog.compare(names, **selection, plot=path)

        export(self, self._table.rows(), "comparison", draw)


def _standings(rows: list[dict[str, Any]]) -> RichTable:
    table = RichTable(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
    table.add_column("measure", overflow="fold")
    for heading in ("solved", "wins", "ratio (95%)"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("verdict")
    for row in rows:
        ratio = "1" if row is rows[0] else _ratio(row)
        cells = [shown(row["measure"]), shown(row["solved"]), shown(row["wins"]), ratio, row["verdict"]]
        table.add_row(*map(Text, cells), style="bold" if row["verdict"] == "best" else "")
    return table


def _ratio(row: Mapping[str, Any]) -> str:
    if row["ratio"] is None:
        return "–"
    interval = "" if row["ratio_low"] is None else f" ({_brief(row['ratio_low'])}, {_brief(row['ratio_high'])})"
    return _brief(row["ratio"]) + interval


def _brief(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _versions(histories: Mapping[str, Rows]) -> list[Text]:
    lines = []
    for name, history in histories.items():
        for row in history:
            facts = [str(row["date"])[:16], row["commit"], row["changed"], "current" if row["current"] else None]
            lines.append(
                Text.assemble((f"{name}@{row['version']}", "bold"), "  ", " · ".join(map(shown, filter(None, facts))))
            )
    return lines


def _table_title(graphs: Rows) -> str:
    notes = list(filter(None, graphs.column("to note")))
    disputed = sum(note.startswith("disputed:") for note in notes)
    parts = [f"{disputed:,} with answers that disagree"] * bool(disputed)
    parts += [f"{len(notes) - disputed:,} that got worse"] * (len(notes) > disputed)
    return f"First {' and '.join(parts)}, then the largest differences" if parts else "The largest differences first"

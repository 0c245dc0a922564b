"""The first screen: the map, the verdict, the filter and the table, kept in step."""

import dataclasses
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from extval_db.catalog.questions.browsing import Filter
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.map import PAPER_MAP

from ..map.contents import MapContents
from ..map.corners import CORNERS, corner
from ..map.lenses import Lens, Residuals, Values, Winner
from ..map.view import VIEWS, MapView
from ..state.background import Background
from ..state.cells import cells_of
from ..state.inquiry import Answer, Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import count_of, paragraph
from ..widgets.filter_bar import FilterBar, option
from ..widgets.summary_panel import SummaryPanel
from ..widgets.table import Table
from ..widgets.verdict import Headline, finding, heading, verdicts
from .page import Page

_MAP_SIZES = ("-normal-map", "-large-map", "-no-map")
_SETTLING_SECONDS = 0.5  # scoring competes with the keys for the interpreter, so it waits for a pause
_MOST_SCORED_UNASKED = 3000  # its time grows with the square of the networks
_OFFERS = """\
D  Run the demo: a small study of real networks that come with extval. It also writes a report to this folder.
i  Ingest a file or a folder of your own networks.
:  Type any other command."""


class Overview(Page):
    """Dialogs and other screens are imported when their key is pressed, so that this one appears sooner."""

    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("slash", "edit('search')", "Search", tooltip="Search by name"),
        Binding("f", "filter", "Filter", tooltip="Filter by ranges, kind, collection, tag, name and SQL"),
        Binding("m", "choose('colour')", "Metric", tooltip="Choose the metric that colours the map"),
        Binding("r", "compute(False)", "Run", tooltip="Compute what the selected network lacks, under limits"),
        Binding("R", "compute(True)", show=False, tooltip="Compute what all filtered networks lack, under limits"),
        Binding("C", "compare", "Compare", tooltip="Compare measures or versions: ratios, profile and each network"),
        Binding("o", "outliers", "Outliers", tooltip="Show the whole verdict, and the outliers"),
        Binding("x", "explain", "Explain", tooltip="Show which structure decides the metric: the ladder"),
        Binding("a", "choose('axes')", "Axes", tooltip="Put two other columns on the map"),
        Binding("A", "usual_axes", show=False, tooltip="Go back to heterogeneity and locality"),
        Binding("s", "app.open_sql", "SQL", tooltip="Open the SQL pane"),
        Binding("d", "toggle_residual", "Residual", tooltip="Colour by the residual, or by the value again"),
        Binding("p", "choose_predictor", show=False, tooltip="Colour by the residual against another predictor"),
        Binding("W", "toggle_winner", "Winner", tooltip="Colour by the winner of several measures, or by value again"),
        Binding("M", "choose('models')", "Models", tooltip="Choose the model that makes the grid"),
        Binding("v", "next_view", "View", tooltip="Map real networks, generated ones or both"),
        Binding("c", "choose_columns", "Columns", tooltip="Choose the table's columns"),
        Binding("e", "export", "Export", tooltip="Export the rows, or the map as a chart"),
        Binding("n", "toggle_new", "New", tooltip="Filter to the networks that arrived since the last visit"),
        Binding("D", "demo", "Demo", tooltip="In an empty catalog: run the demo"),
        Binding("i", "app.command('ingest ')", "Ingest", tooltip="Ingest a file or a folder"),
        Binding("t", "tag", "Tag", tooltip="Tag the selected network"),
        Binding("w", "edit('condition')", "Where", tooltip="Filter by a SQL condition"),
        Binding("y", "copy_where", "Copy", tooltip="Copy the filter as a --where option"),
        Binding("z", "resize_map", "Map size", tooltip="Enlarge, hide or restore the map"),
        *(
            Binding(str(at + 1), f"corner({at})", show=False, tooltip=f"Filter to the {name} corner")
            for at, name in enumerate(CORNERS)
        ),
        Binding("escape", "clear_filter", show=False, tooltip="Clear the filter"),
    ]

    def __init__(self, live: LiveCatalog, where: str | None) -> None:
        super().__init__(live, live.catalog.path.name)
        self.filter = Filter()  # what the screen shows
        self._wanted = Filter(condition=where or "")  # what it shows once the query is back
        self._snapshot: Snapshot | None = None
        self._positions: list[int] = []
        self._columns: list[str] | None = None
        self._lens: Lens = Values()
        self._last_seen: int | None = None
        self._view, self._metric = VIEWS[0], live.choices.metric
        self._table, self._map, self._bar = Table(), MapView(), FilterBar()
        self._summary, self._headline = SummaryPanel(), Headline()
        self._notice, self._notice_text = Static(id="notice"), ""
        self._filtering = Background(self, self._filter_failed)
        self._warming = Background(self, lambda _: None)  # the filter itself meets the same problem
        self._grid, self._looking = Inquiry(self, live, self._draw), Inquiry(self, live, self._draw)
        self._scoring = Inquiry(self, live, self._draw_verdict, delay=_SETTLING_SECONDS)
        self._typed_condition: str | None = None  # offered again if it fails
        self._map_size = 0
        self._was_painted, self._grid_column = False, ""

    def compose_body(self) -> ComposeResult:
        yield self._notice
        yield Horizontal(self._map, self._summary, id="upper")
        yield self._headline
        yield self._bar
        yield self._table

    def catch_up(self) -> None:
        super().catch_up()
        if self._filtering.pending and self._wanted.condition != self.filter.condition:
            self._bar.show_waiting()
        snapshot = self.live.snapshot
        if snapshot is None and self.live.problem and not self.catalog.path.exists():
            notice = self._welcome(f"There is no catalog at {self.catalog.path} yet.")
        elif snapshot is None or self.live.damage:
            notice = self.live.problem
        else:
            notice = self._advice(snapshot)
        self.set_class(bool(notice) and not snapshot, "-empty")
        if self.live.arrivals.last_seen != self._last_seen:
            self._mark_new()
        if notice != self._notice_text:
            self._notice_text = notice
            self._notice.update(paragraph(notice))
            self._notice.set_class(bool(notice), "-shown")

    def _welcome(self, situation: str) -> str:
        if unfinished := self.live.commands.unfinished:
            return f"{unfinished[0].brief} is running. Its networks appear here, and J shows how far it is."
        return f"{situation}\n\n{_OFFERS}"

    def _advice(self, snapshot: Snapshot) -> str:
        if not len(snapshot):
            return self._welcome("The catalog is empty.")
        for column in self.live.map.columns:
            if not snapshot.jobs_done and all(value is None for value in snapshot.columns[column]):
                return f"The map needs {column}, which is not measured yet. R computes it."
        return ""

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "demo":
            return not self.live.snapshot and not self.live.commands.unfinished
        own = any(action == binding.action.partition("(")[0] for binding in Overview.BINDINGS)  # type: ignore[union-attr]
        return not own or (self._snapshot is not None and not self._bar.editing)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if self._metric != self.live.choices.metric and isinstance(self._lens, Winner):
            self._lens = Values()
        self._metric = self.live.choices.metric
        if snapshot is self._snapshot:
            self._draw()
        else:
            self._apply(self._wanted)

    def _change(self, **parts: Any) -> None:
        self._bar.show_error("")
        self._apply(dataclasses.replace(self._wanted, **parts))

    def _apply(self, wanted: Filter) -> None:
        self._wanted, snapshot = wanted, self.live.snapshot
        if snapshot is not None:
            self._filtering.submit(
                lambda stop: snapshot.matching(wanted.where, stop),
                lambda found: self._filtered(snapshot, wanted, found),
            )

    def _filtered(self, snapshot: Snapshot, applied: Filter, positions: list[int]) -> None:
        if self._snapshot is None:
            self.call_next(self.refresh_bindings)
            self.call_after_refresh(self._after_first_paint, snapshot)
        self._snapshot, self.filter, self._positions = snapshot, applied, positions
        self._typed_condition = None
        self._mark_new()
        self._table.empty_text = "No network meets the filter. Escape clears it." if len(snapshot) else ""
        self._draw()

    def _mark_new(self) -> None:
        self._last_seen = last_seen = self.live.arrivals.last_seen
        if (snapshot := self._snapshot) is not None:
            ids = snapshot.columns["network_id"]
            new = set() if last_seen is None else {at for at, one in enumerate(ids) if one > last_seen}
            self._table.marked = new
            self._table.refresh()
            self._bar.show(self.filter, len(self._positions), len(snapshot), len(new))

    def _after_first_paint(self, snapshot: Snapshot) -> None:
        self._was_painted = True
        if self._grid_column and self._ask_for_grid():
            self._draw()
        self._warm_up(snapshot)

    def _warm_up(self, snapshot: Snapshot) -> None:
        """A snapshot copies a column when a filter first names it. Have that done while the user looks at the map."""
        usual = Filter(corner=corner(snapshot, PAPER_MAP, 0), search="a").where
        self._warming.submit(lambda stop: snapshot.matching(usual, stop), lambda _: None)

    def _filter_failed(self, message: str) -> None:
        self._bar.show_error(message)
        if self._typed_condition is not None and self._snapshot is not None:
            self._bar.edit("condition", self._typed_condition, self.filter.condition, self._snapshot.columns)
            self._typed_condition = None
        if self._wanted != self.filter:
            self._apply(self.filter)
        elif self.filter != Filter():  # it worked before the catalog changed
            self._apply(dataclasses.replace(self.filter, condition="") if self.filter.condition else Filter())

    def _draw(self) -> None:
        snapshot, choices, on = self._snapshot, self.live.choices, self.live.map
        if snapshot is None or not {choices.metric, *on.columns} <= snapshot.columns.keys():
            return
        seen = self._lens.look(snapshot, self.live, self._looking, self._positions)
        if seen.problem:
            self.complain(seen.problem)
            self._look_through(Values())
            return
        columns = list(self._columns or self._default_columns(snapshot))
        at = columns.index(choices.metric) + 1 if choices.metric in columns and not seen.headline else 1
        columns[at:at] = seen.columns
        self._table.show(cells_of(snapshot) | seen.columns, self._positions, dict.fromkeys(columns))
        self._grid_column = seen.grid_column
        grid = self._ask_for_grid() if self._was_painted else None  # its imports would hold up the first screen
        dots = None if grid is None else [row["name"] for row in grid.rows]
        self._map.view = "real" if isinstance(self._lens, Residuals) else self._view
        contents = MapContents(snapshot, on, self._positions, seen.coloring, dots, only_grid=bool(choices.models))
        self._map.show(contents, (self.filter.bounds(on.x.column), self.filter.bounds(on.y.column)))
        if seen.headline:
            self._scoring.drop()
            self._headline.show(*seen.headline)
        else:
            self._draw_verdict()
        self.on_table_moved()

    def _ask_for_grid(self) -> Answer | None:
        choices = self.live.choices
        return self._grid.ask(self.catalog.grid, self._grid_column, models=choices.models, axes=choices.axes)

    def _draw_verdict(self) -> None:
        if (snapshot := self._snapshot) is None or not len(snapshot):
            return
        choices = self.live.choices
        if (metric := snapshot.metric_of(choices.metric)) is None:
            self._scoring.drop()
            self._headline.show(choices.metric, snapshot.meanings.get(choices.metric, ""))
            return
        subject = heading(snapshot, metric.name) + " (filtered)" * bool(self.filter.where)
        if sum(snapshot.columns["in_study"]) > _MOST_SCORED_UNASKED:
            self._scoring.drop()
            self._headline.show(subject, "o works out the verdict")
            return
        answer = self._scoring.ask(self.catalog.validity, metric.name, where=self.filter.where or None, **choices.study)
        if answer is None:
            self._headline.show(subject, "scoring…")
        else:
            self._headline.show(subject, answer.problem or verdicts(answer), finding(answer))

    def _default_columns(self, snapshot: Snapshot) -> list[str]:
        first = ["name", self.live.choices.metric, *self.live.map.columns, "kind", "n", "m"]
        return list(dict.fromkeys([*first, *snapshot.metrics, "collection", "tags"]))

    def on_table_moved(self) -> None:
        self._map.select(self._table.value("name"))
        # The table may have to shorten the name.
        self.set_heading(" › ".join(filter(None, [self.catalog.path.name, self._table.value("name")])))
        if self._snapshot is not None:
            self._summary.show(self._snapshot, self._table.position, self.live.choices.metric, self.live.map)

    def on_table_opened(self, event: Table.Opened) -> None:
        from .detail import Detail

        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        self._table.select_name(event.name)

    def on_map_view_brushed(self, event: MapView.Brushed) -> None:
        self._change(ranges=self._wanted.ranges | event.ranges, corner=())

    def on_filter_bar_edited(self, event: FilterBar.Edited) -> None:
        self._typed_condition = event.text if event.part == "condition" else None
        self._change(**{event.part: event.text})

    def on_filter_bar_typing(self, event: FilterBar.Typing) -> None:
        if (snapshot := self._snapshot) is not None:
            self._warming.submit(lambda _: snapshot.prepare(event.text), lambda _: None)

    def action_edit(self, part: str) -> None:
        text = getattr(self._wanted, part)
        self._bar.edit(part, text, text, self._snapshot.columns if self._snapshot else ())

    def action_corner(self, index: int) -> None:
        if self.live.snapshot is not None:
            halves = corner(self.live.snapshot, self.live.map, index)
            ranges = {name: kept for name, kept in self._wanted.ranges.items() if name not in self.live.map.columns}
            self._change(corner=() if self._wanted.corner == halves else halves, ranges=ranges)

    def action_toggle_new(self) -> None:
        if self._wanted.above_id is not None:
            self._change(above_id=None)
        elif self._table.marked:
            self._change(above_id=self._last_seen)
        else:
            self.notify("No network has arrived since your last visit.")

    def action_clear_filter(self) -> None:
        self._change(**vars(Filter()))

    def action_filter(self) -> None:
        from ..dialogs.filter_form import FilterForm

        if self._snapshot is not None:
            form = FilterForm(self._snapshot, self.live.map, self._wanted)
            self.app.push_screen(form, lambda chosen: self._change(**vars(chosen)) if chosen else None)

    def action_copy_where(self) -> None:
        if self.filter.where:
            self.app.copy_to_clipboard(option(self.filter))
        self.notify("Copied the --where option." if self.filter.where else "There is no filter to copy.")

    def action_usual_axes(self) -> None:
        self.live.choose_axes(PAPER_MAP.columns)

    def _look_through(self, lens: Lens) -> None:
        self._lens = lens
        self._looking.drop()
        self._draw()

    def action_toggle_residual(self) -> None:
        self._look_through(Values() if isinstance(self._lens, Residuals) else Residuals())

    def action_choose_predictor(self) -> None:
        self._look_through(Residuals())
        self.action_choose("predictor")

    def action_toggle_winner(self) -> None:
        from ..dialogs.choosing import choose_contestants

        if isinstance(self._lens, Winner):
            self._look_through(Values())
        else:
            choose_contestants(self.app, self.live, lambda names: self._look_through(Winner(names)))

    def action_compare(self) -> None:
        from ..dialogs.choosing import choose_contestants
        from .comparing import Comparing

        def compare(names: tuple[str, ...]) -> None:
            self.app.push_screen(Comparing(self.live, names, self._wanted))

        if isinstance(self._lens, Winner):
            compare(self._lens.names)
        else:
            choose_contestants(self.app, self.live, compare)

    def action_choose_columns(self) -> None:
        from ..dialogs.prompts import Choice

        def chosen(columns: list[str] | None) -> None:
            if columns is not None:
                self._columns = ["name", *columns]
                self._draw()

        if (snapshot := self._snapshot) is not None:
            ticked = (self._columns or self._default_columns(snapshot))[1:]
            meanings = {
                name: snapshot.meanings[name] for name in [*ticked, *snapshot.columns] if name in snapshot.types
            }
            del meanings["name"]
            self.app.push_screen(Choice("Columns", meanings, ticked=ticked), chosen)

    def action_next_view(self) -> None:
        if isinstance(self._lens, Residuals):
            self.notify("Only real networks have residuals. Press d for the values.")
        else:
            self._view = VIEWS[(VIEWS.index(self._view) + 1) % len(VIEWS)]
            self._draw()

    def action_resize_map(self) -> None:
        self._map_size = (self._map_size + 1) % len(_MAP_SIZES)
        self.remove_class(*_MAP_SIZES).add_class(_MAP_SIZES[self._map_size])

    def action_outliers(self) -> None:
        from .outliers import Outliers

        self.app.push_screen(Outliers(self.live, self._wanted))

    def action_export(self) -> None:
        from ..dialogs.export import export

        export(self, self._table.rows(), "networks", partial(self._lens.save, self.live, self.filter.where or None))

    def action_explain(self) -> None:
        from .ladder import Ladder

        self.app.push_screen(Ladder(self.live, None, self._wanted))

    def action_tag(self) -> None:
        from ..dialogs.tagging import edit_tags

        edit_tags(self, self._table.value("name"))

    def action_compute(self, all_filtered: bool) -> None:
        from ..state.run_plan import RunRequest

        if not (name := self._table.value("name")):
            return
        everyone = count_of(len(self._positions), "filtered network" if self.filter.where else "network")
        scopes = {f"only {name}": RunRequest(names=(name,)), everyone: RunRequest(where=self.filter.where)}
        self.offer_run(scopes, list(scopes)[all_filtered])

    def action_demo(self) -> None:
        self.start(["demo"])

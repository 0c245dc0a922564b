"""The first screen: the map, the filter and the table, kept in step."""

import dataclasses
from functools import partial
from typing import Any

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from extval_db import Rows, Snapshot

from ..state.background import Lane
from ..state.filters import CORNERS, OPEN, Filter
from ..state.live import FIRST_METRIC, LiveCatalog
from ..state.map_model import MapModel
from ..text import is_numeric, paragraph, shell_word
from ..widgets.filter_bar import FilterBar, option
from ..widgets.map_view import MapView
from ..widgets.summary_panel import Glance
from ..widgets.table import Table
from .page import Page

_RESIDUAL_COLUMNS = ("residual", "expected")
_MAP_SIZES = ("-normal-map", "-large-map", "-no-map")


class Overview(Page):
    """Dialogs and other screens are imported when their key is pressed, so that this one appears sooner."""

    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("slash", "edit('search')", "Search", tooltip="Search by name"),
        Binding("f", "filter", "Filter", tooltip="Filter by ranges, kind, collection, tag, name and SQL"),
        Binding("m", "choose_metric", "Metric", tooltip="Choose the metric that colours the map"),
        Binding("o", "outliers", "Outliers", tooltip="Show the outliers and the validity scores"),
        Binding("s", "app.open_sql", "SQL", tooltip="Open the SQL pane"),
        Binding("d", "toggle_residual", "Residual", tooltip="Colour by the residual, or by the value again"),
        Binding("v", "next_view", "View", tooltip="Map real networks, generated ones or both"),
        Binding("c", "choose_columns", "Columns", tooltip="Choose the table's columns"),
        Binding("e", "export", "Export", tooltip="Export the rows, or the map as a chart"),
        Binding("r", "compute(False)", "Run", tooltip="Compute what the selected network lacks, or stop"),
        Binding("R", "compute(True)", show=False, tooltip="Compute what all filtered networks lack, or stop"),
        Binding("t", "tag", "Tag", tooltip="Tag the selected network"),
        Binding("w", "edit('condition')", "Where", tooltip="Filter by a SQL condition"),
        Binding("y", "copy_where", "Copy", tooltip="Copy the filter as a --where option"),
        Binding("z", "resize_map", "Map size", tooltip="Enlarge, hide or restore the map"),
        *(
            Binding(str(at + 1), f"corner({at})", show=False, tooltip=f"Corner: {corner}")
            for at, corner in enumerate(CORNERS)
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
        self._residuals: dict[str, Any] | None = None  # by name; None while the map shows values
        self._table, self._map, self._bar, self._glance = Table(), MapView(), FilterBar(), Glance()
        self._notice, self._notice_text = Static(id="notice"), ""
        self._filtering = Lane(self, self._filter_failed)
        self._predicting = Lane(self, self._residuals_failed)
        self._typed_condition: str | None = None  # offered again if it fails
        self._map_size = 0

    def compose_body(self) -> ComposeResult:
        yield self._notice
        yield Horizontal(self._map, self._glance, id="upper")
        yield self._bar
        yield self._table

    def catch_up(self) -> None:
        super().catch_up()
        if self._filtering.pending and self._wanted.condition != self.filter.condition:
            self._bar.show_waiting()
        notice = self.live.problem if self.live.snapshot is None else self._advice(self.live.snapshot)
        if notice != self._notice_text:
            self._notice_text = notice
            self._notice.update(paragraph(notice))
            self._notice.set_class(bool(notice), "-shown")

    def _advice(self, snapshot: Snapshot) -> str:
        db = f"--db {shell_word(str(self.catalog.path))}"
        if not len(snapshot):
            return f"The catalog is empty. Add networks with `extval demo` or `extval ingest PATH`, and {db}."
        return "" if snapshot.jobs_done else "Nothing is measured yet. Press R, or run `extval run`."

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        own = any(action == binding.action.partition("(")[0] for binding in Overview.BINDINGS)  # type: ignore[union-attr]
        return not own or (self._snapshot is not None and not self._bar.editing)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if not is_numeric(snapshot.types.get(self.live.metric, "")):
            self.complain(f"There is no metric or numeric column {self.live.metric!r}. Press m to choose one.")
            self.live.metric, self._residuals = FIRST_METRIC if FIRST_METRIC in snapshot.types else "n", None
        self._apply(self._wanted)
        if self._residuals is not None:
            self._load_residuals()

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
            self.call_after_refresh(self._warm_up, snapshot)
        self._snapshot, self.filter, self._positions = snapshot, applied, positions
        self._typed_condition = None
        self._bar.show(applied, len(positions), len(snapshot))
        self._table.empty_text = "No network meets the filter. Escape clears it." if len(snapshot) else ""
        self._draw()

    def _warm_up(self, snapshot: Snapshot) -> None:
        """A snapshot copies a column when a filter first names it. Have that done while the user looks at the map."""
        usual = Filter(corner=CORNERS[0], search="a").where
        Lane(self, lambda _: None).submit(lambda stop: snapshot.matching(usual, stop), lambda _: None)

    def _filter_failed(self, message: str) -> None:
        self._bar.show_error(message)
        if self._typed_condition is not None and self._snapshot is not None:
            self._bar.edit("condition", self._typed_condition, self.filter.condition, self._snapshot.columns)
            self._typed_condition = None
        if self._wanted != self.filter:
            self._apply(self.filter)
        elif self.filter.condition:  # it worked before the catalog changed
            self._apply(dataclasses.replace(self.filter, condition=""))

    def _draw(self) -> None:
        if (snapshot := self._snapshot) is None or self.live.metric not in snapshot.columns:
            return
        data, residuals = dict(snapshot.columns), None
        columns = list(self._columns or self._default_columns(snapshot))
        if self._residuals is not None:
            rows = [self._residuals.get(name) for name in snapshot.columns["name"]]
            data |= {column: [row and row[column] for row in rows] for column in _RESIDUAL_COLUMNS}
            residuals = np.array(data["residual"], dtype=float)
            at = columns.index(self.live.metric) + 1 if self.live.metric in columns else 1
            columns[at:at] = _RESIDUAL_COLUMNS
        self._table.show(data, self._positions, dict.fromkeys(columns))
        self._map.show(MapModel(snapshot, self._positions, self.live.metric, residuals), self.filter.area)
        self.on_table_moved()

    def _default_columns(self, snapshot: Snapshot) -> list[str]:
        first = ["name", self.live.metric, "heterogeneity", "locality", "kind", "n", "m"]
        return list(dict.fromkeys([*first, *snapshot.metrics, "collection", "tags"]))

    def on_table_moved(self) -> None:
        self._map.select(self._table.value("name"))
        # The table may have to shorten the name.
        self.set_heading(" › ".join(filter(None, [self.catalog.path.name, self._table.value("name")])))
        if self._snapshot is not None:
            self._glance.show(self._snapshot, self._table.position, self.live.metric)

    def on_table_opened(self, event: Table.Opened) -> None:
        from .detail import Detail

        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        self._table.select_name(event.name)

    def on_map_view_brushed(self, event: MapView.Brushed) -> None:
        self._change(heterogeneity=event.heterogeneity, locality=event.locality, corner=None)

    def on_filter_bar_edited(self, event: FilterBar.Edited) -> None:
        self._typed_condition = event.text if event.part == "condition" else None
        self._change(**{event.part: event.text})

    def action_edit(self, part: str) -> None:
        text = getattr(self._wanted, part)
        self._bar.edit(part, text, text, self._snapshot.columns if self._snapshot else ())

    def action_corner(self, index: int) -> None:
        corner = None if self._wanted.corner == CORNERS[index] else CORNERS[index]
        self._change(corner=corner, locality=OPEN, heterogeneity=OPEN)

    def action_clear_filter(self) -> None:
        self._change(**vars(Filter()))

    def action_filter(self) -> None:
        from ..dialogs.filter_form import FilterForm

        if self._snapshot is not None:
            form = FilterForm(self._snapshot, self._wanted)
            self.app.push_screen(form, lambda chosen: self._change(**vars(chosen)) if chosen else None)

    def action_copy_where(self) -> None:
        if self.filter.where:
            self.app.copy_to_clipboard(option(self.filter))
        self.notify("Copied the --where option." if self.filter.where else "There is no filter to copy.")

    def action_choose_metric(self) -> None:
        from ..dialogs.prompts import Choice

        if (snapshot := self._snapshot) is not None:
            meanings = {name: metric["meaning"] for name, metric in snapshot.metrics.items()}
            for name, kind in snapshot.types.items():
                if is_numeric(kind) and name != "graph_id":
                    meanings.setdefault(name, snapshot.meanings[name])
            self.app.push_screen(Choice("Colour by", meanings, current=self.live.metric), self.set_metric)

    def set_metric(self, metric: str | None) -> None:
        if metric:
            self.live.metric = metric
            if self._residuals is not None:
                self._residuals = {}
                self._predicting.cancel()
                self._load_residuals()
            self._draw()

    def action_toggle_residual(self) -> None:
        self._residuals = {} if self._residuals is None else None
        self._predicting.cancel()
        if self._residuals is not None:
            self._load_residuals()
        self._draw()

    def _load_residuals(self) -> None:
        metric = self.live.metric

        def arrived(rows: Rows) -> None:
            self._residuals = {row["name"]: row for row in rows}
            self._draw()

        self._predicting.follow(lambda _: self.catalog.residuals(metric), arrived)

    def _residuals_failed(self, message: str) -> None:
        self._residuals = None
        self._draw()
        self.complain(message)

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
        if self._residuals is None:
            self._map.next_view()
        else:
            self.notify("Only real networks have residuals. Press d for the values.")

    def action_resize_map(self) -> None:
        self._map_size = (self._map_size + 1) % len(_MAP_SIZES)
        self.remove_class(*_MAP_SIZES).add_class(_MAP_SIZES[self._map_size])

    def action_outliers(self) -> None:
        from .outliers import Outliers

        self.app.push_screen(Outliers(self.live, self._wanted), lambda _: self.set_metric(self.live.metric))

    def action_export(self) -> None:
        from ..dialogs.export import export

        metric, where, residual = self.live.metric, self.filter.where or None, self._residuals is not None
        draw = partial(self.catalog.plot, metric, where=where, residual=residual)
        export(self, self._table.rows(), "networks", draw)

    def action_tag(self) -> None:
        from ..dialogs.tagging import edit_tags

        edit_tags(self, self._table.value("name"))

    def action_compute(self, all_filtered: bool) -> None:
        names = self._table.rows().column("name") if all_filtered else [self._table.value("name")]
        self.live.compute([name for name in names if name is not None])

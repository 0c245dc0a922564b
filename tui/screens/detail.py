"""All about one network."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, VerticalGroup
from textual.widgets import Static

from extval_db import Rows, Snapshot

from ..dialogs.tagging import edit_tags
from ..state.background import Lane
from ..state.live import LiveCatalog
from ..state.map_model import MapModel
from ..text import paragraph, sql_text
from ..widgets.map_view import MapView
from ..widgets.table import Table
from . import detail_parts as parts
from .page import Page, Scroller

_NEIGHBOURS = 6
_DEGREES = """
    SELECT degree, count(*) FROM (
        SELECT count(*) AS degree
        FROM (SELECT unnest([source, target]) AS vertex FROM edges WHERE graph_id = {:d})
        GROUP BY vertex
    ) GROUP BY degree
"""


def _section(id: str, title: str) -> Static:
    section = Static("…", id=id, classes="section")
    section.border_title = title
    return section


class Detail(Page):
    AUTO_FOCUS = "Scroller"
    BINDINGS = [
        Binding("n", "focus_neighbours", "Neighbours", tooltip="Move to the nearest networks, and back"),
        Binding("t", "tag", "Tag", tooltip="Tag this network"),
        Binding("r", "compute", "Run", tooltip="Compute what this network lacks, or stop"),
        Binding("escape", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, name: str) -> None:
        super().__init__(live, name)
        self.network = name
        self._neighbours = Table(id="neighbours")
        self._neighbours.border_title = "Nearest on the map"
        self._map = MapView(id="place")
        self._map.border_title = "Place on the map"
        self._residuals: Mapping[str, Any] = {}
        self._lanes = {part: Lane(self, self._failure(part)) for part in ("properties", "degrees", "expectation")}
        self._lanes["neighbours"] = Lane(self, self._no_neighbours)
        self._degrees_of: str | None = None

    def compose_body(self) -> ComposeResult:
        with Scroller():
            yield Static(id="origin")
            with Container(id="sections"):
                with VerticalGroup():
                    yield _section("costs", "Costs against the model and the twin")
                    yield Static(id="expectation", classes="note")
                    yield _section("missing", "Why values are missing")
                    yield _section("degrees", "Degree distribution")
                    yield self._neighbours
                with VerticalGroup():
                    yield self._map
                    yield _section("properties", "Properties")

    def _update(self, part: str, content: RenderableType, visible: bool = True) -> None:
        section = self.query_one(f"#{part}", Static)
        section.update(content)
        section.set_class(visible, "-shown")

    def _failure(self, part: str) -> Callable[[str], None]:
        return lambda message: self._update(part, paragraph(message))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        name = self.network
        if name not in snapshot.positions:
            self._update("origin", paragraph(f"The catalog has no network {name}."))
            return
        network = snapshot.row(snapshot.positions[name])
        twins = [at for at, original in enumerate(snapshot.columns["twin_of"]) if original == name]
        twin = snapshot.row(twins[-1]) if twins else None

        def show_costs(residuals: Mapping[str, Any]) -> None:
            self._residuals = residuals
            self._update("costs", parts.Costs(snapshot, network, twin, residuals))

        def show_residuals(rows: Rows) -> None:
            show_costs({row["metric"]: row for row in rows})
            expected = any(value is not None for value in rows.column("expected"))
            notes = [] if expected else [_no_expectation(snapshot, network)]
            if twin is None and network["kind"] == "real" and network["locality"] is not None:
                notes.append("It has no twin yet; `extval twin` fits one.")
            self._update("expectation", paragraph("\n".join(notes)), visible=bool(notes))

        def show_details(details: Rows) -> None:
            self._update("properties", parts.Properties(details, snapshot.metrics))
            self._update("missing", parts.missing(details), visible=any(details.column("note")))

        def count_degrees(stop: threading.Event) -> Rows:
            return self.catalog.preview(_DEGREES.format(network["graph_id"]), limit=network["n"], stop=stop)

        def show_degrees(rows: Rows) -> None:
            self._degrees_of = network["hash"]
            color = "" if self.app.current_theme.ansi else self.app.current_theme.primary
            self._update("degrees", parts.DegreeChart(dict(rows.tuples), color))

        self._update("origin", parts.origin(network, twin))
        show_costs(self._residuals)
        if self.live.metric in snapshot.columns:
            self._map.view = "real" if network["kind"] == "real" else "generated"
            self._map.show(MapModel(snapshot, list(range(len(snapshot))), self.live.metric, None))
            self._map.select(name)
        lanes = self._lanes
        lanes["properties"].follow(lambda _: self.catalog.show(name), show_details)
        if self._degrees_of != network["hash"] and not lanes["degrees"].busy:
            lanes["degrees"].submit(count_degrees, show_degrees)
        lanes["neighbours"].follow(lambda _: self.catalog.nearest(name, _NEIGHBOURS), self._neighbours.show_rows)
        lanes["expectation"].follow(lambda _: self.catalog.residuals(where=f"name = {sql_text(name)}"), show_residuals)

    def _no_neighbours(self, message: str) -> None:
        self._neighbours.empty_text = " ".join(message.split())
        self._neighbours.reset()

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        if event.name != self.network:
            self.app.push_screen(Detail(self.live, event.name))

    def action_focus_neighbours(self) -> None:
        self.set_focus(self.query_one(Scroller) if self._neighbours.has_focus else self._neighbours)

    def action_tag(self) -> None:
        edit_tags(self, self.network)

    def action_compute(self) -> None:
        self.live.compute([self.network])


def _no_expectation(snapshot: Snapshot, network: Mapping[str, Any]) -> str:
    if network["kind"] != "real":
        return "Only real networks are compared with the model."
    if network["locality"] is None or network["heterogeneity"] is None:
        return "Nothing is expected of a network that has no place on the map."
    if "model" not in snapshot.columns["kind"]:
        return "Expected values need a model grid: `extval generate preset demo`, `extval run`."
    return "There are no expected values: the models are not measured yet, or it is not in the study set."

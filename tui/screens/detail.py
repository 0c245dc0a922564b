"""All about one network."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container, VerticalGroup
from textual.widgets import Static

from extval_db.catalog.questions import overview
from extval_db.catalog.questions.browsing import Filter, equals
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.rows import Rows

from ..dialogs.export import export
from ..dialogs.tagging import edit_tags
from ..drawing.guard import Guarded
from ..drawing.shapes import Shapes
from ..map.colorings import Shades
from ..map.colors import category_colors
from ..map.contents import MapContents
from ..map.view import MapView
from ..state.background import Background
from ..state.inquiry import Answer, Inquiry
from ..state.likeness import Likeness, likenesses
from ..state.live_catalog import LiveCatalog
from ..state.run_plan import RunRequest
from ..text import count_of, paragraph, plain
from ..widgets.table import Table
from . import detail_parts as parts
from .ladder import Ladder
from .page import Page, Scroller

_NEIGHBOURS = 6
_FEWEST_PICTURE_ROWS, _MOST_PICTURE_ROWS = 9, 19
_SETTLING_SECONDS = 0.2  # igraph holds up the keys while it lays a graph out, so one who only passes through is spared


def _section(id: str, title: str) -> Static:
    section = Static("…", id=id, classes="section")
    section.border_title = title
    return section


class Detail(Page):
    AUTO_FOCUS = "Scroller"
    BINDINGS = [
        Binding("x", "explain", "Explain", tooltip="Show the ladder of this network"),
        Binding("m", "choose('metric')", "Metric", tooltip="Choose the metric that is marked and explained"),
        Binding("v", "other_picture", "Picture", tooltip="Switch between the drawing and the adjacency matrix"),
        Binding("n", "focus_neighbours", "Neighbours", tooltip="Move to the nearest networks, and back"),
        Binding("t", "tag", "Tag", tooltip="Tag this network"),
        Binding("r", "compute", "Run", tooltip="Compute what this network and its twins lack, under limits"),
        Binding("e", "export", "Export", tooltip="Export its values, or its drawing as a chart"),
        Binding("escape", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, name: str) -> None:
        super().__init__(live, name)
        self.network = name
        self._neighbours = Table(id="neighbours")
        self._neighbours.border_title = "Nearest on the map"
        self._map = MapView(id="place")
        self._map.border_title = "Place on the map"
        self._details, self._nearest, self._grid = (Inquiry(self, live, self.redraw) for _ in range(3))
        self._expectations = {against: Inquiry(self, live, self.redraw) for against in parts.PREDICTORS}
        self._picturing = Background(self, lambda message: self._update("shape", paragraph(message)), expendable=True)
        self._pictured: object = None
        self._likenesses: list[Likeness] = []
        self._other_picture = False

    def compose_body(self) -> ComposeResult:
        with Scroller():
            yield Static(id="origin")
            yield _section("shape", "Shape")
            with Container(id="sections"):
                with VerticalGroup():
                    yield _section("costs", "Observed beside expected")
                    yield Static(id="expectation", classes="note")
                    yield _section("missing", "Why values are missing")
                    yield self._neighbours
                with VerticalGroup():
                    yield self._map
                    yield _section("properties", "Properties")

    def _update(self, part: str, content: RenderableType, visible: bool = True) -> None:
        section = self.query_one(f"#{part}", Static)
        section.update(content)
        section.set_class(visible, "-shown")

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if self.network not in snapshot.positions:
            self._update("origin", paragraph(f"The catalog has no network {self.network}."))
            return
        network = snapshot.row(snapshot.positions[self.network])
        self._show_costs(snapshot, network)
        self._show_place(snapshot, network)
        # `Catalog.show` adds the expected values, which take far longer.
        if details := self._details.ask(overview.show, self.catalog, self.network):
            properties = parts.Properties(details.rows, snapshot.metrics)
            self._update("properties", paragraph(details.problem) if details.problem else properties)
            missing = parts.missing(details.rows, snapshot.metrics)
            self._update("missing", missing, visible=bool(missing.renderables))
        variant = self.live.choices.variant
        if self._pictured != (subject := (network["hash"], _twins(snapshot, self.network), variant)):
            self._pictured = subject
            picture = partial(likenesses, self.catalog, snapshot, self.network, variant)
            self._picturing.submit(picture, self._show_shape, delay=_SETTLING_SECONDS)

    def _show_costs(self, snapshot: Snapshot, network: Mapping[str, Any]) -> None:
        choices, itself = self.live.choices, equals("name", self.network)
        answers = {
            against: inquiry.ask(self.catalog.residuals, where=itself, against=against, at_size=True, **choices.study)
            for against, inquiry in self._expectations.items()
            if network["in_study"]
        }
        # These are the graphs behind the scores, whatever other twins it has.
        twins = list(dict.fromkeys(name for row in (answers.get("twin") or Answer()).rows for name in row["sources"]))
        self._update("origin", parts.origin(snapshot, network, twins))
        self._update("costs", parts.Costs(snapshot, self.network, answers, choices.metric))
        notes = _remarks(snapshot, network, answers)
        self._update("expectation", paragraph("\n".join(notes)), visible=bool(notes))

    def _show_place(self, snapshot: Snapshot, network: Mapping[str, Any]) -> None:
        choices, is_real = self.live.choices, network["kind"] == "real"
        options = {"models": choices.models, "axes": choices.axes}
        grid = None if is_real else self._grid.ask(self.catalog.grid, choices.metric, **options)
        dots = None if grid is None else [row["name"] for row in grid.rows]
        self._map.view = "real" if is_real else "generated"
        coloring = Shades.of_column(snapshot, choices.metric)
        everyone, only_grid = range(len(snapshot)), bool(choices.models)
        self._map.show(MapContents(snapshot, self.live.map, everyone, coloring, dots, only_grid=only_grid))
        self._map.select(self.network)
        if nearest := self._nearest.ask(self.catalog.nearest, self.network, _NEIGHBOURS, axes=choices.axes):
            self._neighbours.empty_text = " ".join(nearest.problem.split()) or "None: it needs a place, and so do they."
            self._neighbours.show_rows(nearest.rows)

    def _show_shape(self, found: list[Likeness]) -> None:
        self._likenesses = found
        rows = (
            min(max(self.size.height * 2 // 5, _FEWEST_PICTURE_ROWS), _MOST_PICTURE_ROWS) | 1
        )  # the charts share them evenly
        shapes = Shapes(found, category_colors(self.app.current_theme.dark), rows, self._other_picture)
        self._update("shape", Guarded(shapes))
        self.query_one("#shape").border_title = plain(f"Shape, beside {found[1].name}" if found[1:] else "Shape")

    def action_other_picture(self) -> None:
        if self._likenesses and self._likenesses[0].drawing is None:
            self.notify("A drawing of a graph this large, with distances this short, would show nothing.")
        elif self._likenesses:
            self._other_picture = not self._other_picture
            self._show_shape(self._likenesses)

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        if event.name != self.network:
            self.app.push_screen(Detail(self.live, event.name))

    def action_focus_neighbours(self) -> None:
        self.set_focus(self.query_one(Scroller) if self._neighbours.has_focus else self._neighbours)

    def action_explain(self) -> None:
        self.app.push_screen(Ladder(self.live, self.network, Filter()))

    def action_export(self) -> None:
        def draw(path: Path) -> None:
            self.catalog.plot(network=self.network, path=path)

        snapshot = self.live.snapshot
        if snapshot is not None and self.network in snapshot.positions:
            row = snapshot.row(snapshot.positions[self.network])
            export(self, Rows.from_dicts(row, [row]), "network", draw)

    def action_tag(self) -> None:
        edit_tags(self, self.network)

    def action_compute(self) -> None:
        if (snapshot := self.live.snapshot) is not None:
            scopes = {f"only {self.network}": RunRequest(names=(self.network,))}
            if twins := _twins(snapshot, self.network):
                scopes[f"it and its {count_of(len(twins), 'twin')}"] = RunRequest(names=(self.network, *twins))
            self.offer_run(scopes, list(scopes)[-1])


def _twins(snapshot: Snapshot, name: str) -> list[str]:
    return [twin["name"] for twin in snapshot.twins if twin["twin_of"] == name]


def _remarks(snapshot: Snapshot, network: Mapping[str, Any], answers: Mapping[str, Answer | None]) -> list[str]:
    """Say why there are no expected values, or why they count for little."""
    if network["kind"] != "real":
        return ["Only real networks are compared with models."]
    if not network["in_study"]:
        return [
            "Nothing is expected of it: trees, dense graphs, duplicates and synthetic ones are not in the study set."
        ]
    grid, twin = answers["grid"], answers["twin"]
    if grid is None or twin is None:
        return []
    if problems := [answer.problem for answer in (grid, twin) if answer.problem]:
        return list(dict.fromkeys(problems))
    if all(network[name] is None and name not in snapshot.failures for name in snapshot.declared):
        return ["Its costs are not measured yet. Press r."]
    notes = []
    if not grid.rows:
        notes.append("The grid expects nothing: that needs a place on the map and five measured dots.")
        notes += [] if "model" in snapshot.columns["kind"] else ["`:generate preset demo` makes a grid."]
    elif not any(row["reached"] for row in grid.rows):
        notes.append("No dot of the grid lies near it.")
    if not twin.rows:
        unscored = "Its twins are not measured (r does that), or not of the variant that is scored."
        notes.append(unscored if _twins(snapshot, network["name"]) else "It has no twin yet; `:twin` fits one.")
    elif not any(row["reached"] for row in twin.rows):
        notes.append("Its twin fits it badly: it lacks some of the structure that it should keep.")
    return notes

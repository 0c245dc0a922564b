"""The verdict for the current filter, and the networks that a predictor misses most."""

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from extval_db.catalog.questions.browsing import Filter
from extval_db.catalog.questions.snapshot import Snapshot

from ..dialogs.export import export
from ..dialogs.tagging import edit_tags
from ..map.colorings import Shades
from ..map.contents import MapContents
from ..map.view import MapView
from ..state.cells import LeastMiss, compared_cells, worst
from ..state.inquiry import Answer, Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import paragraph, plain, shown
from ..widgets.filter_bar import scope
from ..widgets.table import Table
from ..widgets.verdict import FullVerdict, predictor_title, title_of
from .detail import Detail
from .ladder import Ladder
from .page import Page, Scroller

_LIMIT = 100
_COLUMNS = ("name", "observed", "expected", "residual", "reason")
_SOURCES = {"grid": "the nearest dots", "twin": "its twin", "real": "its neighbours"}
_OUT_OF_REACH = {"grid": "No dot of the grid lies near it.", "twin": "Its twin fits it badly."}


class Outliers(Page):
    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("x", "explain(True)", "Explain", tooltip="Show the ladder of the selected network"),
        Binding("X", "explain(False)", show=False, tooltip="Show the ladder over all these networks"),
        Binding("m", "choose('metric')", "Metric", tooltip="Rank by another metric"),
        Binding("p", "choose('predictor')", "Against", tooltip="Rank against the grid, twins, real networks or size"),
        Binding("v", "toggle_verdict", "Verdict", tooltip="Give the verdict the whole screen, or restore it"),
        Binding("a", "choose('axes')", "Axes", tooltip="Put two other columns on the map"),
        Binding("M", "choose('models')", "Models", tooltip="Choose the model that makes the grid"),
        Binding("t", "tag", "Tag", tooltip="Tag the selected network"),
        Binding("e", "export", "Export", tooltip="Export the outliers"),
        Binding("escape,o", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, chosen: Filter) -> None:
        super().__init__(live, "Outliers")
        self._filter = chosen
        self._table, self._map = Table(id="ranking"), MapView("real", id="place")
        self._scope, self._scores = Static(classes="scope"), Static()
        self._verdict = Scroller(self._scores, id="verdict", classes="section")
        self._reason = Static(id="reason", classes="section")
        self._scoring, self._ranking = Inquiry(self, live, self.redraw), Inquiry(self, live, self.redraw)
        self._ranked: Answer | None = None

    def compose_body(self) -> ComposeResult:
        self._map.border_title = "Where they lie"
        self._reason.border_title = "Reason"
        yield self._scope
        yield self._verdict
        yield Horizontal(self._table, self._map, id="ranked")
        yield self._reason

    def show_snapshot(self, snapshot: Snapshot) -> None:
        choices, where = self.live.choices, self._filter.where or None
        name = metric.name if (metric := snapshot.metric_of(choices.metric)) else choices.metric
        self.set_heading(f"Outliers of {name}")
        self._scope.update(paragraph(scope(self._filter, choices)))
        self._verdict.border_title = plain(f"Verdict on {title_of(snapshot, name)}")
        scores: Answer | None
        if metric is None:
            scores = Answer(problem=f"{name} is no metric, so no value is expected of it. Press m to choose one.")
            ranking: Answer | None = Answer()
        else:
            options = {"where": where} | choices.study
            scores = self._scoring.ask(self.catalog.validity, name, **options)
            has_only_real = set(snapshot.columns["kind"]) == {"real"}
            against = choices.against or ("real" if has_only_real else None)
            ranking = self._ranking.ask(self.catalog.outliers, name, limit=_LIMIT, against=against, **options)
        self._scores.update(FullVerdict(scores) if scores else "Scoring…")
        if ranking is not self._ranked or ranking is None:
            self._ranked = ranking
            self._show_ranking(snapshot, name, ranking)

    def _show_ranking(self, snapshot: Snapshot, metric: str, ranking: Answer | None) -> None:
        rows = [row for row in (ranking.rows if ranking else ()) if row["name"] in snapshot.positions]
        against = predictor_title(rows[0]["predictor"]) if rows else ""
        self._table.border_title = plain(f"Largest misses of {against}" if against else "Largest misses")
        self._table.empty_text = "There is no ranking." if ranking else "Ranking…"
        cells = [row | compared_cells(row, worst(snapshot, metric)) for row in rows]
        data = {column: [row[column] for row in cells] for column in (*_COLUMNS, "reached", "predictor")}
        self._table.show(data, range(len(rows)), _COLUMNS if rows else ())
        coloring = Shades.of_residuals(snapshot, "residual", metric, rows)
        self._map.show(
            MapContents(snapshot, self.live.map, [snapshot.positions[row["name"]] for row in rows], coloring)
        )

    def on_table_moved(self) -> None:
        value, ranking = self._table.value, self._ranked or Answer()
        self._map.select(value("name"))
        if not self._table.order:
            self._reason.update(paragraph(" ".join([ranking.problem, *ranking.notices])))
            return
        source = _SOURCES.get(value("predictor"))
        remarks = [
            f"In brackets: {source}." if source and value("reason").endswith(")") else "",
            "" if value("reached") else _OUT_OF_REACH.get(value("predictor"), "No network lies near it."),
            "One side hit a limit, so the miss is only a bound." if isinstance(value("residual"), LeastMiss) else "",
            *ranking.notices,
        ]
        said = shown(" ".join(filter(None, remarks)))
        self._reason.update(
            Text.assemble((shown(value("name")), "bold"), f": {shown(value('reason'))}. ", (said, "italic"))
        )

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        self._table.select_name(event.name)

    def action_toggle_verdict(self) -> None:
        self.toggle_class("-whole-verdict")
        self.set_focus(self._verdict if self.has_class("-whole-verdict") else self._table)

    def action_explain(self, only_one: bool) -> None:
        network = self._table.value("name") if only_one else None
        self.app.push_screen(Ladder(self.live, network, self._filter))

    def action_tag(self) -> None:
        edit_tags(self, self._table.value("name"))

    def action_export(self) -> None:
        export(self, self._table.rows(), "outliers")

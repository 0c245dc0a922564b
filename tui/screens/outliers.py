"""The validity scores for the current filter, and the networks that the model predicts worst."""

import numpy as np
from rich.console import Group
from rich.table import Table as RichTable
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from extval_db import Rows, Snapshot

from ..dialogs.export import export
from ..dialogs.prompts import Choice
from ..dialogs.tagging import edit_tags
from ..state.background import Lane
from ..state.filters import Filter
from ..state.live import LiveCatalog
from ..state.map_model import MapModel
from ..state.notices import Notices
from ..text import paragraph, shown
from ..widgets.filter_bar import option
from ..widgets.map_view import MapView
from ..widgets.table import Table
from .detail import Detail
from .page import Page

_LIMIT = 100


class Outliers(Page):
    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("m", "choose_metric", "Metric", tooltip="Rank by another metric"),
        Binding("t", "tag", "Tag", tooltip="Tag the selected network"),
        Binding("e", "export", "Export", tooltip="Export the outliers"),
        Binding("escape,o", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, chosen: Filter) -> None:
        super().__init__(live, f"Outliers of {live.metric}")
        self._filter = chosen
        self._table, self._remarks = Table(id="ranking"), ""
        self._map = MapView("real", id="place")
        self._scores = Static("Scoring…", id="scores", classes="section")
        self._reason = Static(id="reason", classes="section")
        self._scoring = Lane(self, lambda message: self._scores.update(paragraph(message)))
        self._ranking = Lane(self, self._ranking_failed)

    def compose_body(self) -> ComposeResult:
        self._scores.border_title = "Validity"
        self._table.border_title = "Real networks furthest from the model"
        self._table.empty_text = "Ranking…"
        self._map.border_title = "Where they lie"
        self._reason.border_title = "Reason"
        yield Static(paragraph(option(self._filter) if self._filter.where else "All networks"), classes="scope")
        yield self._scores
        yield Horizontal(self._table, self._map, id="ranked")
        yield self._reason

    def show_snapshot(self, snapshot: Snapshot) -> None:
        metric, where = self.live.metric, self._filter.where or None
        if metric not in snapshot.metrics:
            self._scores.update("There are no scores.")
            self._ranking_failed(f"{metric} is no metric, so no value is expected of it. Press m to choose one.")
            return

        def rank(_: object) -> tuple[Rows, list[str]]:
            with Notices() as notices:
                return self.catalog.outliers(metric, where=where, limit=_LIMIT), notices

        self._ranking.follow(rank, lambda ranking: self._ranked(snapshot, *ranking))
        self._scoring.follow(lambda _: self.catalog.validity([metric], where=where), self._scored)

    def _ranked(self, snapshot: Snapshot, rows: Rows, notices: list[str]) -> None:
        self._remarks = " ".join(notices)
        self._reason.update(paragraph(self._remarks))
        self._table.empty_text = "No real network here has both a value and an expected value."
        self._table.show_rows(rows, ["name", "observed", "expected", "residual", "score", "reason"])
        ranked = {snapshot.positions[row["name"]]: row["residual"] for row in rows if row["name"] in snapshot.positions}
        residuals = np.full(len(snapshot), np.nan)
        residuals[list(ranked)] = list(ranked.values())
        self._map.show(MapModel(snapshot, list(ranked), self.live.metric, residuals))

    def _ranking_failed(self, message: str) -> None:
        self._table.empty_text = "There is no ranking."
        self._table.reset()
        self._reason.update(paragraph(message))

    def _scored(self, rows: Rows) -> None:
        self._scores.update(_score_table(rows))

    def on_table_moved(self) -> None:
        self._map.select(self._table.value("name"))
        if self._table.order:
            name, reason = (shown(self._table.value(column)) for column in ("name", "reason"))
            legend = " In brackets: the median of its neighbours on the map." if reason.endswith(")") else ""
            remarks = shown(f"{legend} {self._remarks}".rstrip())
            self._reason.update(Text.assemble((name, "bold"), f": {reason}.", (remarks, "italic")))

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

    def on_map_view_picked(self, event: MapView.Picked) -> None:
        self._table.select_name(event.name)

    def action_choose_metric(self) -> None:
        def chosen(metric: str | None) -> None:
            if metric and self.live.snapshot is not None:
                self.live.metric = metric
                self.set_heading(f"Outliers of {metric}")
                self._ranking.cancel()
                self._scoring.cancel()
                self._table.empty_text = "Ranking…"
                self._table.reset()
                self._scores.update("Scoring…")
                self._reason.update()
                self.show_snapshot(self.live.snapshot)

        if (snapshot := self.live.snapshot) is not None:
            meanings = {name: metric["meaning"] for name, metric in snapshot.metrics.items()}
            self.app.push_screen(Choice("Rank by", meanings, current=self.live.metric), chosen)

    def action_tag(self) -> None:
        edit_tags(self, self._table.value("name"))

    def action_export(self) -> None:
        export(self, self._table.rows(), "outliers")


def _score_table(rows: Rows) -> Group:
    table = RichTable(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
    table.add_column("predictor", no_wrap=True)
    for heading in ("networks", "spearman", "mae", "skill", "reached"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("verdict")
    for row in rows:
        scores = [shown(row[name]) or "–" for name in ("networks", "spearman", "mae", "skill")]
        reached = "–" if row["reached"] is None else f"{row['reached']:.0%}"
        table.add_row(*map(Text, [row["predictor"], *scores, reached, row["verdict"]]))
    return Group(table, *(paragraph(f"Diagnosis: {said}.", "italic") for said in rows.column("diagnosis") if said))

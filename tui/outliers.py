"""The validity scores for the current filter, and the networks that the model predicts worst."""

import logging
import threading
from typing import TYPE_CHECKING

from rich.console import Group
from rich.table import Table as RichTable
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from extval_db import Rows

from .detail import Detail
from .export import export
from .filter_bar import option
from .filters import Filter
from .lane import Lane
from .live import LiveCatalog
from .page import Page
from .table import Table
from .text import paragraph, shown

if TYPE_CHECKING:
    from extval_db.catalog.snapshot import Snapshot

_LIMIT = 100


class Outliers(Page):
    AUTO_FOCUS = "Table"
    BINDINGS = [
        Binding("e", "export", "Export", tooltip="Export the outliers"),
        Binding("escape,o", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, metric: str, chosen: Filter) -> None:
        super().__init__(live, f"Outliers of {metric}")
        self._metric, self._filter = metric, chosen
        self._table, self._remarks = Table(id="ranking"), ""
        self._scores = Static("Scoring…", id="scores", classes="section")
        self._reason = Static(id="reason", classes="section")
        self._scoring = Lane(self, lambda message: self._scores.update(paragraph(message)))
        self._ranking = Lane(self, self._ranking_failed)

    def compose_body(self) -> ComposeResult:
        self._scores.border_title = "Validity"
        self._table.border_title = "Real networks furthest from the model"
        self._table.empty_text = "Ranking…"
        self._reason.border_title = "Reason"
        yield Static(paragraph(option(self._filter) if self._filter.where else "All networks"), classes="scope")
        yield self._scores
        yield self._table
        yield self._reason

    def show_snapshot(self, snapshot: "Snapshot") -> None:
        metric, where = self._metric, self._filter.where or None
        self._ranking.follow(lambda _: self._rank(where), self._ranked)
        self._scoring.follow(lambda _: self.catalog.validity([metric], where=where), self._scored)

    def _rank(self, where: str | None) -> tuple[Rows, list[str]]:
        with _Notices() as notices:
            return self.catalog.outliers(self._metric, where=where, limit=_LIMIT), notices

    def _ranked(self, ranking: tuple[Rows, list[str]]) -> None:
        rows, notices = ranking
        self._remarks = " ".join(notices)
        self._reason.update(paragraph(self._remarks))
        self._table.empty_text = "No real network here has both a value and an expected value."
        self._table.show_rows(rows, ["name", "observed", "expected", "residual", "score", "reason"])

    def _ranking_failed(self, message: str) -> None:
        self._table.empty_text = "There is no ranking."
        self._table.reset()
        self._reason.update(paragraph(message))

    def _scored(self, rows: Rows) -> None:
        self._scores.update(_score_table(rows))

    def on_table_moved(self) -> None:
        if self._table.order:
            name, reason = (shown(self._table.value(column)) for column in ("name", "reason"))
            legend = " In brackets: the median of its neighbours on the map." if reason.endswith(")") else ""
            remarks = shown(f"{legend} {self._remarks}".rstrip())
            self._reason.update(Text.assemble((name, "bold"), f": {reason}.", (remarks, "italic")))

    def on_table_opened(self, event: Table.Opened) -> None:
        self.app.push_screen(Detail(self.live, event.name))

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
    return Group(table, *(paragraph(said, "italic") for said in rows.column("diagnosis") if said))


class _Notices(logging.Handler):
    """Collects what the library remarks in this thread, such as the command that supplies missing data."""

    def __enter__(self) -> list[str]:
        self._thread = threading.get_ident()
        self._messages: list[str] = []
        logging.getLogger("extval_db").addHandler(self)
        return self._messages

    def __exit__(self, *_: object) -> None:
        logging.getLogger("extval_db").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._messages.append(record.getMessage())

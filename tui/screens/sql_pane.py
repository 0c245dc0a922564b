"""Write SQL, or take a named or an earlier query, and look through its rows."""

import time

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

import extval_db
from extval_db import Rows
from extval_db.catalog.questions.snapshot import Snapshot

from ..dialogs.export import export
from ..dialogs.prompts import Choice
from ..state.background import Background
from ..state.live_catalog import LiveCatalog
from ..text import count_of, paragraph
from ..widgets.editor import Editor
from ..widgets.table import Table
from .detail import Detail
from .page import Page

ROW_LIMIT = 10_000
_VIEWS = ("networks", "results", "residuals", "metrics")


class SqlPane(Page):
    AUTO_FOCUS = "Editor"
    BINDINGS = [
        Binding("ctrl+n", "choose_named", "Named", tooltip="Run a named query"),
        Binding("ctrl+r", "choose_earlier", "History", tooltip="Search the earlier queries"),
        Binding("tab", "app.focus_next", "Switch", tooltip="Switch between the query and its rows"),
        Binding("e", "export", "Export", tooltip="Export the rows"),
        Binding("escape", "stop_or_back", "Back", tooltip="Stop the query, or go back"),
    ]

    def __init__(self, live: LiveCatalog) -> None:
        super().__init__(live, "SQL")
        self._named = {row["name"]: row for row in extval_db.named_queries()}
        self._editor, self._table = Editor(), Table()
        self._status, self._error = Static(id="sql-status"), Static(classes="error")
        self._querying = Background(self, self._failed)
        self._asked = False

    def compose_body(self) -> ComposeResult:
        self._status.update(f"Views: {', '.join(_VIEWS)}. The columns of networks:")
        yield self._editor
        yield self._error
        yield self._status
        yield self._table

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._editor.names, self._editor.views = [*snapshot.columns, *self._named], list(_VIEWS)
        if not self._asked:
            columns = [(name, kind, snapshot.meanings[name]) for name, kind in snapshot.types.items()]
            self._table.show_rows(Rows(("column", "type", "meaning"), columns))

    def action_run_query(self) -> None:
        if not (text := self._editor.text.strip()):
            return
        self._asked = True
        self._editor.record(text)
        query, started = self._named[text]["sql"] if text in self._named else text, time.monotonic()
        self._report(Text("Running… Escape stops it."))
        self._querying.submit(
            lambda stop: self.catalog.preview(query, limit=ROW_LIMIT + 1, stop=stop),
            lambda rows: self._answered(rows, time.monotonic() - started),
        )

    def _report(self, status: Text, error: str = "") -> None:
        self._status.update(status)
        self._error.update(paragraph(error))
        self._error.set_class(bool(error), "-shown")

    def _answered(self, rows: Rows, seconds: float) -> None:
        self._table.reset()
        self._table.show_rows(rows[:ROW_LIMIT])
        count = count_of(len(rows), "row") if len(rows) <= ROW_LIMIT else f"The first {ROW_LIMIT:,} rows"
        rest = "" if len(rows) <= ROW_LIMIT else "; `extval sql -o FILE` writes all"
        self._report(Text.assemble((count, "bold"), f" in {seconds:.2f} s{rest}"))

    def _failed(self, message: str) -> None:
        self._table.reset()
        self._report(Text("The query failed."), message)

    def action_stop_or_back(self) -> None:
        if self._querying.pending:
            self._querying.cancel()
            self._report(Text("Stopped."))
        else:
            self.action_back()

    def action_choose_named(self) -> None:
        def chosen(name: str | None) -> None:
            if name:
                self._edit(self._named[name]["sql"])
                self.action_run_query()

        meanings = {name: row["description"] for name, row in self._named.items()}
        self.app.push_screen(Choice("Named queries", meanings), chosen)

    def action_choose_earlier(self) -> None:
        self.app.push_screen(Choice("History", dict.fromkeys(self._editor.earlier, "")), self._edit)

    def _edit(self, query: str | None) -> None:
        if query:
            self._editor.set_query(query)
            self.set_focus(self._editor)

    def on_table_opened(self, event: Table.Opened) -> None:
        if self.live.snapshot is not None and event.name in self.live.snapshot.positions:
            self.app.push_screen(Detail(self.live, event.name))

    def action_export(self) -> None:
        export(self, self._table.rows(), "query")

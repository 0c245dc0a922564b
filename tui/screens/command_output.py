"""What a command has to say: its progress while it runs, its text, and its rows."""

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from extval_db import Rows

from ..commands.command import Command
from ..dialogs.export import export
from ..dialogs.prompts import Confirmation
from ..state.live_catalog import LiveCatalog
from ..text import clock, count_of, paragraph, shown
from ..widgets.table import Table
from .detail import Detail
from .page import Page, Scroller

_NETWORK_COLUMNS = ("name", "network", "twin_of")


class _CommandTable(Table):
    def action_open(self) -> None:
        """Any cell may name a network. The page takes the first that does."""
        self.screen.call_later(self.screen.run_action, "open")


class CommandOutput(Page):
    AUTO_FOCUS = "Scroller"
    BINDINGS = [
        Binding("S", "stop", "Stop", tooltip="Stop the command; what it has finished is saved"),
        Binding("n", "next_table", "Next table", tooltip="Show the next table of a command that gave several"),
        Binding("e", "export", "Export", tooltip="Export the rows"),
        Binding("tab", "app.focus_next", "Switch", tooltip="Switch between the text and the rows"),
        Binding("escape", "back", "Back", tooltip="Go back; the command goes on"),
    ]

    def __init__(self, live: LiveCatalog, command: Command) -> None:
        super().__init__(live, command.line)
        self.command = command
        self._status, self._text, self._table = Static(classes="scope"), Static(), _CommandTable()
        self._scroller = Scroller(self._text, id="said")
        self._table_number = 0
        self._rows: Rows | None = None
        self._drawn: object = None

    def compose_body(self) -> ComposeResult:
        yield self._status
        yield self._scroller
        yield self._table

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        possible = {
            "stop": not self.command.has_ended,
            "next_table": len(self.command.tables) > 1,
            "export": self._rows is not None,
            "app.focus_next": self._rows is not None,
        }
        return possible.get(action, True)

    def catch_up(self) -> None:
        super().catch_up()
        command = self.command
        if command.tables and (rows := command.tables[self._table_number]) is not self._rows:
            self._rows = rows
            self.add_class("-with-rows")
            self._table.reset()
            self._table.empty_text = "There are no rows."
            self._table.show_rows(rows)
            self.set_focus(self._table)
        # Only here does it ask: elsewhere, a y that was meant for something else would agree.
        if command.question and self.is_active:
            self.app.push_screen(Confirmation(command.question, command.text), self._reply)
        status, text = self._described(), command.text
        if (status, text) != self._drawn:
            self._drawn = status, text
            self._status.update(status)
            self._text.update(paragraph(text))
            self._scroller.display = bool(text) or self._rows is None
            if command.is_lengthy:
                self._scroller.scroll_end(animate=False)
            self.refresh_bindings()

    def _reply(self, agreed: bool | None) -> None:
        self.command.reply(bool(agreed))

    def _described(self) -> Text:
        command = self.command
        if command.state == "waiting":
            return Text("Waiting for the commands before it. J lists them.")
        parts = [clock(command.seconds)]
        if advance := command.advance:
            parts += [f"{advance.share:.0%}", advance.time_left, shown(advance.text.strip())]
        if self._rows is not None:
            parts.append(count_of(len(self._rows), "row"))
        if len(command.tables) > 1:
            parts.append(f"table {self._table_number + 1} of {len(command.tables)}")
        return Text.assemble((command.state.capitalize(), "bold"), "  ", " · ".join(filter(None, parts)))

    def action_open(self) -> None:
        known = self.live.snapshot.positions if self.live.snapshot else {}
        cells = map(self._table.value, [self._table.column, *_NETWORK_COLUMNS])
        if name := next((cell for cell in cells if isinstance(cell, str) and cell in known), None):
            self.app.push_screen(Detail(self.live, name))
        else:
            self.notify("This row names no network of the catalog.")

    def action_next_table(self) -> None:
        self._table_number = (self._table_number + 1) % len(self.command.tables)
        self.catch_up()

    def action_stop(self) -> None:
        self.command.stop()
        self.catch_up()

    def action_export(self) -> None:
        export(self, self._table.rows(), self.command.words[0])

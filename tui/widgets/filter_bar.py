"""Between the map and the table: the count, the `--where` text, and the line for typing a search or a condition."""

from collections.abc import Iterable
from dataclasses import dataclass

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalGroup
from textual.message import Message
from textual.widgets import Input, Label, Static

from extval_db.catalog.questions.browsing import Filter

from ..map.corners import in_words
from ..state.choices import Choices
from ..text import count_of, paragraph, shell_word
from .completion import ColumnSuggester
from .table import MARK

_LABELS = {"search": "Name contains", "condition": "SQL condition"}
_ADVICE = "/ name · f filter · w SQL · 1-4 corners · or drag on the map"


class FilterBar(VerticalGroup):
    BINDINGS = [Binding("escape", "cancel", "Cancel")]

    @dataclass
    class Edited(Message):
        """A part of the filter has a new text."""

        part: str
        text: str

    @dataclass
    class Typing(Message):
        """A condition is being typed."""

        text: str

    def __init__(self) -> None:
        super().__init__()
        self._summary, self._error = Static(id="filter-summary"), Static(classes="error")
        self._label, self._input = Label(), Input(compact=True, select_on_focus=False, disabled=True)
        self._part, self._before = "search", ""

    def compose(self) -> ComposeResult:
        yield Horizontal(self._label, self._input, id="filter-line")
        yield self._error
        yield self._summary

    @property
    def editing(self) -> bool:
        return self.has_class("-editing")

    def show(self, applied: Filter, count: int, total: int, new: int) -> None:
        networks = count_of(total, "network")
        if applied.where:
            corner = f" ({in_words(applied.corner)})" if applied.corner else ""
            corner += " (new)" * (applied.above_id is not None)
            summary = Text.assemble((f"{count:,} of {networks}", "bold"), corner, "  ", paragraph(option(applied)))
        else:
            arrived = f"  {MARK}{new:,} new: n" if new else ""
            summary = Text.assemble((networks + arrived, "bold"), "  ", (_ADVICE, "italic"))
        self._summary.update(summary)

    def show_waiting(self) -> None:
        self._summary.update(Text("Filtering… Escape stops it."))

    def show_error(self, message: str) -> None:
        if message or self._error.has_class("-shown"):
            self._error.update(paragraph(message.split("\n\nLINE ")[0]))  # the rest quotes SQL that nobody typed
            self._error.set_class(bool(message), "-shown")

    def edit(self, part: str, text: str, before: str, columns: Iterable[str]) -> None:
        """Open the line with `text`. Escape goes back to `before`."""
        self._part, self._before = part, before
        self._input.suggester = ColumnSuggester(columns) if part == "condition" else None
        self._label.update(_LABELS[part])
        self.add_class("-editing")
        with self._input.prevent(Input.Changed):
            self._input.value, self._input.disabled = text, False
        self._input.cursor_position = len(text)
        self.screen.set_focus(self._input)

    def close(self) -> None:
        if self.editing:
            self.remove_class("-editing")
            self.screen.set_focus(self.screen.query_one("Table"))
            self._input.disabled = True

    def on_input_changed(self, event: Input.Changed) -> None:
        if self._part == "search" and self.editing:
            self.post_message(self.Edited(self._part, event.value))
        elif self.editing:
            self.post_message(self.Typing(event.value))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.post_message(self.Edited(self._part, event.value))
        self.close()

    def action_cancel(self) -> None:
        self.close()
        self.post_message(self.Edited(self._part, self._before))


def option(applied: Filter) -> str:
    """Return the filter as other commands take it."""
    return f"--where {shell_word(applied.where)}"


def scope(applied: Filter, choices: Choices) -> str:
    """Return the options with which other commands give the same answers."""
    options = [f"--{name} {shell_word(value)}" for name, value in choices.study.items() if value]
    return "  ".join([option(applied) if applied.where else "All networks", *options])

"""The line, or lines, in which SQL is typed."""

import re

from rich.style import Style
from rich.text import Text
from textual.binding import Binding
from textual.widgets import TextArea

from ..state.preferences import recall, remember
from .completion import completion

_HISTORY_LENGTH = 200
_KEYWORDS = (
    "all and as asc between by case cross desc describe distinct else end except exclude exists false filter from "
    "full group having ilike in inner is join left like limit not null on or order over partition pivot qualify "
    "select summarize then true union unpivot using values when where with"
)
# TextArea's own highlighting needs tree-sitter and a compiled grammar.
_TOKEN = re.compile(
    rf"""(?P<comment>--.*)|(?P<literal>'[^']*'?|\b\d[\d._]*)|"[^"]*"|\b(?P<keyword>{_KEYWORDS.replace(" ", "|")})\b""",
    re.IGNORECASE,
)
_AT_A_TABLE = re.compile(r"\b(from|join|describe|summarize)\s+\w+$", re.IGNORECASE)


class Editor(TextArea):
    """Like a shell: Enter runs, and the arrows reach the history from the first and the last line."""

    COMPONENT_CLASSES = {"editor--keyword", "editor--literal", "editor--comment"}
    BINDINGS = [
        Binding("enter", "screen.run_query", "Run", priority=True, tooltip="Run the query"),
        Binding("ctrl+j", "new_line", "New line", tooltip="Start a new line"),
        Binding("right", "cursor_right", show=False, tooltip="Accept the suggested name"),
        Binding("up", "older", show=False, tooltip="On the first line: an earlier query"),
        Binding("down", "newer", show=False, tooltip="On the last line: a later query"),
    ]

    def __init__(self) -> None:
        self.names: list[str] = []  # to suggest
        self.views: list[str] = []  # they come first where a table belongs
        super().__init__(placeholder="SELECT name, locality FROM networks", compact=True, highlight_cursor_line=False)
        self.cursor_blink = False
        self.earlier = recall("history")
        self._age, self._draft = -1, ""

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        for token in _TOKEN.finditer(line.plain):
            if token.lastgroup:
                style = self.get_component_rich_style(f"editor--{token.lastgroup}")
                line.stylize(Style(color=style.color, bold=style.bold, italic=style.italic), *token.span())
        return line

    def update_suggestion(self) -> None:
        typed = self.get_text_range((0, 0), self.cursor_location)
        names = [*self.views, *self.names] if _AT_A_TABLE.search(typed) else [*self.names, *self.views]
        self.suggestion = completion(typed, names) if self.cursor_at_end_of_line else ""

    def on_text_area_selection_changed(self) -> None:
        self.update_suggestion()

    def set_query(self, query: str) -> None:
        self.text = query.strip()
        self.move_cursor(self.document.end)

    def record(self, query: str) -> None:
        self.earlier = list(dict.fromkeys([query, *recall("history"), *self.earlier]))[:_HISTORY_LENGTH]
        self._age, self._draft = 0, ""
        remember("history", self.earlier)

    def action_new_line(self) -> None:
        self.insert("\n")

    def action_older(self) -> None:
        if not self.navigator.is_first_wrapped_line(self.cursor_location):
            self.action_cursor_up()
            return
        if self._age < 0 or self.text.strip() != self.earlier[self._age]:
            self._age, self._draft = -1, self.text
        if self._age + 1 < len(self.earlier):
            self._age += 1
            self.text = self.earlier[self._age]
            self.move_cursor((0, len(self.document.get_line(0))))

    def action_newer(self) -> None:
        if not self.navigator.is_last_wrapped_line(self.cursor_location):
            self.action_cursor_down()
        elif self._age >= 0 and self.text.strip() == self.earlier[self._age]:
            self._age -= 1
            self.set_query(self.earlier[self._age] if self._age >= 0 else self._draft)

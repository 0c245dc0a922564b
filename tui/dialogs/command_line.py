"""The line that `:` opens."""

import os
from collections.abc import Iterable

from rich.text import Text
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label, Static

from extval_db import Snapshot, UsageError

from ..commands.completing import Completions, complete, words_of
from ..state.preferences import recall, remember
from ..text import fitted, plain, shown
from .prompts import Dialog

_HISTORY_LENGTH = 200
_LISTED = 10
_WIDEST_WORD = 40


class CommandLine(Dialog[list[str]]):
    """Its result is the command's words."""

    BINDINGS = [
        Binding("tab", "complete(1)", priority=True, tooltip="Complete the word, or go to the next completion"),
        Binding("shift+tab", "complete(-1)", priority=True),
        Binding("up", "recall(1)", tooltip="An earlier command that begins with what you typed"),
        Binding("down", "recall(-1)", tooltip="A later command"),
    ]

    def __init__(self, snapshot: Snapshot | None, text: str = "") -> None:
        super().__init__("Command", "tab completes · ↑↓ history · enter runs · esc cancels")
        self._snapshot = snapshot
        self._input = Input(text, compact=True, select_on_focus=False)
        self._usage, self._list = Static(id="usage"), Static(id="completions")
        self._offered = Completions("", {})
        self._picked: int | None = None  # among the completions
        self._typed, self._age = text, 0  # how far back in the history the line is

    def compose_body(self) -> Iterable[Widget]:
        yield self._list
        yield self._usage
        yield Horizontal(Label(":"), self._input)

    def on_mount(self) -> None:
        self.call_after_refresh(self._offer)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._typed, self._age = event.value, 0
        self.show_error("")
        self._offer()

    def _offer(self) -> None:
        self._offered, self._picked = complete(self._input.value, self._snapshot), None
        self._usage.update(plain(self._offered.usage))
        self._draw_list()

    def _draw_list(self) -> None:
        words, first = list(self._offered.meanings), max((self._picked or 0) - _LISTED + 1, 0)
        listed = words[first : first + _LISTED]
        width = min(max(map(len, listed), default=0) + 1, _WIDEST_WORD)
        lines = []
        for at, word in enumerate(listed, first):
            style = "bold reverse" if at == self._picked else "bold"
            lines.append(Text.assemble((fitted(shown(word), width), style), " ", shown(self._offered.meanings[word])))
        if (more := len(words) - first - _LISTED) > 0:
            lines.append(Text(f"and {more:,} more", "italic"))
        self._list.update(Text("\n").join(lines))
        self._list.display = bool(lines)

    def _put(self, line: str) -> None:
        with self._input.prevent(Input.Changed):
            self._input.value = line
        self._input.cursor_position = len(line)

    def action_complete(self, step: int) -> None:
        """Add what all completions share. Where that is nothing, go through them."""
        if self._picked is None:
            self._offer()
        kept, words = self._offered.kept, list(self._offered.meanings)
        if not words:
            return
        shared = kept + os.path.commonprefix(words)  # noqa: RUF071 - by characters is what is meant
        if self._picked is None and (len(words) == 1 or len(shared) > len(self._input.value)):
            self._put(shared)
            self._offer()
            return
        self._picked = (min(step, 0) if self._picked is None else self._picked + step) % len(words)
        self._put(kept + words[self._picked])
        self._draw_list()

    def action_recall(self, step: int) -> None:
        lines = [self._typed, *(line for line in recall("commands") if line.startswith(self._typed))]
        self._age = min(max(self._age + step, 0), len(lines) - 1)
        self._put(lines[self._age])
        self._offer()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            words = words_of(event.value)
        except UsageError as error:
            self.show_error(str(error))
            return
        if words[:1] == ["browse"]:
            self.show_error("You are in browse already.")
            return
        if words:
            remember_command(event.value.strip())
        self.finish(words or None)


def remember_command(line: str) -> None:
    remember("commands", list(dict.fromkeys([line, *recall("commands")]))[:_HISTORY_LENGTH])

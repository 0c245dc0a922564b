"""Small dialogs: ask for a line of text or a yes, choose from a list, or fill in a form."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from rich.table import Column, Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.events import DescendantFocus
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, OptionList, Select, Static
from textual.widgets.option_list import Option

from ..text import paragraph, plain, shown

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    BINDINGS = [Binding("escape", "close", "Close")]

    def __init__(self, title: str, hint: str) -> None:
        super().__init__()
        self._heading, self._hint = title, hint
        self._error = Static(classes="error")

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as frame:
            frame.border_title, frame.border_subtitle = plain(self._heading), plain(self._hint)
            yield from self.compose_body()
            yield self._error

    def compose_body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def show_error(self, message: str) -> None:
        self._error.update(paragraph(message))
        self._error.set_class(bool(message), "-shown")

    def finish(self, result: T | None) -> None:
        if self.is_active:  # keys that were typed ahead can arrive after the dialog has closed
            self.dismiss(result)

    def action_close(self) -> None:
        self.finish(None)


class Prompt(Dialog[str]):
    """`check` returns an objection to the text. Entering the same text again overrules it."""

    def __init__(self, title: str, advice: str, text: str = "", check: Callable[[str], str] = lambda _: "") -> None:
        super().__init__(title, "enter accepts · esc cancels")
        self._advice, self._text, self._check = advice, text, check
        self._objected_to: str | None = None

    def compose_body(self) -> Iterable[Widget]:
        yield Static(paragraph(self._advice), classes="advice")
        yield Input(self._text, compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.value != self._objected_to and (objection := self._check(event.value)):
            self._objected_to = event.value
            self.show_error(objection)
        else:
            self.finish(event.value)


class Confirmation(Dialog[bool]):
    BINDINGS = [Binding("y", "agree"), Binding("n", "close")]

    def __init__(self, question: str, context: str = "") -> None:
        super().__init__("Are you sure?", "y yes · n no")
        self._question, self._context_text = question, context

    def compose_body(self) -> Iterable[Widget]:
        if self._context_text:
            yield Static(paragraph(self._context_text), classes="advice")
        yield Static(paragraph(self._question, "bold"))

    def action_agree(self) -> None:
        self.finish(True)


class Menu(Select[str]):
    """Leaves Enter and the vertical arrows to its form."""

    BINDINGS = [
        Binding("enter", "screen.apply"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
        Binding("right,l", "step(1)"),
        Binding("left,h", "step(-1)"),
    ]

    def __init__(self, labels: Mapping[str, str], value: str, id: str) -> None:
        self._choices = list(labels)
        options = [(plain(label), choice) for choice, label in labels.items()]
        super().__init__(options, value=value, allow_blank=False, compact=True, id=id)

    def action_step(self, step: int) -> None:
        self.value = self._choices[(self._choices.index(str(self.value)) + step) % len(self._choices)]


class Form(Dialog[T]):
    """Rows of a label and its fields. Enter in any of them calls `action_apply`."""

    BINDINGS = [Binding("up", "app.focus_previous"), Binding("down", "app.focus_next")]

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        # With :focus-within, the mark stays on the first row.
        for row in self.query(".dialog > Horizontal"):
            row.set_class(row in event.widget.ancestors, "-current")

    def on_input_submitted(self) -> None:
        self.action_apply()

    def action_apply(self) -> None:
        raise NotImplementedError


class _Search(Input):
    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Let the dialog bind the space bar."""
        return key != "space" and super().check_consume_key(key, character)


class Choice(Dialog[Any]):
    """A list that narrows as one types. With `ticked`, several can be chosen, and the result is their list."""

    BINDINGS = [
        Binding("down", "list('cursor_down')"),
        Binding("up", "list('cursor_up')"),
        Binding("pagedown", "list('page_down')"),
        Binding("pageup", "list('page_up')"),
        Binding("space", "tick", priority=True),
    ]

    def __init__(
        self, title: str, meanings: Mapping[str, str], *, current: str | None = None, ticked: list[str] | None = None
    ) -> None:
        action = "enter chooses" if ticked is None else "space ticks · enter accepts"
        super().__init__(title, f"↑↓ move · {action} · esc cancels")
        self._meanings, self._current = meanings, current
        self._ticked = None if ticked is None else list(ticked)
        self._list = OptionList(compact=True)
        self._list.can_focus = False
        self._names: list[str] = []
        self._name_width = min(max(map(len, meanings), default=0), 30)

    def compose_body(self) -> Iterable[Widget]:
        yield _Search(placeholder="Type to search", compact=True)
        yield self._list

    def on_mount(self) -> None:
        self._narrow("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._narrow(event.value.lower())

    def _narrow(self, search: str) -> None:
        found = [name for name, meaning in self._meanings.items() if search in f"{name} {meaning}".lower()]
        self._names = sorted(found, key=lambda name: (name.lower() != search, search not in name.lower()))
        self._list.set_options([Option(self._label(name)) for name in self._names])
        if self._names:
            self._list.highlighted = self._names.index(self._current) if self._current in found and not search else 0

    def _label(self, name: str) -> Text | Table:
        if not any(self._meanings.values()):
            return plain(" ".join(name.split()))
        box = "" if self._ticked is None else "[x] " if name in self._ticked else "[ ] "
        label = Table.grid(Column(width=len(box) + self._name_width, overflow="fold"), Column(), padding=(0, 2))
        label.add_row(Text(box + shown(name), "bold"), plain(self._meanings[name]))
        return label

    def action_list(self, action: str) -> None:
        getattr(self._list, f"action_{action}")()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "tick" or self._ticked is not None

    def action_tick(self) -> None:
        if self._ticked is not None and (index := self._list.highlighted) is not None:
            name = self._names[index]
            (self._ticked.remove if name in self._ticked else self._ticked.append)(name)
            self._list.replace_option_prompt_at_index(index, self._label(name))

    def on_input_submitted(self) -> None:
        if self._ticked is not None:
            self.finish(self._ticked)
        elif self._list.highlighted is not None:
            self.finish(self._names[self._list.highlighted])

    def on_option_list_option_selected(self) -> None:
        if self._ticked is None:
            self.on_input_submitted()
        else:
            self.action_tick()

"""The first and the last line of each screen."""

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual.binding import Binding
from textual.events import Click
from textual.widget import Widget

from ..state.live_catalog import LiveCatalog
from ..text import clock, count_of, fitted, shown

_PROGRESS_WIDTH = 10
_ROOMY = 100
_ALWAYS_SHOWN = ("escape", "colon", "question_mark", "q")


class TopBar(Widget):
    """Where the user is, and how far the catalog's results have come."""

    def __init__(self, live: LiveCatalog) -> None:
        super().__init__()
        self._live = live
        self._parts = ("", "")

    def show(self, title: str) -> None:
        parts = (shown(title), self._state())
        if parts != self._parts:
            self._parts = parts
            self.refresh()

    def _state(self) -> str:
        live, snapshot = self._live, self._live.snapshot
        if asking := [command for command in live.commands.unfinished if command.question]:
            return f"{shown(asking[0].words[0])} waits for an answer · J jobs "
        if unfinished := live.commands.unfinished:
            command, more = unfinished[0], f" +{len(unfinished) - 1}" * (len(unfinished) > 1)
            progress = f" {_progress(command.advance.share)}" if command.advance else ""
            return f"{shown(command.words[0])} {clock(command.seconds)}{progress}{more} · J jobs "
        if snapshot is None:
            return ""
        if live.damage:
            return "damaged: run `extval check`"
        if live.problem:
            return "catalog unavailable, retrying"
        mark = "● live  " if live.active else ""
        mark += f"{snapshot.jobs_failed:,} failed · " if snapshot.jobs_failed else ""
        if snapshot.jobs_done >= snapshot.jobs_total:
            return mark + count_of(snapshot.jobs_done, "result")
        share = snapshot.jobs_done / snapshot.jobs_total
        if self.app.size.width < _ROOMY:
            return f"{mark}{int(100 * share)}% measured"
        return f"{mark}{snapshot.jobs_done:,} of {snapshot.jobs_total:,} results {_progress(share)}"

    def render(self) -> Text:
        title, state = self._parts
        room = self.size.width - cell_len(state) - 11
        return Text.assemble((" extval ", "bold reverse"), " ", (fitted(title, room), "bold"), " ", state, no_wrap=True)


def _progress(share: float) -> str:
    done = int(share * _PROGRESS_WIDTH)
    return "━" * done + "┄" * (_PROGRESS_WIDTH - done)


class KeyBar(Widget):
    """The footer. Textual's own scrolls on a narrow terminal; this one leaves out the less important keys."""

    COMPONENT_CLASSES = {"keybar--key"}

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        by_action: dict[str, Binding] = {}
        # The screen's own keys are the hardest to guess, so they get the room first.
        for _, binding, *_ in sorted(self.screen.active_bindings.values(), key=lambda one: one.node is not self.screen):
            if binding.show:
                by_action.setdefault(binding.action, binding)
        bindings = by_action.values()
        last = [self._entry(one) for key in _ALWAYS_SHOWN for one in bindings if one.key == key]
        room = self.size.width - sum(entry.cell_len for entry in last)
        line = Text(no_wrap=True)
        for entry in (self._entry(one) for one in bindings if one.key not in _ALWAYS_SHOWN):
            if line.cell_len + entry.cell_len <= room:
                line += entry
        line.pad_right(room - line.cell_len)
        return Text.assemble(line, *last, no_wrap=True)

    def _entry(self, binding: Binding) -> Text:
        key_style = self.get_component_rich_style("keybar--key", partial=True)
        entry = Text.assemble(" ", (self.app.get_key_display(binding), key_style), f" {binding.description} ")
        entry.stylize(Style(meta={"key": binding.key}))
        return entry

    def on_click(self, event: Click) -> None:
        if key := event.style.meta.get("key"):
            self.app.simulate_key(key)

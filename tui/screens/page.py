"""What all full screens share."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen

from extval_db.catalog.questions.snapshot import Snapshot

from ..state.live_catalog import LiveCatalog
from ..text import paragraph
from ..widgets.bars import KeyBar, TopBar

if TYPE_CHECKING:
    from ..state.run_plan import RunRequest


class Page(Screen[None]):
    """A screen between the two bars, which is told of each new snapshot and choice while it is in front."""

    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]

    def __init__(self, live: LiveCatalog, heading: str) -> None:
        super().__init__()
        self.live, self.catalog, self.heading = live, live.catalog, heading
        self._top_bar = TopBar(live)
        self._seen: object = None

    def compose(self) -> ComposeResult:
        yield self._top_bar
        yield from self.compose_body()
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        raise NotImplementedError

    def show_snapshot(self, snapshot: Snapshot) -> None:
        """Follow a change of the catalog or of the choices."""

    def redraw(self) -> None:
        if self.live.snapshot is not None:
            self.show_snapshot(self.live.snapshot)

    def on_screen_resume(self) -> None:
        self.catch_up()

    def set_heading(self, heading: str) -> None:
        self.heading = heading
        self._top_bar.show(heading)

    def catch_up(self) -> None:
        self._top_bar.show(self.heading)
        if (state := (self.live.snapshot, self.live.choices, self.live.map)) != self._seen:
            self._seen = state
            self.redraw()

    def complain(self, message: str) -> None:
        self.app.notify(paragraph(message).plain, severity="error", markup=False)

    def action_choose(self, what: str) -> None:
        from ..dialogs.choosing import DIALOGS

        if self.live.snapshot is not None:
            DIALOGS[what](self.app, self.live, self.live.snapshot)

    def offer_run(self, scopes: Mapping[str, "RunRequest"], scope: str) -> None:
        from ..dialogs.run_form import RunForm

        form = RunForm(self.live, scopes, scope)
        self.app.push_screen(form, lambda words: self.start(words) if words else None)

    def start(self, words: list[str]) -> None:
        """Run a command in the background, and stay on this page."""
        self.live.commands.add(words)

    def action_back(self) -> None:
        if self.is_active:  # a held key can arrive after the page has closed
            self.dismiss()


class Scroller(VerticalScroll):
    BINDINGS = [
        Binding("down,j", "scroll_down", "Scroll", key_display="↑↓"),
        Binding("k", "scroll_up", show=False),
        Binding("g", "scroll_home", show=False),
        Binding("G", "scroll_end", show=False),
    ]

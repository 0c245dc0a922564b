"""Which structure decides a cost: the rows of `explain`, for one network or for all that the filter keeps."""

from collections.abc import Callable

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from extval_db import Rows
from extval_db.catalog.questions.browsing import Filter
from extval_db.catalog.questions.snapshot import Snapshot

from ..dialogs.export import export
from ..state.choices import Choices
from ..state.inquiry import Answer, Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import paragraph, plain
from ..widgets.filter_bar import scope
from ..widgets.rungs import Rungs
from ..widgets.verdict import finding, title_of
from .page import Page, Scroller


class Ladder(Page):
    AUTO_FOCUS = "Scroller"
    BINDINGS = [
        Binding("r", "compute", "Make twins", tooltip="Make and measure the missing twins"),
        Binding("m", "choose('metric')", "Metric", tooltip="Explain another metric"),
        Binding("v", "toggle_scope", "One/all", tooltip="Switch between the one network and all"),
        Binding("e", "export", "Export", tooltip="Export the rows, or the ladder as a chart"),
        Binding("escape,x", "back", "Back", tooltip="Go back"),
    ]

    def __init__(self, live: LiveCatalog, network: str | None, chosen: Filter) -> None:
        super().__init__(live, "Ladder")
        self._filter, self._network, self._only_one = chosen, network, network is not None
        self._scope, self._offer = Static(classes="scope"), Static(id="offer", classes="note")
        self._finding, self._rungs = Static(classes="section"), Static(classes="section")
        self._explaining = Inquiry(self, live, self.redraw)

    def compose_body(self) -> ComposeResult:
        yield self._scope
        with Scroller():
            yield self._finding
            yield self._offer
            yield self._rungs

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "toggle_scope" or self._network is not None

    @property
    def _subject(self) -> dict[str, str | None]:
        return {"network": self._network} if self._only_one else {"where": self._filter.where or None}

    def show_snapshot(self, snapshot: Snapshot) -> None:
        column = self.live.choices.metric
        self.set_heading(f"Ladder of {column}")
        self._scope.update(paragraph(self._network if self._only_one else scope(self._filter, Choices())))
        self._finding.border_title = plain(f"What decides {title_of(snapshot, column)}?")
        self._rungs.border_title = "Twins, and what they keep"
        answer: Answer | None
        if snapshot.metric_of(column) is None:
            self._explaining.drop()
            answer = Answer(problem=f"{column} is no metric, so there is nothing to explain. Press m to choose one.")
        else:
            answer = self._explaining.ask(self.catalog.explain, column, **self._subject)
        self._finding.update(paragraph(answer.problem or finding(answer)) if answer else "Explaining…")
        rows = answer.rows if answer else Rows((), [])
        self._rungs.update(Rungs(rows, "" if self.app.current_theme.ansi else self.app.current_theme.primary))
        self._rungs.display = bool(rows)
        offer = " ".join(answer.notices if answer else ()).replace("--compute", "The key r")
        self._offer.update(paragraph(offer))
        self._offer.set_class(bool(offer), "-shown")

    def _explain(self) -> Callable[..., Rows]:
        """Return the call behind the screen as it is now, for a thread to make."""
        metric, subject = self.live.choices.metric, self._subject
        return lambda catalog, **options: catalog.explain(metric, **subject, **options)

    def action_compute(self) -> None:
        if self._only_one:
            subject = ["--", self.live.choices.metric, str(self._network)]
        else:
            subject = [self.live.choices.metric, *["--where", self._filter.where] * bool(self._filter.where)]
        words = ["explain", "--compute", *subject]
        if any(command.words == words for command in self.live.commands.unfinished):
            self.notify("It is running already. J shows its jobs.")
        else:
            self.start(words)

    def action_toggle_scope(self) -> None:
        self._only_one = not self._only_one
        self.redraw()

    def action_export(self) -> None:
        explain = self._explain()
        if (answer := self._explaining.answer) and answer.rows:
            export(self, answer.rows, "ladder", lambda path: explain(self.catalog, plot=path))

"""The dialog of `r`: which jobs to run, under which limits, and how long that is likely to take."""

import dataclasses
import shlex
from collections.abc import Iterable, Mapping

from rich.text import Text
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label, OptionList, Static

from ..state.background import Background
from ..state.live_catalog import LiveCatalog
from ..state.preferences import recall, remember
from ..state.run_plan import DueMeasure, RunPlan, RunRequest, plan_run
from ..text import clock, count_of, fitted, paragraph, shown
from .command_line import remember_command
from .prompts import Form, Menu

_LIMITS = {
    "timeout": ("Time limit", "CPU seconds for each job; by default up to 1,800"),
    "memory": ("Memory limit", "for each job, such as 4G"),
    "jobs": ("Workers", "by default all cores, and half for timed jobs"),
}
_TYPING_SECONDS = 0.3
_WIDEST_NAME = 30


class _Ticks(OptionList):
    BINDINGS = [
        Binding("enter", "screen.apply"),
        Binding("space", "select"),
        Binding("a", "screen.tick_all"),
    ]

    def action_cursor_up(self) -> None:
        if self.highlighted:
            super().action_cursor_up()
        else:
            self.screen.focus_previous()


class RunForm(Form[list[str]]):
    """`scopes` are the networks on offer, by what the menu calls them. The result is the words of the command."""

    AUTO_FOCUS = "#timeout"

    def __init__(self, live: LiveCatalog, scopes: Mapping[str, RunRequest], scope: str) -> None:
        super().__init__("Run", "↑↓ move · space ticks · a all or none · enter runs · esc cancels")
        self._catalog, self._scopes = live.catalog, scopes
        self._scope = Menu({name: name for name in scopes}, scope, "scope")
        last = dict(zip(_LIMITS, recall("limits"), strict=False))
        self._limits = {key: Input(last.get(key, ""), hint, id=key, compact=True) for key, (_, hint) in _LIMITS.items()}
        self._list, self._summary = _Ticks(compact=True), Static("Planning…", id="plan")
        self._planning = Background(self, self._refused, expendable=True)
        self._offered: dict[str, DueMeasure] = {}
        self._ticks: dict[str, bool] = {}  # only those that the user has set
        self._plans: dict[RunRequest, RunPlan] = {}
        self._starts_when_planned = False

    def compose_body(self) -> Iterable[Widget]:
        yield Horizontal(Label("Networks"), self._scope)
        for key, (label, _) in _LIMITS.items():
            yield Horizontal(Label(label), self._limits[key])
        yield self._list
        yield self._summary

    def on_mount(self) -> None:
        self._plan()

    def on_input_changed(self) -> None:
        self._starts_when_planned = False
        self._plan(delay=_TYPING_SECONDS)

    def on_select_changed(self) -> None:
        self._plan()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        name = list(self._offered)[event.option_index]
        self._ticks[name] = not self._is_ticked(name)
        self._plan()

    def action_tick_all(self) -> None:
        self._ticks |= dict.fromkeys(self._offered, not any(map(self._is_ticked, self._offered)))
        self._plan()

    def action_apply(self) -> None:
        self._starts_when_planned = True
        self._plan()

    def _is_ticked(self, name: str) -> bool:
        return self._ticks.get(name, not self._offered[name].may_never_end)

    def _plan(self, delay: float = 0) -> None:
        """Plan for all measures, which fills the list, and then for the ticked ones, which may need others."""
        limits = {key: field.value.strip() for key, field in self._limits.items()}
        request = dataclasses.replace(self._scopes[str(self._scope.value)], **limits)  # type: ignore[arg-type]
        if (whole := self._planned(request, delay)) is None:
            return
        self._offered = dict(
            sorted(whole.due.items(), key=lambda entry: (not entry[1].is_own, not entry[1].may_never_end))
        )
        self._draw_list()
        ticked = tuple(filter(self._is_ticked, self._offered))
        if not ticked:
            self._starts_when_planned = False
            self._describe("Tick a measure." if self._offered else "There is nothing to compute.", "", whole.notices)
            return
        if len(ticked) < len(self._offered):
            request = dataclasses.replace(request, measures=ticked)
        if (plan := self._planned(request, delay)) is None:
            return
        line = shlex.join(request.words)
        self._describe(f"{count_of(plan.jobs, 'job')}: {plan.likely_time}.", f":{line}", whole.notices)
        if self._starts_when_planned:
            remember("limits", list(limits.values()))
            remember_command(line)
            self.finish(request.words)

    def _planned(self, request: RunRequest, delay: float) -> RunPlan | None:
        def arrived(plan: RunPlan) -> None:
            self._plans[request] = plan
            self._plan()

        self.show_error("")
        if request in self._plans:
            self._planning.cancel()
        else:
            self._summary.update("Planning…")
            self._planning.submit(lambda _: plan_run(self._catalog, request), arrived, delay=delay)
        return self._plans.get(request)

    def _refused(self, message: str) -> None:
        self._starts_when_planned = False
        self._summary.update("")
        self.show_error(message)

    def _describe(self, verdict: str, line: str, notices: Iterable[str]) -> None:
        lines = [Text(verdict, "bold"), Text(fitted(shown(line), self._list.size.width or len(line)), "italic")]
        self._summary.update(Text("\n").join([*lines[: 1 + bool(line)], *map(paragraph, notices)]))

    def _draw_list(self) -> None:
        highlighted, width = self._list.highlighted, min(max(map(len, self._offered), default=0), _WIDEST_NAME)
        self._list.set_options([self._label(name, due, width) for name, due in self._offered.items()])
        self._list.highlighted = min(highlighted or 0, len(self._offered) - 1) if self._offered else None

    def _label(self, name: str, due: DueMeasure, width: int) -> Text:
        box = "[x]" if self._is_ticked(name) else "[ ]"
        if due.may_never_end:
            likely = "exponential: may run to the limit"
        elif due.seconds is None:
            likely = "time unknown: it has never run"
        else:
            likely = f"about {clock(due.seconds)} of CPU" if due.seconds >= 1 else "under a second"
        return Text.assemble(
            (f"{box} {fitted(shown(name), width)}", "bold"), f"  {count_of(due.jobs, 'job'):>11}  {likely}"
        )

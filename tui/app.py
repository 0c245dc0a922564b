"""The application: it owns the live catalog, the theme and the keys that work everywhere."""

import atexit
import os
from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial
from typing import Any

from textual.app import App, SystemCommand
from textual.binding import Binding
from textual.events import Event, Key, Paste
from textual.screen import Screen

from extval_db import Catalog, UsageError
from extval_db.catalog.questions.browsing import Filter
from extval_db.catalog.questions.snapshot import Snapshot

from .screens.overview import Overview
from .screens.page import Page
from .state.background import DamageMet, wait_for_analyses
from .state.choices import Choices
from .state.live_catalog import LiveCatalog
from .state.preferences import recall, remember
from .text import paragraph
from .themes import DARK, LIGHT
from .widgets.typeahead import TypeAhead

_TEXT_MARGIN = 4
_LINES_IN_A_TOAST = 2


class Browser(App[None]):
    """`first` is a snapshot that is already being read."""

    TITLE = "extval"
    CSS_PATH = "app.tcss"
    BINDINGS = [
        Binding("colon", "command", "Command", key_display=":", tooltip="Run any command of extval"),
        Binding("J", "jobs", "Jobs", tooltip="Show the running jobs, the commands and the failures"),
        Binding("question_mark", "help", "Help", tooltip="Show the keys"),
        Binding("f1", "help", show=False, tooltip="Show the keys"),
        Binding("ctrl+p", "command_palette", "Commands", priority=True, tooltip="Search all commands and themes"),
        Binding("f5", "reload", show=False, tooltip="Read the catalog again"),
        Binding("q", "quit", "Quit", tooltip="Quit"),
        Binding("ctrl+c", "quit", show=False, tooltip="Quit"),
    ]

    def __init__(
        self,
        catalog: Catalog,
        choices: Choices | None = None,
        *,
        where: str | None = None,
        theme: str | None = None,
        first: Future[Snapshot] | None = None,
        wait_at_exit: bool = True,
    ) -> None:
        # Without this, Textual answers NO_COLOR with shades of grey, which are colours too.
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.animation_level = "none"  # each frame is traffic over SSH
        self.live = LiveCatalog(self, catalog, choices or Choices(), self._catalog_changed)
        self.type_ahead = TypeAhead(self, super().on_event)
        self._where, self._first = where, first
        if wait_at_exit:
            atexit.register(wait_for_analyses)
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        if theme and theme not in self.available_themes:
            raise UsageError(f"No theme is called {theme!r}. Choose from {', '.join(sorted(self.available_themes))}.")
        self.theme = next(name for name in [theme, *recall("theme"), DARK.name] if name in self.available_themes) or ""

    def get_default_screen(self) -> Overview:
        return Overview(self.live, self._where)

    def on_mount(self) -> None:
        self.live.start(self._first)
        self.watch(self, "theme", lambda theme: remember("theme", [theme]), init=False)
        self.run_worker(self.type_ahead.serve())

    def on_unmount(self) -> None:
        self.live.commands.close()

    async def on_event(self, event: Event) -> None:
        if isinstance(event, Key | Paste) and not event.is_forwarded:
            self.type_ahead.waiting.put_nowait(event)
        else:
            await super().on_event(event)

    def on_damage_met(self, message: DamageMet) -> None:
        """What was read before stays on screen. If nothing was, there is nothing to browse."""
        self.live.damage = message.error
        if self.live.snapshot is None:
            self.exit(return_code=1)

    def _catalog_changed(self) -> None:
        if self.is_running and self.screen_stack:
            self._attend_to_commands()
        # The page that is in front, or shows through a dialog.
        pages = [screen for screen in self.screen_stack if isinstance(screen, Page)]
        if pages and pages[-1].is_mounted and self.is_running:
            pages[-1].catch_up()

    def _attend_to_commands(self) -> None:
        commands = self.live.commands
        for command in commands.newly_ended():
            if getattr(self.screen, "command", None) is not command:
                said = [f"{command.words[0]}: {command.state}", *list(command.lines)[-_LINES_IN_A_TOAST:]]
                said += ["J shows more."] * (command.state != "done" or len(command.lines) > _LINES_IN_A_TOAST)
                severity: Any = "information" if command.state == "done" else "warning"
                self.notify(paragraph("\n".join(said)).plain, markup=False, severity=severity)
        commands.start_due(self.size.width - _TEXT_MARGIN)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        actions = {active.binding.action: active for active in screen.active_bindings.values()}
        for action, (node, binding, *_) in actions.items():
            if binding.tooltip and node in (screen, self) and action not in ("command_palette", "quit"):
                run = partial(self.run_action, action, node)
                yield SystemCommand(binding.tooltip, f"Key: {self.get_key_display(binding)}", run)
        if isinstance(screen, Overview) and self.live.snapshot is not None:
            for name in filter(str.isidentifier, self.live.snapshot.metrics):
                yield SystemCommand(f"Colour by {name}", "", partial(self.live.choose, metric=name))
        yield from (command for command in super().get_system_commands(screen) if command.title in ("Theme", "Quit"))

    def action_command(self, text: str = "") -> None:
        from .dialogs.command_line import CommandLine

        self.push_screen(CommandLine(self.live.snapshot, text), lambda words: self._obey(words) if words else None)

    def _obey(self, words: list[str]) -> None:
        from .screens.command_output import CommandOutput
        from .screens.comparing import Comparing

        if words in (["q"], ["quit"]):
            self.call_later(self.action_quit)
            return
        name, *arguments = ["--help"] if words == ["help"] else words
        is_plain_comparison = name == "compare" and arguments and not any(word.startswith("-") for word in arguments)
        page: Page
        if is_plain_comparison and self.live.snapshot:
            page = Comparing(self.live, [part for word in arguments for part in word.split(",") if part], Filter())
        else:
            page = CommandOutput(self.live, self.live.commands.add([name, *arguments]))
            self.live.commands.start_due(self.size.width - _TEXT_MARGIN)
        self.call_later(self._show_in_place_of_output, page)

    def _show_in_place_of_output(self, page: Page) -> None:
        """So one Escape leads back, however many commands followed each other."""
        from .screens.command_output import CommandOutput

        if isinstance(self.screen, CommandOutput):
            self.switch_screen(page)
        else:
            self.push_screen(page)

    def action_jobs(self) -> None:
        from .screens.jobs import Jobs

        self.push_screen(Jobs(self.live))

    async def action_quit(self) -> None:
        from .dialogs.prompts import Confirmation

        unfinished = self.live.commands.unfinished
        if unfinished and not isinstance(self.screen, Confirmation):
            question = f"Stop `{unfinished[0].brief}` and quit? What it has finished is saved."
            self.push_screen(Confirmation(question), lambda agreed: self.exit() if agreed else None)
        else:
            self.exit()

    def action_help(self) -> None:
        from .screens.help import Help

        self.push_screen(Help())

    def action_reload(self) -> None:
        self.live.reload()

    def action_open_sql(self) -> None:
        from .screens.sql_pane import SqlPane

        if not self.is_screen_installed("sql"):  # installed, it keeps its query and rows
            self.install_screen(SqlPane(self.live), "sql")
        self.push_screen("sql")

"""The catalog as all screens see it: the newest snapshot, the user's choices and the commands under way."""

import dataclasses
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any

from textual.app import App

from extval_db import Catalog, ExtvalError, Map, UsageError
from extval_db.catalog.questions.browsing import version_dates
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.map import PAPER_MAP

from ..commands.queue import CommandQueue
from ..text import paragraph
from .arrivals import Arrivals
from .background import Background
from .choices import Choices

FIRST_METRIC = "bibfs_exponent"
_POLL_SECONDS = 0.25
_ACTIVE_SECONDS = 10


class LiveCatalog:
    def __init__(self, app: App[None], catalog: Catalog, choices: Choices, changed: Callable[[], None]) -> None:
        self.catalog, self.choices = catalog, choices
        self.snapshot: Snapshot | None = None
        self.map: Map = PAPER_MAP
        self.answers: dict[Hashable, Any] = {}  # to the questions that were asked of this snapshot
        self.problem = ""  # why the last reading failed
        self.damage: ExtvalError | None = None
        self.commands, self.arrivals = CommandQueue(catalog.path), Arrivals(catalog)
        self.versions: dict[str, str] = {}  # the date of each, by its label
        self.contestants: tuple[str, ...] = ()  # that were compared last
        self._app, self._changed = app, changed
        self._reading = Background(app, self._reading_failed)
        self._reading_history = Background(app, lambda _: None)  # reading the snapshot meets the same problem
        self._wanted_axes = choices.axes
        self._retry_at = self._active_until = 0.0

    @property
    def active(self) -> bool:
        """Whether something has written to the catalog just now."""
        return time.monotonic() < self._active_until

    def start(self, first: Future[Snapshot] | None) -> None:
        self._reading.submit(lambda _: self._read(first.result() if first else None), self._arrived)
        self._app.set_interval(_POLL_SECONDS, self._poll)

    def reload(self) -> None:
        self._reading.submit(lambda _: self._read(), self._arrived)

    def choose(self, **choices: Any) -> None:
        self.choices = dataclasses.replace(self.choices, **choices)
        self._changed()

    def choose_axes(self, columns: tuple[str, str]) -> None:
        """They take effect once their ranges are read."""
        self._wanted_axes = None if columns == PAPER_MAP.columns else ",".join(columns)
        snapshot = self.snapshot
        self._reading.submit(lambda _: self._read(snapshot), self._arrived)

    def _poll(self) -> None:
        stale = self.problem or self.snapshot is None or self.snapshot.revision != self.catalog.revision()
        if stale and not self._reading.busy and time.monotonic() >= self._retry_at:
            self._reading.follow(lambda _: self._read(), self._arrived)
        self._changed()

    def _read(self, snapshot: Snapshot | None = None) -> tuple[Snapshot, Map]:
        snapshot = Snapshot(self.catalog) if snapshot is None else snapshot
        try:
            return snapshot, self.catalog.map(self._wanted_axes) if self._wanted_axes else PAPER_MAP
        except UsageError:  # a measure on an axis was removed
            return snapshot, PAPER_MAP

    def _read_history(self, _: object) -> None:
        self.arrivals.look()
        self.versions = version_dates(self.catalog)

    def _arrived(self, read: tuple[Snapshot, Map]) -> None:
        before, (snapshot, self.map) = self.snapshot, read
        if before is not None and (len(before), before.jobs_done) != (len(snapshot), snapshot.jobs_done):
            self._active_until = time.monotonic() + _ACTIVE_SECONDS
        if snapshot is not before:
            self.answers = {}
            self._app.call_after_refresh(self._reading_history.follow, self._read_history, lambda _: self._changed())
        self.snapshot, self.problem = snapshot, ""
        self._wanted_axes = None if self.map == PAPER_MAP else ",".join(self.map.columns)
        self.choose(axes=self._wanted_axes, metric=self._usable_metric(snapshot))

    def _usable_metric(self, snapshot: Snapshot) -> str:
        wanted = self.choices.metric
        if found := [name for name in snapshot.numeric if name.lower() == wanted.lower()]:
            return found[0]
        if wanted:
            self._tell(f"There is no metric or numeric column {wanted!r}. Press m to choose one.", severity="error")
        metrics = sorted(snapshot.declared, key=lambda name: name != FIRST_METRIC)
        measured = (name for name in metrics if any(value is not None for value in snapshot.columns[name]))
        return next(measured, metrics[0] if metrics else "n")

    def _reading_failed(self, message: str) -> None:
        self.problem, self._retry_at = message, time.monotonic() + 1
        self._changed()

    def _tell(self, message: str, **how: Any) -> None:
        self._app.notify(paragraph(message).plain, markup=False, **how)

"""The catalog as all screens see it: the newest snapshot, the user's choices and the computation under way."""

import dataclasses
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any

from textual.app import App

import extval_db
from extval_db import Catalog, ExtvalError, Map, UsageError
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.map import PAPER_MAP

from ..text import count_of, paragraph
from .background import Background
from .choices import Choices
from .notices import Notices

FIRST_METRIC = "bibfs_exponent"
_POLL_SECONDS = 0.25
_ACTIVE_SECONDS = 10
_COMPUTE_WAIT_SECONDS = 30
Progress = Callable[[float, str], None]
Computation = Callable[[Catalog, Progress], str]  # returns what to tell the user


class LiveCatalog:
    def __init__(self, app: App[None], catalog: Catalog, choices: Choices, changed: Callable[[], None]) -> None:
        self.catalog, self.choices = catalog, choices
        self.snapshot: Snapshot | None = None
        self.map: Map = PAPER_MAP
        self.answers: dict[Hashable, Any] = {}  # to the questions that were asked of this snapshot
        self.problem = ""  # why the last reading failed
        self.damage: ExtvalError | None = None
        self.computing: tuple[float, str] | None = None  # share done, and what is going on
        self._app, self._changed = app, changed
        self._reading = Background(app, self._reading_failed)
        self._running = Background(app, self._run_failed)
        self._wanted_axes = choices.axes
        self._stop_run = threading.Event()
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

    def _arrived(self, read: tuple[Snapshot, Map]) -> None:
        before, (snapshot, self.map) = self.snapshot, read
        if before is not None and (len(before), before.jobs_done) != (len(snapshot), snapshot.jobs_done):
            self._active_until = time.monotonic() + _ACTIVE_SECONDS
        if snapshot is not before:
            self.answers = {}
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

    def run_missing(self, names: list[str]) -> None:
        """Compute what these networks lack, or stop the computation that is running."""

        def run(catalog: Catalog, progress: Progress) -> str:
            jobs = catalog.run(names=names, progress=progress)
            failed = sum(status not in ("ok", "undefined") for status in jobs.column("status"))
            ran = f"Ran {count_of(len(jobs), 'job')}" + (f"; {failed:,} failed." if failed else ".")
            return ran if jobs else "There is nothing to run."

        if names or self._running.busy:
            self.compute(run)

    def compute(self, computation: Computation) -> None:
        """Start a computation, or stop the one that is running."""
        if self._running.busy:
            self._stop_run.set()
        else:
            self.computing = (0, "starting")
            self._stop_run.clear()
            self._running.submit(lambda closed: self._run(computation, closed), self._run_ended)
            self._changed()

    def _run(self, computation: Computation, closed: threading.Event) -> str:
        def progress(share: float, text: str) -> None:
            if closed.is_set() or self._stop_run.is_set():
                raise ExtvalError("Stopped. Finished results are saved.")
            self.computing = share, text

        with Notices() as notices:  # such as that of a measure which this user has not confirmed
            outcome = computation(extval_db.open(self.catalog.path, wait=_COMPUTE_WAIT_SECONDS), progress)
        return "\n".join([outcome, *dict.fromkeys(notices)])

    def _run_ended(self, message: str) -> None:
        self.computing = None
        self._tell(message)
        self.reload()

    def _run_failed(self, message: str) -> None:
        self.computing = None
        self._tell(message, severity="warning")

    def _tell(self, message: str, **how: Any) -> None:
        self._app.notify(paragraph(message).plain, markup=False, **how)

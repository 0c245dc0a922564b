"""The catalog as all screens see it: the newest snapshot, the chosen metric and the computation under way."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from textual.app import App

import extval_db
from extval_db import Catalog, ExtvalError, Rows, Snapshot

from ..text import count_of, paragraph
from .background import Lane
from .notices import Notices

FIRST_METRIC = "bibfs_exponent"
_POLL_SECONDS = 0.25
_ACTIVE_SECONDS = 10
_COMPUTE_WAIT_SECONDS = 30


class LiveCatalog:
    def __init__(self, app: App[None], catalog: Catalog, metric: str | None, changed: Callable[[], None]) -> None:
        self.catalog = catalog
        self.metric = metric or FIRST_METRIC
        self.snapshot: Snapshot | None = None
        self.problem = ""  # why the last reading failed
        self.computing: tuple[float, str] | None = None  # share done, and what is going on
        self._app, self._changed = app, changed
        self._reading = Lane(app, self._reading_failed)
        self._running = Lane(app, self._run_failed)
        self._stop_run = threading.Event()
        self._retry_at = self._active_until = 0.0

    @property
    def active(self) -> bool:
        """Whether something has written to the catalog just now."""
        return time.monotonic() < self._active_until

    def start(self, first: Future[Snapshot] | None) -> None:
        self._reading.submit(lambda _: first.result() if first else self.catalog.snapshot(), self._arrived)
        self._app.set_interval(_POLL_SECONDS, self._poll)

    def reload(self) -> None:
        self._reading.submit(lambda _: self.catalog.snapshot(), self._arrived)

    def _poll(self) -> None:
        stale = self.problem or self.snapshot is None or self.snapshot.revision != self.catalog.revision()
        if stale and not self._reading.busy and time.monotonic() >= self._retry_at:
            self._reading.follow(lambda _: self.catalog.snapshot(), self._arrived)
        self._changed()

    def _arrived(self, snapshot: Snapshot) -> None:
        before = self.snapshot
        if before is not None and (len(before), before.jobs_done) != (len(snapshot), snapshot.jobs_done):
            self._active_until = time.monotonic() + _ACTIVE_SECONDS
        self.snapshot, self.problem = snapshot, ""
        self._changed()

    def _reading_failed(self, message: str) -> None:
        self.problem, self._retry_at = message, time.monotonic() + 1
        self._changed()

    def compute(self, names: list[str]) -> None:
        """Compute what is missing for these networks, or stop the computation that is running."""
        if self._running.busy:
            self._stop_run.set()
        elif names:
            self.computing = (0, "starting")
            self._stop_run.clear()
            self._running.submit(lambda closed: self._run(names, closed), self._run_ended)
            self._changed()

    def _run(self, names: list[str], closed: threading.Event) -> str:
        def progress(share: float, text: str) -> None:
            if closed.is_set() or self._stop_run.is_set():
                raise ExtvalError("Stopped. Finished results are saved.")
            self.computing = share, text

        catalog = extval_db.open(self.catalog.path, wait=_COMPUTE_WAIT_SECONDS)
        with Notices() as notices:  # such as that of a measure which this user has not confirmed
            jobs = catalog.run(names=names, progress=progress)
        return "\n".join([_outcome(jobs), *notices])

    def _run_ended(self, message: str) -> None:
        self.computing = None
        self._app.notify(paragraph(message).plain, markup=False)
        self.reload()

    def _run_failed(self, message: str) -> None:
        self.computing = None
        self._app.notify(paragraph(message).plain, severity="warning", markup=False)


def _outcome(jobs: Rows) -> str:
    if not jobs:
        return "There is nothing to run."
    failed = sum(status not in ("ok", "undefined") for status in jobs.column("status"))
    return f"Ran {count_of(len(jobs), 'job')}" + (f"; {failed:,} failed." if failed else ".")

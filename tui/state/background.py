"""Work that may take a while runs in a thread, so that it never holds up the keys."""

import asyncio
import contextlib
import logging
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from textual.dom import DOMNode
from textual.message import Message

from extval_db import ExtvalError
from extval_db.catalog.questions.browsing import CatalogDamaged

T = TypeVar("T")
Job = Callable[[threading.Event], T]  # the event is set when its result is no longer wanted
# Reading the catalog keeps writers out, so they get three seconds for each one that a repeated query takes.
_REST_FACTOR = 3
_LONGEST_REST_SECONDS = 10
_EXPENDABLE_THREAD = "extval analysis"
_log = logging.getLogger(__name__)


@dataclass
class DamageMet(Message):
    error: CatalogDamaged


class Background:
    """Runs one job at a time. A new job replaces any that waits, and tells the running one to stop.

    Quitting waits for the running job, unless the jobs are `expendable`: they only read, and cannot be stopped.
    """

    def __init__(self, owner: DOMNode, failed: Callable[[str], None], *, expendable: bool = False) -> None:
        self._owner, self._failed = owner, failed
        self._in_thread = _in_expendable_thread if expendable else asyncio.to_thread
        self._waiting: tuple[Job[Any], Callable[[Any], object]] | None = None
        self._stop = threading.Event()
        self._rest_until, self._woken = 0.0, asyncio.Event()
        self.busy = False

    @property
    def pending(self) -> bool:
        """Whether a result is still to come."""
        return self.busy and (self._waiting is not None or not self._stop.is_set())

    def submit(self, job: Job[T], done: Callable[[T], object], *, delay: float = 0) -> None:
        """Call `done` with the job's result, on the UI's thread. It starts after `delay` seconds at the earliest."""
        self.cancel()
        self._rest_until = time.monotonic() + delay
        self.follow(job, done)

    def follow(self, job: Job[T], done: Callable[[T], object]) -> None:
        """Like `submit`, for repeating a query after each change of the catalog.

        The running job finishes, since steady changes would otherwise keep any from finishing, and a rest follows.
        """
        self._waiting = job, done
        if not self.busy:
            self.busy = True
            self._owner.run_worker(self._work)  # type: ignore[arg-type]

    def cancel(self) -> None:
        self._waiting, self._rest_until = None, 0.0
        self._stop.set()
        self._woken.set()

    async def _work(self) -> None:
        try:
            while self._waiting:
                if (started := time.monotonic()) < self._rest_until:
                    self._woken.clear()
                    with contextlib.suppress(TimeoutError):
                        async with asyncio.timeout(min(self._rest_until - started, _LONGEST_REST_SECONDS)):
                            await self._woken.wait()
                    continue
                (job, done), self._waiting = self._waiting, None
                self._stop = stop = threading.Event()
                try:
                    result = await self._in_thread(job, stop)
                except Exception as error:  # it would otherwise end the UI, and with it the running commands
                    if isinstance(error, CatalogDamaged):
                        self._owner.app.post_message(DamageMet(error))
                    problem = failure_in_words(error)
                    if self._wanted(stop):
                        self._failed(problem)
                else:
                    if self._wanted(stop):
                        now = time.monotonic()
                        self._rest_until = now + min(_REST_FACTOR * (now - started), _LONGEST_REST_SECONDS)
                        done(result)
        finally:
            self._stop.set()  # the screen may have closed
            self.busy = False

    def _wanted(self, stop: threading.Event) -> bool:
        return not stop.is_set() and self._owner.is_running and self._owner.app.is_running


def failure_in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    if isinstance(error, ExtvalError | OSError):
        return str(error)
    _log.debug("Unexpected failure in the background", exc_info=error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"This failed unexpectedly: {error!r} in {Path(place.filename).name}, line {place.lineno}."


async def _in_expendable_thread(job: Job[T], stop: threading.Event) -> T:
    outcome: Future[T] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(job(stop))
            except BaseException as error:
                outcome.set_exception(error)

    threading.Thread(target=run, name=_EXPENDABLE_THREAD, daemon=True).start()
    return await asyncio.wrap_future(outcome)


def running_analyses() -> list[threading.Thread]:
    return [thread for thread in threading.enumerate() if thread.name == _EXPENDABLE_THREAD]


def wait_for_analyses() -> None:
    """Python would end their threads at a point where DuckDB may abort the process."""
    for thread in running_analyses():
        thread.join()

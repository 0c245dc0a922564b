"""A command's process. Its rows, progress and questions are messages, and all that it prints is one stream of text."""

import io
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import IO

from extval_db import Rows, cli
from extval_db.cli import output
from extval_db.runner import overseeing

from .job_watch import JobWatch
from .messages import Advance, Question, Reply, StopJob, received, send

_REPORT_SECONDS = 0.25
_MOST_ROWS = 50_000


class Reporter:
    """Takes the place of the terminal."""

    def __init__(self, tell: Callable[[object], None]) -> None:
        self.replies: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._tell = tell
        self._reported_at = 0.0

    def show_rows(self, rows: Rows) -> None:
        if len(rows) > _MOST_ROWS:
            output.notice(f"These are the first {_MOST_ROWS:,} of {len(rows):,} rows. -o FILE writes all.")
        self._tell(rows[:_MOST_ROWS])

    def show_progress(self, share: float, text: str, time_left: str) -> None:
        if time.monotonic() - self._reported_at >= _REPORT_SECONDS:
            self._reported_at = time.monotonic()
            self._tell(Advance(share, text, time_left))

    def confirm(self, question: str) -> bool:
        self._tell(Question(question))
        return self.replies.get()


def _obey(orders: IO[bytes], reporter: Reporter, jobs: JobWatch) -> None:
    for order in received(orders):
        if isinstance(order, Reply):
            reporter.replies.put(order.agreed)
        elif isinstance(order, StopJob):
            jobs.unwanted.add(order.number)
    # The UI has asked it to stop, or has died. As on Ctrl-C, finished results are saved.
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)  # this also ends a wait
    else:
        signal.raise_signal(signal.SIGTERM)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep standard input and output for messages, where nothing else can read or write."""
    orders, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    return orders, reports


def main() -> None:
    orders, reports = _take_pipes()
    turn = threading.Lock()

    def tell(message: object) -> None:
        with turn:
            send(reports, message)

    output.front_end = reporter = Reporter(tell)
    overseeing.overseer = jobs = JobWatch(tell)
    threading.Thread(target=_obey, args=[orders, reporter, jobs], daemon=True).start()
    cli.main()


if __name__ == "__main__":
    main()

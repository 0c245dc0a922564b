"""Splitting work over threads, and telling how far it has come.

Kernels are serial and release the GIL, so plain threads run them side by side. How work is cut into pieces depends on
the graph alone, and results come back in the order of the pieces. So no result depends on the number of threads.
"""

import contextlib
import contextvars
import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_budget = 1


def set_thread_budget(threads: int) -> None:
    """Let each measure in this process use so many threads. A running one follows at its next step."""
    global _budget
    _budget = max(1, threads)


def thread_budget() -> int:
    return _budget


@dataclass
class Gauge:
    """How far a measure has come. Any thread may read it."""

    share: float | None = None  # of its main step, from 0 to 1; None while that is unknown


_gauge: contextvars.ContextVar[Gauge | None] = contextvars.ContextVar("gauge", default=None)


@contextlib.contextmanager
def watched() -> Iterator[Gauge]:
    """Yield the gauge of what this thread computes within the block.

    >>> with watched() as gauge:
    ...     report_share(1, 4)
    >>> gauge.share
    0.25
    """
    gauge = Gauge()
    token = _gauge.set(gauge)
    try:
        yield gauge
    finally:
        _gauge.reset(token)


def report_share(done: float, total: float) -> None:
    """Tell whoever watches this thread how much of the measure's main step is done."""
    if (gauge := _gauge.get()) is not None and total:
        gauge.share = min(1.0, done / total)


def in_threads(
    work: Callable[[Piece, Any], Result],
    pieces: Sequence[Piece],
    scratch: Callable[[], Any] = lambda: None,
    *,
    reported: bool = False,
) -> list[Result]:
    """Return `work(piece, scratch)` for each piece, in order. Each thread makes one scratch for all its pieces.

    With `reported`, the share of finished pieces is the measure's progress.

    >>> in_threads(lambda piece, _: piece * piece, [1, 2, 3])
    [1, 4, 9]
    """
    results: list[Any] = [None] * len(pieces)
    taken, finished = itertools.count(), itertools.count(1)
    failures: list[BaseException] = []

    def serve() -> None:
        try:
            own = scratch()
            while not failures and (index := next(taken)) < len(pieces):
                results[index] = work(pieces[index], own)
                if reported:
                    report_share(next(finished), len(pieces))
        except BaseException as error:  # also Ctrl-C, which must stop the other threads at their next piece
            failures.append(error)

    helpers = [
        threading.Thread(target=contextvars.copy_context().run, args=[serve], daemon=True)
        for _ in range(min(_budget, len(pieces)) - 1)
    ]
    for helper in helpers:
        helper.start()
    if pieces:
        serve()
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
    return results

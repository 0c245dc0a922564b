"""Call an anytime function, which is interrupted at its time limit and still gives a value."""

import contextlib
import os
import signal
from collections.abc import Callable, Iterator
from typing import Any

from extval_db.errors import ExtvalError


class _Interrupter:
    """It stays the handler of SIGTERM after the call, as a signal that comes a moment late must not end the worker."""

    def __init__(self) -> None:
        self.is_armed = True
        self._worker = os.getpid()

    def __call__(self, number: int, frame: object) -> None:
        if os.getpid() != self._worker:  # a pool ends its forks in this way
            os._exit(128 + number)
        if self.is_armed:
            self.is_armed = False
            raise KeyboardInterrupt  # which igraph heeds too


def best_value(call: Callable[[], Any]) -> Any:
    """Return what it returns, or the last that it yields. A handler of SIGTERM that its script has set is kept."""
    interrupter, before = _Interrupter(), signal.getsignal(signal.SIGTERM)
    if before == signal.SIG_DFL or isinstance(before, _Interrupter):
        before = interrupter
    signal.signal(signal.SIGTERM, before)
    latest: list[Any] = []
    try:
        with contextlib.suppress(KeyboardInterrupt):
            given = call()
            for value in given if isinstance(given, Iterator) else [given]:
                latest = [value]
    finally:
        interrupter.is_armed = False
        signal.signal(signal.SIGTERM, before)
    if not latest:
        raise ExtvalError("it neither yielded a value nor returned one")
    return latest[0]

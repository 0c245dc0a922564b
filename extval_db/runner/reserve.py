"""Workers that outlast a run, for a command that does several. Starting one and loading its kernels takes a second."""

import contextlib
import contextvars
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from extval_db.processes.worker import CallFailed, Worker
from extval_db.runner import in_worker
from extval_db.runner.job import Setup
from extval_db.runner.settings import available_cores


@dataclass(eq=False)
class Hand:
    """A worker, and what it has in memory."""

    worker: Worker = field(default_factory=Worker)
    setups: set[str] = field(default_factory=set)
    held: str | None = None  # the hash of its graph
    has_users_code: bool = False  # which may have changed anything in it, and may be edited before the next run


class Reserve:
    """Keeps up to `size` idle workers."""

    def __init__(self, size: int = 0) -> None:
        self._size = size
        self._idle: list[Hand] = []
        self._changing = threading.Lock()

    def take(self) -> Hand:
        with self._changing:
            while self._idle:
                if (hand := self._idle.pop()).worker.responds():
                    return hand
        return Hand()

    def give_back(self, hand: Hand) -> None:
        with self._changing:
            if len(self._idle) < self._size and not hand.has_users_code:
                self._idle.append(hand)
                return
        hand.worker.close()

    def close(self) -> None:
        with self._changing:
            idle, self._idle, self._size = self._idle, [], 0
        for hand in idle:
            hand.worker.close()


_current: contextvars.ContextVar[Reserve | None] = contextvars.ContextVar("reserve", default=None)


def current_reserve() -> Reserve:
    return _current.get() or Reserve()


@contextlib.contextmanager
def warm_workers(setups: Iterable[Setup] = (), jobs: int | None = None) -> Iterator[None]:
    """Let the runs within the block share their workers. All cores but one start on the `setups` at once."""
    size, waiting = jobs or available_cores(), list(setups)[::-1]
    reserve = Reserve(size)
    preparing: set[Hand] = set()

    def prepare(hand: Hand) -> None:
        with contextlib.suppress(IndexError, CallFailed):  # a job that needs a failed one will tell
            while setup := waiting.pop():
                hand.worker.call(in_worker.set_up, setup)
                hand.setups.add(setup.name)
        preparing.discard(hand)
        reserve.give_back(hand)

    token = _current.set(reserve)
    try:
        for _ in range(min(size - 1, len(waiting))):
            preparing.add(hand := Hand())
            threading.Thread(target=prepare, args=[hand], daemon=True).start()
        yield
    finally:
        _current.reset(token)
        reserve.close()
        for hand in list(preparing):
            hand.worker.close()

"""How long work reports on itself: progress through a callback, notices through the `extval_db` logger."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Called with the share of the work that is done, from 0 to 1, and a line of plain text.
Progress = Callable[[float, str], None]

notices = logging.getLogger("extval_db")


@contextmanager
def without_notices() -> Iterator[None]:
    def drop(record: object) -> bool:
        return False

    notices.addFilter(drop)
    try:
        yield
    finally:
        notices.removeFilter(drop)


def silent(share: float, text: str) -> None:
    """The callback for callers who want no progress."""


def counted(number: int, noun: str) -> str:
    """Return `3 graphs` or `1 graph`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

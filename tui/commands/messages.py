"""What a command's process and the terminal UI tell each other, pickled through pipes. Rows travel as `Rows`."""

import contextlib
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO


@dataclass(frozen=True)
class Advance:
    share: float
    text: str
    time_left: str


@dataclass(frozen=True)
class RunningJob:
    number: int  # within its command
    network: str
    label: str
    seconds: int  # by the clock
    limit: float | None  # on its CPU time
    share: float  # that is done, where its kernel knows
    can_stop: bool


@dataclass(frozen=True)
class Running:
    jobs: tuple[RunningJob, ...]


@dataclass(frozen=True)
class Question:
    text: str


@dataclass(frozen=True)
class Reply:
    agreed: bool


@dataclass(frozen=True)
class StopJob:
    number: int


def send(pipe: IO[bytes], message: object) -> None:
    with contextlib.suppress(OSError, ValueError):  # the other side has ended, which its reader notices
        pipe.write(pickle.dumps(message))
        pipe.flush()


def received(pipe: IO[bytes]) -> Iterator[object]:
    """Yield messages until the other side ends."""
    with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)

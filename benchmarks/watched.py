"""Run steps in a process of their own, and stop one that takes too long."""

import multiprocessing
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any


def steps_of(generator: Callable[..., Iterator[Any]], *arguments: Any, seconds: float | None) -> Iterator[Any]:
    """Yield what the generator yields after its first value, which ends its set-up, until a step takes too long."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(theirs, generator, arguments))
    process.start()
    theirs.close()
    try:
        ours.recv()
        while ours.poll(seconds) and (step := ours.recv()) is not None:
            yield step
    finally:
        process.kill()
        process.join()


def _serve(pipe: Connection, generator: Callable[..., Iterator[Any]], arguments: tuple[Any, ...]) -> None:
    for step in generator(*arguments):
        pipe.send(step)
    pipe.send(None)

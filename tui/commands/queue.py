"""The commands of this visit, and when each may start."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .command import Command

_SAVING_SECONDS = 10


class CommandQueue:
    """Commands run in the order given, as in a shell. But a quick one does not wait for a lengthy one."""

    def __init__(self, catalog: Path) -> None:
        self.all: list[Command] = []
        self._catalog = catalog
        self._open: list[Command] = []  # whose end has not been told

    @property
    def unfinished(self) -> list[Command]:
        return [command for command in self._open if not command.has_ended]

    def add(self, words: Sequence[str]) -> Command:
        command = Command(words)
        self.all.append(command)
        self._open.append(command)
        return command

    def start_due(self, columns: int) -> None:
        """`columns` is the width for their text."""
        unfinished = self.unfinished
        for place, command in enumerate(unfinished):
            if command.state == "waiting" and not any(_waits(command, earlier) for earlier in unfinished[:place]):
                command.start(self._catalog, columns)

    def newly_ended(self) -> Iterator[Command]:
        for command in [command for command in self._open if command.has_ended]:
            self._open.remove(command)
            yield command

    def close(self) -> None:
        """Stop all, and let them save what they have finished."""
        unfinished = self.unfinished
        for command in unfinished:
            if command.state != "stopping":
                command.stop()
        for command in unfinished:
            command.wait(_SAVING_SECONDS)


def _waits(command: Command, earlier: Command) -> bool:
    return not earlier.is_endless and (command.is_lengthy or not earlier.is_lengthy)

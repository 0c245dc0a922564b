"""Lets a program that shows the running jobs, as the terminal UI does, look at every run of this process."""

from collections.abc import Sequence
from typing import Protocol

from extval_db.runner.job import Outcome
from extval_db.runner.settings import Settings
from extval_db.runner.worker import Worker


class Overseer(Protocol):
    def look_at(self, workers: Sequence[Worker], settings: Settings) -> None:
        """Is called many times a second, and may `stop` the job of a local worker."""

    def keeps(self, outcome: Outcome) -> bool:
        """Whether to save the outcome of a job that has ended."""


overseer: Overseer | None = None

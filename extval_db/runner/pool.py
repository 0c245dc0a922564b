"""The slots of a run, and how those of one machine share its cores."""

import threading
from collections.abc import Sequence
from typing import Protocol

from extval_db.catalog.graphs.storing import EdgeList
from extval_db.runner.job import Job
from extval_db.runner.parcels import Parcel, share
from extval_db.runner.preparing import SharedSetups
from extval_db.runner.settings import Settings, available_cores
from extval_db.runner.slot import LocalSlot, Slot
from extval_db.support.memory import usable_memory


class Pool(Protocol):
    memory: float  # for all jobs together

    def slots(self) -> Sequence[Slot]:
        """Return all slots so far. A run calls this many times a second, and a cluster gets more as workers join."""

    def pack(self, edges: EdgeList) -> Parcel: ...

    def close(self) -> None:
        """Stop all slots at once, also those that another thread is running."""


class LocalPool:
    def __init__(self, jobs: Sequence[Job], settings: Settings) -> None:
        self.memory: float = usable_memory()
        size = settings.jobs or available_cores()
        self._cores = min(size, available_cores())
        one_of_each = {job.label: job for job in jobs}.values()
        setups = SharedSetups(setup for job in one_of_each for setup in job.setups())
        self._slots = [LocalSlot(settings, setups, self._share_cores) for _ in range(min(size, len(jobs)))]
        self._sharing = threading.Lock()

    def slots(self) -> Sequence[Slot]:
        self._share_cores()
        return self._slots

    def pack(self, edges: EdgeList) -> Parcel:
        return share(edges)

    def close(self) -> None:
        for slot in self._slots:
            slot.closed.set()
        for slot in self._slots:
            slot.close()

    def _share_cores(self) -> None:
        """Deal the idle cores out to the jobs that can split their work."""
        with self._sharing:
            running = [(slot, job) for slot in self._slots if (job := slot.job)]
            idle, splitting = max(self._cores - len(running), 0), sum(job.splits for _, job in running)
            for slot, job in running:
                extra = idle // splitting if job.splits else 0
                slot.allow_threads(1 + extra)
                idle, splitting = idle - extra, splitting - job.splits

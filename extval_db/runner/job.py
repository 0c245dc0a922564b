"""A job is work on one graph, with limits and an outcome. Each kind is a subclass, and `route.run_jobs` runs them."""

import socket
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from extval_db.handover import AS_STORED, Recast
from extval_db.processes.opened import Opened
from extval_db.runner.settings import Settings
from extval_db.support.machine import library_versions, this_machine

FAILED = ("timeout", "memory", "error")
_LONGEST_MESSAGE = 2000


@dataclass(frozen=True)
class StoredGraph:
    """A graph of the catalog. The runner loads it when its jobs are due."""

    name: str
    hash: str
    n: int
    m: int
    # Jobs that differ only in these two share the loading of the graph.
    handover: str = field(default="", compare=False)  # its key, unless the job takes the graph as it is stored
    recast: Recast = field(default=AS_STORED, compare=False, repr=False)  # what the key stands for, once it is loaded


@dataclass(frozen=True)
class Setup:
    """A call that a worker makes once, before the first job that lists it, and outside that job's time and limits."""

    name: str
    function: Callable[..., object]
    arguments: tuple[Any, ...] = ()
    users_code: bool = False  # it may hang or leave processes behind, and so may the job


# For a call that measures itself: takes its value, and returns its CPU seconds and peak memory.
Used = Callable[[Any], tuple[float, int | None]]


class Session(Protocol):
    """The worker that holds a job's graph. Each method calls `function(graph, *arguments)` there."""

    def call(self, function: Callable[..., Any], *arguments: Any, used: Used | None = None) -> Any:
        """Count the call as the job's time, and hold it to the limits."""

    def prepare(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Neither count nor limit the call."""


class Job(ABC):
    """A subclass is a frozen dataclass, as it is pickled to a worker. With a field `graph`, it works on that graph."""

    bytes_per_edge: ClassVar[int] = 60  # about the most memory that it needs, beside the graph
    splits: ClassVar[bool] = False  # whether its kernels may use the cores that other jobs leave idle

    if TYPE_CHECKING:

        @property
        def graph(self) -> StoredGraph | None: ...

    @property
    @abstractmethod
    def label(self) -> str:
        """What the progress calls it, and what other jobs of its graph call it in their `needs`."""

    @abstractmethod
    def run(self, graph: Any) -> Any:
        """Do the work in the worker, on a `Graph` or None, and return a value that can be pickled."""

    @property
    def edges(self) -> int:
        """The size of the graph that it reads or makes."""
        graph = graph_of(self)
        return graph.m if graph else 0

    @property
    def threads(self) -> int:
        """The cores that it takes."""
        return 1

    @property
    def anytime(self) -> bool:
        """Whether it is asked for its best value at the time limit."""
        return False

    @property
    def family(self) -> str:
        """Jobs of one family share intermediate results, so those of a large graph go to one worker."""
        return self.label

    @property
    def needs(self) -> Sequence[str]:
        """The labels of earlier jobs on its graph that must end first."""
        return ()

    def after(self, needed: Mapping[str, "Outcome"]) -> "Job":
        """Return the job to run, given the outcomes of those of its needs that this run has done."""
        return self

    def own_settings(self, settings: Settings) -> Settings:
        """Return the run's settings as they hold for this job."""
        return settings

    def setups(self) -> Sequence[Setup]:
        return ()

    def perform(self, session: Session) -> Any:
        """Return the job's value. A job of several calls, each with its own limits, overrides this."""
        return session.call(self.run)


def graph_of(job: Job) -> StoredGraph | None:
    # A default on `Job` would become that of each subclass's field, and force defaults on all its other fields.
    return getattr(job, "graph", None)


@dataclass(frozen=True)
class Outcome:
    job: Any
    status: str  # ok, timeout, memory or error
    value: Any = None
    seconds: float | None = None  # of CPU
    message: str | None = None
    host: str = field(default_factory=socket.gethostname)
    machine: str = field(default_factory=this_machine)
    libraries: str = field(default_factory=library_versions)
    memory_limit: int | None = None  # that held for it, on its machine
    opened: Opened = field(default_factory=Opened)  # by users' code


def storable(message: str) -> str:
    """A message may hold anything, and the catalog takes valid Unicode only."""
    return message[:_LONGEST_MESSAGE].replace("\0", "\\0").encode(errors="backslashreplace").decode()

"""What comes of reading one file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extval_db.extras import Extras
    from extval_db.graph import Array, Graph
    from extval_db.normalise import Normalised


@dataclass(frozen=True, eq=False)
class Network:
    """A graph that was read, with where it came from and how it was understood."""

    name: str
    source: str
    format: str
    normalised: "Normalised"
    labels: "Array"  # per vertex of the graph: int64 where all fit, else str objects
    extras: "Extras"  # its directions, weights and sides
    notes: tuple[str, ...] = ()
    columns: tuple[str, str] | None = None  # of a table: the names or positions of those with the ends
    first_edges: tuple[tuple[str, str], ...] = ()  # as the input spells them

    @property
    def graph(self) -> "Graph":
        return self.normalised.graph


@dataclass(frozen=True)
class Skipped:
    """A file in a folder or archive that is not meant to be a graph."""

    source: str
    reason: str


@dataclass(frozen=True)
class Refused:
    """A file that could not be read as a graph."""

    source: str
    reason: str
    may_pass: bool = False  # the cause lies with the machine, as a lack of memory does


Outcome = Network | Skipped | Refused

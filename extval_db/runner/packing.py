"""How a graph gets to a worker: as a copy of its edges, or, if it is large, as one file in memory that all map."""

import contextlib
import mmap
import os
import tempfile
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from extval_db.graph import Graph
from extval_db.processes.scratch import SCRATCH_PREFIX
from extval_db.support.temporary_files import owned_name

if TYPE_CHECKING:  # a worker starts sooner without the catalog
    from extval_db.catalog.graphs.edges import EdgeList

LARGE_EDGES = 1_000_000


@dataclass(frozen=True, eq=False)
class CopiedGraph:
    edges: "EdgeList"

    def open(self) -> Graph:
        return Graph.from_sorted_edges(*self.edges)


@dataclass(frozen=True, eq=False)
class SharedGraph:
    """The file lives as long as the object that `share` returned, or as long as a worker maps it."""

    path: str
    n: int
    m: int

    def open(self) -> Graph:
        with Path(self.path).open("rb") as file:
            # numba would compile each kernel again for read-only arrays.
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        # Touch each page now, or it would count as memory that the first job has added.
        np.frombuffer(mapped, np.uint8)[:: mmap.PAGESIZE].max()
        indptr = np.frombuffer(mapped, np.int64, self.n + 1)
        return Graph(indptr, np.frombuffer(mapped, np.int32, 2 * self.m, offset=indptr.nbytes))


PackedGraph = CopiedGraph | SharedGraph


def share(edges: "EdgeList") -> PackedGraph:
    """Pack a graph for the workers of this machine."""
    if len(edges[1]) < LARGE_EDGES:
        return CopiedGraph(edges)
    graph = Graph.from_sorted_edges(*edges)
    with contextlib.ExitStack() as kept:
        try:
            path = _new_file(kept)
            with path.open("wb") as file:
                file.write(graph.indptr.data)
                file.write(graph.indices.data)
        except OSError:  # no room for it
            return CopiedGraph(edges)
        packed = SharedGraph(str(path), graph.n, graph.m)
        weakref.finalize(packed, kept.pop_all().close)
    return packed


def _new_file(kept: contextlib.ExitStack) -> Path:
    if hasattr(os, "memfd_create"):  # it never touches the disk, and cannot outlive a killed run
        descriptor = os.memfd_create("extval-graph")
        kept.callback(os.close, descriptor)
        return Path(f"/proc/{os.getpid()}/fd/{descriptor}")
    path = Path(tempfile.gettempdir(), owned_name(SCRATCH_PREFIX))
    kept.callback(_remove, path)
    return path


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):  # Windows keeps a mapped file; a later run removes it
        path.unlink()

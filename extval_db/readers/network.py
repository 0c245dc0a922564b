"""What reading gives, and the step from labelled pairs to a normalised graph."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array, Graph
from extval_db.normalise import Normalised, normalise
from extval_db.readers.labels import encode, number_labels, rank
from extval_db.readers.limits import check_vertices
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import spelling

SMALL_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """A graph that was read, with where it came from."""

    name: str
    source: str
    format: str
    normalised: Normalised
    labels: Array  # per vertex of the graph: int64 where all fit, else str objects
    notes: tuple[str, ...] = ()

    @property
    def graph(self) -> Graph:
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


class NoGraphError(InputError):
    """The content is sound but of another kind, so in a folder it is skipped and not refused."""


@dataclass
class Edges:
    """What a format's reader returns: labels as codes (see `fields`), not yet numbered."""

    format: str
    pairs: Array  # one row of two codes per edge
    texts: list[str] = field(default_factory=list)
    nodes: Array | None = None  # codes of vertices that are listed apart from the edges
    declared_vertices: int = 0
    bipartite: bool = False
    as_text: bool = False  # order the labels as text even if all look like integers
    guessed: bool = False  # nothing in the file says that these pairs are edges
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_labels(cls, format: str, nodes: Sequence[Any], ends: Sequence[Any]) -> "Edges":
        """Take node ids, and the ends of all edges in turn."""
        codes, texts = encode([*nodes, *ends])
        edges = cls(format, codes[len(nodes) :].reshape(-1, 2), texts, codes[: len(nodes)])
        edges.note_undeclared()
        return edges

    @classmethod
    def from_matrix(cls, format: str, pairs: Array, shape: tuple[int, int], options: ReadOptions) -> "Edges":
        """Take the positions of a matrix's entries."""
        edges = cls(format, pairs, declared_vertices=sum(shape) if options.bipartite else max(shape))
        if shape[0] != shape[1] and not options.bipartite:
            edges.notes.append(
                f"{shape[0]:,} × {shape[1]:,} matrix: row i and column i are one vertex (see --bipartite)"
            )
        return edges

    def note_undeclared(self) -> None:
        if self.nodes is None or not len(self.nodes):
            return
        undeclared = self.pairs[np.isin(self.pairs, self.nodes, invert=True)]
        if len(undeclared):
            code = int(undeclared[0])
            example = self.texts[~code][:40] if code < 0 else code
            self.notes.append(f"edge ends that are not in the list of nodes: {len(undeclared):,}, such as {example!r}")
            self.texts = spelling.match_padded(self.texts, undeclared)


def build_network(edges: Edges, name: str, source: str, options: ReadOptions) -> Network:
    """Number the labels and normalise. This empties `edges`, to keep the peak of memory low."""
    codes, count = edges.pairs.reshape(-1), edges.pairs.size
    edges.pairs = np.empty((0, 2), np.int64)
    if not count:
        raise InputError("there is no edge")
    if edges.nodes is not None:
        codes = np.concatenate([codes, edges.nodes])
    if not edges.as_text:
        edges.texts, unified = spelling.unify_invisible(edges.texts)
        if unified:
            edges.notes.append(
                f"labels merged with one that differs only in how accents or blanks are encoded: {unified}"
            )
    numbers, labels = number_labels(codes.astype(np.int64, copy=False), edges.texts, edges.as_text)
    del codes
    if twins := spelling.near_twins(labels):
        edges.notes.append(f"{twins[0][:40]!r} and {twins[1][:40]!r} are spelled almost alike, and are two vertices")
    sources, targets = numbers[0:count:2], numbers[1:count:2]
    if edges.bipartite or options.bipartite:
        sources, left = rank(sources)
        targets, right = rank(targets)
        targets += len(left)
        labels = np.concatenate([labels[left], labels[right]])
        edges.notes.append(f"bipartite: {len(left):,} left and {len(right):,} right vertices")
    check_vertices(len(labels), options.limits)
    normalised = normalise(len(labels), sources, targets)
    normalised = replace(normalised, input_vertices=max(len(labels), edges.declared_vertices))
    n, total = normalised.graph.n, normalised.input_vertices
    if n < SMALL_SHARE * total:
        edges.notes.append(f"warning: the largest component has only {n:,} of {total:,} vertices ({n / total:.0%})")
    return Network(name, source, edges.format, normalised, labels[normalised.kept], tuple(edges.notes))

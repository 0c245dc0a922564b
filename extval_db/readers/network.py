"""What a format's reader gives, and the step from labelled pairs to a normalised graph."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.normalise import normalise
from extval_db.readers import spelling
from extval_db.readers.attributes import Attributes
from extval_db.readers.keeping import Listed, keep_extras
from extval_db.readers.labels import encode, number_labels, rank
from extval_db.readers.limits import check_vertices, require_memory
from extval_db.readers.options import ReadOptions
from extval_db.readers.outcomes import Network
from extval_db.readers.text.decoding import printable
from extval_db.readers.weights import read_weights

SMALL_SHARE = 0.5
_SHOWN_EDGES = 3
_BYTES_PER_EDGE = 16  # that normalising needs beyond the codes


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
    columns: tuple[str, str] | None = None
    attributes: Attributes | None = None  # one row per edge
    directed: bool | Array = False  # as the input declares; for each pair, if it mixes arcs and edges
    is_half: bool = False  # each pair stands for both directions, as in half a symmetric matrix
    lists_both_ways: bool = False  # an edge would be there once from each end, as in a whole matrix
    right: Array | None = None  # codes of the second side, where the two sides share one id space

    @classmethod
    def from_labels(cls, format: str, nodes: Sequence[Any], ends: Sequence[Any]) -> "Edges":
        """Take node ids, and the ends of all edges in turn."""
        codes, texts = encode([*nodes, *ends])
        edges = cls(format, codes[len(nodes) :].reshape(-1, 2), texts, codes[: len(nodes)])
        edges.note_undeclared()
        return edges

    def text(self, code: int) -> str:
        return str(code) if code >= 0 else self.texts[~code]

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
    edges.texts = _storable(edges.texts)
    first_edges = tuple((edges.text(u), edges.text(v)) for u, v in edges.pairs[:_SHOWN_EDGES].tolist())
    has_two_spaces = edges.bipartite or options.bipartite
    weights, weight_name = _weights(edges, has_two_spaces, options)
    require_memory(_BYTES_PER_EDGE * len(edges.pairs))
    codes, count = edges.pairs.reshape(-1), edges.pairs.size
    edges.pairs = np.empty((0, 2), np.int64)
    is_right = None if edges.right is None else np.isin(codes, edges.right)
    if edges.nodes is not None:
        codes = np.concatenate([codes, edges.nodes])
    if edges.nodes is not None and spelling.are_one_number([edges.texts[~code] for code in _texts_among(edges.nodes)]):
        edges.as_text = True  # a list of nodes that has both 007 and 7 means two
    if not edges.as_text:
        edges.texts, unified = spelling.unify_invisible(edges.texts)
        if unified:
            edges.notes.append(
                f"labels merged with one that differs only in how accents or blanks are encoded: {unified}"
            )
    numbers, labels = number_labels(codes.astype(np.int64, copy=False), edges.texts, edges.as_text)
    del codes
    if twins := spelling.near_twins(labels):
        edges.notes.append(f"{spelling.contrast(*twins)} are spelled almost alike, and are two vertices")
    sources, targets = numbers[0:count:2], numbers[1:count:2]
    sides = None
    if has_two_spaces:
        sources, left = rank(sources)
        targets, right = rank(targets)
        targets += len(left)
        labels = np.concatenate([labels[left], labels[right]])
        edges.notes.append(f"bipartite: {len(left):,} left and {len(right):,} right vertices")
        sides = np.arange(len(labels)) >= len(left)
    elif is_right is not None:
        sides = _declared_sides(len(labels), numbers[:count], is_right, edges.notes)
    check_vertices(len(labels), options.limits)
    normalised = normalise(len(labels), sources, targets)
    normalised = replace(normalised, input_vertices=max(len(labels), edges.declared_vertices))
    n, total = normalised.graph.n, normalised.input_vertices
    if n < SMALL_SHARE * total:
        edges.notes.append(f"warning: the largest component has only {n:,} of {total:,} vertices ({n / total:.0%})")
    directed = _directions(edges, options)
    listed = Listed(sources, targets, weights, weight_name, directed, sides, edges.lists_both_ways)
    extras = keep_extras(listed, normalised, options, edges.notes)
    notes, labels = tuple(map(printable, edges.notes)), labels[normalised.kept]
    return Network(name, source, edges.format, normalised, labels, extras, notes, edges.columns, first_edges)


def _weights(edges: Edges, has_two_spaces: bool, options: ReadOptions) -> tuple[Array | None, str]:
    if not len(edges.pairs):
        raise InputError("there is no edge")
    attributes, edges.attributes = edges.attributes, None  # they hold on to the file's text

    def is_loop() -> Array:
        return np.asarray(edges.pairs[:, 0] == edges.pairs[:, 1]) & (not has_two_spaces)

    return read_weights(attributes, is_loop, options, edges.notes) or (None, "")


def _directions(edges: Edges, options: ReadOptions) -> bool | Array:
    if edges.is_half:
        return False
    if options.bipartite or edges.directed is False:
        return bool(options.directed)
    return edges.directed


def _declared_sides(n: int, ends: Array, is_right: Array, notes: list[str]) -> Array | None:
    sides = np.zeros(n, np.bool_)
    sides[ends] = is_right
    if (sides[ends[0::2]] == sides[ends[1::2]]).any():
        notes.append("no sides were kept: an edge joins two vertices of one side")
        return None
    return sides


def _texts_among(codes: Array) -> list[int]:
    return np.unique(codes[codes < 0]).tolist()


def _storable(texts: list[str]) -> list[str]:
    """JSON and Python allow half a surrogate pair in a label, which can be neither stored nor printed."""
    return [text if text.isascii() else printable(text) for text in texts]

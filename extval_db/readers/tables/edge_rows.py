"""The rows of an edge list, as the rules of `cleaning` and `doubts` see them."""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import attributes, numerals
from extval_db.readers.attributes import Attributes
from extval_db.readers.network import Edges
from extval_db.readers.numerals import Numbers
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.cells import is_word
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.choice import Choice, Loader, Table, choose_ends
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.layout import Layout
from extval_db.readers.text.fields import PADDING, Fields, split
from extval_db.readers.weights import position_of

_FEW_WORDS = 20
# A large table is tried on small pieces first. A huge one is judged by the larger pieces, to save memory.
_PIECES, _PIECE_BYTES = 64, (2**15, 2**20)


class EdgeRows:
    """The edges, with the number and the width of each one's line."""

    def __init__(self, head: Head, layout: Layout, options: ReadOptions, first_two: Fields | None) -> None:
        self.head, self.options, self.names = head, options, layout.names
        self.first_rows = head.rows[layout.first_row :]
        self._start = start = head.offset(layout.first_row)
        weight = position_of(options.weight, layout.names) if options.weight else None
        self.table = replace(_table(head, layout, start), weight=weight)
        wanted = options.columns
        choice = Choice(naming.chosen_ends(wanted, layout.names), named=True) if wanted else choose_ends(self.table)
        self.ends, self.named = choice.ends, choice.named
        self.is_bare = not layout.first_row and not choice.named  # nothing stands above the rows
        self._kept: Array | None = None  # the rows that are still edges, once any was dropped

        fields = (
            first_two if first_two and self.ends == (0, 1) else split(head.data, head.dialect, self.ends, start=start)
        )
        if fields.stray_quote and not head.dialect.backslash and b'\\"' in head.data:
            head.dialect = replace(head.dialect, backslash=True)
            fields = split(head.data, head.dialect, self.ends, start=start)
        self.lines, self.widths, self.stray_quote = fields.lines, fields.widths, fields.stray_quote
        pairs, texts = fields.grid(self.ends)
        self.edges = Edges("edgelist", pairs[:, ::-1] if self.ends[0] > self.ends[1] else pairs)
        self.edges.texts = [text.strip(PADDING) for text in texts]
        self._words = set(itertools.islice(filter(is_word, self.edges.texts), 4 * _FEW_WORDS))
        self.edges.guessed, self.edges.notes = not choice.named, layout.notes
        self.edges.columns = naming.handles(self.ends, layout.names)

    def column(self, index: int) -> tuple[Array, list[str]]:
        """Return a code for each edge, and the texts. A row that is too short has an empty cell."""
        grid, texts = self.table.load([index])
        return grid[:, 0] if self._kept is None else grid[self._kept, 0], texts

    def attributes(self) -> Attributes:
        """Return the other columns, or the items of the dictionary that networkx writes after the ends."""
        head, start, kept, names = self.head, self._start, self._kept, self.names
        if any(len(row) > 2 and row[2].startswith(("{'", '{"')) for row in self.first_rows):
            lines = head.data.decode().split("\n")
            records = (attributes.printed_items(lines[line - 1]) for line in self.lines.tolist())
            return attributes.of_records(records, self.options, self.lines)
        long_line = None
        if names and head.dialect.delimiter == "," and (is_long := self.widths > len(names)).any():
            long_line = int(self.lines[is_long.argmax()])

        def read(index: int) -> Numbers:
            if long_line and index < len(names):
                cause = "it has more fields than the header, as if a weight had a comma; quote it, or use a point"
                raise InputError(cause, line=long_line)
            numbers = numerals.from_column(head.data, head.dialect, index, start=start)
            return numbers if kept is None else numbers.at(kept)

        return Attributes(names, attributes.transposed(self.first_rows), read, self.ends)

    def where(self, test: Callable[[str], object]) -> Array:
        """Return for each end of each edge whether it is a text that passes the test."""
        passes = [bool(test(text)) for text in reversed(self.edges.texts)]
        if not any(passes):
            return np.zeros(self.edges.pairs.shape, np.bool_)
        return np.array([False, *passes])[np.minimum(self.edges.pairs, 0)]

    def are_numbers(self) -> bool:
        return len(self._words) <= _FEW_WORDS and not (self._words and self.where(self._words.__contains__).any())

    def stray_words(self) -> set[str]:
        """Return the labels that are no numbers, if they are few and most rows have none."""
        if not 0 < len(self._words) <= _FEW_WORDS:
            return set()
        found = self.where(self._words.__contains__)
        are_stray = 2 * found.any(axis=1).sum() < len(found)
        return set(map(self.edges.text, self.edges.pairs[found].tolist())) if are_stray else set()

    def spread(self, most: int) -> list[tuple[str, str]]:
        """Return some edges from all over the table."""
        pairs = self.edges.pairs[:: len(self.edges.pairs) // most + 1]
        return [(self.edges.text(u), self.edges.text(v)) for u, v in pairs.tolist()]

    def refuse(self, test: Callable[[str], object], cause: str, kind: type[InputError] = InputError) -> None:
        """Raise at the first label that passes the test, which takes the place of {} in the cause."""
        if (found := self.where(test)).any():
            row, side = divmod(int(found.argmax()), 2)
            text = self.edges.text(self.edges.pairs[row, side])
            raise kind(cause.replace("{}", repr(text[:40]), 1), line=int(self.lines[row]))

    def missing_or_vertex(self, mark: str, doubt: str, found: Array) -> AmbiguousError:
        readings = ("to skip such rows", {"missing": mark}), ("if it is a vertex", {"columns": self.edges.columns})
        line = int(self.lines[found.any(axis=1).argmax()])
        return AmbiguousError(f"{mark!r} {doubt} a missing value", *readings, line=line)

    def drop(self, rows: Array, what: str) -> None:
        """Take a truth value for each row, or for each end, of which one is enough."""
        rows = np.asarray(rows.any(axis=1)) if rows.ndim > 1 else rows
        if not rows.any():
            return
        more = f" and {rows.sum() - 1} more" if rows.sum() > 1 else ""
        self.edges.notes.append(f"skipped {what} in line {self.lines[rows.argmax()]}{more}")
        self.edges.pairs, self.lines, self.widths = self.edges.pairs[~rows], self.lines[~rows], self.widths[~rows]
        self._kept = np.flatnonzero(~rows) if self._kept is None else self._kept[~rows]


def _table(head: Head, layout: Layout, start: int) -> Table:
    def load(columns: Sequence[int]) -> tuple[Array, list[str]]:
        return split(head.data, head.dialect, columns, start=start).grid(columns)

    def load_pieces(size: int, columns: Sequence[int]) -> tuple[Array, list[str]]:
        starts = np.linspace(start, len(head.data) - size, _PIECES, dtype=np.int64).tolist()
        pieces = (head.data[at : at + size] for at in starts)
        whole_lines = (piece.partition(b"\n")[2].rpartition(b"\n")[0] for piece in pieces)
        return split(b"\n".join(whole_lines), head.dialect, columns).grid(columns)

    sizes = [size for size in _PIECE_BYTES if len(head.data) > 4 * _PIECES * size]
    samples: list[Loader] = [functools.partial(load_pieces, size) for size in sizes]
    if 0 < len(samples) < len(_PIECE_BYTES):
        samples.append(load)
    return Table(layout.names, head.rows[layout.first_row :], load, samples)

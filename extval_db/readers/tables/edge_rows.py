"""The rows of an edge list, as the rules of `cleaning` and `doubts` see them."""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.network import Columns, Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.cells import is_word
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.choice import Choice, Loader, Table, choose_ends
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.layout import Layout
from extval_db.readers.text.fields import PADDING, Fields, split

_FEW_WORDS = 20
# A large table is tried on small pieces first. A huge one is judged by the larger pieces, to save memory.
_PIECES, _PIECE_BYTES = 64, (2**15, 2**20)


class EdgeRows:
    """The edges, with the number and the width of each one's line."""

    def __init__(self, head: Head, layout: Layout, options: ReadOptions, first_two: Fields | None) -> None:
        self.head, self.options, self.names = head, options, layout.names
        self.first_rows = head.rows[layout.first_row :]
        start = head.offset(layout.first_row)
        self.table = _table(head, layout, start)
        wanted = options.columns
        choice = Choice(naming.chosen_ends(wanted, layout.names), named=True) if wanted else choose_ends(self.table)
        self.ends, self.named = choice.ends, choice.named
        self.is_bare = not layout.first_row and not choice.named  # nothing stands above the rows
        self.columns = Columns(layout.names, self.ends, self.table.load)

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
        self.edges.columns, self.edges.table = naming.handles(self.ends, layout.names), self.columns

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
        if self.columns.kept is None:
            self.columns.kept = ~rows
        else:
            self.columns.kept[self.columns.kept.copy()] = ~rows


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

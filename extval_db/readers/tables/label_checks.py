"""Checks on the labels of an edge list: a stray word among numbers must not change what the other labels mean."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables.columns import is_fraction
from extval_db.readers.tables.layout import MISSING, Layout, is_number

_ROUNDED = re.compile(r"\d[.,]\d{3,5}E\+(1[1-9]|[2-9]\d)")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([,'\xa0\u202f]\d{3})+(\.0+)?")
_GROUPED_BY_POINTS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_FEW_WORDS = 20


class _Rows:
    """The edges with their line numbers."""

    def __init__(self, edges: Edges, lines: Array) -> None:
        self.edges = edges
        self.lines = lines

    def ends(self, test: Callable[[str], object]) -> Array:
        """Return for each end of each edge whether it is a text that passes the test."""
        passes = [bool(test(text)) for text in reversed(self.edges.texts)]
        if not any(passes):
            return np.zeros(self.edges.pairs.shape, np.bool_)
        return np.array([False, *passes])[np.minimum(self.edges.pairs, 0)]

    def refuse(self, test: Callable[[str], object], cause: str, kind: type[InputError] = InputError) -> None:
        if (found := self.ends(test)).any():
            row, side = divmod(int(found.argmax()), 2)
            text = self.edges.texts[~self.edges.pairs[row, side]]
            raise kind(cause.format(repr(text[:40])), line=int(self.lines[row]))

    def drop(self, rows: Array, what: str) -> None:
        more = f" and {rows.sum() - 1} more" if rows.sum() > 1 else ""
        self.edges.notes.append(f"skipped {what} in line {self.lines[rows.argmax()]}{more}")
        self.edges.pairs, self.lines = self.edges.pairs[~rows], self.lines[~rows]


def check_labels(edges: Edges, lines: Array, layout: Layout, delimiter: str, options: ReadOptions) -> None:
    """Refuse doubtful labels, drop rows that are no edges, and respell numbers as a spreadsheet's user meant them."""
    rows = _Rows(edges, lines)
    if "" in edges.texts:
        rows.refuse(lambda text: not text, "one end of the edge is empty")
    if not options.delimiter and "\n" in "".join(edges.texts):
        rows.refuse(
            lambda text: delimiter in text.partition("\n")[2],
            "a quote opens {} and closes on a later line; if that is one label, pass --delimiter",
        )
    names = [layout.names[end] for end in layout.ends if end < len(layout.names)]
    if len(names) == 2 and all(name in edges.texts for name in names):
        first, second = (rows.ends(name.__eq__) for name in names)
        again = first[:, 0] & second[:, 1]
        if again.any() and not (first[~again].any() and second[~again].any()):  # else both are vertices too
            rows.drop(again, "the header again")

    respelled, words = [], set()
    for text in edges.texts:
        respelled.append(_as_number(text))
        if not is_number(respelled[-1]) and not _ROUNDED.fullmatch(text) and not _GROUPED_BY_POINTS.fullmatch(text):
            words.add(text)
            if len(words) > _FEW_WORDS:
                return
    if words and not _settle_words(rows, words, options):
        return
    edges.texts = respelled
    if not options.columns:
        _check_numbers(rows, layout)


def _as_number(text: str) -> str:
    if _GROUPED.fullmatch(text):
        return re.sub(r"[^-\d.]", "", text)
    if not text.isascii() and re.fullmatch("[0-9０-９.．]+", text):
        return unicodedata.normalize("NFKC", text)
    return text.replace(",", ".") if re.fullmatch(r"-?\d+,00?", text) else text


def _settle_words(rows: _Rows, words: set[str], options: ReadOptions) -> bool:
    """Deal with a few distinct words, and return whether only numbers are left."""
    is_word = rows.ends(words.__contains__)
    odd = is_word[:, 0] | is_word[:, 1]
    count = int(odd.sum())
    if not count or options.columns or 2 * count >= len(odd):
        return not count
    if all(word.lower() in MISSING for word in words):
        rows.refuse(
            lambda text: text.lower() in MISSING,
            "{} among numbers marks a missing value; remove such rows, or make it a vertex with --columns A,B",
        )
    if is_word[odd].all() and options.header is not False and len(np.unique(rows.edges.pairs[odd], axis=0)) <= 3:
        rows.drop(odd, "text among the numbers")  # titles or headers, which touch no numbered vertex
        return True
    if 10 * count < len(odd):
        if any(re.fullmatch(r"\d+\.0+", text) for text in rows.edges.texts):
            rows.refuse(
                words.__contains__,
                "{} is no number, which would make 1 and 1.0 different vertices; correct it, or pass --columns A,B",
            )
        rows.edges.notes.append(f"line {rows.lines[odd.argmax()]} has a label that is no number, so all are text")
    return False


def _check_numbers(rows: _Rows, layout: Layout) -> None:
    accept = "export the ids as plain text, or accept them as they are with --columns A,B"
    rows.refuse(_ROUNDED.fullmatch, "a spreadsheet has rounded the id {}, which merges vertices; " + accept)
    pairs = rows.edges.pairs
    if not layout.named and any(map(is_fraction, rows.edges.texts)):
        rows.refuse(
            is_fraction,
            "{} looks like a weight or a coordinate, not a vertex; name the edge columns with --columns A,B",
            NoGraphError if len(np.unique(pairs[:, 0])) > 0.8 * len(pairs) else InputError,
        )
    fractions = [text for text in rows.edges.texts if is_fraction(text)]
    if fractions and pairs.max() >= 0 and all(map(_GROUPED_BY_POINTS.fullmatch, fractions)):
        rows.refuse(is_fraction, "the point in {} may separate thousands or decimals; " + accept)

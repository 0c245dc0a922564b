"""Checks on the labels of an edge list: a stray word among numbers must not change what the other labels mean."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables.cells import MISSING, is_fraction, is_number
from extval_db.readers.tables.layout import Layout
from extval_db.readers.tables.no_edge import missing_mark
from extval_db.readers.text.fields import Dialect

_ROUNDED = re.compile(r"\d[.,]\d{3,5}E\+(1[1-9]|[2-9]\d)")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([,'\xa0\u202f]\d{3})+(\.0+)?")
_GROUPED_BY_POINTS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_WITH_VALUE = re.compile(r"\d+ ?[:(\[/|=,;] ?[-\d.]+[)\]]?")
_ELLIPSES = {"...", "..", "…", "⋮"}
_MARKS = "()[]{}<>'\",;:."
_PLACEHOLDERS = {"-", "--", "–", "?", "-1", "none", "NONE", "n.a.", "(blank)", "All", "Total", "TOTAL", "Subtotal"}
_FEW_WORDS = 20


class EdgeRows:
    """The edges, with the number and the width of each one's line."""

    def __init__(self, edges: Edges, lines: Array, widths: Array) -> None:
        self.edges, self.lines, self.widths = edges, lines, widths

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
            raise kind(cause.replace("{}", repr(text[:40]), 1), line=int(self.lines[row]))

    def drop(self, rows: Array, what: str) -> None:
        more = f" and {rows.sum() - 1} more" if rows.sum() > 1 else ""
        self.edges.notes.append(f"skipped {what} in line {self.lines[rows.argmax()]}{more}")
        self.edges.pairs, self.lines, self.widths = self.edges.pairs[~rows], self.lines[~rows], self.widths[~rows]


def check_labels(rows: EdgeRows, layout: Layout, data: bytes, dialect: Dialect, options: ReadOptions) -> None:
    """Refuse doubtful labels, drop rows that are no edges, and respell numbers as a spreadsheet's user meant them."""
    edges = rows.edges
    if options.missing is not None:
        _drop_missing(rows, options.missing)
    if not edges.texts:
        return
    if "" in edges.texts:
        _check_empty_ends(rows, layout)
    if not options.delimiter and "\n" in "".join(edges.texts):
        rows.refuse(
            lambda text: dialect.delimiter in text.partition("\n")[2],
            "a quote opens {} and closes on a later line; if that is one label, pass "
            + spelled({"delimiter": dialect.delimiter}),
        )
    if not options.columns:
        _check_punctuation(rows)
        _check_attached_values(rows)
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
                break
    if len(words) > _FEW_WORDS or (words and not _settle_words(rows, words, options)):
        # A program that quotes its labels leaves its mark for a missing value bare.
        if not options.columns and (mark := missing_mark(edges.texts)) and not _is_quoted(mark, data, options):
            rows.refuse(mark.__eq__, _missing_or_vertex("among names may mark", mark, edges))
        if not options.columns:
            _check_placeholders(rows)
        return
    edges.texts = respelled
    if not options.columns:
        _check_numbers(rows, layout)


def _check_placeholders(rows: EdgeRows) -> None:
    """Among names, a dash, a 0 or "Total" that is always on one side stands in for a partner."""
    edges = rows.edges
    marks = {mark: rows.ends(mark.__eq__) for mark in _PLACEHOLDERS.intersection(edges.texts)}
    if edges.pairs.max() == 0 and not any(map(is_number, edges.texts)):
        marks["0"] = edges.pairs == 0
    for mark, found in marks.items():
        if found.sum() > 1 and not found.any(axis=0).all() and len(found) > max(found.sum(), 9):
            cause = _missing_or_vertex("on only one side may mark a total or", mark, edges).replace("{}", repr(mark), 1)
            raise InputError(cause, line=int(rows.lines[found.any(axis=1).argmax()]))


def _is_quoted(mark: str, data: bytes, options: ReadOptions) -> bool:
    is_converted = options.encoding == "utf-8" and options.delimiter == ","  # a sheet's cells are all in quotes
    return not is_converted and f'"{mark}"'.encode() in data


def _missing_or_vertex(doubt: str, mark: str, edges: Edges) -> str:
    readings = ("to skip such rows", {"missing": mark}), ("if it is a vertex", {"columns": edges.columns})
    return AmbiguousError(f"{{}} {doubt} a missing value", *readings).cause


def _drop_missing(rows: EdgeRows, mark: str) -> None:
    is_missing = rows.ends(mark.__eq__)
    if mark.isascii() and mark.isdecimal() and len(mark) < 19:
        is_missing |= rows.edges.pairs == int(mark)
    if is_missing.any():
        rows.drop(is_missing[:, 0] | is_missing[:, 1], "the row with a missing end")


def _check_empty_ends(rows: EdgeRows, layout: Layout) -> None:
    is_empty = rows.ends("".__eq__)
    if layout.named and is_empty.all(axis=1).any():  # Neo4j, for one, lists nodes and edges in one table
        rows.drop(is_empty[:, 0] & is_empty[:, 1], "the row without ends")
        is_empty = rows.ends("".__eq__)
    if not is_empty.any():
        return
    row = int(is_empty.any(axis=1).argmax())
    line, width = int(rows.lines[row]), int(rows.widths[row])
    if is_empty[:, 0].any() and not is_empty[:, 1].any() and not is_empty[0, 0]:
        raise InputError("the first end is empty; if it is the one above, repeat it in every row", line=line)
    if row > 1 and row - 1 == rows.edges.pairs[0, 1]:
        raise InputError("more follows the edges that the first line counts; save the edges alone", line=line)
    found = "one field" if width == 1 else f"{width} fields"
    needed = "two" if max(layout.ends) == 1 else max(layout.ends) + 1
    doubt = f"it has {found} where {needed} are needed" if width <= max(layout.ends) else "one end of the edge is empty"
    raise AmbiguousError(doubt, ("if such rows only name a vertex", {"missing": ""}), line=line)


def _check_punctuation(rows: EdgeRows) -> None:
    """Refuse labels that are what is left of a longer expression."""
    rows.refuse(_ELLIPSES.__contains__, "{} shows that the table was shortened for printing; save it whole")
    spread = rows.edges.pairs[:: len(rows.edges.pairs) // 500 + 1]
    for side in spread.T.tolist():
        marked = [text for text in map(rows.edges.text, side) if _is_cut(text)]
        if 2 * len(marked) > len(side):
            rows.refuse(marked[0].__eq__, "{} has punctuation that is no part of a label; save plain labels")


def _check_attached_values(rows: EdgeRows) -> None:
    """Beside plain numbers, "7:0.5" is a vertex with its weight."""
    spread = rows.edges.pairs[:: len(rows.edges.pairs) // 500 + 1]
    if (spread[:, 0] >= 0).all() and all(
        _WITH_VALUE.fullmatch(rows.edges.text(code)) for code in spread[:, 1].tolist()
    ):
        rows.refuse(_WITH_VALUE.fullmatch, "{} looks like a vertex with a weight; give each a column of its own")


def _is_cut(text: str) -> bool:
    if not text or (text[0] not in _MARKS and text[-1] not in _MARKS):
        return False
    is_unbalanced = any(text.count(pair[0]) != text.count(pair[1]) for pair in ("()", "[]", "{}", "<>"))
    return is_unbalanced or text[-1] in ",;:" or text == "{}"


def _as_number(text: str) -> str:
    if _GROUPED.fullmatch(text):
        return re.sub(r"[^-\d.]", "", text)
    if not text.isascii() and re.fullmatch("[0-9０-９.．]+", text):
        return unicodedata.normalize("NFKC", text)
    return text.replace(",", ".") if re.fullmatch(r"-?\d+,00?", text) else text


def _settle_words(rows: EdgeRows, words: set[str], options: ReadOptions) -> bool:
    """Deal with a few distinct words, and return whether only numbers are left."""
    is_word = rows.ends(words.__contains__)
    odd = is_word[:, 0] | is_word[:, 1]
    count = int(odd.sum())
    if not count or options.columns or 2 * count >= len(odd):
        return not count
    if all(word.lower() in MISSING for word in words):
        mark = rows.edges.texts[~rows.edges.pairs[is_word][0]]
        rows.refuse(mark.__eq__, _missing_or_vertex("among numbers marks", mark, rows.edges))
    if is_word[odd].all() and options.header is not False and len(np.unique(rows.edges.pairs[odd], axis=0)) <= 3:
        rows.drop(odd, "text among the numbers")  # titles or headers, which touch no numbered vertex
        return True
    if 10 * count < len(odd):
        if any(re.fullmatch(r"\d+\.0+", text) for text in rows.edges.texts):
            rows.refuse(
                words.__contains__,
                "{} is no number, which would make 1 and 1.0 different vertices; correct it",
            )
        rows.edges.notes.append(f"line {rows.lines[odd.argmax()]} has a label that is no number, so all are text")
    return False


def _check_numbers(rows: EdgeRows, layout: Layout) -> None:
    accept = f"export the ids as plain text, or accept them as they are with {spelled({'columns': None})}"
    rows.refuse(_ROUNDED.fullmatch, "a spreadsheet has rounded the id {}, which merges vertices; " + accept)
    pairs = rows.edges.pairs
    if "-1" in rows.edges.texts and sum(text.startswith("-") for text in set(rows.edges.texts)) == 1:
        is_mark = rows.ends("-1".__eq__)
        if len(pairs) >= 10 and (is_mark[:, 0] != is_mark[:, 1]).any() and not is_mark.any(axis=0).all():
            rows.refuse("-1".__eq__, _missing_or_vertex("in only one column may mark", "-1", rows.edges))
    if not layout.named and any(map(is_fraction, rows.edges.texts)):
        rows.refuse(
            is_fraction,
            "{} looks like a weight or a coordinate, not a vertex; name the edge columns with "
            + spelled({"columns": None}),
            NoGraphError if len(np.unique(pairs[:, 0])) > 0.8 * len(pairs) else InputError,
        )
    fractions = [text for text in rows.edges.texts if is_fraction(text)]
    if fractions and pairs.max() >= 0 and all(map(_GROUPED_BY_POINTS.fullmatch, fractions)):
        rows.refuse(is_fraction, "the point in {} may separate thousands or decimals; " + accept)

"""Rows that list many vertices: adjacency lists, and what only looks like them."""

import re
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.labels import encode
from extval_db.readers.network import Edges
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables import cells
from extval_db.readers.tables.cells import count_distinct, distinct_run, joined
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.rules import Rules
from extval_db.readers.text.fields import BLANKS, PADDING, Dialect, Fields, split

_SEPARATORS = ("", "->", ":", "|", "=>", "--", "→")
_LIST = re.compile(r"\[.*\]|\{.*\}|c\(.*\)", re.DOTALL)
_MOST_OPTIONAL = 6  # attributes that only some edges have
_AS_LISTS = ("if each line is a vertex and its neighbours", {"format": "adjlist"})


def list_pairs(fields: Fields) -> Array:
    """Pair the first field of each row with each of the others."""
    return np.column_stack(
        [np.repeat(fields.codes[fields.starts], fields.widths - 1), np.delete(fields.codes, fields.starts)]
    )


def is_headed(rows: cells.Rows) -> bool:
    """Whether each line begins with a vertex and a colon, as in "1: 2, 3"."""
    pattern = re.compile(r"[^:]+:(?:\s.*)?", re.DOTALL)
    return all(pattern.fullmatch(row[0]) or row[1:2] == [":"] for row in rows)


def read_headed_lists(data: bytes, dialect: Dialect) -> Edges:
    """Read lines such as "1: 2, 3" and "New York: ['Rome', 'Le Havre']"."""
    nodes: list[str] = []
    ends: list[str] = []
    lines = [line.strip() for line in data.decode().split("\n")]
    by_blanks = not any(re.search("[,;]", line.rstrip(",")) for line in lines if not line.startswith("#"))
    for line in lines:
        if line and line[0] not in dialect.comments:
            vertex, neighbours = re.split(r"\s*:(?:\s+|$)", line + " :", maxsplit=1)
            nodes.append(vertex.strip("'\""))
            for neighbour in _items(neighbours.removesuffix(":").strip().rstrip(","), by_blanks):
                ends += nodes[-1], neighbour
    if len(ends) in (4 * len(nodes), 6 * len(nodes)) and len(set(nodes)) > max(1.3 * len(set(ends[1::2])), 10):
        raise InputError("the numbers before the colons seem to count rows, not to name vertices; remove them")
    return _checked(_from_lists(nodes, ends))


def read_lists(fields: Fields) -> Edges:
    texts = [text.strip(PADDING).removesuffix(":").removesuffix(",") for text in fields.texts]
    pairs = _without_separators(list_pairs(fields), texts)
    return _checked(Edges("adjlist", pairs, texts, fields.codes[fields.starts]))


def _without_separators(pairs: Array, texts: list[str]) -> Array:
    separators = [~index for index, text in enumerate(texts) if text in _SEPARATORS]
    return pairs[~np.isin(pairs[:, 1], separators)]


def _from_lists(nodes: list[str], ends: list[str]) -> Edges:
    codes, texts = encode([*nodes, *ends])
    return Edges("adjlist", codes[len(nodes) :].reshape(-1, 2), texts, codes[: len(nodes)])


def _checked(edges: Edges) -> Edges:
    """Refuse neighbours that carry weights or attributes."""
    assert edges.nodes is not None
    if len(edges.pairs) and all(cells.is_number(edges.text(code)) for code in edges.nodes[:1000].tolist()):
        for code in edges.pairs[:1000, 1].tolist():
            if cells.is_fraction(text := edges.text(code)) or re.search(r"\d[(:,)]|[{}]", text):
                raise InputError(f"{text[:40]!r} is no vertex, so the lists hold weights too; save a list of edges")
    return edges


def _items(text: str, by_blanks: bool = False) -> list[str]:
    if _LIST.fullmatch(text):
        text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text.removeprefix("c")[1:-1])
        by_blanks = "," not in text
        if quoted := re.findall(r"'([^']*)'|\"([^\"]*)\"", text):
            return [single or double for single, double in quoted]
    separator = next((mark for mark in "|;," if mark in text), None)
    parts = text.split(separator) if separator or by_blanks else [text]
    return [part.strip().strip("'\"") for part in parts if part.strip()]


def unfolded(edges: Edges, rows: list[tuple[str, str]]) -> Edges | None:
    """Return an edge for each item, if these sample rows show that the second column holds lists."""
    firsts = {first for first, _ in rows}
    seconds = [second for _, second in rows]
    if any(re.search(r"[|;,\[{]", first) for first in firsts) and not any(map(_LIST.fullmatch, seconds)):
        return None
    by_blanks = not any(" " in first for first in firsts) and not any(re.search("[|;,]", cell) for cell in seconds)
    lists = [items for cell in seconds if len(items := _items(cell, by_blanks)) > 1]
    if len(lists) < 0.2 * len(rows) or any(map(_LIST.fullmatch, firsts)):
        return None
    firsts = {edges.text(code) for code in np.unique(edges.pairs[:, 0]).tolist()}
    known = sum(item in firsts for items in lists for item in items) / sum(map(len, lists))
    is_bracketed = all(map(_LIST.fullmatch, seconds))
    if known < 0.3 and not is_bracketed:
        if any(len(items) > 2 for items in lists) and any(re.search("[|;]", cell) for cell in seconds):
            raise AmbiguousError("the second column holds lists; save one pair a row")
        return None
    if not is_bracketed and len(firsts) < len(edges.pairs):
        raise AmbiguousError("the second column holds several values in a cell; save one pair a row")
    ends: list[str] = []
    for vertex, cell in edges.pairs.tolist():
        for item in _items(edges.text(cell), by_blanks):
            ends += edges.text(vertex), item
    notes = [*edges.notes, "the second column read as lists of neighbours"]
    return replace(_checked(_from_lists(sorted(firsts), ends)), notes=notes, columns=edges.columns)


class _Rows:
    """All fields of a table without a header, whose rows may be lists."""

    def __init__(self, fields: Fields, dialect: Dialect, is_even: bool) -> None:
        self.fields, self.dialect, self.is_even, self.widths = fields, dialect, is_even, fields.widths
        self.heads, self.pairs = fields.codes[fields.starts], list_pairs(fields)
        self.is_once_each = count_distinct(self.heads) == len(self.heads) > 4


LISTS: Rules[[_Rows], Edges] = Rules()


def read_if_lists(head: Head, start: int, first_two: Fields, first_rows: cells.Rows) -> Edges | None:
    """Given two fields of each row, return adjacency lists, or None for edges. Raise if the rows are neither."""
    widths = first_two.widths
    if widths.max() < 3:
        return None
    if any(len(row) > 2 and row[-1].endswith("}") for row in first_rows):
        # networkx writes two labels and then the attributes, so anything more is a blank inside a label.
        has_more = any(row[3:] and "{" not in row[2] and any("{" in cell for cell in row) for row in first_rows)
        if has_more and head.dialect.delimiter == BLANKS:
            raise AmbiguousError("labels contain blanks, so the ends cannot be told apart; save it with tabs or commas")
        return None
    is_even = widths.min() == widths.max() or (len(widths) > 5 and np.ptp(widths[1:]) == 0)
    extras = [cell for row in first_rows[:300] for cell in row[2:] if cell]
    has_weights = cells.are_measurements(extras) and len(np.unique(widths[:1000])) < cells.RAGGED
    if has_weights or (is_even and distinct_run(first_two.grid((0, 1))[0][:, 0]) < len(widths)):
        return None
    return LISTS.first_answer(_Rows(split(head.data, head.dialect, start=start), head.dialect, is_even))


@LISTS.add("1 2 2 3 / 2 1 1 / 3 3 1 4 5 / 4 1 3 / 5 1 3", refused="give their length")
def counted_lists(rows: _Rows) -> None:
    """A first or second field that always counts the fields after it is no vertex."""
    filled = rows.widths > 1
    starts, widths = rows.fields.starts[filled], rows.widths[filled]
    is_counted = any((rows.fields.codes[starts + at] == widths - at - 1).all() for at in (0, 1))
    if is_counted and len(widths) > 4 and np.ptp(widths):
        raise InputError("lists of neighbours that give their length cannot be read; save one pair a row")


@LISTS.add("1 2 3 4 5 5 / 2 3 4 1 5 / 3 4 1 5 / 4 1 5 / 5 5", refused="weights or end marks")
def lists_with_more(rows: _Rows) -> None:
    """Lists that repeat their items, have fractions among them, or all end alike hold more than neighbours."""
    if not rows.is_once_each or len(np.unique(rows.widths[:1000])) < cells.RAGGED:
        return
    fields = rows.fields
    pairs = _without_separators(rows.pairs, fields.texts)
    repeat = count_distinct(joined(*pairs.T.copy())) < 0.8 * len(pairs)
    end_alike = count_distinct(fields.codes[fields.starts + fields.widths - 1]) == 1
    if repeat or end_alike or any(map(cells.is_fraction, fields.texts[:1000])):
        raise InputError("the rows look like lists of neighbours with weights or end marks; save one pair a row")


@LISTS.add("a b c / b c / c d e / d / e", gives="a-b a-c b-c c-d c-e")
def closed_lists(rows: _Rows) -> Edges | None:
    """Each vertex heads one row, and each item is such a vertex. The rows list each other, or differ in length."""
    if not rows.is_once_each or not np.isin(rows.pairs[:, 1], rows.heads).all():
        return None
    heads, items = rows.pairs.T.copy()
    is_mutual = np.isin(joined(heads, items), joined(items, heads)).all()
    is_uneven = not rows.is_even and (rows.widths.max() > 3 or rows.widths.min() == 1)
    return replace(read_lists(rows.fields), notes=["read as an adjacency list"]) if is_mutual or is_uneven else None


@LISTS.add("New York Rome / Rome Paris / Paris New York / Rome Oslo", refused="may contain the delimiter")
def uneven_rows(rows: _Rows) -> None:
    """Fields that only some rows have must be attributes. Else they are neighbours, or parts of a label."""
    if rows.is_even:
        return
    fields, widths = rows.fields, rows.widths
    position = np.arange(len(fields.codes)) - np.repeat(fields.starts, widths)
    ends, extras = fields.codes[position < 2], fields.codes[position >= max(widths.min(), 2)]
    extras = extras[~np.isin(extras, [~index for index, text in enumerate(fields.texts) if not text])]
    is_numbered = (ends >= 0).mean() > 0.9
    if _are_values(extras, ends, widths) if is_numbered else _are_remarks(extras, ends, rows):
        return
    row = int(np.argmax(widths != widths[0]))
    doubt, line = f"it has {widths[row]} fields and line {fields.lines[0]} has {widths[0]}", int(fields.lines[row])
    have_lists = np.isin(np.unique(rows.pairs[:, 1]), rows.heads).mean() >= 0.3
    if (rows.is_once_each and have_lists) or (len(widths) <= 4 and widths.max() < 10):
        read_lists(fields)  # raises if the advice would lead nowhere
        doubt += "" if is_numbered else ", so labels may contain the delimiter"
        raise AmbiguousError(doubt, _AS_LISTS, line=line)
    advice = "hyperedges cannot be read, and labels that contain the delimiter need quotes"
    raise AmbiguousError(f"{doubt}; {advice}, but {spelled({'columns': None})} ignores surplus fields", line=line)


def _are_values(extras: Array, ends: Array, widths: Array) -> bool:
    """Beside numbered ends, attributes are no plain numbers, or else few and unlike the vertices."""
    distinct = np.unique(extras)
    is_varied = len(distinct) >= 0.4 * min(len(extras), count_distinct(ends))
    are_vertices = is_varied and np.isin(distinct, ends).mean() > 0.6
    is_regular = len(np.unique(widths)) < 4 and np.ptp(widths) < _MOST_OPTIONAL
    return bool((extras < 0).any() or (is_regular and not are_vertices))


def _are_remarks(extras: Array, ends: Array, rows: _Rows) -> bool:
    """In "New York Boston", "New" never stands in a short row, while both ends of "oak elm heavy" do."""
    are_vertices = np.isin(extras, ends)
    if rows.dialect.delimiter == "\t" and np.isin(np.unique(extras), ends).mean() < 0.3:
        return True
    if rows.dialect.delimiter != BLANKS:
        return bool(are_vertices.sum() <= 0.1 * len(extras))
    if are_vertices.any() or rows.widths.min() < 2:
        return False
    pairs, is_short = ends.reshape(-1, 2), rows.widths == rows.widths.min()
    are_numbers = (extras >= 0).all() and (pairs[is_short] < 0).all()
    return bool(are_numbers or np.isin(pairs[~is_short], pairs[is_short]).all(axis=1).mean() >= 0.5)

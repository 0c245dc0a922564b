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
from extval_db.readers.tables.ends.evidence import count_distinct, distinct_run, joined
from extval_db.readers.text.fields import BLANKS, PADDING, Dialect, Fields, split

_SEPARATORS = ("", "->", ":", "|", "=>", "--", "→")
_LIST = re.compile(r"\[.*\]|\{.*\}|c\(.*\)", re.DOTALL)
_MOST_OPTIONAL = 6  # attributes that only some edges have
_RAGGED = 5  # different lengths of rows, which optional attributes do not explain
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
    pairs = list_pairs(fields)
    pairs = pairs[~np.isin(pairs[:, 1], [~index for index, text in enumerate(texts) if text in _SEPARATORS])]
    return _checked(Edges("adjlist", pairs, texts, fields.codes[fields.starts]))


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


def unfolded(edges: Edges) -> Edges:
    """Where the second column holds lists, as grouping a table leaves them, return an edge for each item."""
    if not edges.texts:
        return edges
    rows = [(edges.text(u), edges.text(v)) for u, v in edges.pairs[:: len(edges.pairs) // 2000 + 1].tolist()]
    firsts = {first for first, _ in rows}
    seconds = [second for _, second in rows]
    if any(re.search(r"[|;,\[{]", first) for first in firsts) and not any(map(_LIST.fullmatch, seconds)):
        return edges
    by_blanks = not any(" " in first for first in firsts) and not any(re.search("[|;,]", cell) for cell in seconds)
    lists = [items for cell in seconds if len(items := _items(cell, by_blanks)) > 1]
    if len(lists) < 0.2 * len(rows) or any(map(_LIST.fullmatch, firsts)):
        return edges
    firsts = {edges.text(code) for code in np.unique(edges.pairs[:, 0]).tolist()}
    known = sum(item in firsts for items in lists for item in items) / sum(map(len, lists))
    is_bracketed = all(map(_LIST.fullmatch, seconds))
    if known < 0.3 and not is_bracketed:
        if any(len(items) > 2 for items in lists) and any(re.search("[|;]", cell) for cell in seconds):
            raise AmbiguousError("the second column holds lists; save one pair a row")
        return edges
    if not is_bracketed and len(firsts) < len(edges.pairs):
        raise AmbiguousError("the second column holds several values in a cell; save one pair a row")
    ends = [
        end
        for u, v in edges.pairs.tolist()
        for item in _items(edges.text(v), by_blanks)
        for end in (edges.text(u), item)
    ]
    notes = [*edges.notes, "the second column read as lists of neighbours"]
    return replace(_checked(_from_lists(sorted(firsts), ends)), notes=notes, columns=edges.columns)


def judge_rows(data: bytes, start: int, dialect: Dialect, first_two: Fields, first_rows: cells.Rows) -> Edges | None:
    """Given two fields of each row, return adjacency lists, or None for edges. Raise if the rows are neither."""
    widths = first_two.widths
    if widths.max() < 3:
        return None
    is_even = widths.min() == widths.max() or (len(widths) > 5 and np.ptp(widths[1:]) == 0)
    if any(len(row) > 2 and row[-1].endswith("}") for row in first_rows):
        _check_dictionaries(first_rows, dialect)
        return None
    firsts = first_two.grid((0, 1))[0][:, 0]
    extras = [cell for row in first_rows[:300] for cell in row[2:] if cell]
    is_ragged = len(np.unique(widths[:1000])) >= _RAGGED
    if (cells.are_measurements(extras) and not is_ragged) or (is_even and distinct_run(firsts) < len(firsts)):
        return None
    fields = split(data, dialect, start=start)
    heads = fields.codes[fields.starts]
    pairs = list_pairs(fields)
    is_once_each = count_distinct(heads) == len(heads) > 4
    _refuse_counted(fields)
    if is_once_each and is_ragged and _hold_more(fields, pairs):
        raise InputError("the rows look like lists of neighbours with weights or end marks; save one pair a row")
    if is_once_each and np.isin(pairs[:, 1], heads).all():
        is_mutual = np.isin(joined(*pairs.T.copy()), joined(*pairs.T[::-1].copy())).all()
        if is_mutual or (not is_even and (widths.max() > 3 or widths.min() == 1)):
            return read_lists(fields)
    if not is_even:
        _refuse_uneven(fields, dialect, is_once_each)
    return None


def _hold_more(fields: Fields, pairs: Array) -> bool:
    """Whether lists repeat their items, have fractions among them, or all end alike."""
    pairs = pairs[~np.isin(pairs[:, 1], [~index for index, text in enumerate(fields.texts) if text in _SEPARATORS])]
    is_repeating = count_distinct(joined(*pairs.T.copy())) < 0.8 * len(pairs)
    lasts = fields.codes[fields.starts + fields.widths - 1]
    return is_repeating or count_distinct(lasts) == 1 or any(map(cells.is_fraction, fields.texts[:1000]))


def _refuse_counted(fields: Fields) -> None:
    filled = fields.widths > 1
    starts, widths = fields.starts[filled], fields.widths[filled]
    for offset in (0, 1):
        if (
            len(np.unique(widths)) > 1
            and len(widths) > 4
            and (fields.codes[starts + offset] == widths - offset - 1).all()
        ):
            raise InputError("lists of neighbours that give their length cannot be read; save one pair a row")


def _check_dictionaries(rows: cells.Rows, dialect: Dialect) -> None:
    """networkx writes two labels and then the attributes, so anything more is a blank inside a label."""
    places = {next((at for at, cell in enumerate(row) if cell.startswith("{")), 2) for row in rows}
    if dialect.delimiter == BLANKS and max(places) > 2:
        raise AmbiguousError("labels contain blanks, so the two ends cannot be told apart; save it with tabs or commas")


def _refuse_uneven(fields: Fields, dialect: Dialect, is_once_each: bool) -> None:
    """Raise unless the fields that only some rows have are attributes."""
    widths = fields.widths
    position = np.arange(len(fields.codes)) - np.repeat(fields.starts, widths)
    ends, extras = fields.codes[position < 2], fields.codes[position >= max(widths.min(), 2)]
    extras = extras[~np.isin(extras, [~index for index, text in enumerate(fields.texts) if not text])]
    is_numbered = (ends >= 0).mean() > 0.9
    distinct = np.unique(extras)
    are_vertices = np.isin(distinct, ends)
    if is_numbered:
        is_varied = len(distinct) >= 0.4 * min(len(extras), count_distinct(ends))
        is_regular = len(np.unique(widths)) < 4 and np.ptp(widths) < _MOST_OPTIONAL
        if (extras < 0).any() or (is_regular and not (is_varied and are_vertices.mean() > 0.6)):
            return
    elif (not are_vertices.any() and (dialect.delimiter != BLANKS or _are_attributes(fields, extras))) or (
        dialect.delimiter == "\t" and are_vertices.mean() < 0.3
    ):
        return
    row = int(np.argmax(widths != widths[0]))
    doubt = f"it has {widths[row]} fields and line {fields.lines[0]} has {widths[0]}"
    line = int(fields.lines[row])
    have_lists = np.isin(np.unique(fields.codes[position > 0]), fields.codes[fields.starts]).mean() >= 0.3
    if (is_once_each and have_lists) or (len(widths) <= 4 and widths.max() < 10):
        read_lists(fields)  # raises if the advice would lead nowhere
        raise AmbiguousError(
            doubt + ("" if is_numbered else ", so labels may contain the delimiter"), _AS_LISTS, line=line
        )
    raise AmbiguousError(
        f"{doubt}; hyperedges cannot be read, and labels that contain the delimiter need quotes, but "
        f"{spelled({'columns': None})} ignores surplus fields",
        line=line,
    )


def _are_attributes(fields: Fields, extras: Array) -> bool:
    """In "New York Boston", "New" never stands in a short row, while both ends of "oak elm heavy" do."""
    is_short = fields.widths == fields.widths.min()
    if fields.widths.min() < 2:
        return False
    firsts, seconds = fields.codes[fields.starts], fields.codes[fields.starts + 1]
    known = np.concatenate([firsts[is_short], seconds[is_short]])
    both_known = np.isin(firsts[~is_short], known) & np.isin(seconds[~is_short], known)
    return bool((extras >= 0).all() and (known < 0).all()) or bool(both_known.mean() >= 0.5)

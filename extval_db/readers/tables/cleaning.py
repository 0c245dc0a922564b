"""Drop the rows of an edge list that are no edges, and refuse broken ones. These rules hold whoever chose the ends."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables import cells
from extval_db.readers.tables.cells import count_distinct, is_number, joined
from extval_db.readers.tables.edge_rows import EdgeRows
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.matrix_cells import cell_value
from extval_db.readers.tables.rules import Rules

_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|end\b|eof$|[(\[]?\d+ (rows?|edges|records)|(source|notes?):|(generated|exported) "
)
_MOST_FOOTERS = 3
_PRESENCE = re.compile(r"(?i)((is|has)[ _]?)?(edge|link|tie|linked|connected|adjacent|exists?|present)")
_ID_SPACE = re.compile(r".*:(?:START|END)_ID\((.+)\)")

CLEANING: Rules[[EdgeRows], None] = Rules()


@CLEANING.add('n$u,n$v / "n1,n2', refused="never closed")
def open_quote(rows: EdgeRows) -> None:
    """A quote that opens a label and does not close in its line may swallow edges. Files with tabs seldom quote."""
    delimiter, texts = rows.head.dialect.delimiter, rows.edges.texts
    plain = {"delimiter": delimiter}
    if rows.stray_quote:
        is_open = any(text.startswith('"') and text.count('"') % 2 for text in texts)
        if is_open and delimiter != "\t" and not rows.options.delimiter:
            reading = "if quotes are plain characters here", plain
            raise AmbiguousError("a quote is never closed", reading, line=rows.stray_quote)
        rows.edges.notes.append(f"the quote in line {rows.stray_quote} is read as a plain character")
    if not rows.options.delimiter and "\n" in "".join(texts):
        cause = "a quote opens {} and closes on a later line; if that is one label, pass " + spelled(plain)
        rows.refuse(lambda text: delimiter in text.partition("\n")[2], cause)


@CLEANING.add("from,to / $u,$v / Total,24")
def footer(rows: EdgeRows) -> None:
    """The last rows may hold a total or a remark."""
    for _ in range(min(_MOST_FOOTERS, len(rows.lines) - 2)):
        if not _ends_in_footer(rows):
            return
        rows.drop(rows.lines == rows.lines[-1], "the footer")


def _ends_in_footer(rows: EdgeRows) -> bool:
    pairs = rows.edges.pairs[:, ::-1] if rows.ends[0] > rows.ends[1] else rows.edges.pairs
    first, second = map(rows.edges.text, pairs[-1].tolist())
    is_below_numbers = (pairs[-101:-1] >= 0).mean() > 0.9
    if first and second:
        is_remark = _FOOTER.match(first) and (is_below_numbers or is_number(second) or second == "Total")
        return bool(is_remark) and pairs[-1, 0] not in pairs[:-1]
    if text := first or second:
        return bool(_FOOTER.match(text) or (is_below_numbers and re.search(r"[^\W\d]{3}", text)))
    return rows.named and bool(rows.lines[-1] > rows.lines[-2] + 1)  # its text is left of both ends


@CLEANING.add("a a 0 / a b 1 / a c 0 / b a 1 / b b 0 / b c 1 / c a 0 / c b 1 / c c 0", gives="a-b b-c")
def absent_pairs(rows: EdgeRows) -> None:
    """In a table of all pairs, or in a column named like is_edge, a 0 says that the pair is no edge."""
    table = rows.table
    columns = table.usable()[:20] + ([] if table.weight is None else [table.weight])
    values = [index for index in columns if index not in rows.ends and _holds_values(rows, index)]
    flags = [index for index in values if _PRESENCE.fullmatch(table.name(index))]
    if not flags and not (values and _lists_all_pairs(rows.edges.pairs)):
        return
    zeros = {index: _zeros(rows, index, bool(flags)) for index in flags or values}
    telling = [index for index in zeros if zeros[index].any()]
    weights = [index for index in telling if table.name(index).lower() in ("weight", "value")]
    weights = [table.weight] if table.weight in telling else weights
    if not (telling := weights if len(weights) == 1 else telling):
        return
    first = telling[0]
    if other := next((index for index in telling if (zeros[index] != zeros[first]).any()), None):
        both = naming.handles((first, other), table.names)
        readings = [("if that one says it", {"weight": name}) for name in both]
        raise AmbiguousError(f"the columns {' and '.join(both)} differ on which pairs are edges", *readings)
    rows.drop(zeros[first], "the pair whose value says that it is no edge")


def _holds_values(rows: EdgeRows, index: int) -> bool:
    return all(cell_value(cell) >= 0 for cell in set(cells.column(rows.first_rows[:200], index)))


def _zeros(rows: EdgeRows, index: int, is_flag: bool) -> Array:
    """Return which rows the column calls no edge: none, if its zeros may be ordinary values."""
    codes, texts = rows.column(index)
    spells_zero = np.array([False, *(cell_value(text) == 0 for text in reversed(texts))])
    is_zero = spells_zero[np.minimum(codes, 0)] | (codes == 0)
    is_loop = rows.edges.pairs[:, 0] == rows.edges.pairs[:, 1]
    distinct = count_distinct(codes)
    is_like_matrix = not is_flag and (is_loop.any() or is_zero.mean() >= 0.2)
    parts_the_rows = distinct < len(codes) and 0 < is_zero[~is_loop].sum() < (~is_loop).sum()
    return is_zero & (parts_the_rows and (distinct <= 2 or is_like_matrix))


def _lists_all_pairs(pairs: Array) -> bool:
    # A quick test first: a vertex is in at least as many rows as there are vertices on the other side.
    if len(pairs) < 9 or np.prod([np.count_nonzero(pairs == end) + 1 for end in pairs[0]]) < len(pairs):
        return False
    first, second, n = (count_distinct(codes) for codes in (pairs[:, 0], pairs[:, 1], pairs.reshape(-1)))
    if min(first, second) < 3 or count_distinct(joined(*pairs.T.copy())) < len(pairs):
        return False
    edges = pairs[pairs[:, 0] != pairs[:, 1]]
    undirected = count_distinct(joined(edges.min(axis=1), edges.max(axis=1)))
    return len(pairs) == first * second or undirected == n * (n - 1) // 2


@CLEANING.add("$u,$v / 3,", refused="one field where two")
def missing_ends(rows: EdgeRows) -> None:
    """A row with one end may be cut short, so it is dropped only if the user names the mark for a missing end."""
    if (mark := rows.options.missing) is not None:
        is_missing = rows.where(mark.__eq__)
        if re.fullmatch("[0-9]{1,18}", mark):
            is_missing |= rows.edges.pairs == int(mark)
        rows.drop(is_missing, "the row with a missing end")
    if "" not in rows.edges.texts:
        return
    if rows.named:  # Neo4j, for one, lists nodes and edges in one table
        rows.drop(np.asarray(rows.where("".__eq__).all(axis=1)), "the row without ends")
    if not (is_empty := rows.where("".__eq__)).any():
        return
    row = int(is_empty.any(axis=1).argmax())
    line, width, needed = int(rows.lines[row]), int(rows.widths[row]), max(rows.ends) + 1
    if row > 0 and not is_empty[:, 1].any():
        raise InputError("the first end is empty; if it is the one above, repeat it in every row", line=line)
    if row > 1 and row - 1 == rows.edges.pairs[0, 1]:
        raise InputError("more follows the edges that the first line counts; save the edges alone", line=line)
    found = "one field" if width == 1 else f"{width} fields"
    too_few = f"it has {found} where {'two' if needed == 2 else needed} are needed"
    doubt = too_few if width < needed else "one end of the edge is empty"
    raise AmbiguousError(doubt, ("if such rows only name a vertex", {"missing": ""}), line=line)


@CLEANING.add("from,to / n$u,n$v / from,to / n$v,n$u")
def header_again(rows: EdgeRows) -> None:
    """Files that were joined repeat their header, unless both of its names are vertices in other rows too."""
    names = [rows.table.name(end) for end in rows.ends]
    if all(name and name in rows.edges.texts for name in names):
        first, second = (rows.where(name.__eq__) for name in names)
        again = first[:, 0] & second[:, 1]
        if not (first[~again].any() and second[~again].any()):
            rows.drop(again, "the header again")


@CLEANING.add("$u,$v / second,part / $v,$u")
def text_among_numbers(rows: EdgeRows) -> None:
    """A few rows of words that touch no numbered vertex are titles or headers."""
    if rows.options.columns or rows.options.header is False or not (words := rows.stray_words()):
        return
    is_word = rows.where(words.__contains__)
    odd = is_word.any(axis=1)
    are_marks = all(word.lower() in cells.MISSING or word in cells.ELLIPSES for word in words)
    if not are_marks and is_word[odd].all() and len(np.unique(rows.edges.pairs[odd], axis=0)) <= 3:
        rows.drop(is_word, "text among the numbers")


@CLEANING.add('from,to / "1,200",7 / 1200,8', gives="1200-7 1200-8")
def formatted_numbers(rows: EdgeRows) -> None:
    """Among numbers, a spreadsheet's 1,200 is 1200."""
    if rows.are_numbers():
        rows.edges.texts = list(map(cells.plain_number, rows.edges.texts))


@CLEANING.add(":START_ID(a),:END_ID(b) / 1,1 / 2,1", gives="1-1 2-1")
def id_spaces(rows: EdgeRows) -> None:
    """A header of Neo4j names the id space of each end."""
    first, second = (_ID_SPACE.fullmatch(rows.table.name(end)) for end in rows.ends)
    if first and second:
        rows.edges.bipartite = first[1] != second[1]

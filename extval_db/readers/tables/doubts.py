"""Refuse what only looks like a list of edges. A user who names the columns has answered all of these doubts."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.rivals import AmbiguousError, spelled
from extval_db.readers.tables import cells, lists
from extval_db.readers.tables.cells import count_distinct, distinct_run, is_fraction, is_number
from extval_db.readers.tables.edge_rows import EdgeRows
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.rules import Rules
from extval_db.support.hints import option

_FEWEST_ROWS = 10  # for a pattern to show
_WITH_VALUE = re.compile(r"\d+ ?[:(\[/|=,;] ?[-\d.]+[)\]]?")
_TWO_IN_ONE = re.compile(r"\W*\w+\W+\w.*")
_MISSING_NAMES = {"<NA>", "\\N", "#N/A", "#REF!", "#VALUE!", "#NAME?", "NaN", "NA", "N/A", "n/a", "nan", "NULL"}
_MISSING_NAMES |= {"null", "None"}
_PLACEHOLDERS = {"-", "--", "–", "?", "-1", "none", "NONE", "n.a.", "(blank)", "All", "Total", "TOTAL", "Subtotal"}

DOUBTS: Rules[[EdgeRows], Edges] = Rules()


@DOUBTS.add("source,target / Smith, J,Lee / Lee,Kim", refused="the header has 2")
def surplus_fields(rows: EdgeRows) -> None:
    """A row that is longer than the header has a delimiter inside a field, which may have shifted the labels."""
    if not rows.names or not (is_long := rows.widths > len(rows.names)).any():
        return
    spread = np.ptp(rows.widths)
    if max(rows.ends) == 1 and (spread == 0 or (spread == 1 and not rows.edges.texts)):
        return
    raise InputError(
        f"it has {rows.widths[is_long][0]} fields and the header has {len(rows.names)}; quote labels that contain "
        f"the delimiter, or ignore the surplus with {option('columns')}",
        line=int(rows.lines[is_long][0]),
    )


@DOUBTS.add("$row name$row / $u $v", refused="list the vertices")
def vertices_above(rows: EdgeRows) -> None:
    """First rows that name each vertex once, and differ from the rest in spacing, width or values, are no edges."""
    pairs = rows.edges.pairs
    count = 1 + distinct_run(pairs[1:, 0])  # the very first row may hold sizes
    if count < 6 or len(pairs) - count < count // 2:
        return
    above, below = slice(1, count - 2), slice(count + 1, count + 2000)
    vertices = pairs[: count + 1, 0]
    if np.isin(pairs[below], vertices).mean() < 0.98:
        return
    has_gap = np.diff(rows.lines[: count + 2]) > 1
    is_apart = has_gap[count - 3 :].any() and not has_gap[1 : count - 3].any()
    is_wider = rows.widths[above].min() > rows.widths[below].max()
    has_names = np.isin(pairs[above, 1], vertices).mean() < 0.2
    if is_apart or is_wider or has_names:
        cause = "the rows above this line seem to list the vertices, and those below the edges; save the edges alone"
        raise InputError(cause, line=int(rows.lines[count]))


@DOUBTS.add("<$u,$v>", refused="punctuation")
def printed_remains(rows: EdgeRows) -> None:
    """An ellipsis, half a bracket or a weight that sticks to a vertex is what is left of a longer expression."""
    if not rows.edges.texts:
        return
    rows.refuse(cells.ELLIPSES.__contains__, "{} shows that the table was shortened for printing; save it whole")
    firsts, seconds = zip(*rows.spread(500), strict=True)
    for side in (firsts, seconds):
        if 2 * len(cut := list(filter(_is_cut, side))) > len(side):
            rows.refuse(cut[0].__eq__, "{} has punctuation that is no part of a label; save plain labels")
    if all(map(str.isdecimal, firsts)) and all(map(_WITH_VALUE.fullmatch, seconds)):
        rows.refuse(_WITH_VALUE.fullmatch, "{} looks like a vertex with a weight; give each a column of its own")


def _is_cut(text: str) -> bool:
    is_marked = re.search(r"\A[][(){}<>'\",;:.]|[][(){}<>'\",;:.]\Z", text)
    is_unbalanced = any(text.count(left) != text.count(right) for left, right in ("()", "[]", "{}", "<>"))
    return bool(is_marked) and (is_unbalanced or text[-1] in ",;:" or text == "{}")


@DOUBTS.add("$u,$v / 3,NA", refused="among numbers marks")
def word_among_numbers(rows: EdgeRows) -> None:
    """A stray word may mark a missing end, and it makes all labels text, so that 1 and 1.0 would differ."""
    if not (words := rows.stray_words()):
        return
    is_word = rows.where(words.__contains__)
    if all(word.lower() in cells.MISSING for word in words):
        mark = rows.edges.text(rows.edges.pairs[is_word][0])
        raise rows.missing_or_vertex(mark, "among numbers marks", is_word)
    if (odd := is_word.any(axis=1)).mean() < 0.1:
        if any(re.fullmatch(r"\d+\.0+", text) for text in rows.edges.texts):
            cause = "{} is no number, which would make 1 and 1.0 different vertices; correct it"
            rows.refuse(words.__contains__, cause)
        rows.edges.notes.append(f"line {rows.lines[odd][0]} has a label that is no number, so all are text")


@DOUBTS.add("n$u,n$v / n3,NA", refused="among names may mark")
def missing_among_names(rows: EdgeRows) -> None:
    """A program writes one mark for a missing value, and leaves it bare even if it quotes the labels."""
    texts, options = rows.edges.texts, rows.options
    if len(marks := _MISSING_NAMES.intersection(texts)) != 1:
        return
    (mark,) = marks
    codes = [len(text) <= 4 and text.isupper() for text in texts[:2000] if text != mark]
    is_country = mark == "NA" and sum(codes) > 0.9 * len(codes)  # Namibia
    is_vocabulary = mark in ("nan", "null", "None") and len(texts) > 500 and {"some", "nothing", "any"} & set(texts)
    is_sheet = options.encoding == "utf-8" and options.delimiter == ","  # all of whose cells are in quotes
    is_quoted = not is_sheet and f'"{mark}"'.encode() in rows.head.data
    if not (is_country or is_vocabulary or is_quoted) and (found := rows.where(mark.__eq__)).any():
        raise rows.missing_or_vertex(mark, "among names may mark", found)


@DOUBTS.add("n$u,n$v / n1,- / n2,-", refused="on only one side")
def placeholder(rows: EdgeRows) -> None:
    """A dash or "Total" that is always on one side stands in for a partner, as do 0 among names and a lone -1."""
    pairs, texts = rows.edges.pairs, rows.edges.texts
    if not texts or len(pairs) < _FEWEST_ROWS:
        return
    marks = {mark: rows.where(mark.__eq__) for mark in sorted(_PLACEHOLDERS.intersection(texts))}
    if pairs.max() == 0 and not any(map(is_number, texts)):
        marks["0"] = pairs == 0
    for mark, found in marks.items():
        if rows.are_numbers():
            is_likely = found.any() and sum(text.startswith("-") for text in set(texts)) == 1
        else:
            is_likely = 1 < found.sum() < len(found)
        if is_likely and not found.any(axis=0).all():
            raise rows.missing_or_vertex(mark, "on only one side may mark a total or", found)


@DOUBTS.add("from,to / 1.23457E+17,4 / 4,5", refused="has rounded")
def inexact_ids(rows: EdgeRows) -> None:
    """Rounded numbers merge vertices, and fractions that no header calls ends are rather measurements."""
    if not rows.edges.texts or not rows.are_numbers():
        return
    pairs, columns = rows.edges.pairs, spelled({"columns": None})
    accept = f"export the ids as plain text, or accept them as they are with {columns}"
    rows.refuse(cells.ROUNDED.fullmatch, "a spreadsheet has rounded the id {}, which merges vertices; " + accept)
    fractions = set(filter(is_fraction, rows.edges.texts))
    if fractions and not rows.named:
        cause = "{} looks like a weight or a coordinate, not a vertex; name the edge columns with " + columns
        describes_vertices = count_distinct(pairs[:, 0]) > 0.8 * len(pairs)
        rows.refuse(fractions.__contains__, cause, NoGraphError if describes_vertices else InputError)
    if fractions and pairs.max() >= 0 and all(map(cells.GROUPED_BY_POINTS.fullmatch, fractions)):
        rows.refuse(fractions.__contains__, "the point in {} may separate thousands or decimals; " + accept)


@DOUBTS.add('a,"[b, c]" / b,"[c, d]"', gives="a-b a-c b-c b-d")
def lists_in_cells(rows: EdgeRows) -> Edges | None:
    """Grouping a table leaves lists in its second column. Each item is an edge."""
    return lists.unfolded(rows.edges, rows.spread(2000)) if rows.edges.texts else None


@DOUBTS.add("user,movie / $u,$v", refused="different kinds of things")
def two_kinds(rows: EdgeRows) -> None:
    """Different kinds of things may each have their own numbers, so that one number means two vertices."""
    if rows.options.bipartite or max(rows.ends) >= len(rows.names) or "_ID(" in rows.names[rows.ends[0]]:
        return
    names = [rows.names[end] for end in rows.ends]
    kinds = list(map(naming.kinds, names))
    if not all(kinds) and None not in (types := [naming.type_column(name, rows.names) for name in names]):
        kinds = _kinds_in_cells(rows, [index for index in types if index is not None])
    if not all(kinds) or kinds[0] & kinds[1]:
        return
    numbered = rows.edges.pairs[rows.edges.pairs.min(axis=1) >= 0]
    if np.isin(numbered[:, 0], numbered[:, 1]).any():
        raise AmbiguousError(
            f"{names[0]} and {names[1]} name different kinds of things, but some numbers are in both columns",
            ("if each column has its own numbers", {"bipartite": True}),
            ("if a number means one vertex in both", {"columns": rows.edges.columns}),
        )


def _kinds_in_cells(rows: EdgeRows, types: list[int]) -> list[set[str]]:
    full = [row for row in rows.first_rows if len(row) > max(*rows.ends, *types)]
    kinds = [set(cells.column(full, index)) for index in types]
    typed = {(row[end], row[kind]) for row in full for end, kind in zip(rows.ends, types, strict=True)}
    if max(map(len, kinds)) > 1 and not cells.are_distinct([label for label, _ in typed]):
        raise AmbiguousError("one id stands for vertices of several types; join each id and its type into one label")
    return kinds


@DOUBTS.add("n$row $u", refused="one label or value for each vertex")
def no_graph(rows: EdgeRows) -> None:
    """Pairs that nothing calls edges are none if they would give no graph worth the name."""
    edges = rows.edges
    if edges.guessed and not rows.names and len(edges.pairs) < 5 and len(rows.first_rows[-1]) >= 9:
        raise InputError(f"a few long rows are no list of edges; save one pair a line, or pass {option('columns')}")
    if not edges.guessed or len(edges.pairs) < _FEWEST_ROWS:
        return
    accept = ("if they are edges all the same", {"columns": edges.columns})
    is_wide = len(rows.first_rows[0]) > 3
    if is_wide and len(np.unique(edges.pairs[:100])) <= 3 and count_distinct(edges.pairs.reshape(-1)) <= 3:
        raise NoGraphError(AmbiguousError("the first columns have hardly any different values", accept).cause)
    first, second = edges.pairs.T
    if distinct_run(first) == len(first) and count_distinct(second) > 1 and not np.isin(second, first).any():
        if all(_TWO_IN_ONE.fullmatch(label) for label, _ in rows.spread(100)):
            raise NoGraphError("no two columns hold edges; if the first has both ends, give each a column of its own")
        raise NoGraphError(AmbiguousError("the table gives one label or value for each vertex", accept).cause)

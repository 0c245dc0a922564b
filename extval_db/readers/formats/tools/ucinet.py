"""UCINET DL: a header of keywords, then `data:`. All matrices of a file make one graph.

igraph's reader knows neither half matrices, two modes nor weights in a matrix.
"""

import re
from dataclasses import dataclass

import numpy as np

from extval_db.errors import InputError
from extval_db.readers import attributes, numerals
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.limits import check_vertices, require_memory
from extval_db.readers.network import Edges
from extval_db.readers.tables.matrix_cells import cell_value
from extval_db.readers.text.decoding import line_at

_SIGNATURE = rb"(?i)dl[\s,]+(?:(?:n|nr|nc|nm)[\s=]+\d|format\b)"
_DATA = re.compile(rb"(?i)\bdata[ \t]*:")
_LABEL_LIST = re.compile(r"(?i)\b(?:(?:row|col|column|level|matrix)\s+)?labels\s*:")
_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LAYOUTS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_LAYOUTS |= {
    f"{short}{modes}": f"{name}{modes}" for short, name in [("el", "edgelist"), ("nl", "nodelist")] for modes in "12"
}
_MEMORY_PER_BYTE = 40

Rows = list[list[str]]


@dataclass(frozen=True)
class _Header:
    rows: int
    columns: int
    matrices: int
    layout: str
    two_modes: bool
    has_diagonal: bool
    row_labels: bool  # in the data
    column_labels: bool


def _header(text: str) -> _Header:
    settings = _LABEL_LIST.split(text)[0].lower()  # labels may be any words

    def number(key: str) -> int:
        found = re.search(rf"\b{key}[\s=]+(\d{{1,18}})", settings)
        return int(found[1]) if found else 0

    def is_embedded(side: str) -> bool:
        kinds = re.findall(r"(?i)(?:\b(row|col)\w*\s+)?labels[\s=:]+embedded", text)
        return any(kind.lower() in ("", side) for kind in kinds)

    rows, columns = number("nr") or number("n"), number("nc") or number("n")
    if not rows or not columns:
        raise InputError("the DL header does not give the number of vertices")
    named = re.search(r"(?i)\bformat[\s=]+(\w+)", settings) or re.search(r"(?i)\bformat\s*=\s*(\w+)", text)
    layout = _LAYOUTS.get(named[1].lower(), named[1].lower()) if named else "fullmatrix"
    if layout not in (*_LAYOUTS.values(), "nodelist1b"):
        raise InputError(f"the DL format {layout[:40]} cannot be read; save it as edgelist1 or fullmatrix")
    is_embedding = is_embedded("row") or is_embedded("col")  # then the labels tell which vertices are the same
    counts_each_side = number("nr") and number("nc") and not layout.startswith(("edgelist1", "nodelist1"))
    is_square_of_two = counts_each_side and not is_embedding and not _has_one_list_of_labels(text)
    two_modes = layout.endswith("2") or rows != columns or bool(is_square_of_two)
    has_diagonal = not re.search(r"(?i)\bdiagonal[\s=]+absent", text)
    return _Header(
        rows, columns, number("nm") or 1, layout, two_modes, has_diagonal, is_embedded("row"), is_embedded("col")
    )


def _has_one_list_of_labels(text: str) -> bool:
    """Whether the rows have the same labels as the columns."""
    titles = [title.lower() for title in _LABEL_LIST.findall(text)]
    lists = {title[:3]: _WORD.findall(words) for title, words in zip(titles, _LABEL_LIST.split(text)[1:], strict=True)}
    return "lab" in lists or ("row" in lists and lists["row"] == lists.get("col"))


def read_dl(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * len(content.data))
    if not (mark := _DATA.search(content.data)):
        raise InputError("there is no 'data:' below the DL header")
    header = _header(content.data[: mark.start()].decode())
    check_vertices(max(header.rows, header.columns), content.options.limits)
    lines = content.data[mark.end() :].decode().split("\n")
    rows = [[quoted or plain for quoted, plain in _WORD.findall(line)] for line in lines]
    if "list" in header.layout:
        ends, values = _from_lists(rows, header, line_at(content.data, mark.end()))
    else:
        ends, values = _from_matrices([word for row in rows for word in row if word != "!"], header)
    edges = Edges.from_labels("dl", [], ends)
    edges.bipartite = header.two_modes
    edges.declared_vertices = header.rows + header.columns * header.two_modes
    edges.is_half, edges.lists_both_ways = "half" in header.layout, header.layout == "fullmatrix"
    if len(set(values)) > 1 or content.options.repeated:
        weights = numerals.from_values(values, default=1.0)
        edges.attributes = attributes.Attributes((), (), lambda _: weights, ends=(0, 1), weight=2)
    return edges


def _from_lists(rows: Rows, header: _Header, first_line: int) -> tuple[list[str], list[str]]:
    """Return the ends of all edges in turn, and their values."""
    ends: list[str] = []
    values: list[str] = []
    vertex = 0
    for line, row in enumerate(rows, first_line):
        if row in ([], ["!"]):
            continue
        vertex += 1
        if header.layout == "nodelist1b":  # the count stands in for the vertex
            row = [str(vertex), *row[1:]]
        neighbours = row[1:2] if header.layout.startswith("edge") else row[1:]
        for labels, words, size in [
            (header.row_labels, row[:1], header.rows),
            (header.column_labels, neighbours, header.columns),
        ]:
            if labels:
                continue
            if odd := [word for word in words if not word.isdecimal() or not 0 < int(word) <= size]:
                raise InputError(f"{odd[0][:40]!r} is no vertex number in 1..{size}", line=line)
        ends += [end for neighbour in neighbours for end in (row[0], neighbour)]
        values += row[2:3] if header.layout.startswith("edge") and row[2:] else [""] * len(neighbours)
    return ends, values


def _from_matrices(words: list[str], header: _Header) -> tuple[list[str], list[str]]:
    if header.rows * (header.columns - 1) > 2 * len(words):
        raise InputError(f"the data has {len(words):,} values, too few for {header.rows:,} rows")
    is_given = np.ones((header.rows, header.columns), np.bool_)
    is_given = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(header.layout, np.asarray)(is_given)
    if not header.has_diagonal:
        np.fill_diagonal(is_given, False)
    needed = header.matrices * (
        is_given.sum() + header.rows * header.row_labels + header.columns * header.column_labels
    )
    if len(words) != needed:
        raise InputError(f"the DL header asks for {needed:,} values and labels, and the data has {len(words):,}")
    ends: list[str] = []
    values: list[str] = []
    remaining = iter(words)
    value_of = {word: cell_value(word) for word in set(words)}
    rows_name_themselves = header.two_modes or (header.row_labels and header.column_labels)
    for _ in range(header.matrices):
        columns = [next(remaining) if header.column_labels else str(v + 1) for v in range(header.columns)]
        for row, given in enumerate(is_given):
            label = next(remaining) if header.row_labels else str(row + 1)
            vertex = label if rows_name_themselves else columns[row]
            for column in np.flatnonzero(given).tolist():
                if value_of[word := next(remaining)] < 0:
                    raise InputError(f"{word[:40]!r} is no matrix value")
                if value_of[word]:
                    ends += vertex, columns[column]
                    values.append(word)
    return ends, values


FORMATS = [
    Format(
        "dl",
        "UCINET DL: edge lists, node lists, and full or half matrices, of one mode or two",
        read_dl,
        endings=(".dl",),
        aliases=("ucinet",),
        signature=begins_with(_SIGNATURE),
    )
]

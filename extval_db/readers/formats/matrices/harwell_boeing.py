"""Harwell–Boeing and Rutherford–Boeing: compressed columns in fixed-width Fortran fields."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import attributes, numerals
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import check_vertices
from extval_db.readers.matrix_edges import sparse_edges
from extval_db.readers.network import Edges

HEADER = re.compile(
    rb".*\n(?P<cards>(?:[ \t]*\d{1,14}+){4,5})[ \t\r]*\n"
    rb"[ \t]*(?P<kind>[RCPIQ][SUHZR][AE])(?P<sizes>(?:[ \t]+\d{1,14}){3,4})[ \t\r]*\n"
    rb"[ \t]*\([ \d]*I *(?P<pointer>[1-9]\d?)[ .\d]*\)[ \t]*\([ \d]*I *(?P<index>[1-9]\d?)[ .\d]*\)"
    rb"(?:[ \t]*\([ \dP,+-]*[EDFGI]S? *(?P<value>[1-9]\d?))?.*\n",
    re.IGNORECASE,
)


def read_harwell_boeing(content: Content) -> Edges:
    data, options = content.data, content.options
    header = HEADER.match(data)
    cards = [int(count) for count in header["cards"].split()] if header else []
    if not header or len(cards) < 4:
        raise InputError("the first four lines are no Harwell–Boeing header")
    if header["kind"].upper().endswith(b"E"):
        raise InputError("it holds unassembled finite elements; save the assembled matrix", line=3)
    rows, columns, entries = (int(size) for size in header["sizes"].split()[:3])
    check_vertices(max(rows, columns), options.limits, 3)
    first = 1 if len(cards) == 5 and cards[4] else 0  # right-hand sides have a header line of their own
    middle, last = first + cards[1], first + cards[1] + cards[2]
    lines = data[header.end() :].split(b"\n", last)
    pointers = _integers(lines[first:middle], int(header["pointer"]), columns + 1, "column pointers")
    indices = _integers(lines[middle:last], int(header["index"]), entries, "row indices")
    if pointers[0] != 1 or pointers[-1] != entries + 1 or (np.diff(pointers) < 0).any():
        raise InputError(f"the column pointers do not ascend from 1 to {entries + 1}")
    if entries and (indices.min() < 1 or indices.max() > rows):
        raise InputError(f"a row index is outside 1..{rows}")
    pairs = np.column_stack([indices, np.repeat(np.arange(1, columns + 1), np.diff(pointers))])
    value_kind, symmetry, _ = header["kind"].upper()
    edges = sparse_edges("harwell-boeing", pairs, (rows, columns), options, is_half=symmetry in b"SHZ")

    def values() -> numerals.Numbers:
        rest = b"".join(lines[last:]).split(b"\n")[: cards[3]]
        cells = _cells(rest, int(header["value"]), entries, "values")
        try:
            return numerals.from_values(cells.astype(np.float64))
        except ValueError:
            return numerals.from_values(np.char.decode(cells, errors="replace"))

    if value_kind in b"RI" and header["value"] and cards[3]:
        edges.attributes = attributes.of_weights(values)
    return edges


def _cells(lines: list[bytes], width: int, count: int, what: str) -> Array:
    cells = np.array(b" ".join(lines).split())
    if len(cells) != count:  # full fields touch each other
        text = b"".join(line.rstrip() for line in lines)
        cells = np.frombuffer(text[: len(text) - len(text) % width], f"S{width}")
    if len(cells) < count:
        raise InputError(f"the header announces {count} {what} and the file has {len(cells)}")
    return cells[:count]


def _integers(lines: list[bytes], width: int, count: int, what: str) -> Array:
    cells = _cells(lines, width, count, what)
    try:
        return cells.astype(np.int64)
    except (ValueError, OverflowError):
        raise InputError(f"the {what} are not all integers") from None


FORMATS = [
    Format(
        "harwell-boeing",
        "assembled Harwell–Boeing and Rutherford–Boeing matrices",
        read_harwell_boeing,
        endings=(".rb", ".hb", *(f".{values}{shape}a" for values in "rcpi" for shape in "suhzr")),
        aliases=("hb", "rb", "rutherford-boeing"),
        signature=lambda content: HEADER.match(content.data[:1000]),
    )
]

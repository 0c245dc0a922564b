"""nauty's graph6, sparse6 and digraph6: one graph a line, six bits a character."""

import re

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges

LINE = re.compile(rb"(?:>>(?:graph6|sparse6|digraph6)<<)?([:&]?)([?-~]+)")


def _size_and_body(text: bytes) -> tuple[int, bytes]:
    if text.startswith(b"~~"):
        start, end = 2, 8
    elif text.startswith(b"~"):
        start, end = 1, 4
    else:
        start, end = 0, 1
    n = 0
    for byte in text[start:end]:
        n = n << 6 | byte - 63
    return n, text[end:]


def _characters(kind: bytes, n: int) -> int:
    return -(-(n * n if kind == b"&" else n * (n - 1) // 2) // 6)


def is_graph6(line: bytes) -> bool:
    """A word has the right alphabet too, so the length must fit."""
    match = LINE.fullmatch(line)
    if not match or line.startswith((b">>", b":")):
        return bool(match)
    n, body = _size_and_body(match[2])
    return len(body) == _characters(match[1], n)


def read_graph6(content: Content) -> Edges:
    data, options = content.data, content.options
    match = LINE.fullmatch(data.strip())
    if not match:
        raise InputError("it has characters that graph6 and sparse6 do not use")
    n, body = _size_and_body(match[2])
    check_vertices(n, options.limits)
    if match[1] != b":" and len(body) != _characters(match[1], n):
        raise InputError(f"{n} vertices need {_characters(match[1], n)} characters and the line has {len(body)}")
    bits = np.unpackbits((np.frombuffer(body, np.uint8) - 63)[:, None], axis=1)[:, 2:].reshape(-1)
    if match[1] == b":":
        return Edges("sparse6", _sparse_pairs(bits, n), declared_vertices=n, is_half=True)
    if match[1] == b"&":
        return Edges("graph6", np.argwhere(bits[: n * n].reshape(n, n)), declared_vertices=n, directed=True)
    cells = np.flatnonzero(bits[: n * (n - 1) // 2])
    column_starts = np.arange(n) * (np.arange(n) - 1) // 2
    column = np.searchsorted(column_starts, cells, side="right") - 1
    return Edges("graph6", np.column_stack([cells - column_starts[column], column]), declared_vertices=n, is_half=True)


def _sparse_pairs(bits: Array, n: int) -> Array:
    width = max((n - 1).bit_length(), 1)
    records = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    other = np.zeros(len(records), np.int64)
    for bit in range(1, width + 1):
        other = other << 1 | records[:, bit]
    # Each record adds its first bit to the current vertex, and then either jumps ahead to `other` or is an edge.
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    current = steps + np.maximum.accumulate(np.r_[0, other - steps])[:-1]
    is_edge = (other <= current) & (current < n)
    return np.column_stack([other[is_edge], current[is_edge]])


def _is_signed(content: Content) -> bool:
    first = re.match(rb"\s*(\S*)", content.data)[1]  # type: ignore[index]
    return not re.search(rb"[ \t,]\S", content.head) and (is_graph6(first) or content.ending in (".g6", ".s6"))


def _lines(content: Content) -> dict[str, bytes] | None:
    lines = content.data.split()
    return {str(number): line for number, line in enumerate(lines, 1)} if len(lines) > 1 else None


FORMATS = [
    Format(
        "graph6",
        "graph6 and digraph6, one graph a line",
        read_graph6,
        endings=(".g6", ".d6", ".graph6"),
        aliases=("g6",),
        signature=_is_signed,
        parts=_lines,
    ),
    Format(
        "sparse6", "sparse6, one graph a line", read_graph6, endings=(".s6", ".sparse6"), aliases=("s6",), parts=_lines
    ),
]

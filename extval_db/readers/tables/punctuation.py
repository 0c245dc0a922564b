"""Brackets, arrows and frames around the labels, as programs print them. Each step keeps the lines where they are."""

import re
from collections.abc import Callable

from extval_db.readers.tables.dialects import sample_end
from extval_db.readers.tables.rules import Rules

_ARROW = rb"(?:<->|-->|--|->|=>|\xe2\x86[\x92\x94])"
_TUPLE = rb"\([^()\n\"]*,[^()\n\"]*\)"
_FRAME = re.compile(rb"(?m)^[ \t]*[-+|:=]*(?:---|===)[-+|:= \t]*\r?$")
_ROW_OF_R = re.compile(rb"(?m)^[ \t]*\[\d+,\](?=[ \t])|^(?:[ \t]+\[,\d+\])+")
_ENCLOSED = re.compile(rb"(?m)^[ \t]*\[?[ \t]*\w*[(\[{](.*)[)\]}][,;.]?(?=[ \t]*\r?$)")
_ENTRY = re.compile(rb"(?m)^[ \t]*\((\d+), ?(\d+)\)(?=[ \t]+[-+.\w]+[ \t]*\r?$)")  # of a sparse matrix
_KEY = re.compile(rb"(?<![^\s,;(])[A-Za-z]\w*(?:=|: )")  # as in "source=1 target=2"
_TERMINATOR = re.compile(rb"(?m)[ \t]*[;,](?=[ \t]*\r?$)")
_TUPLE_LABEL = re.compile(rb"(?m)(?<![^\s,;])" + _TUPLE + rb"(?![^\s,;:])")
_ONE_ARROW = re.compile(rb"(?:(?!" + _ARROW + rb")[^\t,;])+" + _ARROW + rb"(?:(?!" + _ARROW + rb")[^\t])+")
_JOINED_NUMBERS = re.compile(rb"(?m)^([ \t]*\d+)[-:](?=\d+(?:[ \t]|\r?$))")
_ANY_MARK = re.compile(rb"[;(\[{>:=\xe2]|-[-\d]|,[ \t]*\r?\n")

PUNCTUATION: Rules[[bytes], bytes] = Rules()


def without_frames(data: bytes) -> bytes:
    """Blank the lines that frame a table in Markdown or in the output of a database."""
    return _FRAME.sub(b"", data) if _FRAME.search(data, 0, sample_end(data, 0)) else data


def without_punctuation(data: bytes) -> bytes:
    """Undo each kind of punctuation that all of the first rows have. The very first may be a header."""
    if _ANY_MARK.search(data, 0, sample_end(data, 0)):
        for rule in PUNCTUATION.examples:
            data = rule(data) or data
    return data


@PUNCTUATION.add("source=$u target=$v")
def keys(data: bytes) -> bytes | None:
    """Words that stand before the values in each row are the names of the columns."""
    found = {tuple(_KEY.findall(line)) for line in _rows(data)}
    return _KEY.sub(b"", data) if len(found) == 1 and len(found.pop()) > 1 else None


@PUNCTUATION.add("($u, $v) 1.0")
def printed_matrices(data: bytes) -> bytes | None:
    """R prints [1,] before a row, and SciPy puts the place of an entry in brackets."""
    if _all(data, _ROW_OF_R.match):
        return _ROW_OF_R.sub(b"", data)
    return _ENTRY.sub(rb"\1 \2", data) if _all(data, _ENTRY.match) else None


@PUNCTUATION.add("edge($u, $v).")
def brackets(data: bytes) -> bytes | None:
    """Brackets around a whole row belong to no label."""
    return _ENCLOSED.sub(lambda row: _inside(row[1]), data) if _all(data, _is_enclosed) else None


@PUNCTUATION.add("$u $v;")
def terminators(data: bytes) -> bytes | None:
    """A mark that ends each line, and separates no fields, belongs to no label."""
    is_terminated = _all(data, lambda line: line[-1:] in b";," and line[-1:] not in line[:-1], but_last=True)
    return _TERMINATOR.sub(b"", data) if is_terminated else None


@PUNCTUATION.add("n$u->n$v")
def arrows(data: bytes) -> bytes | None:
    """One arrow in each row parts the ends, as does a dash or a colon between two lone numbers."""
    if _all(data, _ONE_ARROW.fullmatch):
        return re.sub(rb"[ ]*" + _ARROW + rb"[ ]*", b"\t", data)
    are_joined = _all(data, lambda line: _JOINED_NUMBERS.match(line) and len(line.split()) == 1)
    return _JOINED_NUMBERS.sub(rb"\1 ", data) if are_joined else None


@PUNCTUATION.add("(0, $u) (0, $v)")
def tuples(data: bytes) -> bytes | None:
    """A tuple, as networkx names the vertices of a grid, is one label."""
    lines = _rows(data)
    tupled = sum(bool(_TUPLE_LABEL.search(line.partition(b"{")[0])) for line in lines)
    is_parted = any(b'"' in line or b"\t" in line for line in lines)
    return _TUPLE_LABEL.sub(rb'"\g<0>"', data) if 2 * tupled > len(lines) and not is_parted else None


def _rows(data: bytes) -> list[bytes]:
    lines = map(bytes.strip, data[: sample_end(data, 0)].splitlines()[-200:])
    return [line for line in lines if line.strip(b"[]") and not line.startswith((b"#", b"%", b"//"))]


def _all(data: bytes, test: Callable[[bytes], object], but_last: bool = False) -> bool:
    lines = _rows(data)
    lines = lines[1 : -1 if but_last else None] if len(lines) > 3 else lines
    return bool(lines) and all(map(test, lines))


def _is_enclosed(line: bytes) -> bool:
    """Whether one pair of brackets holds the whole row, unlike in "(0, 0) (0, 1)"."""
    found = _ENCLOSED.fullmatch(line)
    if not found or not re.search(rb"\S[\s,;]+\S", found[1]):
        return False
    depth = 0
    for byte in _inside(found[1]):
        depth += (byte in b"([{") - (byte in b")]}")
        if depth < 0:
            return False
    return True


def _inside(row: bytes) -> bytes:
    """The last row of a printed list closes the list too."""
    surplus = sum(map(row.count, (b")", b"]", b"}"))) > sum(map(row.count, (b"(", b"[", b"{")))
    row = row[:-1] if surplus and row.endswith((b")", b"]")) else row
    return re.sub(rb"np\.\w+\(([^()]*)\)", rb"\1", row) if b"np." in row else row

"""Brackets, arrows and rules around the labels, as programs print them. Each step keeps the lines where they are."""

import re
from collections.abc import Callable

from extval_db.readers.tables.dialects import sample_end

_ARROW = rb"(?:<->|-->|--|->|=>|\xe2\x86[\x92\x94])"
_TUPLE = rb"\([^()\n\"]*,[^()\n\"]*\)"
_RULE = re.compile(rb"(?m)^[ \t]*[-+|:=]*(?:---|===)[-+|:= \t]*\r?$")
_ROW_OF_R = re.compile(rb"(?m)^[ \t]*\[\d+,\](?=[ \t])|^(?:[ \t]+\[,\d+\])+")
_ENCLOSED = re.compile(rb"(?m)^[ \t]*\[?[ \t]*\w*[(\[{](.*)[)\]}][,;.]?(?=[ \t]*\r?$)")
_ENTRY = re.compile(rb"(?m)^[ \t]*\((\d+), ?(\d+)\)(?=[ \t]+[-+.\w]+[ \t]*\r?$)")  # of a sparse matrix
_KEY = re.compile(rb"(?<![^\s,;(])[A-Za-z]\w*(?:=|: )")  # as in "source=1 target=2"
_TERMINATOR = re.compile(rb"(?m)[ \t]*[;,](?=[ \t]*\r?$)")
_TUPLE_LABEL = re.compile(rb"(?m)(?<![^\s,;])" + _TUPLE + rb"(?![^\s,;:])")
_ONE_ARROW = re.compile(rb"(?:(?!" + _ARROW + rb")[^\t,;])+" + _ARROW + rb"(?:(?!" + _ARROW + rb")[^\t])+")
_JOINED_NUMBERS = re.compile(rb"(?m)^([ \t]*\d+)[-:](?=\d+(?:[ \t]|\r?$))")


def without_rules(data: bytes) -> bytes:
    """Blank the lines that frame a table in Markdown or in the output of a database."""
    return _RULE.sub(b"", data) if _RULE.search(data, 0, sample_end(data, 0)) else data


def without_punctuation(data: bytes) -> bytes:
    """Undo each kind of punctuation that all of the first rows have. The very first may be a header."""
    if not re.search(rb"[;(\[{>:=\xe2]|-[-\d]|,[ \t]*\r?\n", data[: sample_end(data, 0)]):
        return data
    if len({tuple(_KEY.findall(line)) for line in _rows(data)}) == 1 and _all(
        data, lambda line: _KEY.findall(line)[1:]
    ):
        data = _KEY.sub(b"", data)
    if _all(data, _ROW_OF_R.match):
        data = _ROW_OF_R.sub(b"", data)
    if _all(data, _ENTRY.match):
        data = _ENTRY.sub(rb"\1 \2", data)
    if _all(data, _is_enclosed):
        data = _ENCLOSED.sub(lambda row: _inside(row[1]), data)
    if _all(data, _is_terminated, but_last=True):
        data = _TERMINATOR.sub(b"", data)
    if _all(data, _ONE_ARROW.fullmatch):
        data = re.sub(rb"[ ]*" + _ARROW + rb"[ ]*", b"\t", data)
    elif _all(data, lambda line: _JOINED_NUMBERS.match(line) and len(line.split()) == 1):
        data = _JOINED_NUMBERS.sub(rb"\1 ", data)
    lines = _rows(data)
    tupled = sum(bool(_TUPLE_LABEL.search(line.partition(b"{")[0])) for line in lines)
    if 2 * tupled > len(lines) and not any(b'"' in line or b"\t" in line for line in lines):
        data = _TUPLE_LABEL.sub(rb'"\g<0>"', data)
    return data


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


def _is_terminated(line: bytes) -> bool:
    """Whether the line ends in a mark that does not separate its fields."""
    return line.endswith((b";", b",")) and line[-1:] not in line[:-1]

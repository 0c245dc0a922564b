"""Split text into rows and fields, for every format that is made of lines.

A field becomes one int64 *code*: a plain natural number is its own code, and anything else is `~i`, where `texts[i]`
is its text. Python therefore only ever looks at distinct texts.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.kernels.jit import kernel, lean_kernel
from extval_db.readers.limits import require_memory

BLANKS = " "  # as a delimiter: any run of spaces and tabs
PADDING = " \t\r\n\x0b\x0c\xa0\u2009\u202f\u3000\u200b\ufeff"
_ALWAYS, _BEFORE_BLANK, _DOUBLED = 1, 2, 3
_LENGTH_BITS = 26
_MOST_DIGITS = 18  # that always fit in 64 bits
_ZERO = ord("0")
_LENGTH_MASK = 2**_LENGTH_BITS - 1
_BATCH = 128
_NUMBERS_AT_ONCE, _LONGEST_NUMBER = 2**14, 40
_BYTES_PER_TEXT = 250  # as a Python string, with the lists that number the labels
_PLAIN, _BLANK, _END = 0, 1, 2


@dataclass(frozen=True)
class Dialect:
    delimiter: str = BLANKS
    comments: str = ""  # characters that begin a comment line; "/" stands for "//"
    spaced_comments: str = ""  # these do so only before a blank
    quote: str = ""
    backslash: bool = False  # whether \" is a quote inside quotes


@dataclass(frozen=True)
class Fields:
    codes: Array  # of all rows, one after the other
    texts: list[str]
    widths: Array  # per row, the number of fields up to the last one that is not empty
    lines: Array  # per row, its line number
    stray_quote: int  # the first line with an opening quote that nothing closes at the end of a field, or 0

    @functools.cached_property
    def starts(self) -> Array:
        """Where each row begins in `codes`, if all columns were kept."""
        return np.cumsum(self.widths, dtype=np.int64) - self.widths

    def text(self, code: int) -> str:
        return str(code) if code >= 0 else self.texts[~code]

    def rows(self) -> list[list[str]]:
        cells = [self.text(code) for code in self.codes.tolist()]
        return [cells[start : start + width] for start, width in zip(self.starts, self.widths, strict=True)]

    def grid(self, columns: Sequence[int]) -> tuple[Array, list[str]]:
        """Given the columns that were kept, return a row of codes for each row, and the texts. Short rows end in ""."""
        if not len(self.widths) or self.widths.min() > max(columns):
            return self.codes.reshape(-1, len(columns)), self.texts
        grid = np.full((len(self.widths), len(columns)), ~len(self.texts), np.int64)
        grid[self.widths[:, None] > np.array(sorted(columns))] = self.codes
        return grid, [*self.texts, ""]

    def line_of(self, index: int) -> int:
        return int(self.lines[np.searchsorted(self.starts, index, side="right") - 1])

    def require_width(self, width: int) -> None:
        if len(self.widths) and self.widths.min() < width:
            row = np.argmax(self.widths < width)
            found = "one field" if self.widths[row] == 1 else f"{self.widths[row]} fields"
            needed = "two" if width == 2 else width
            raise InputError(f"it has {found} where {needed} are needed", line=int(self.lines[row]))


def split(
    data: bytes,
    dialect: Dialect,
    columns: Sequence[int] | None = None,
    *,
    start: int = 0,
    end: int | None = None,
    first_line: int | None = None,
    keep_blank: bool = False,
) -> Fields:
    """Split `data[start:end]`, keeping the given columns in file order, or all of them.

    >>> split(b'1, "a, b"\\n# no row\\n2,3', Dialect(",", comments="#", quote='"')).rows()
    [['1', 'a, b'], ['2', '3']]
    """
    fields = _scan(data, dialect, columns, start, end, first_line, keep_blank)
    if not len(fields.codes) or fields.codes.min() >= 0:
        return fields
    spans = _intern(np.frombuffer(data, np.uint8)[start:end], fields.codes)
    return replace(fields, texts=_texts(data, start, spans, dialect))


def split_numbers(data: bytes, dialect: Dialect, column: int, **span: Any) -> tuple[Array, Array] | None:
    """Return a column's floats and lines, or None unless each row has a plain number. It makes no text of them.

    >>> split_numbers(b'a 2\\nb "-0.5"', Dialect(quote='"'), 1)[0].tolist()
    [2.0, -0.5]
    """
    fields = _scan(data, dialect, [column], **span)
    if len(fields.codes) < len(fields.lines):
        return None
    view = np.frombuffer(data, np.uint8)[span.get("start", 0) :]
    values = fields.codes.view(np.float64)
    for at in range(0, len(values), _NUMBERS_AT_ONCE):
        codes = fields.codes[at : at + _NUMBERS_AT_ONCE]
        numbers, spans = codes.astype(np.float64), ~codes[codes < 0]
        begins = (spans >> (_LENGTH_BITS + 1)) + (spans & 1)
        lengths = (spans >> 1 & _LENGTH_MASK) - 2 * (spans & 1)
        if (width := int(lengths.max(initial=1))) > _LONGEST_NUMBER:
            return None
        cells = view.take(begins[:, None] + np.arange(width), mode="clip") * (np.arange(width) < lengths[:, None])
        if (cells == ord("_")).any():  # Python would take 1_2 for 12
            return None
        try:
            numbers[codes < 0] = cells.view(f"S{width}")[:, 0].astype(np.float64)
        except ValueError:
            return None
        values[at : at + _NUMBERS_AT_ONCE] = numbers
    return values, fields.lines


def _scan(
    data: bytes,
    dialect: Dialect,
    columns: Sequence[int] | None,
    start: int = 0,
    end: int | None = None,
    first_line: int | None = None,
    keep_blank: bool = False,
) -> Fields:
    """Return the fields with a span, as `_split` gives it, in place of each text."""
    view = np.frombuffer(data, np.uint8)[start:end]
    classes = np.zeros(256, np.uint8)
    classes[list(b" \t\r\x0b\x0c")] = _BLANK
    classes[ord("\n")] = _END
    by_blanks = dialect.delimiter == BLANKS
    if not by_blanks:
        classes[ord(dialect.delimiter)] = _END
    comments = np.zeros(256, np.uint8)
    comments[list(dialect.spaced_comments.encode())] = _BEFORE_BLANK
    for mark in dialect.comments:
        comments[ord(mark)] = _DOUBLED if mark == "/" else _ALWAYS
    rows = _count(view, ord("\n")) + 1
    if columns is None:
        wanted = np.ones(1, np.bool_)
        capacity = len(view) // 2 + 1 if by_blanks else rows + _count(view, ord(dialect.delimiter))
    else:
        wanted = np.zeros(max(columns) + 2, np.bool_)
        wanted[list(columns)] = True
        capacity = rows * len(columns)
    # Of a generous capacity, only the part that is written to takes memory.
    expected = capacity if columns is not None or not by_blanks else _estimate_fields(view)
    require_memory(8 * (expected + rows))
    codes, widths, lines = np.empty(capacity, np.int64), np.empty(rows, np.int32), np.empty(rows, np.int32)
    line = data.count(b"\n", 0, start) + 1 if first_line is None else first_line
    quote = ord(dialect.quote) if dialect.quote else -1
    count, rows, stray_quote, too_long = _split(
        view, classes, comments, by_blanks, quote, dialect.backslash, keep_blank, wanted, line, codes, widths, lines
    )
    if too_long:
        raise InputError("a single field is longer than 64 MiB", line=too_long)
    return Fields(codes[:count], [], widths[:rows], lines[:rows], stray_quote)


def _count(view: Array, byte: int) -> int:
    step = 2**18  # pieces that stay in the cache: several times faster than bytes.count
    return sum(int(np.count_nonzero(view[at : at + step] == byte)) for at in range(0, len(view), step))


def _estimate_fields(view: Array) -> int:
    filled = view[: 2**16] > ord(" ")
    return int(np.count_nonzero(filled[1:] > filled[:-1])) * len(view) // max(len(filled), 1)


def _texts(data: bytes, offset: int, spans: Array, dialect: Dialect) -> list[str]:
    require_memory(_BYTES_PER_TEXT * len(spans))
    begins = (spans >> (_LENGTH_BITS + 1)) + offset
    ends = begins + (spans >> 1 & _LENGTH_MASK)
    texts = [data[a:b].decode(errors="replace") for a, b in zip(begins.tolist(), ends.tolist(), strict=True)]
    quote = dialect.quote
    escaped = "\\" + quote if dialect.backslash else quote * 2
    for index in np.flatnonzero(spans & 1).tolist():
        texts[index] = texts[index][1:-1].replace(escaped, quote)
    return texts


@lean_kernel
def _split(
    data: Array,
    classes: Array,
    comments: Array,
    by_blanks: bool,
    quote: int,
    backslash: bool,
    keep_blank: bool,
    wanted: Array,
    line: int,
    codes: Array,
    widths: Array,
    lines: Array,
) -> tuple[int, int, int, int]:
    """Fill the last three arrays. A field that is no number gets `~span`: its start, length and a quoted bit."""
    u = np.uint64
    size = len(data)
    at = count = rows = stray_quote = 0
    while at < size:
        row_line, column, width, filled = line, 0, 0, count
        is_comment = False
        while True:
            while at < size and classes[data[u(at)]] == _BLANK:
                at += 1
            if at == size or data[u(at)] == 10:
                break
            first = data[u(at)]
            if comments[first]:
                following = data[u(at + 1)] if at + 1 < size else np.uint8(10)
                spaced = bool(following <= 32)
                if column == 0:
                    kind = int(comments[first])
                    is_comment = kind == _ALWAYS or (spaced if kind == _BEFORE_BLANK else bool(following == first))
                if is_comment or (by_blanks and column >= 2 and spaced):
                    while at < size and data[u(at)] != 10:
                        at += 1
                    break
            begin, stop, quoted = at, at, 0
            if first == quote:
                scan, breaks = at + 1, 0
                while scan < size:
                    byte = data[u(scan)]
                    if byte == quote:
                        if backslash or scan + 1 == size or data[u(scan + 1)] != quote:
                            break
                        scan += 1
                    elif byte == 92 and backslash and scan + 1 < size and data[u(scan + 1)] == quote:
                        scan += 1
                    elif byte == 10:
                        breaks += 1
                    scan += 1
                after = scan + 1
                while not by_blanks and after < size and classes[data[u(after)]] == _BLANK:
                    after += 1
                if scan < size and (after == size or classes[data[u(after)]] != _PLAIN):
                    stop, at, quoted = scan + 1, after, 1
                    line += breaks
                elif stray_quote == 0:
                    stray_quote = line
            digits_end = digits_begin = begin + quoted
            value = np.int64(0)
            while digits_end < size and 48 <= data[u(digits_end)] <= 57 and classes[data[u(digits_end)]] == _PLAIN:
                value = value * 10 + (np.int64(data[u(digits_end)]) - 48)
                digits_end += 1
            if not quoted:
                at = stop = digits_end
                while at < size:
                    kind = classes[data[u(at)]]
                    if kind == _PLAIN:
                        stop = at + 1
                    elif kind == _END or by_blanks:
                        break
                    at += 1
            if wanted[u(min(column, len(wanted) - 1))]:
                digits = digits_end - digits_begin
                is_number = digits_end == stop - quoted and 0 < digits <= _MOST_DIGITS
                if not is_number or (digits > 1 and data[u(digits_begin)] == _ZERO):  # 007 stays text
                    length = stop - begin
                    if length >> _LENGTH_BITS:
                        return count, rows, stray_quote, line
                    span = begin << _LENGTH_BITS | length
                    value = np.int64(~(span << 1 | quoted))  # negative, to tell it from a number
                codes[u(count)] = value
                count += 1
            column += 1
            if stop - begin > 2 * quoted or by_blanks:
                width, filled = column, count
            if at == size or data[u(at)] == 10:
                break
            at += 1
        count = filled
        if width or (keep_blank and not is_comment):
            widths[u(rows)], lines[u(rows)] = width, row_line
            rows += 1
        at += 1
        line += 1
    return count, rows, stray_quote, 0


@kernel
def _intern(data: Array, codes: Array) -> Array:
    """Replace each `~span` in `codes` by `~i`, the same i for the same bytes, and return the span of each i."""
    u = np.uint64
    spans = np.empty(len(codes) + 1, np.int64)  # span i is at i + 1, so that an empty entry leads somewhere too
    spans[0] = 0
    # An entry holds 31 bits of hash above i + 1, so most misses touch no text, and growing needs no hashing.
    table = np.zeros(1024, np.int64)
    hashes = np.zeros(_BATCH + 1, np.int64)
    distinct = 0
    for batch in range(0, len(codes), _BATCH):
        size, mask = min(_BATCH, len(codes) - batch), len(table) - 1
        for index in range(size):
            span = max(~codes[batch + index], 0)
            begin = span >> (_LENGTH_BITS + 1)
            state = u(1)  # unsigned, since the compiler assumes that signed products never overflow
            for at in range(begin, begin + (span >> 1 & _LENGTH_MASK)):
                state = (state ^ u(data[u(at)])) * u(0x100000001B3)
            hashes[index] = (state ^ state >> u(29)) * u(0x2545F4914F6CDD1D) >> u(33)
        # A loop without branches lets the batch's cache misses overlap. Its sum only keeps it from being removed.
        for index in range(size):
            span = spans[u(table[u(hashes[index] & mask)] & 0xFFFFFFFF)]
            hashes[_BATCH] += data[u(span >> (_LENGTH_BITS + 1))]
        for index in range(size):
            span, mixed = ~codes[batch + index], hashes[index]
            if span < 0:
                continue
            begin, length = span >> (_LENGTH_BITS + 1), span >> 1 & _LENGTH_MASK
            slot = mixed & mask
            while table[u(slot)]:
                if table[u(slot)] >> 32 == mixed:
                    other = spans[u(table[u(slot)] & 0xFFFFFFFF)]
                    if (other ^ span) & (2 * _LENGTH_MASK + 1) == 0:
                        other >>= _LENGTH_BITS + 1
                        same = 0
                        while same < length and data[u(begin + same)] == data[u(other + same)]:
                            same += 1
                        if same == length:
                            break
                slot = (slot + 1) & mask
            if not table[u(slot)]:
                distinct += 1
                spans[u(distinct)] = span
                table[u(slot)] = mixed << 32 | distinct
            codes[batch + index] = -(table[u(slot)] & 0xFFFFFFFF)
        if 3 * distinct > mask:
            old, table = table, np.zeros(2 * len(table), np.int64)
            for entry in old:
                if entry:
                    slot = entry >> 32 & (len(table) - 1)
                    while table[u(slot)]:
                        slot = (slot + 1) & (len(table) - 1)
                    table[u(slot)] = entry
    return spans[1 : distinct + 1]

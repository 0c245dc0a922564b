"""From the text of any table to its dialect and its first rows."""

import re
from dataclasses import dataclass, replace

from extval_db.readers.network import NoGraphError
from extval_db.readers.tables import dialects
from extval_db.readers.tables.punctuation import without_frames
from extval_db.readers.text.fields import BLANKS, Dialect, split

_SEPARATOR_LINE = re.compile(rb'"?sep=([^"\r\n])"?[,;\t]*\r?\n', re.IGNORECASE)


@dataclass
class Head:
    """The first rows of a table, without comments and blank lines."""

    data: bytes
    dialect: Dialect
    rows: list[list[str]]
    lines: list[int]
    commented_names: list[str]  # the cells of the last comment above the rows

    def offset(self, row: int) -> int:
        return line_offset(self.data, self.lines[row])

    def recurs(self, labels: list[str], row: int) -> bool:
        """Whether any of the labels comes again below the row."""
        start = self.data.find(b"\n", self.offset(row)) + 1 or len(self.data)
        return any(dialects.recurs(self.data, label, start) for label in labels)


def line_offset(data: bytes, line: int) -> int:
    offset = 0
    for _ in range(line - 1):
        offset = data.index(b"\n", offset) + 1
    return offset


def read_head(data: bytes, delimiter: str | None = None) -> Head:
    if separator := _SEPARATOR_LINE.match(data):
        delimiter = delimiter or separator[1].decode()
        data = data[separator.end() - 1 :]
    data = without_frames(data)
    sample = data[: dialects.sample_end(data, 0)]
    dialect = dialects.guess_dialect(sample, delimiter)
    if dialect.delimiter == BLANKS and not delimiter and dialects.is_aligned(sample):
        return read_head(re.sub(rb"(?<=\S)  +", b"\t", data), "\t")
    dialect = dialects.settle_comments(data, sample, dialect)
    fields = split(sample, dialect)
    if not len(fields.widths):
        raise NoGraphError("there is no edge: the file has only comments and blank lines")
    comments = sample[: line_offset(sample, int(fields.lines[0]))].strip().splitlines() or [b""]
    last_comment = comments[-1].strip().lstrip(dialects.COMMENTS.encode())
    names = dialects.clean_rows(split(last_comment, replace(dialect, comments="")))
    return Head(data, dialect, dialects.clean_rows(fields), fields.lines.tolist(), names[0] if names else [])

"""Guess how a table separates, quotes and comments, from its first lines."""

import itertools
import re
from dataclasses import replace

from extval_db.readers.format import LEADING_COMMENTS
from extval_db.readers.labels import NUMBER
from extval_db.readers.tables.cells import usual_width
from extval_db.readers.tables.ends.names import named_ends
from extval_db.readers.text.fields import BLANKS, PADDING, Dialect, Fields, split

COMMENTS = "#%/"
_DELIMITERS = ("\t", ";", ",", "|", BLANKS)
_SAMPLE_LINES = re.compile(rb"(?:.*+\n){1,1000}+")
_SAMPLE_BYTES = 2**17


def sample_end(data: bytes, start: int) -> int:
    """Return where the lines end that guesses are made from."""
    start = LEADING_COMMENTS.match(data, start).end()  # type: ignore[union-attr]
    if len(data) - start < _SAMPLE_BYTES // 8:
        return len(data)
    if (lines := _SAMPLE_LINES.match(data, start, start + _SAMPLE_BYTES)) and lines[0].count(b"\n") > 4:
        return lines.end()
    for _ in range(5):
        start = data.find(b"\n", start) + 1 or len(data)
    return start


def clean_rows(fields: Fields) -> list[list[str]]:
    return replace(fields, texts=[text.strip(PADDING) for text in fields.texts]).rows()


def guess_dialect(sample: bytes, delimiter: str | None) -> Dialect:
    single_quotes = len(re.findall(rb"(?m)^[ \t]*'[^'\n]*'[\s,;|]", sample)) > sample.count(b"\n") / 2
    dialects = [
        Dialect(candidate, COMMENTS, quote="'" if single_quotes else '"')
        for candidate in ([delimiter] if delimiter else _DELIMITERS)
        if delimiter or candidate == BLANKS or candidate.encode() in sample
    ]
    if b'\\"' in sample:
        dialects += [replace(dialect, backslash=True) for dialect in dialects]
    return dialects[0] if len(dialects) == 1 else max(dialects, key=lambda dialect: _fitness(sample, dialect))


def _fitness(sample: bytes, dialect: Dialect) -> tuple[bool, ...]:
    """Rank a dialect. On a tie the earlier one wins, since blanks and commas are common inside labels."""
    fields = split(sample, dialect)
    rows = clean_rows(fields)
    rows = rows[min(len(rows) // 3, 10) :][:200]  # past any titles

    def mostly(count: int, share: float = 0.75) -> bool:
        return count > 0 and count >= share * len(rows)

    wide = [row for row in rows if len(row) > 1]
    by_blanks = dialect.delimiter == BLANKS
    # "1, 2" is no pair of blank-separated labels, while "1<tab>2 0.5" is no pair of tab-separated ones.
    numbers = sum(bool(NUMBER.fullmatch(row[0]) and NUMBER.fullmatch(row[1])) for row in wide)
    dictionaries = sum(len(row) > 2 and row[2].startswith("{") for row in wide)
    cut_dictionaries = sum("{" in row[0] and "}" not in row[0] for row in wide)
    cut_quotes = sum(any(cell.count('"') == 1 for cell in row[:2]) for row in wide)
    width = usual_width(rows)
    return (
        bool(wide),
        mostly(len(wide), 0.6) and not mostly(cut_quotes, 0.3),
        mostly(numbers) or (by_blanks and mostly(dictionaries)),
        not cut_dictionaries,
        not by_blanks and mostly(len(wide), 0.9),
        mostly(sum(len(row) == width for row in rows), 0.9),
        not fields.stray_quote,
    )


def is_aligned(sample: bytes) -> bool:
    """Whether wide gaps separate labels that have single blanks in them."""
    rows = [re.split(rb"  +", line.strip()) for line in sample.splitlines() if line.strip()[:1] not in b"#%"]
    spaced = any(re.search(rb"[A-Za-z] \w", cell) for row in rows[1:] for cell in row[:2])
    return spaced and b'"' not in sample and b"{" not in sample and len({len(row) for row in rows}) == 1 < len(rows[0])


def settle_comments(data: bytes, sample: bytes, dialect: Dialect) -> Dialect:
    """Let labels such as hashtags begin with a comment character, where the file shows that they do."""
    for mark in "#%":
        if mark.encode() in data and _begins_labels(mark, data, sample, dialect):
            spaced = dialect.spaced_comments + mark
            dialect = replace(dialect, comments=dialect.comments.replace(mark, ""), spaced_comments=spaced)
    return dialect


def _begins_labels(mark: str, data: bytes, sample: bytes, dialect: Dialect) -> bool:
    rows = clean_rows(split(sample, dialect))
    numeric = bool(rows) and all(NUMBER.fullmatch(cell) for row in rows[len(rows) // 2 :] for cell in row[:2])
    width = usual_width(rows)
    for found in itertools.islice(re.finditer(re.escape(mark.encode()) + rb"[^\s#%,;|-]", data), 200):
        start, end = data.rfind(b"\n", 0, found.start()) + 1, data.find(b"\n", found.start())
        line = data[start : end if end >= 0 else None]
        row = [*clean_rows(split(line, replace(dialect, comments="", spaced_comments="#%"))), []][0]
        if len(row) < 2 or (rows and len(row) != width):
            continue
        if row[1].startswith(mark) and not numeric:
            return True
        # "#oak,elm" is a switched-off edge if oak is a vertex, and a remark or a header unless elm is one.
        if row[0].startswith(mark) and not NUMBER.fullmatch(row[0][1:]) and dialect.delimiter != BLANKS:
            is_edge = NUMBER.fullmatch(row[1]) or recurs(data, row[1], 0)
            if is_edge and not recurs(data, row[0][1:], 0) and not named_ends(row):
                return True
    return False


def recurs(data: bytes, label: str, start: int) -> bool:
    """Whether the label is a whole field in a line from `start` on that is no comment."""
    if not 0 < len(label) < 1000:
        return False
    text = re.escape(label.encode())
    pattern = re.compile(text + rb"(?<![^\s,;|\"']" + text + rb")(?![^\s,;|\"'])")
    lines = (data.rfind(b"\n", 0, found.start()) + 1 for found in itertools.islice(pattern.finditer(data, start), 100))
    return any(data[line] not in b"#%" for line in lines)

"""Guess how a table separates, quotes and comments, from its first lines."""

import re
from collections import Counter
from dataclasses import replace

from extval_db.readers.fields import BLANKS, PADDING, Dialect, Fields, split
from extval_db.readers.labels import NUMBER

COMMENTS = "#%/"
LEADING_COMMENTS = re.compile(rb"(?:[ \t\r]*+(?:(?:[#%]|//).*+)?\n)*+")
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


def usual_width(rows: list[list[str]]) -> int:
    counts = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return counts.most_common(1)[0][0] if counts else 1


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
        mostly(len(wide), 0.6) and not mostly(cut_quotes, 0.3),
        mostly(numbers) or (by_blanks and mostly(dictionaries)),
        not cut_dictionaries,
        not by_blanks and mostly(len(wide), 0.9),
        mostly(sum(len(row) == width for row in rows), 0.9),
        not fields.stray_quote,
    )

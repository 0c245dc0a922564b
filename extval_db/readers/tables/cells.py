"""What single cells, and the columns of a few rows, look like, and counts over whole columns of codes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from extval_db.graph import Array
from extval_db.readers.labels import NUMBER, as_integer

Rows = Sequence[Sequence[str]]

RAGGED = 5  # different lengths of rows, which optional attributes do not explain
MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "\\n", "<na>", "-", "?", "inf", "-inf", "infinity"}
MISSING |= {"#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"}
ELLIPSES = {"...", "..", "…", "⋮"}
ROUNDED = re.compile(r"\d[.,]\d{3,5}E\+(1[1-9]|[2-9]\d)")
GROUPED_BY_POINTS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([,'\xa0\u202f]\d{3})+(\.0+)?")
_MEASUREMENT = re.compile(
    r"\d{4}-\d\d(-\d\d([ T].*)?)?|\d{1,4}[/.]\d\d?[/.]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d.*)?"  # dates and times
    r"|-?\d+,\d\d?|\{.*|(?i:true|false)"
)


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text))


def plain_number(text: str) -> str:
    """Undo the way in which a spreadsheet or a keyboard spells a number. Other text stays as it is."""
    if _GROUPED.fullmatch(text):
        return re.sub(r"[^-\d.]", "", text)
    if not text.isascii() and re.fullmatch("[0-9０-９.．]+", text):
        return unicodedata.normalize("NFKC", text)
    return text.replace(",", ".") if re.fullmatch(r"-?\d+,00?", text) else text


def is_word(text: str) -> bool:
    """Whether the text is no number in any spelling."""
    return not (
        is_number(text) or is_number(plain_number(text)) or ROUNDED.fullmatch(text) or GROUPED_BY_POINTS.fullmatch(text)
    )


def is_fraction(text: str) -> bool:
    return is_number(text) and as_integer(text) is None


def is_measurement(text: str) -> bool:
    """Whether the text is a fraction, a date, a truth value or a dictionary, which seldom name a vertex."""
    return is_fraction(text) or bool(_MEASUREMENT.fullmatch(text))


def are_measurements(cells: Sequence[str]) -> bool:
    """Among numbers, one fraction shows it. Among names, a few odd ones do not."""
    count = sum(map(is_measurement, cells))
    return count > 0 and 2 * sum(is_number(cell) or is_measurement(cell) for cell in cells) > len(cells)


def column(rows: Rows, index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row) and row[index]]


def counts_rows(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(list(cells) == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def are_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def usual_width(rows: Rows) -> int:
    counts = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    return counts.most_common(1)[0][0] if counts else 1


def joined(first: Array, second: Array) -> Array:
    """Return one number for each pair of codes. Two different pairs all but never get the same."""
    return first.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + second.view(np.uint64)


def count_distinct(values: Array) -> int:
    ordered = np.sort(values)
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(values))


def distinct_run(values: Array) -> int:
    """Return how many of the first values differ from each other. It takes time for those only."""
    size = 64
    while True:
        _, firsts = np.unique(values[:size], return_index=True)
        if len(firsts) < len(values[:size]) or size >= len(values):
            return int(np.count_nonzero(np.sort(firsts) == np.arange(len(firsts))))
        size *= 8

"""What single cells, and the columns of a few rows, look like."""

import re
from collections.abc import Sequence

from extval_db.readers.labels import NUMBER, as_integer

Rows = Sequence[Sequence[str]]

MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "\\n", "<na>", "-", "?", "inf", "-inf", "infinity"}
MISSING |= {"#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!"}
_MEASUREMENT = re.compile(
    r"\d{4}-\d\d(-\d\d([ T].*)?)?|\d{1,4}[/.]\d\d?[/.]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d.*)?"  # dates and times
    r"|-?\d+,\d\d?|\{.*|(?i:true|false)"
)


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text))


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

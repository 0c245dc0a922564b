"""Columns of weights as people spell them. What is no finite number becomes NaN, and has a cause."""

import math
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.labels import NUMBER, encode
from extval_db.readers.text.fields import PADDING, Dialect, split, split_numbers

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_POINT = re.compile(rf"{NUMBER.pattern}|[+-]?[1-9]\d{{0,2}}(,\d{{3}})+(\.\d+)?")
_SWAPPED = str.maketrans(".,", ",.")
_TO_ASCII = str.maketrans("０１２３４５６７８９．－−", "0123456789.--")
_GROUP_GAP = re.compile(r"(?<=\d)['’ \xa0\u202f\u2009](?=\d{3}(?!\d))")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")


@dataclass(frozen=True)
class Numbers:
    """One float for each edge. `fault` says why the one at an index is not finite."""

    values: Array
    fault: Callable[[int], InputError]

    def at(self, rows: Array) -> "Numbers":
        return Numbers(self.values[rows], lambda index: self.fault(int(rows[index])))


def concatenated(parts: Sequence[Numbers]) -> Numbers:
    starts = np.cumsum([0, *(len(part.values) for part in parts)])

    def fault(index: int) -> InputError:
        part = int(np.searchsorted(starts, index, side="right")) - 1
        return parts[part].fault(index - int(starts[part]))

    return Numbers(np.concatenate([part.values for part in parts]), fault)


def from_values(values: Any, lines: Any = None, default: float = math.nan) -> Numbers:
    """Take an array or a list of any objects. None has the default."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return Numbers(values.astype(np.float64, copy=False), lambda row: _fault(str(values[row]), row, lines))
    return from_codes(*encode("" if value is None else value for value in values), lines, default)


def from_codes(
    codes: Array, texts: list[str], lines: Any = None, default: float = math.nan, absent: Container[str] = ("",)
) -> Numbers:
    """Take codes as in `fields`. A text that is `absent` has the default."""
    values = codes.astype(np.float64)
    is_text = codes < 0
    used, inverse = np.unique(codes[is_text], return_inverse=True)
    cells = [texts[~code].strip(PADDING) for code in used.tolist()]
    spelled = [default if cell in absent else value for cell, value in zip(cells, _spelled(cells), strict=True)]
    values[is_text] = np.array(spelled, np.float64)[inverse]
    return Numbers(values, lambda row: _fault(texts[~codes[row]].strip(PADDING), row, lines))


def from_column(
    data: bytes, dialect: Dialect, column: int, default: float = math.nan, absent: Container[str] = ("",), **span: Any
) -> Numbers:
    """Read one field of each row. `span` is where, as for `split`."""
    if plain := split_numbers(data, dialect, column, **span):
        return from_values(*plain)
    fields = split(data, dialect, [column], **span)
    codes, texts = fields.grid([column])
    return from_codes(codes[:, 0], texts, fields.lines, default, absent)


def _spelled(cells: list[str]) -> list[float]:
    """A number such as 1,200 is read as the other cells show: with a decimal point, or with a decimal comma.

    >>> _spelled(["1,200", "0,5"]), _spelled(["1,200", "0.5"]), _spelled(["1,200", "1.000,5"]), _spelled(["1,200"])
    ([1.2, 0.5], [1200.0, 0.5], [1.2, 1000.5], [nan])
    """
    cells = [cell if NUMBER.fullmatch(cell) else _tidy(cell) for cell in cells]
    telling = [cell for cell in cells if ("." in cell or "," in cell) and not _EITHER_WAY.fullmatch(cell)]
    has_point = any(map(_DECIMAL_POINT.fullmatch, telling))
    has_comma = any(_DECIMAL_POINT.fullmatch(cell.translate(_SWAPPED)) for cell in telling)

    def value(cell: str) -> float:
        if not _EITHER_WAY.fullmatch(cell):
            cell = cell if _DECIMAL_POINT.fullmatch(cell) else cell.translate(_SWAPPED)
        elif has_point == has_comma and (has_comma or "," in cell):
            return math.nan
        elif has_comma:
            cell = cell.translate(_SWAPPED)
        return float(cell.replace(",", "")) if _DECIMAL_POINT.fullmatch(cell) else math.nan

    return list(map(value, cells))


def _tidy(cell: str) -> str:
    return _FORTRAN_EXPONENT.sub("e", _GROUP_GAP.sub("", cell.translate(_TO_ASCII)))


def _fault(text: str, row: int, lines: Any) -> InputError:
    whose = "" if lines is not None else f" of edge {row + 1}"
    if not text:
        cause = f"the weight{whose} is missing"
    elif _EITHER_WAY.fullmatch(text):
        cause = f"the weight {text!r}{whose} may have thousands or decimals; save it without grouping, with a point"
    else:
        cause = f"the weight {text[:40]!r}{whose} is no finite number"
    return InputError(cause, line=None if lines is None else int(lines[row]))

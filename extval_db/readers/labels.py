"""Number the vertices by ascending label: by value if every label is an integer, else by code point."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.kernels.jit import kernel
from extval_db.readers.text.fields import Fields

HASH_FROM = 2**20  # values; for fewer, sorting costs less than compiling a kernel
NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")


def as_integer(text: str) -> int | None:
    """Return the integer that a label spells, exactly.

    >>> as_integer("1.2e+01"), as_integer("007"), as_integer("1.5")
    (12, 7, None)
    """
    if len(text) > 200 or not NUMBER.fullmatch(text):
        return None
    if text.isdigit():
        return int(text)
    value = Decimal(text)
    return int(value) if value == value.to_integral_value() else None


def as_integers(texts: Iterable[str]) -> list[int] | None:
    values = []
    for text in texts:
        if (value := as_integer(text)) is None:
            return None
        values.append(value)
    return values


def encode(labels: Iterable[Any]) -> tuple[Array, list[str]]:
    """Return codes and texts for labels of any type."""
    spelled = list(map(str, labels))
    texts = list(dict.fromkeys(spelled))
    code_of = dict(zip(texts, range(-1, -len(texts) - 1, -1), strict=True))
    return np.fromiter(map(code_of.__getitem__, spelled), np.int64, len(spelled)), texts


def vertex_numbers(fields: Fields, codes: Array) -> Array:
    return vertex_numbers_of(codes, fields.texts)


def vertex_numbers_of(codes: Array, texts: list[str]) -> Array:
    """Return the natural numbers that `codes` spell, however they do it, and -1 for anything else."""
    if not texts or not codes.size or codes.min() >= 0:
        return codes
    spelled = codes < 0
    used, inverse = np.unique(codes[spelled], return_inverse=True)
    values = [as_integer(texts[~code]) for code in used.tolist()]
    numbers = codes.copy()
    numbers[spelled] = np.array([-1 if v is None or not 0 <= v < 2**63 else v for v in values])[inverse]
    return numbers


def numbered_pairs(fields: Fields, sizes: tuple[int, int], first: int = 1) -> Array:
    """Return rows of two kept fields as vertex numbers, which must lie in the declared ranges."""
    codes = fields.codes.reshape(-1, 2)
    pairs = vertex_numbers(fields, codes)
    for side, size in enumerate(sizes):
        ends, last = pairs[:, side], first + size - 1
        if len(ends) and (ends.min() < first or ends.max() > last):
            row = np.argmax((ends < first) | (ends > last))
            text = fields.text(codes[row, side])[:40]
            cause = (
                f"vertex {text} is outside {first}..{last}"
                if NUMBER.fullmatch(text)
                else f"{text!r} is no vertex number"
            )
            raise InputError(cause, line=int(fields.lines[row]))
    return pairs


def rank(values: Array) -> tuple[Array, Array]:
    """Return the rank of each integer among the distinct ones, and those in ascending order."""
    if not values.size:
        return values.astype(np.int32), values
    low, high = int(values.min()), int(values.max())
    if high - low > 4 * values.size + 1024:
        return _rank_sparse(values)
    if low < 0 or low > high - low:
        values = values - low
    else:
        low = 0
    present = np.zeros(high - low + 1, np.bool_)
    present[values] = True
    distinct = np.flatnonzero(present)
    if distinct[-1] - distinct[0] + 1 == len(distinct):
        return np.subtract(values, distinct[0], dtype=np.int32, casting="unsafe"), distinct + low
    return (np.cumsum(present, dtype=np.int32) - np.int32(1))[values], distinct + low


def _rank_sparse(values: Array) -> tuple[Array, Array]:
    if len(values) < HASH_FROM:
        distinct, inverse = np.unique(values, return_inverse=True)
        return inverse.astype(np.int32), distinct
    ordered = np.sort(values)
    distinct = ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
    del ordered
    return _look_up(
        np.require(values, np.int64, ["C", "W"]), distinct.astype(np.int64), (2 * len(distinct)).bit_length()
    ), distinct


@kernel
def _look_up(values: Array, distinct: Array, bits: int) -> Array:
    """Return each value's index in `distinct`, through a hash table of 2**bits slots."""
    u = np.uint64
    factor, shift, mask = u(0x9E3779B97F4A7C15), u(64 - bits), u((1 << bits) - 1)
    table = np.zeros(1 << bits, np.int32)  # index + 1
    for index in range(len(distinct)):
        slot = u(distinct[index]) * factor >> shift
        while table[slot]:
            slot = (slot + u(1)) & mask
        table[slot] = index + 1
    ranks = np.empty(len(values), np.int32)
    for index in range(len(values)):  # apart from the check below, so that the cache misses overlap
        ranks[index] = table[u(values[index]) * factor >> shift] - 1
    for index in range(len(values)):
        if distinct[u(ranks[index])] != values[index]:
            slot = u(values[index]) * factor >> shift
            while distinct[u(table[slot] - 1)] != values[index]:
                slot = (slot + u(1)) & mask
            ranks[index] = table[slot] - 1
    return ranks


def number_labels(codes: Array, texts: list[str], as_text: bool = False) -> tuple[Array, Array]:
    """Return the vertex number for each code, and the label of each vertex."""
    ranks, distinct = rank(codes)
    spelled = int(np.searchsorted(distinct, 0))
    if not spelled and not as_text:
        return ranks, distinct
    words = [texts[~code] for code in distinct[:spelled].tolist()]
    plain = distinct[spelled:].tolist()
    values = None if as_text else as_integers(words)
    keys: list[Any] = words + list(map(str, plain)) if values is None else values + plain
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
    ordered = np.array(keys, object)[order]
    is_new = np.r_[True, ordered[1:] != ordered[:-1]]
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.cumsum(is_new) - 1
    ordered = ordered[is_new]
    if values is None:
        return numbers[ranks], ordered
    if ordered[0] >= -(2**63) and ordered[-1] < 2**63:
        return numbers[ranks], ordered.astype(np.int64)
    return numbers[ranks], np.array(list(map(str, ordered)), object)

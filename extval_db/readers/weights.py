"""Choose the attribute that is the weight, and read it."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.attributes import Attributes, is_named_weight
from extval_db.readers.labels import NUMBER
from extval_db.readers.limits import require_memory
from extval_db.readers.options import ReadOptions
from extval_db.support.hints import option

_MOST_SUGGESTED = 3
_NO_WEIGHT = re.compile(r"(?i)|unnamed.*|(.*[ _.])?(id|index|key|name|label|type|kind|year|date|timestamp)")
_LIKELY_WEIGHT = re.compile(r"(?i)weight|^w$|value|length|dist|cost|capacity|count|score|rating|strength")
_NUMERIC_SHARE = 0.9
_BYTES_PER_WEIGHT = 64  # to sort them with their edges


def read_weights(
    attributes: Attributes | None, is_loop: Callable[[], Array], options: ReadOptions, notes: list[str]
) -> tuple[Array, str] | None:
    """Return the weights and the name of their column. Bad ones are an error only if the user asked for weights."""
    if attributes is None:
        if options.weight:
            raise InputError(f"{option('weight')} names {options.weight!r}, but the edges have no values")
        return None
    index = _chosen(attributes, options.weight) if options.weight else _declared(attributes)
    if index is None:
        if candidates := [_handle(attributes, index) for index in _candidates(attributes)]:
            notes.append(f"column {' or '.join(candidates)} could be a weight: pass {option('weight', candidates[0])}")
        return None
    name = "" if index == attributes.weight else _handle(attributes, index)
    try:
        numbers = attributes.read(index)
        require_memory(_BYTES_PER_WEIGHT * len(numbers.values))
        is_bad = ~np.isfinite(numbers.values)
        if not is_bad.any():
            return numbers.values, name
        if (matters := is_bad & ~is_loop()).any():
            raise numbers.fault(int(matters.argmax()))
        return np.where(is_bad, 0.0, numbers.values), name
    except InputError as fault:
        if options.weight or options.repeated:
            raise
        notes.append(f"warning: no weights were kept: {fault}")
        return None


def position_of(wanted: str, names: Sequence[str]) -> int | None:
    """Resolve the column that the user chose. A number is always a position."""
    if wanted in names and not wanted.isdecimal():
        return names.index(wanted)
    if wanted.isdecimal() and len(wanted) < 7 and int(wanted) > 0:
        return int(wanted) - 1
    folded = [name.strip().casefold() for name in names]
    return folded.index(wanted.casefold()) if wanted.casefold() in folded else None


def _chosen(attributes: Attributes, wanted: str) -> int:
    names = attributes.names
    index = position_of(wanted, names)
    if index is None and is_named_weight(wanted):
        index = _declared(attributes)
    width = max(len(names), len(attributes.first_cells), (attributes.weight or 0) + 1)
    if index is None or index >= width:
        known = ", ".join(filter(None, names[:30])) or f"{width} columns without names, which count from 1"
        raise InputError(f"{option('weight')} names {wanted!r}, but the edges have {known}")
    if index in attributes.ends:
        raise InputError(f"{option('weight')} names {wanted!r}, which holds an end of the edges")
    return index


def _declared(attributes: Attributes) -> int | None:
    named = (index for index, name in enumerate(attributes.names) if is_named_weight(name))
    return next((index for index in named if index not in attributes.ends), attributes.weight)


def _candidates(attributes: Attributes) -> list[int]:
    """Return the columns that begin with differing numbers, the likeliest first."""
    names = dict(enumerate(attributes.names))
    found = []
    for index, column in enumerate(attributes.first_cells):
        cells = list(filter(None, column))
        numbers = [cell for cell in cells if NUMBER.fullmatch(cell.replace(",", "."))]
        is_excluded = index in attributes.ends or (index in names and _NO_WEIGHT.fullmatch(names[index]))
        if not is_excluded and len(set(numbers)) > 1 and len(numbers) >= _NUMERIC_SHARE * len(cells):
            found.append(index)
    return sorted(found, key=lambda index: not _LIKELY_WEIGHT.search(names.get(index, "")))[:_MOST_SUGGESTED]


def _handle(attributes: Attributes, index: int) -> str:
    """Return what `_chosen` resolves to this column."""
    name = attributes.names[index] if index < len(attributes.names) else ""
    return name if name and position_of(name, attributes.names) == index else str(index + 1)

"""The types of the arguments with which measures are added and run. A name means the same in every method."""

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.errors import UsageError
from extval_db.support.hints import option

_TYPES: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(["name", "meaning", "pattern", "graph_format", "where"], (str, "text")),
    **dict.fromkeys(["parameters", "sweep"], (Mapping, "a dict")),
    "command": (str | Sequence, "text or a list of words"),
    "scale": (str | Mapping, "the name of a scale, or a dict of them"),
    **dict.fromkeys(["seeds", "threads"], (numbers.Integral, "a whole number")),
}


def check_types(**arguments: object) -> None:
    """Raise UsageError for the first one that is neither None nor of its type."""
    for name, value in arguments.items():
        wanted, in_words = _TYPES[name]
        if value is not None and not isinstance(value, wanted):
            raise _wrong(name, in_words, value)
        if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
            raise UsageError(f"The keys of {option(name)} must be text.")


def texts(name: str, value: object) -> list[str]:
    """Return names or paths as a list. One may stand alone."""
    return [os.fspath(item) for item in _items(name, value, str | os.PathLike, "text, or a list of it")]


def whole_numbers(name: str, value: object) -> list[int]:
    return [int(item) for item in _items(name, value, numbers.Integral, "whole numbers")]


def _items(name: str, value: object, wanted: Any, in_words: str) -> list[Any]:
    if value is None:
        return []
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    for item in items:
        if not isinstance(item, wanted):
            raise _wrong(name, in_words, item)
    return items


def _wrong(name: str, in_words: str, value: object) -> UsageError:
    return UsageError(f"{option(name)} takes {in_words}, not a value of type {type(value).__name__}.")

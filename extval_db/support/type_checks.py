"""Refuse an argument of the wrong type at the door, before it fails somewhere deep with a puzzling error."""

import os
from typing import Any

from extval_db.errors import UsageError
from extval_db.support.hints import option


def require_type(name: str, value: object, kinds: Any, wanted: str) -> None:
    """`kinds` is what `isinstance` takes, and `wanted` says it in words."""
    if not isinstance(value, kinds):
        raise UsageError(f"{option(name)} must be {wanted}, not {type(value).__name__}.")


def require_text(name: str, value: object, *, optional: bool = False) -> None:
    """A command line can hold bytes that are no text, which DuckDB does not take."""
    if value is None and optional:
        return
    require_type(name, value, str, "text")
    try:
        str(value).encode()
    except UnicodeError:
        raise UsageError(f"{value!r} is not valid UTF-8 text.") from None


def require_path(name: str, value: object) -> None:
    require_type(name, value, str | os.PathLike, "a path")


def require_count(name: str, value: object, least: int = 0) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise UsageError(f"{option(name)} must be a whole number of at least {least}, not {value!r}.")


def require_flags(**flags: object) -> None:
    """The text "no" is true, which must not delete or overwrite anything."""
    for name, value in flags.items():
        if value not in (True, False, None):
            raise UsageError(f"{option(name)} must be True or False, not {value!r}.")


def require_callback(name: str, value: object) -> None:
    if not callable(value):
        raise UsageError(f"{option(name)} must be a function, not {type(value).__name__}.")

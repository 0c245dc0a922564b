"""The errors that a user can cause. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable


class ExtvalError(Exception):
    """Something failed for a reason that the message explains. Exit status 1."""


class UsageError(ExtvalError, ValueError):
    """The call itself is wrong: a bad argument, name or SQL text. Exit status 2."""


class CatalogError(ExtvalError):
    """The catalog is missing, locked, damaged or from a newer release."""


class InputError(ExtvalError, ValueError):
    """A file or object does not hold a usable graph."""

    def __init__(self, cause: str, *, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else None]))
        return f"{place}: {self.cause}" if place else self.cause


def unknown_name(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """Return the error for a misspelt name, with the nearest right ones."""
    choices = sorted(set(known))
    containing = [choice for choice in choices if name.lower() in choice.lower()]
    nearest = list(dict.fromkeys(difflib.get_close_matches(name, choices, n=3) + containing))[:4]
    if nearest:
        return UsageError(f"No {kind} is called {name!r}. Did you mean {', '.join(nearest)}?")
    hint = f" Choose from {', '.join(choices)}." if 0 < len(choices) <= 30 else ""
    return UsageError(f"No {kind} is called {name!r}.{hint}")

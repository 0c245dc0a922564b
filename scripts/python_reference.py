"""The lines of docs/python-reference.md: each public signature, and the first sentence of its docstring."""

import inspect
from collections.abc import Iterator
from typing import Any

import extval_db

# No user passes these.
INTERNAL_PARAMETERS = ("self", "store", "memo")
_STARS = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}


def public_names() -> list[str]:
    """Return what `extval_db` exports: the functions, then the types."""
    return sorted({*extval_db.__all__, "open"}, key=lambda name: (name[0].isupper(), name))


def public_methods() -> dict[str, Any]:
    """Return the methods of `Catalog`, topic by topic."""
    topics = [base for base in extval_db.Catalog.__mro__ if base.__module__.startswith("extval_db.api")]
    return {name: member for topic in topics for name, member in vars(topic).items() if not name.startswith("_")}


def _parameter(parameter: inspect.Parameter) -> str:
    """Annotations would triple the length, and an editor shows them."""
    name = _STARS.get(parameter.kind.name, "") + parameter.name
    if parameter.default is parameter.empty:
        return name
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return f"{name}={parameter.default!r}" if is_plain else f"{name}=..."


def _signature(name: str, thing: Any) -> str:
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return name
    parts: list[str] = []
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        if parameter.name not in INTERNAL_PARAMETERS:
            parts.append(_parameter(parameter))
    return f"{name}({', '.join(parts)})" if parts or not inspect.isclass(thing) else name


def _entry(name: str, thing: Any) -> str:
    summary = (inspect.getdoc(thing) or "").partition("\n")[0]
    return f"- `{_signature(name, thing)}`\n  {summary}"


def lines() -> Iterator[str]:
    yield from ["## Methods of `Catalog`", ""]
    yield from (_entry(name, method) for name, method in public_methods().items())
    yield from ["", "## Functions and types of `extval_db`", ""]
    yield from (_entry(name, getattr(extval_db, name)) for name in public_names() if name != "Catalog")

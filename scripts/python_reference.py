"""The lines of docs/python-reference.md, from the signatures and docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import extval_db

_SECTION = re.compile(r"^(Args|Returns|Raises|Yields):\n((?:    .*\n?)+)", re.MULTILINE)


def _signature(name: str, thing: Any) -> str:
    """Annotations would triple the length, and an editor shows them."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return name
    parts, starred = [], False
    for one in inspect.signature(thing).parameters.values():
        if one.kind == one.KEYWORD_ONLY and not starred:
            parts.append("*")
        starred |= one.kind in (one.KEYWORD_ONLY, one.VAR_POSITIONAL)
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")  # type: ignore[call-overload]
        is_plain = isinstance(one.default, str | int | float | tuple | None)
        default = "" if one.default is one.empty else f"={one.default!r}" if is_plain else "=..."
        parts += [f"{stars}{one.name}{default}"] * (one.name != "self")
    return textwrap.fill(f"{name}({', '.join(parts)})", 110, subsequent_indent="    ", break_on_hyphens=False)


def _as_markdown(section: re.Match[str]) -> str:
    body = textwrap.dedent(section[2])
    if section[1] in ("Returns", "Yields"):
        return f"{section[1]}: {body}"
    lead = "Raises " if section[1] == "Raises" else ""
    return re.sub(r"^(\S[^:\n]*):", lambda item: f"- {lead}`{item[1]}`:", body, flags=re.MULTILINE)


def _entry(name: str, thing: Any) -> Iterator[str]:
    prose, prompt, example = (inspect.getdoc(thing) or "").partition(">>> ")
    yield from [f"### {name}", "", "```text", _signature(name, thing), "```", ""]
    yield from [_SECTION.sub(_as_markdown, prose).strip(), ""]
    if example:
        yield from ["```pycon", re.sub(r" +# doctest:.*", "", prompt + example), "```", ""]


def public_methods() -> dict[str, Any]:
    """Return the methods of `Catalog`, topic by topic."""
    topics = [base for base in extval_db.Catalog.__mro__ if base.__module__.startswith("extval_db.api")]
    return {name: member for topic in topics for name, member in vars(topic).items() if not name.startswith("_")}


def lines() -> Iterator[str]:
    yield from ["## Catalog", ""]
    for name, method in public_methods().items():
        yield from _entry(f"catalog.{name}", method)
    yield from ["## Functions and types", ""]
    for name in sorted({*extval_db.__all__, "open"} - {"Catalog"}, key=lambda name: (name[0].isupper(), name)):
        yield from _entry(f"extval_db.{name}", getattr(extval_db, name))

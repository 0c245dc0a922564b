"""Values as text. Everything is built as rich `Text`, never as markup, so that users' text shows as typed."""

import re
import shlex
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.text import Text

_EIGHTHS = " ▏▎▍▌▋▊▉"


def shown(value: Any) -> str:
    """Return a value on one line. Control characters are spelt out, since a terminal would obey them."""
    match value:
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case int():
            return f"{value:,}"
        case float():
            size = abs(value)
            return format(value, ".1e" if 0 < size < 0.001 or size >= 1e15 else ".3f" if size < 1000 else ",.0f")
        case list():
            return ", ".join(map(shown, value))
    text = str(value)
    return text if text.isprintable() else "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


def plain(value: Any, style: str = "") -> Text:
    return Text(shown(value), style)


def paragraph(message: object, style: str = "") -> Text:
    """Return a message that keeps its line breaks."""
    return Text("\n".join(map(shown, str(message).strip().split("\n"))), style)


def fitted(text: str, width: int, *, right: bool = False) -> str:
    """Pad or shorten text to exactly `width` cells."""
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * spare + text if right else text + " " * spare


def fitted_path(path: str, width: int) -> str:
    """Like `fitted`, but keep the end, which has the file's name."""
    return fitted(path, width) if cell_len(path) <= width else fitted(path[::-1], width)[::-1]


def bar(share: float, width: int) -> str:
    whole, rest = divmod(round(min(max(share, 0), 1) * width * 8), 8)
    return ("█" * whole + _EIGHTHS[rest])[:width].ljust(width)


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)


def clock(seconds: float) -> str:
    """Return `0:07`, `12:30` or `3:00:00`."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def shell_word(text: str) -> str:
    """Quote for a shell: with double quotes where they are safe, since SQL is full of single ones."""
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'

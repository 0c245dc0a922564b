"""Numbers as programs print them."""

import re

UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eED][-+]?\d+)?"  # Fortran writes D for E
NO_NUMBER = r"[-+−]?(?:(?i:nan\(\w*\)|(?:nanq?|inf|infinity|na|n/a|none|null|nil|undefined)\b)\)?|∞)"
_NUMBER = re.compile(rf"[-+−]?{UNSIGNED}")
_TERMINAL_CODES = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\a\x1b\n]*(\a|\x1b\\)|[ -/]*[0-~])|[\0\a\ufeff]")
_REWINDING = re.compile(r"\x08+|\x1b\[\d*[DG]")
_LONGEST_INTEGER = 300
_LONGEST_QUOTE = 120


class Unreadable(Exception):
    """Its text goes on from "the program printed"."""


def as_number(text: str) -> int | float | None:
    if not _NUMBER.fullmatch(text):
        return None
    text = text.replace("−", "-").replace("D", "e")
    return int(text) if text.lstrip("+-").isdigit() and len(text) < _LONGEST_INTEGER else float(text)


def without_colours(text: str) -> str:
    """Drop the codes for a terminal. Moving the cursor back, as a progress display does, becomes a carriage return."""
    return _TERMINAL_CODES.sub("", _REWINDING.sub("\r", text))


def quoted(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= _LONGEST_QUOTE else "…" + text[-_LONGEST_QUOTE:])

"""Labels that are spelled almost alike."""

import itertools
import re
import unicodedata

import numpy as np

from extval_db.graph import Array
from extval_db.readers.labels import as_integers
from extval_db.readers.text.fields import PADDING

_LOOK_ALIKES = str.maketrans("\xa0\u202f\u2009‘’“”–—‐‑", "   ''\"\"----")
_ODD_SPACE = re.compile("[\xa0\u202f\u2009]")
_CONTEXT = 20  # characters on each side of a difference
_MOST_COMPARED = 200_000


def unify_invisible(texts: list[str]) -> tuple[list[str], int]:
    """Give one spelling to labels that differ only in how accents and blanks are encoded, and count the changes."""
    groups: dict[str, set[str]] = {}
    for text in texts:
        if not text.isascii() and (plain := _ODD_SPACE.sub(" ", unicodedata.normalize("NFC", text))) != text:
            groups.setdefault(plain, set()).add(text)
    present = groups.keys() & texts if groups else set()
    changes = {text: plain for plain, group in groups.items() if plain in present or len(group) > 1 for text in group}
    return ([changes.get(text, text) for text in texts] if changes else texts), len(changes)


def _folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)
    return text.strip(PADDING).removesuffix(".").casefold()


def match_padded(texts: list[str], undeclared: Array) -> list[str]:
    """Trim the edge ends under these codes, which are no listed nodes, where that makes them one."""
    known, trimmed = set(texts), list(texts)
    for code in np.unique(undeclared[undeclared < 0]).tolist():
        if (text := texts[~code].strip(PADDING)) in known:
            trimmed[~code] = text
    return trimmed


def near_twins(labels: Array) -> tuple[str, str] | None:
    """Return two labels that differ only in case, width or punctuation. They may be typing errors, or meant."""
    if labels.dtype == object and len(labels) <= _MOST_COMPARED:
        first: dict[str, str] = {}
        for label in labels.tolist():
            if (other := first.setdefault(_folded(label), label)) != label:
                return other, label
    return None


def contrast(first: str, second: str) -> str:
    """Quote two labels around the place where they differ, and name the characters if the eye cannot tell them.

    >>> contrast("x" * 50 + "a–b", "x" * 50 + "a-b")
    "'…xxxxxxxxxxxxxxxxxxxa–b' and '…xxxxxxxxxxxxxxxxxxxa-b' (U+2013 and U+002D)"
    """
    at = next(at for at, (one, other) in enumerate(itertools.zip_longest(first, second)) if one != other)
    start, end = max(at - _CONTEXT, 0), at + _CONTEXT
    shown = [("…" if start else "") + text[start:end] + ("…" if len(text) > end else "") for text in (first, second)]
    differing = [text[at : at + 1] for text in (first, second)]
    if "".join(differing).isascii():
        return f"{shown[0]!r} and {shown[1]!r}"
    points = [f"U+{ord(character):04X}" if character else "nothing" for character in differing]
    return f"{shown[0]!r} and {shown[1]!r} ({points[0]} and {points[1]})"


def are_one_number(texts: list[str]) -> bool:
    """Whether all are integers, and two different ones spell the same."""
    values = as_integers(distinct := set(texts))
    return values is not None and len(set(values)) < len(distinct)

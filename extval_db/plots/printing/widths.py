"""Widths in the units of a page."""

import re

from extval_db.errors import UsageError

_POINTS = {"pt": 1.0, "in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4}
_NAMED = {"column": "85mm", "page": "175mm"}
_NARROWEST, _WIDEST = 40 * _POINTS["mm"], 1000 * _POINTS["mm"]


def in_points(width: str) -> float:
    """Return a width in points, of which an inch has 72.

    >>> in_points("3.5in"), round(in_points("column"))
    (252.0, 241)
    """
    text = width.strip().lower() if isinstance(width, str) else ""
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(pt|in|cm|mm)", _NAMED.get(text, text))
    if not found:
        raise UsageError(f"{width!r} is no width. Give column, page, or a number with mm, cm, in or pt, such as 85mm.")
    points = float(found[1]) * _POINTS[found[2]]
    if not _NARROWEST <= points <= _WIDEST:
        raise UsageError(f"A figure is from 40 mm to 1,000 mm wide, not {width}.")
    return points

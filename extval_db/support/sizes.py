"""Sizes in bytes, as people write them."""

import re

from extval_db.errors import UsageError

_PREFIXES = ["", "K", "M", "G", "T"]


def parse_size(size: str | int) -> int:
    """Return the bytes in `500M`, `2 GB` or `1.5GiB`. Prefixes are powers of 1024."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * 1024 ** _PREFIXES.index(match[2] or "")) if match else 0
    if count < 1:
        raise UsageError(f"{size!r} is not a size. Write it like 500M or 4G.")
    return count


def format_size(count: int) -> str:
    power = min(max(count.bit_length() - 1, 0) // 10, len(_PREFIXES) - 1)
    return f"{count / 1024**power:.4g} {_PREFIXES[power]}B"

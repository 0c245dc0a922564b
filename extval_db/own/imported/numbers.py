"""Numbers as people and programs write them: with decimal commas, separated thousands and units."""

import re
from collections.abc import Iterable

from extval_db.readers.labels import NUMBER
from extval_db.readers.tables.ends.names import words

_SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "msec": 1e-3, "min": 60, "h": 3600}
_SECONDS |= dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1)
_SECONDS |= {
    "nanoseconds": 1e-9,
    "microseconds": 1e-6,
    "milliseconds": 1e-3,
    "millis": 1e-3,
    "minutes": 60,
    "hours": 3600,
}
_TIME_WORDS = {"time", "runtime", "cputime", "walltime", "cpu", "wall", "elapsed", "duration", "zeit", "laufzeit"}
_QUALIFIERS = {"total", "run", "running", "solve", "solving", "user", "real", "clock", "mean", "avg", "median", "in"}
_AMOUNT = re.compile(r"([-+−]?[\d.,][\d.,'\xa0\u202f ]*?(?:[eE][-+]?\d{1,3})?) ?([A-Za-zµμ]{1,12}|%|)")
_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]+)?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(?:(\d+)[:h] ?)??(\d+)(?::|m ?|min ?)(\d+(?:[.,]\d+)?)s?")
_OTHER_UNITS = re.compile(r"(?i)[kmgt]i?b|b|bytes|%")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}

Number = int | float


def unit_of(heading: str) -> float | None:
    """Return the seconds in one unit of a column with this heading, or None if it is no time.

    >>> unit_of("CPU time (ms)"), unit_of("runtime"), unit_of("min_cut")
    (0.001, 1, None)
    """
    parts = words(heading)
    is_time = bool(_TIME_WORDS.intersection(parts) or penalty_of(heading))
    units = [word for word in parts if word in _SECONDS and (is_time or word not in ("min", "h"))]
    if "per" in parts:
        return None
    if units == ["min"] and parts[-1] != "min":  # a minimum, not minutes
        return 1
    if units:
        return _SECONDS[units[-1]]
    return 1 if is_time else None


def penalty_of(heading: str) -> int | None:
    """Return how many times its limit a failed run counts as, if the column holds such penalised times.

    >>> penalty_of("PAR10"), penalty_of("fast_par-2"), penalty_of("par_16_time"), penalty_of("spar2")
    (10, 2, None, None)
    """
    found = re.search(r"\bpar (2|10|100|1000)\b", " ".join(words(heading)))
    return int(found[1]) if found else None


def is_plain(cell: str) -> bool:
    """Nearly every cell of a large table is such a number, and needs no closer look."""
    return _PLAIN.fullmatch(cell) is not None


def is_unit(text: str) -> bool:
    return text in _SECONDS or bool(_OTHER_UNITS.fullmatch(text))


def timed_thing(heading: str) -> set[str]:
    """Return the words that say whose time a column holds; none if it is simply the run's.

    >>> timed_thing("fast_cpu_seconds"), timed_thing("total time (ms)")
    ({'fast'}, set())
    """
    penalty = {"par", str(factor)} if (factor := penalty_of(heading)) else set()
    return set(words(heading)) - penalty - _TIME_WORDS - _SECONDS.keys() - _QUALIFIERS


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that these numbers prove to be the decimal one.

    >>> decimal_mark(["1,234", "0,25"]), decimal_mark(["1,234,567"]), decimal_mark(["1,234"])
    (',', '.', None)
    """
    proven = set()
    for cell in cells:
        if "." in proven:  # it outranks the comma
            break
        found = _AMOUNT.fullmatch(cell.lstrip("<>≥= "))
        digits = found[1] if found else ""
        if marks := re.findall("[.,]", digits):
            other = "." if marks[-1] == "," else ","
            if not _GROUPED[marks[-1]].fullmatch(digits):
                proven.add(marks[-1])
            elif len(marks) > 1:
                proven.add(other)
    return next((mark for mark in ".," if mark in proven), None)


def amount(cell: str, mark: str) -> tuple[Number, str] | None:
    """Return a cell's number and unit, given the decimal mark.

    >>> amount("1.234,5 ms", ","), amount("1m2.5s", "."), amount("1,5", ".")
    ((1234.5, 'ms'), (62.5, 's'), None)
    """
    if is_plain(cell) and (mark == "." or "." not in cell):
        return float(cell) if "." in cell else int(cell), ""
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds, "s"
    found = _AMOUNT.fullmatch(cell)
    if not found:
        return None
    digits, unit = found[1], found[2]
    if unit and not is_unit(unit):
        return None
    whole, point, fraction = digits.replace("−", "-").strip().partition(mark)
    grouped = re.sub("[.'\xa0\u202f ]", ",", whole)
    if _GROUPED[","].fullmatch(grouped):
        whole = grouped.replace(",", "")
    text = whole + "." * len(point) + fraction
    if not NUMBER.fullmatch(text) or len(text) > 300:
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text), unit


def in_seconds(unit: str) -> float | None:
    return _SECONDS.get(unit)

"""Read values from a log with the user's pattern: the last match of each group, as the whole number that it is in."""

import re
from dataclasses import dataclass

from extval_db.own.measures.numerals import NO_NUMBER, UNSIGNED, Unreadable, as_number, quoted, without_colours
from extval_db.processes.launcher import Arrivals, Finished

_SURELY_LATER_SECONDS = 0.1
_NEARBY_CHARACTERS = 400  # no number is longer
_NUMERAL = re.compile(r"(?:(?<![\w.])\.)?\d+(?:\.\d+)*(?:\.?[eED][-+]?\d+)?")
_SIGN_BEFORE = re.compile(r"(?<![\w\-)])[-−]$")
_SEPARATORS = ",'’_\u00a0\u202f\u2009"
_LARGER_PART, _SMALLER_PART = r" ?(?:h|m|min) ?", r"[\d.]+ ?(?:m|min|s|sec)(?![a-z])"  # of a duration such as 1m 5s
_GOES_ON = re.compile(rf"[{_SEPARATORS}]\d|:\d\d(?!\d)|{_LARGER_PART}{_SMALLER_PART}|[kKMG]\b|(?<=\b0)x[\da-fA-F]|\.#")
_SEPARATOR_BEFORE = re.compile(rf"(?<=\d)[{_SEPARATORS}hm]$")
_SPACED_THOUSANDS = re.compile(r"[:=]\s*-?(\d{1,3}(?: \d{3})+)(?! ?\d)")
_NUMERIC_GROUP = re.compile(r"(?<!\\)(\((?:\?P<\w+>)?)(?=[^()]*(?:\\d|0-9))(?:\\[d.+-]|0-9|[-+*?.,eE\[\]])+\)")
_ANY_VALUE = rf"(?:[-+−]?{UNSIGNED}(?:[{_SEPARATORS}.:]\d+)*(?:m[\d.]+s)?|(?<!\w){NO_NUMBER})"


class OrderUnknown(Exception):
    """The two streams end in different matches, which came at about the same time."""


@dataclass(frozen=True)
class _Match:
    found: re.Match[str]
    group: str | int
    arrived: float
    is_missed: bool  # the pattern fits its line but for the number

    @property
    def line(self) -> str:
        text, (start, end) = self.found.string, self.found.span(self.group)
        return text[text.rfind("\n", 0, start) + 1 : end] + text[end : end + _NEARBY_CHARACTERS].partition("\n")[0]


def last_matches(pattern: str, finished: Finished) -> dict[str, int | float | None]:
    """Raises OrderUnknown if only a run with both streams in one pipe can tell which match is the last."""
    printed = _last_in(pattern, finished.output, finished.output_arrivals)
    logged = _last_in(pattern, finished.errors, finished.error_arrivals)
    last = logged | printed
    for key in printed.keys() & logged.keys():
        lead = logged[key].arrived - printed[key].arrived
        is_open = abs(lead) < _SURELY_LATER_SECONDS and logged[key].line != printed[key].line
        if is_open and not finished.was_stopped:
            raise OrderUnknown
        last[key] = logged[key] if lead > 0 else printed[key]
    values = {key: _value(match) for key, match in last.items()}
    return dict.fromkeys(re.compile(pattern).groupindex) | values if values else {}


def _last_in(pattern: str, text: str, arrivals: Arrivals) -> dict[str, _Match]:
    shown = without_colours(text)
    lines = shown.replace("\r", "\n")
    strict, loose = _last_by_group(pattern, lines), _last_by_group(_loosened(pattern), lines)
    matches = {}
    for key, (found, group) in strict.items():
        later = loose[key][0] if key in loose else found
        is_missed = "\n" in lines[found.end(group) : later.start(group)]
        found = later if is_missed else found
        matches[key] = _Match(found, group, _arrival(arrivals, shown.count("\n", found.end(group))), is_missed)
    return matches


def _last_by_group(pattern: str, text: str) -> dict[str, tuple[re.Match[str], str | int]]:
    compiled = re.compile(pattern, re.MULTILINE)
    groups: dict[str, str | int] = {name: name for name in compiled.groupindex} or {"": compiled.groups}
    return {key: (found, group) for found in compiled.finditer(text) for key, group in groups.items() if found[group]}


def _loosened(pattern: str) -> str:
    r"""Let each group that is meant for a number take any: `cut: (\d+)` must not pass over a last `cut: nan`."""
    loose = _NUMERIC_GROUP.sub(lambda group: f"{group[1]}{_ANY_VALUE})", pattern)
    try:
        return loose if re.compile(loose).groups == re.compile(pattern).groups else pattern
    except re.error:
        return pattern


def _arrival(arrivals: Arrivals, line_ends_after: int) -> float:
    """Return when the text came that has so many line ends after it."""
    for arrived, line_ends in reversed(arrivals):
        line_ends_after -= line_ends
        if line_ends_after <= 0:
            return arrived
    return 0.0


def _value(match: _Match) -> int | float:
    if match.is_missed:
        raise Unreadable(f"{quoted(match.line)} after the last match. The pattern fits that line, but not its value")
    number = as_number(_whole_numeral(match.found, match.group))
    if number is None:
        raise Unreadable(f"{quoted(match.line)}, where the pattern finds no plain number such as 1234.5")
    return number


def _whole_numeral(found: re.Match[str], group: str | int) -> str:
    """Return the number that the group is a part of, or "" if separators or a suffix leave its value open."""
    text, (start, end) = found.string, found.span(group)
    captured = found[group].strip().rstrip(".,")
    if as_number(captured) is None:
        return ""
    nearby = _NUMERAL.finditer(text, max(start - _NEARBY_CHARACTERS, 0), end + _NEARBY_CHARACTERS)
    numeral = next(one for one in nearby if one.end() > start)
    others = [found.span(other) for other in range(1, found.re.groups + 1) if found.span(other) != (start, end)]
    if any(numeral.start() <= first and last <= numeral.end() for first, last in others):
        return captured  # the pattern takes the number apart on purpose
    before = text[max(numeral.start() - _NEARBY_CHARACTERS, 0) : numeral.start()]
    if _is_cut(found, numeral, before):
        return ""
    is_negative = captured[0] in "-−" or (_SIGN_BEFORE.search(before) and "-(" not in found.re.pattern)
    return "-" * bool(is_negative) + numeral[0]


def _is_cut(found: re.Match[str], numeral: re.Match[str], before: str) -> bool:
    """Whether the number goes on, as in `1,234`, `1:02` or `1.2M`, with a sign that the pattern has not asked for."""
    text = found.string
    marks = [numeral.end()] if _GOES_ON.match(text, numeral.end()) else []
    marks += [numeral.start() - 1] if _SEPARATOR_BEFORE.search(before) else []
    if re.search(rf"\d{_LARGER_PART}$", before) and re.compile(_SMALLER_PART).match(text, numeral.start()):
        marks.append(numeral.start() - len(before) + len(before.rstrip()) - 1)  # the larger part's unit
    if any(not found.start() <= mark < found.end() or text[mark] not in found.re.pattern for mark in marks):
        return True
    # Without a label before them, numbers with spaces between are columns.
    spaced = _SPACED_THOUSANDS.finditer(text, numeral.start() - len(before), numeral.end() + _NEARBY_CHARACTERS)
    return any(
        one.start(1) <= numeral.start() < one.end(1) and (one.start(1) < found.start() or found.end() < one.end(1))
        for one in spaced
    )
